// The store's files are damaged, lost or cannot be written, and the daemon mends them or says so.
import assert from 'node:assert/strict';
import { chmodSync, copyFileSync, existsSync, readFileSync, renameSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { assertProblem, ROOT, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { Faults, setLimit } from './support/faults.mjs';
import { backupsOf, flipBit, refusalOf, showOf, storeFile, warningsOf } from './support/store.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const countCameras = async (daemon) => (await daemon.get('/v1/cameras')).cameras.length;
const isHealthy = async (daemon) => (await daemon.request('GET', '/v1/health')).status === 200;

async function sql(daemon, statement) {
  const { status, stdout, stderr } = await run('sqlite3', [storeFile(daemon), statement]);
  assert.equal(status, 0, stderr);
  return stdout.trim();
}

/** A killed daemon with 50 writes that are only in the log: with its clock stopped it never finds itself idle. */
async function crashWithLog(t) {
  const faults = new Faults();
  faults.stopClock();
  const daemon = await startDaemon(t, { env: faults.env });
  for (let n = 0; n < 50; n++) await daemon.put(`/v1/cameras/c${n}`);
  await daemon.kill();
  faults.runClock();
  return daemon;
}

describe('at the start', { concurrency: 3 }, () => {
  const LOG_DAMAGE = {
    'a flipped bit near its start': (log) => flipBit(log, 200),
    'a flipped bit in its last write': (log) => flipBit(log, statSync(log).size - 9),
    'its end cut off': (log) => truncateSync(log, statSync(log).size >> 1),
    'been deleted': (log) => rmSync(log),
  };
  for (const [name, damage] of Object.entries(LOG_DAMAGE)) {
    it(`a log that has ${name} is refused, until the loss is accepted`, async (t) => {
      const daemon = await crashWithLog(t);
      damage(storeFile(daemon, '-wal'));
      const before = readFileSync(storeFile(daemon));
      assert.match(await refusalOf(daemon), /has lost saved changes.* but 51 was saved.* delete its -saved file/);
      assert.ok(readFileSync(storeFile(daemon)).equals(before));
      rmSync(storeFile(daemon, '-saved'));
      assert.ok((await countCameras(await daemon.start())) < 51);
    });
  }

  it('a store that was idle needs no log', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.patch(MAIN, { yaw: 7 });
    await until(() => statSync(storeFile(daemon, '-wal')).size === 0);
    await daemon.kill();
    rmSync(storeFile(daemon, '-wal'));
    assert.equal((await (await daemon.start()).get(MAIN)).yaw, 7);
  });

  it('a damaged note is logged and written anew', async (t) => {
    const daemon = await crashWithLog(t);
    flipBit(storeFile(daemon, '-saved'), 4);
    assert.equal(await countCameras(await daemon.start()), 51);
    await daemon.stop();
    assert.match(daemon.log, /camrig.db-saved is damaged/);
    assert.doesNotMatch((await daemon.start()).log, /damaged/);
  });

  it('a wrong digit or a lost record is refused, and the backup that is named brings the show back', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.put('/v1/presets/door');
    const show = showOf(await daemon.get('/v1/backup'));
    await daemon.stop();
    const digit = readFileSync(storeFile(daemon)).indexOf('"far":1000') + 7;
    flipBit(storeFile(daemon), digit);
    const [, backup] = /fails its checksum.*the newest automatic backup is (.*)/.exec(await refusalOf(daemon));
    flipBit(storeFile(daemon), digit);
    await sql(daemon, "DELETE FROM documents WHERE name = 'door'");
    assert.match(await refusalOf(daemon), /a record is missing/);

    rmSync(storeFile(daemon));
    assert.match(await warningsOf(await daemon.start()), new RegExp(`the store was missing.*${backup}`));
    await daemon.put('/v1/backup', readFileSync(backup));
    assert.deepEqual(showOf(await daemon.get('/v1/backup')), show);
    assert.equal(await warningsOf(daemon), '');
  });

  it('an older copy is taken with a warning, and rev does not go back', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.stop();
    const copy = readFileSync(storeFile(daemon));
    const { rev } = await (await daemon.start()).patch(MAIN, { yaw: 7 });
    await daemon.stop();
    writeFileSync(storeFile(daemon), copy);
    assert.match(await warningsOf(await daemon.start()), /an older copy/);
    assert.ok((await daemon.get(MAIN)).rev > rev);
  });

  it('a read-only file is named, and leaves nothing that blocks the next start', async (t) => {
    const wrapper = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override', '--inh-caps=-dac_override'] : [];
    const daemon = Object.assign(await crashWithLog(t), { wrapper });
    for (const file of [storeFile(daemon), storeFile(daemon, '-wal')]) {
      chmodSync(file, 0o400);
      assert.ok((await refusalOf(daemon)).includes(`${file}: Permission denied`));
      chmodSync(file, 0o600);
    }
    chmodSync(storeFile(daemon, '-shm'), 0o400);
    await (await daemon.start()).put('/v1/cameras/new');
    assert.equal(await countCameras(daemon), 52);
  });
});

describe('under a running daemon', { concurrency: 3 }, () => {
  const LOSSES = {
    'the store is deleted': (daemon) => rmSync(storeFile(daemon)),
    'its log is deleted': (daemon) => rmSync(storeFile(daemon, '-wal')),
    'the store is emptied': (daemon) => truncateSync(storeFile(daemon)),
    'the state folder is taken away': (daemon) => renameSync(daemon.state, join(tempFolder(), 'moved')),
  };
  for (const [name, lose] of Object.entries(LOSSES)) {
    it(`${name}, and the next answer still means saved`, async (t) => {
      const daemon = await startDaemon(t);
      await daemon.put('/v1/cameras/before');
      lose(daemon);
      await daemon.put('/v1/cameras/after');
      await daemon.kill();
      assert.match(daemon.log, /written anew from memory/);
      assert.equal(await countCameras(await daemon.start()), 3);
    });
  }

  it('with no write it is noticed too, and the folder is locked again', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.put('/v1/cameras/before');
    LOSSES['the state folder is taken away'](daemon);
    await until(() => /written anew/.test(daemon.log));
    assert.equal(readFileSync(join(daemon.state, 'url'), 'utf8'), `${daemon.url}\n`);
    assert.match(await refusalOf(daemon), /in use by another camrigd/);
    await daemon.kill();
    assert.equal(await countCameras(await daemon.start()), 2);
  });

  it('the tokens come back with the folder', async (t) => {
    const daemon = await startDaemon(t, { listen: '0.0.0.0:0' });
    const tokens = readFileSync(join(daemon.state, 'tokens'), 'utf8');
    LOSSES['the state folder is taken away'](daemon);
    await until(() => /written anew/.test(daemon.log));
    assert.equal(readFileSync(join(daemon.state, 'tokens'), 'utf8'), tokens);
  });

  it('a file that was put in its place is kept', async (t) => {
    const daemon = await startDaemon(t);
    writeFileSync(storeFile(daemon, '.mine'), 'mine');
    renameSync(storeFile(daemon, '.mine'), storeFile(daemon));
    await daemon.put('/v1/cameras/after');
    assert.equal(readFileSync(storeFile(daemon, '.displaced'), 'utf8'), 'mine');
  });

  it('health fails while the store cannot be written anew', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.put('/v1/cameras/before');
    await setLimit(daemon, 'fsize', 1);
    rmSync(storeFile(daemon));
    await until(async () => !(await isHealthy(daemon)));
    assertProblem(await daemon.request('PATCH', MAIN, {}), 507);
    await setLimit(daemon, 'fsize', 'unlimited');
    await until(() => isHealthy(daemon));
    await daemon.kill();
    assert.equal(await countCameras(await daemon.start()), 2);
  });
});

describe('a start with no room', { concurrency: 3 }, () => {
  const RELEASED = join(ROOT, 'tests/fixtures/0.1.0/camrig.db');
  const STATES = {
    'no store': async () => tempFolder(),
    'a store with a log': async (t) => (await crashWithLog(t)).state,
    'a store to upgrade': async () => {
      const state = tempFolder();
      copyFileSync(RELEASED, join(state, 'camrig.db'));
      return state;
    },
  };

  async function runsTheShow(daemon, makeRoom) {
    const viewer = await daemon.connect(MAIN);
    assertProblem(await daemon.request('PATCH', MAIN, { label: 'live' }), 507);
    await viewer.update(({ label }) => label === 'live');
    assert.ok(!(await isHealthy(daemon)));
    await makeRoom();
    await until(() => isHealthy(daemon));
  }

  for (const [name, makeState] of Object.entries(STATES)) {
    it(`with ${name}, where files may not grow`, async (t) => {
      const daemon = await startDaemon(t, { state: await makeState(t), wrapper: ['prlimit', '--fsize=0:'] });
      await runsTheShow(daemon, () => setLimit(daemon, 'fsize', 'unlimited'));
      const show = showOf(await daemon.get('/v1/backup'));
      await daemon.kill();
      daemon.wrapper = [];
      assert.deepEqual(showOf(await (await daemon.start()).get('/v1/backup')), show);
    });

    it(`with ${name}, on a full file system`, async (t) => {
      const state = tempFolder();
      const script = `mount -t tmpfs -o size=2m tmpfs "$0" && cp -r "$1"/. "$0" && rm -f "$0"/*-shm &&
        { cat /dev/zero > "$0"/ballast 2>&-; shift; exec "$@"; }`;
      const wrapper = ['unshare', '--map-root-user', '--mount', 'sh', '-c', script, state, await makeState(t)];
      if ((await run(wrapper[0], [...wrapper.slice(1), 'true'])).status !== 0) return t.skip('mounting is not allowed here');
      const daemon = await startDaemon(t, { state, wrapper });
      await runsTheShow(daemon, () => rmSync(`/proc/${daemon.pid}/root${state}/ballast`));
    });
  }

  it('an upgrade waits for its backup, and then gives each record a checksum', async (t) => {
    const daemon = await startDaemon(t, { state: await STATES['a store to upgrade'](), wrapper: ['prlimit', '--fsize=0:'] });
    const show = showOf(await daemon.get('/v1/backup'));
    assert.ok(readFileSync(storeFile(daemon)).equals(readFileSync(RELEASED)));
    await setLimit(daemon, 'fsize', 'unlimited');
    await until(() => isHealthy(daemon));
    await daemon.stop();
    assert.deepEqual(backupsOf(daemon, 'before-upgrade').map((path) => showOf(JSON.parse(readFileSync(path)))), [show]);
    assert.ok(!existsSync(storeFile(daemon, '.displaced')));
    await sql(daemon, "UPDATE documents SET record = json_set(record, '$.label', 'x') WHERE name = 'main'");
    assert.match(await refusalOf(daemon), /cameras\/main: its record fails its checksum/);
  });
});

it('an upgrade keeps what a crash left in the old log', async (t) => {
  const state = tempFolder();
  const path = join(state, 'camrig.db');
  copyFileSync(join(ROOT, 'tests/fixtures/0.1.0/camrig.db'), path);
  const edit = "UPDATE counter SET stopped = 0; UPDATE documents SET record = json_set(record, '$.label', 'logged')";
  assert.equal((await run('sqlite3', [path, '.dbconfig no_ckpt_on_close on', 'PRAGMA journal_mode = WAL', edit])).status, 0);
  assert.ok(statSync(`${path}-wal`).size > 0);
  const daemon = await startDaemon(t, { state });
  await daemon.kill();
  assert.equal((await (await daemon.start()).get(MAIN)).label, 'logged');
});
