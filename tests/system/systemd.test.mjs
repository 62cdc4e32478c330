import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { camrigctl, linesOf } from './support/camrigctl.mjs';
import { BUILD, ROOT, launch, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { until, within } from './support/wait.mjs';

const CAMRIGD = join(BUILD, 'camrigd');
const read = (name) => readFileSync(join(ROOT, 'systemd', name), 'utf8');
const settings = (key) => read('camrigd.service').match(new RegExp(`(?<=^${key}=).*`, 'gm'));

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** The variables that systemd sets for notices, and those that have come so far. */
async function supervise(t) {
  const path = join(tempFolder(), 'notify');
  const listener = launch('python3', [join(ROOT, 'tests/system/support/notify-socket.py'), path]);
  t.after(() => listener.child.kill());
  await until(() => listener.stdout);
  return { env: { NOTIFY_SOCKET: path, WATCHDOG_USEC: '90000' }, notices: () => linesOf(listener).slice(1) };
}

/** The system calls that the unit's filter lets through. */
async function allowedCalls() {
  const { stdout } = await run('systemd-analyze', ['syscall-filter']);
  const groups = stdout.split('\n\n').map((block) => block.replace(/#.*/g, '').trim().split(/\s+/));
  const expand = (name) => (name.startsWith('@') ? groups.find(([head]) => head === name).slice(1).flatMap(expand) : name);
  const allowed = new Set(expand('@default'));
  for (const line of settings('SystemCallFilter')) {
    const names = line.replace('~', '').split(' ').flatMap(expand);
    names.forEach((name) => (line.startsWith('~') ? allowed.delete(name) : allowed.add(name)));
  }
  return allowed;
}

/** What strace saw of a daemon's whole life, with `work` done meanwhile. */
async function trace(t, args, work) {
  const [state, log] = [tempFolder(), join(tempFolder(), 'calls')];
  const { env } = await supervise(t);
  // LeakSanitizer cannot run under a tracer. With -D the daemon stays our child, so signals reach it.
  const wrapper = ['strace', '-D', '-f', '-qq', '-s', '0', '-o', log];
  const daemon = await startDaemon(t, { state, args, wrapper, listen: '0.0.0.0:0', env: { ...env, ASAN_OPTIONS: 'detect_leaks=0' } });
  await work(daemon, camrigctl({ CAMRIG_STATE: state }));
  await daemon.stop();
  return readFileSync(log, 'utf8');
}

describe('under systemd', { concurrency: 3 }, () => {
  test('the units are valid, and the exposure is 1.5 or less', async () => {
    const units = ['camrigd.service', 'camrigd.socket'];
    const cwd = tempFolder();
    units.forEach((name) => writeFileSync(join(cwd, name), read(name).replace('/usr/bin/camrigd', CAMRIGD)));
    const paths = units.map((name) => join(cwd, name));
    const verified = await run('systemd-analyze', ['verify', '--man=no', ...paths]);
    assert.doesNotMatch(verified.stderr, /camrigd/);
    assert.equal(verified.status, 0, verified.stderr);
    const scored = await run('systemd-analyze', ['security', '--offline=true', '--threshold=15', paths[0]]);
    assert.equal(scored.status, 0, scored.stdout + scored.stderr);
    assert.ok(Number(/Overall exposure level for \S+ ([\d.]+)/.exec(scored.stdout)[1]) <= 1.5);
  });

  test('the environment file names only real settings', async () => {
    const { stdout: help } = await run(CAMRIGD, ['--help']);
    for (const name of read('camrigd.env').match(/(?<=^#CAMRIG_)\w+/gm)) {
      assert.ok(help.includes(`  --${name.toLowerCase().replaceAll('_', '-')} `), name);
    }
  });

  test('it says when it is ready, feeds the watchdog, and says when it stops', async (t) => {
    const { env, notices } = await supervise(t);
    const daemon = await startDaemon(t, { env });
    await until(() => notices().filter((notice) => notice === 'WATCHDOG=1').length >= 3);
    assert.deepEqual(notices().slice(0, 2), ['READY=1', `STATUS=Listening on ${daemon.url}`]);
    await daemon.stop();
    await until(() => notices().includes('STOPPING=1'));
  });

  test('the connection that activates the socket is served', async (t) => {
    const [address, state] = [`127.0.0.1:${await freePort()}`, tempFolder()];
    const variables = ['-E', `STATE_DIRECTORY=${state}`, '-E', 'CAMRIG_LISTEN=127.0.0.1:0'];
    const service = launch('systemd-socket-activate', ['--listen', address, ...variables, CAMRIGD]);
    t.after(() => service.child.kill('SIGKILL'));
    await until(() => service.stderr.includes('Listening on'));
    assert.equal((await camrigctl().json(`set main yaw=30 --url ${address}`)).yaw, 30);
    assert.match(await camrigctl().text(`watch main --count 1 --state ${state}`), / yaw=30 /);
    service.child.kill();
    assert.equal(await within(service.exited, 'camrigd to end'), 0, service.stderr);
  });

  test("tokens come from the credential, and the unit's default for it means none", async (t) => {
    const withCredential = (text) => {
      const folder = tempFolder();
      writeFileSync(join(folder, 'tokens'), text);
      return startDaemon(t, { env: { CREDENTIALS_DIRECTORY: folder } });
    };
    const fallback = JSON.parse(`"${settings('SetCredential')[0].replace('tokens:', '')}"`);
    const token = 'chosen-by-the-administrator';
    const [open, guarded] = await Promise.all([fallback, `control ${token}\n`].map(withCredential));
    assert.equal((await open.request('GET', '/v1/cameras')).status, 200);
    assert.equal((await guarded.request('GET', '/v1/cameras')).status, 401);
    assert.equal((await guarded.request('GET', '/v1/cameras', undefined, { token })).status, 200);
  });

  test("the unit's sandbox allows all that the daemon does", async (t) => {
    const single = trace(t, ['--input', 'osc://127.0.0.1:0'], async (daemon, ctl) => {
      daemon.token = /control (\S+)/.exec(readFileSync(join(daemon.state, 'tokens'), 'utf8'))[1];
      const sockets = await Promise.all(Array.from({ length: 40 }, () => daemon.connect('/v1/cameras/main')));
      await ctl.text('set main yaw=30 --transition 0.1 --wait');
      await Promise.all(sockets.map((socket) => socket.drain()));
      await daemon.post('/v1/cameras/main/lock');
      await daemon.put('/v1/backup', await daemon.get('/v1/backup'));
      await Promise.all(['/metrics', '/'].map((path) => daemon.request('GET', path)));
    });
    // A cluster's member also looks up names and makes connections.
    const etcd = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    t.after(() => etcd.close());
    await once(etcd, 'listening');
    const called = once(etcd, 'connection');
    const flags = ['--etcd', `http://localhost:${etcd.address().port}`, '--advertise', 'http://127.0.0.1:1'];
    const member = trace(t, flags, () => within(called, 'a call to etcd'));
    const log = (await Promise.all([single, member])).join('\n');

    const calls = new Set(log.match(/(?<=^\d+ +)\w+(?=\()/gm));
    assert.ok(['io_uring_setup', 'accept4', 'connect', 'flock'].every((name) => calls.has(name)), [...calls].join());
    // SQLite does this only as root, which the service never is.
    if (process.getuid() === 0) calls.delete('fchown');
    const allowed = await allowedCalls();
    assert.deepEqual([...calls, 'io_uring_enter', 'io_uring_register'].filter((name) => !allowed.has(name)), []);
    const families = new Set(log.match(/(?<= socket(pair)?\()AF_\w+/g));
    assert.ok(families.has('AF_INET') && families.has('AF_UNIX'));
    assert.deepEqual([...families].filter((name) => !settings('RestrictAddressFamilies')[0].split(' ').includes(name)), []);
    assert.doesNotMatch(log, /PROT_WRITE\|PROT_EXEC/, 'MemoryDenyWriteExecute');
  });
});
