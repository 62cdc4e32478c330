// The backups that the daemon takes by itself.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, it } from 'node:test';
import { assertProblem, run, startDaemon } from './support/daemon.mjs';
import { Faults } from './support/faults.mjs';
import { backupsOf, showOf, storeFile, warningsOf } from './support/store.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const showWith = (label) => ({ format: 'camrig-backup', version: 1, presets: [], paths: [], rigs: [], cameras: [{ name: 'main', label }] });
const read = (path) => JSON.parse(readFileSync(path));
const labelsIn = (paths) => paths.map((path) => read(path).cameras[0].label);

describe('automatic backups', { concurrency: 3 }, () => {
  it('follow changes, are dated and private, and only the newest few are kept', async (t) => {
    const faults = new Faults();
    const daemon = await startDaemon(t, { env: faults.env });
    const socket = await daemon.connect();
    for (const label of 'abcdef') {
      await socket.call('PATCH', MAIN, { label });
      // In steps that the socket survives.
      await until(async () => {
        for (let step = 0; step < 10; step++) {
          faults.passTime(10);
          await socket.call('GET', '/v1/time');
        }
        return backupsOf(daemon).length > 0 && labelsIn(backupsOf(daemon).slice(-1))[0] === label;
      });
    }
    const backup = (await socket.call('GET', '/v1/backup')).body;
    await daemon.stop();
    assert.deepEqual([labelsIn(backupsOf(daemon, 'daily')), labelsIn(backupsOf(daemon, 'recent'))], [['a'], [...'def']]);
    const newest = backupsOf(daemon).at(-1);
    assert.match(basename(newest), /^000006-\d{4}-\d\d-\d\dT\d{6}Z-recent\.json$/);
    assert.equal(statSync(newest).mode & 0o777, 0o600);
    assert.deepEqual(showOf(read(newest)), showOf(backup));
  });

  it('are taken before each restore that changes something', async (t) => {
    const daemon = await startDaemon(t);
    for (const label of 'abcdee') await daemon.put('/v1/backup', showWith(label));
    assertProblem(await daemon.request('PUT', '/v1/backup', showWith(5)), 422);
    assert.deepEqual(labelsIn(backupsOf(daemon, 'before-restore')), [...'bcd']);
  });

  it('hold no events, as no backup does', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.patch(MAIN, { label: 'a' });
    await daemon.post(`${MAIN}/events`, { name: 'bell' });
    const backup = await daemon.get('/v1/backup');
    await daemon.stop();
    assert.deepEqual(Object.keys(backup), ['format', 'version', 'rev', 'time', 'presets', 'paths', 'cameras', 'rigs']);
    assert.deepEqual(showOf(read(backupsOf(daemon).at(-1))), showOf(backup));
  });

  it('the store keeps the old show until its backup is on disk', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.patch(MAIN, { label: 'old' });
    // Opening a pipe that nobody reads holds up the backup, and nothing else.
    mkdirSync(join(daemon.state, 'backups'), { recursive: true });
    assert.equal((await run('mkfifo', [join(daemon.state, 'backups/backup.new')])).status, 0);
    const restore = assert.rejects(daemon.put('/v1/backup', showWith('new')));
    await until(async () => (await daemon.get(MAIN)).label === 'new');
    await until(() => statSync(storeFile(daemon, '-wal')).size === 0, 'the store to be idle');
    await daemon.kill();
    await restore;
    rmSync(join(daemon.state, 'backups/backup.new'));
    assert.equal((await (await daemon.start()).get(MAIN)).label, 'old');
  });

  it('take no more than 512 MiB, and leave other files alone', async (t) => {
    const daemon = await startDaemon(t);
    for (const label of 'ab') await daemon.put('/v1/backup', showWith(label));
    const [first, second] = backupsOf(daemon);
    for (const path of [first, second]) truncateSync(path, 300 << 20);
    writeFileSync(join(daemon.state, 'backups/mine.json'), '');
    await daemon.put('/v1/backup', showWith('c'));
    assert.deepEqual([first, second, join(daemon.state, 'backups/mine.json')].map(existsSync), [false, true, true]);
  });

  it('one that fails is a warning, until one works', async (t) => {
    const daemon = await startDaemon(t);
    writeFileSync(join(daemon.state, 'backups'), '');
    await daemon.put('/v1/backup', showWith('a'));
    assert.match(await warningsOf(daemon), /cannot write a backup in .*backups: Not a directory/);
    rmSync(join(daemon.state, 'backups'));
    await daemon.put('/v1/backup', showWith('b'));
    assert.equal(await warningsOf(daemon), '');
  });
});
