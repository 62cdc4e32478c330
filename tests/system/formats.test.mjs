// A record cannot change shape without a new version of the format. In tests/fixtures/formats:
//   N.txt             all that version N can hold. It is written at the release, and never changed.
//   N/FEATURE.json    requests, as [method, path, body], that use one thing that is new in version N.
//   never-stored.txt  members of writes that no record holds.
import assert from 'node:assert/strict';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { describedShape, isWithin, shapeOf } from './support/shapes.mjs';

const FORMATS = join(ROOT, 'tests/fixtures/formats');
const ADVICE = 'add a row to daemon/codec/format.c and an example to tests/fixtures/formats, or a line to never-stored.txt there';
const files = readdirSync(FORMATS, { recursive: true }).sort();
const linesOf = (file) => readFileSync(join(FORMATS, file), 'utf8').trim().split('\n');
const released = files.filter((file) => /^\d+\.txt$/.test(file));
const withoutStamps = (backup) => JSON.stringify(backup).replace(/"rev":\d+,"time":[\d.]+/g, '');

/** The lines that no released version below `version` can hold. */
function newIn(version, lines) {
  const known = new Set(released.filter((file) => parseInt(file) < version).flatMap(linesOf));
  return lines.filter((line) => !known.has(line));
}

/** The records of a stopped daemon, in lists like a backup's. */
async function storedRecords(daemon) {
  const { stdout } = await run('sqlite3', ['-json', join(daemon.state, 'camrig.db'), 'SELECT kind, record FROM documents']);
  const lists = {};
  for (const { kind, record } of JSON.parse(stdout)) (lists[kind] ??= []).push(JSON.parse(record));
  return lists;
}

test('documents that use nothing new keep the shape of version 1', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/backup', readFileSync(join(ROOT, 'tests/fixtures/0.1.0/backup.json')));
  await daemon.post('/v1/cameras/main/lock');
  const backup = await daemon.get('/v1/backup');
  await daemon.stop();
  assert.equal(backup.version, 1);
  for (const records of [backup, await storedRecords(daemon)]) {
    assert.deepEqual(newIn(2, shapeOf(records)), [], 'write a new member only where it is used');
  }
});

test('each new thing that a backup can hold has a version', async (t) => {
  const shown = new Set();
  for (const file of files.filter((name) => name.endsWith('.json'))) {
    await t.test(file, async (t) => {
      const daemon = await startDaemon(t);
      for (const request of JSON.parse(readFileSync(join(FORMATS, file)))) await daemon.ok(...request);
      const backup = await daemon.get('/v1/backup');
      assert.equal(backup.version, parseInt(file), ADVICE);
      newIn(backup.version, shapeOf(backup)).forEach((line) => shown.add(line));

      await daemon.stop();
      await daemon.start();
      assert.equal(withoutStamps(await daemon.get('/v1/backup')), withoutStamps(backup), 'after a restart');
      const other = await startDaemon(t);
      await other.put('/v1/backup', backup);
      assert.equal(withoutStamps(await other.get('/v1/backup')), withoutStamps(backup), 'after a restore');
    });
  }
  const covered = [...shown, ...linesOf('never-stored.txt')];
  assert.deepEqual(newIn(Infinity, describedShape).filter((line) => !covered.some((outer) => isWithin(line, outer))), [], ADVICE);
});

test('a new member, a new choice and a new kind are each noticed', () => {
  const backup = { rigs: [{ name: 'a', tilt: 1, displays: { left: { type: 'hologram' } } }], lights: [] };
  assert.deepEqual(newIn(2, shapeOf(backup)), ['lights', 'rigs[].displays.*.type=hologram', 'rigs[].tilt']);
});

test('a store is marked with the newest version, so that an older release calls it newer', async (t) => {
  const state = tempFolder();
  copyFileSync(join(ROOT, 'tests/fixtures/0.1.0/camrig.db'), join(state, 'camrig.db'));
  const daemon = await startDaemon(t, { state });
  const backup = await daemon.get('/v1/backup');
  const { body } = await daemon.request('PUT', '/v1/backup', { ...backup, version: 1000, lights: [] });
  await daemon.stop();
  const { stdout } = await run('sqlite3', [join(state, 'camrig.db'), 'PRAGMA user_version']);
  assert.ok(Number(stdout) >= Math.max(2, ...files.map((file) => parseInt(file) || 0)));
  assert.equal(body.detail, `version is 1000, from a newer camrig; this one reads up to ${Number(stdout)}`);
});
