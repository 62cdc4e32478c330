import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const DATA = `${MAIN}/data`;
const CLOCK = `${MAIN}/clock`;
const assertNear = (actual, expected) => assert.ok(Math.abs(actual - expected) < 1e-5, `${actual} is not ${expected}`);

test('data merges by member, past a lock, and a write to the camera replaces it', async (t) => {
  const daemon = await startDaemon(t);
  assert.deepEqual(await daemon.get(DATA), {});
  await daemon.patch(`${MAIN}?client=desk`, { data: { sun: { height: 1, colour: 'red' }, list: [1, 2] } });
  const { key } = await daemon.post(`${MAIN}/lock?client=desk`);
  const merged = await daemon.patch(`${DATA}?client=other`, { sun: { colour: null, on: true }, list: [3], doors: { a: null } });
  assert.deepEqual(merged, { sun: { height: 1, on: true }, list: [3], doors: {} });
  const camera = await daemon.get(MAIN);
  assert.deepEqual([camera.data, camera.source], [merged, 'desk']);
  await daemon.patch(DATA, { list: [3] });
  assertProblem(await daemon.request('PATCH', DATA, { more: 'x'.repeat(4090) }), 422, 'data');
  assertProblem(await daemon.request('PATCH', DATA, [1]), 422);
  assert.equal((await daemon.get(MAIN)).rev, camera.rev);
  await daemon.patch(`${MAIN}?key=${key}`, { data: 'plain' });
  assert.deepEqual(await daemon.patch(DATA, { a: 1 }), { a: 1 });
});

test("a recall merges the preset's data, which is never copied from a camera", async (t) => {
  const daemon = await startDaemon(t);
  const camera = await daemon.patch(MAIN, { data: { sun: 1, doors: 'open', rain: true } });
  assert.equal((await daemon.put('/v1/presets/a', camera)).data, undefined);
  assert.equal((await daemon.put('/v1/presets/a', { from: 'main' })).data, undefined);
  await daemon.put('/v1/presets/night', { yaw: 9, data: { sun: 0, rain: null } });
  assert.deepEqual((await daemon.patch('/v1/presets/night', { from: 'main' })).data, { sun: 0, rain: null });
  assert.deepEqual((await daemon.patch(MAIN, { preset: 'night', transition: 9 })).data, { sun: 0, doors: 'open' });
  assert.deepEqual((await daemon.patch(MAIN, { preset: 'night', data: { own: 1 } })).data, { own: 1 });
});

test('the clock seeks, changes rate and pauses without a jump, and reaches the views', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/cube', { layout: { type: 'cube' } });
  assert.deepEqual(await daemon.patch(CLOCK, { playing: true }), { at: 0, start: 0, rate: 1, playing: true });
  assert.equal((await daemon.get(MAIN)).clock, undefined);
  await daemon.post(`${MAIN}/lock`);
  const sought = await daemon.patch(CLOCK, { time: 10 });
  const fast = await daemon.patch(CLOCK, { rate: 3 });
  assertNear(fast.at, 10 + fast.start - sought.start);
  const paused = await daemon.patch(CLOCK, { playing: false });
  assertNear(paused.at, fast.at + 3 * (paused.start - fast.start));
  assert.deepEqual((await daemon.get('/v1/rigs/cube/views/front')).clock, paused);
  await daemon.kill();
  await daemon.start();
  const resumed = await daemon.patch(CLOCK, { playing: true });
  assert.deepEqual([resumed.at, resumed.rate], [paused.at, 3]);

  assertProblem(await daemon.request('PATCH', CLOCK, { time: 1, follow_path: true }), 422, 'follow_path');
  assertProblem(await daemon.request('PATCH', CLOCK, { rate: 'fast' }), 422, 'rate');
  await daemon.put('/v1/cameras/side');
  assert.match(assertProblem(await daemon.request('PATCH', '/v1/cameras/side', { clock: { at: 0 } }), 422).detail, /NAME\/clock/);
});

test('the clock follows a path, and stands where that is stopped or ends', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/paths/tour', { keys: [{ time: 0 }, { time: 900, yaw: 90 }] });
  assert.deepEqual(await daemon.patch(CLOCK, { follow_path: true }), { at: 0, start: 0, rate: 1, playing: false, follow_path: true });
  const { clock, motion } = await daemon.post(`${MAIN}/play`, { path: 'tour', at: 5, rate: 2 });
  assert.deepEqual(clock, { at: 5, start: motion.start, rate: 2, playing: true, follow_path: true, duration: 900, loop: false });
  const stopped = await daemon.post(`${MAIN}/stop`);
  assert.equal(stopped.clock.playing, false);
  assertNear(stopped.clock.at, 5 + 2 * (stopped.time - motion.start));
  await daemon.post(`${MAIN}/play`, { path: 'tour', at: 899.9, rate: 5 });
  await until(async () => !(await daemon.get(CLOCK)).playing);
  assertNear((await daemon.get(CLOCK)).at, 900);

  await daemon.post(`${MAIN}/play`, { path: 'tour', at: 7, rate: 0 });
  const { start, ...own } = await daemon.patch(CLOCK, { playing: true });
  assert.deepEqual(own, { at: 7, rate: 1, playing: true });
  assert.ok(start > stopped.time);
});
