// Flags and their twins, and each reason not to start.
import assert from 'node:assert/strict';
import { chmodSync, existsSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { BUILD, launch, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { until } from './support/wait.mjs';

const CAMRIGD = join(BUILD, 'camrigd');
const ANY_PORT = ['--listen', '127.0.0.1:0'];

/** Whatever goes wrong, it can reach neither the default port nor the developer's state. */
const safeEnv = () => ({ CAMRIG_LISTEN: '127.0.0.1:0', CAMRIG_STATE: tempFolder() });

async function assertRefusal(args, status, reason, { env, wrapper = [] } = {}) {
  const [program, ...words] = [...wrapper, CAMRIGD, ...args];
  const result = await run(program, words, { env: { ...safeEnv(), ...env } });
  assert.match(result.stderr, /^error: [^\n]+\n$/);
  assert.match(result.stderr, reason);
  assert.equal(result.status, status);
}

async function startAndStop(args, env) {
  const running = launch(CAMRIGD, args, { env });
  await until(() => running.status !== undefined || running.stderr.includes('listening on'));
  running.child.kill('SIGINT');
  assert.equal(await running.exited, 0, running.stderr);
  return running.stderr;
}

describe('flags', { concurrency: 3 }, () => {
  it('--help and --version', async () => {
    const help = await run(CAMRIGD, ['--help']);
    assert.deepEqual([help.status, help.stderr], [0, '']);
    assert.match(help.stdout, /--listen HOST:PORT[^]*CAMRIG_LISTEN/);
    assert.match((await run(CAMRIGD, ['--version'])).stdout, /^camrigd \d+\.\d+\.\d+\n$/);
  });

  it('a wrong flag or value is one line that names it', async () => {
    await assertRefusal(['--lisen=x'], 2, /--lisen is not a flag; did you mean "--listen"/);
    await assertRefusal(['--state'], 2, /--state needs a value/);
    await assertRefusal(['--rate', 'fast'], 2, /--rate must be a number/);
    await assertRefusal([], 2, /CAMRIG_RATE must be a number/, { env: { CAMRIG_RATE: '0' } });
    await assertRefusal([], 2, /CAMRIG_NO_AUTH must be/, { env: { CAMRIG_NO_AUTH: 'maybe' } });
    await assertRefusal(['--no-auth', '--token-file', 'x'], 2, /contradict/);
    await assertRefusal(['--listen', '127.0.0.1'], 1, /is not HOST:PORT/);
    await assertRefusal(['--listen', '127.0.0.1:65536'], 1, /is not HOST:PORT/);
  });

  it('a twin stands in for its flag, and gives way to it', async (t) => {
    const env = { CAMRIG_LISTEN: 'nonsense', CAMRIG_ALLOW_HOST: 'a.example b.example', CAMRIG_NO_IO_URING: '1' };
    const daemon = await startDaemon(t, { env });
    const status = async (host) => (await daemon.request('GET', '/v1/time', undefined, { headers: { host } })).status;
    assert.deepEqual(await Promise.all(['a.example', 'b.example', 'c.example'].map(status)), [200, 200, 403]);
    assert.match(daemon.log, /broadcasting with send\(\)/);
  });

  it('the state folder comes from the first of four variables that is set', async () => {
    const places = { CAMRIG_STATE: '', STATE_DIRECTORY: '', XDG_STATE_HOME: 'camrig', HOME: '.local/state/camrig' };
    const env = Object.fromEntries(Object.keys(places).map((name) => [name, join(tempFolder(), 'new')]));
    for (const [name, place] of Object.entries(places)) {
      await startAndStop(ANY_PORT, env);
      assert.equal(statSync(join(env[name], place, 'camrig.db')).mode & 0o777, 0o600, name);
      env[name] = '';
    }
    await assertRefusal([], 2, /--state is needed/, { env });
  });

  const hasIpv6 = Object.values(networkInterfaces()).flat().some(({ address }) => address === '::1');
  it('IPv6 loopback needs no token', { skip: !hasIpv6 && 'no IPv6 here' }, async (t) => {
    const daemon = await startDaemon(t, { listen: '[::1]:0' });
    await daemon.connect();
    assert.match((await daemon.get('/v1/nodes')).nodes[0].address, /^\[::1\]:\d+$/);
  });
});

describe('what another daemon holds, or nobody may write', { concurrency: 2 }, () => {
  it('a port in use, and a state folder in use', async (t) => {
    const daemon = await startDaemon(t);
    await assertRefusal(['--listen', daemon.listen], 1, new RegExp(`cannot listen on ${daemon.listen}: Address already in use`));
    await assertRefusal(['--state', daemon.state], 1, /in use by another camrigd/);
    assert.equal(readFileSync(join(daemon.state, 'url'), 'utf8'), `${daemon.url}\n`);
    await daemon.patch('/v1/cameras/main', { yaw: 1 });
    await daemon.stop();
    assert.ok(!existsSync(join(daemon.state, 'url')));
  });

  it('a state folder that is a file, or read-only', async () => {
    const folder = tempFolder();
    writeFileSync(join(folder, 'file'), '');
    await assertRefusal(['--state', join(folder, 'file')], 1, /state folder .*file: Not a directory/);
    const readOnly = tempFolder();
    chmodSync(readOnly, 0o500);
    const wrapper = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override', '--inh-caps=-dac_override'] : [];
    await assertRefusal(['--state', readOnly], 1, /state folder .*: Permission denied/, { wrapper });
  });
});

describe('a store that is refused is left as it is', { concurrency: 3 }, () => {
  const sql = (statement) => async (path) => assert.equal((await run('sqlite3', [path, statement])).status, 0);
  const overwrite = (offset) => (path) => writeFileSync(path, readFileSync(path).fill(0x55, offset, offset + 200));
  const DAMAGE = {
    'not a database': [(path) => writeFileSync(path, 'hello\n'.repeat(1000)), /damaged/],
    empty: [(path) => truncateSync(path, 0), /damaged/],
    'cut short': [(path) => truncateSync(path, 8192), /damaged/],
    'a page overwritten': [overwrite(3 * 4096), /damaged/],
    "another program's": [sql('PRAGMA application_id = 7'), /not a camrig store/],
    newer: [sql('PRAGMA user_version = 1000'), /version 1000, from a newer camrig/],
    'a table missing': [sql('DROP TABLE documents'), /damaged/],
    'no counter': [sql('DELETE FROM counter'), /damaged/],
    'a counter out of range': [sql('UPDATE counter SET rev = -5'), /damaged/],
    'a counter behind its documents': [sql('UPDATE counter SET rev = 0'), /damaged/],
    'a record that is not JSON': [sql("UPDATE documents SET record = '{'"), /damaged \(cameras\/main: not JSON/],
    'a record with a wrong value': [sql("UPDATE documents SET record = json_set(record, '$.eye', 1)"), /cameras\/main: eye/],
    'a record under another name': [sql("UPDATE documents SET name = 'other'"), /damaged \(cameras\/other/],
    'an unknown kind': [sql("INSERT INTO documents VALUES ('lights', 'a', 0, '{}')"), /no known kind/],
  };
  const state = tempFolder();
  let sound;
  const soundStore = () => (sound ??= startAndStop([...ANY_PORT, '--state', state]).then(() => readFileSync(join(state, 'camrig.db'))));

  for (const [name, [damage, reason]] of Object.entries(DAMAGE)) {
    it(name, async () => {
      const folder = tempFolder();
      const path = join(folder, 'camrig.db');
      writeFileSync(path, await soundStore());
      await damage(path);
      const before = readFileSync(path);
      await assertRefusal(['--state', folder], 1, reason);
      assert.ok(readFileSync(path).equals(before));
    });
  }

  it('also its log, after a crash', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.kill();
    const [store, log] = ['camrig.db', 'camrig.db-wal'].map((name) => join(daemon.state, name));
    assert.equal((await run('sqlite3', [store, '.dbconfig no_ckpt_on_close on', 'PRAGMA user_version = 1000'])).status, 0);
    const before = [store, log].map((path) => readFileSync(path));
    await assertRefusal(['--state', daemon.state], 1, /newer camrig/);
    assert.deepEqual([store, log].map((path) => readFileSync(path)), before);
    rmSync(store);
    await assertRefusal(['--state', daemon.state], 1, /is missing, but its -wal file is there/);
    assert.ok(readFileSync(log).equals(before[1]));
  });
});
