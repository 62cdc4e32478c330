import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { Faults } from './support/faults.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const FOREVER = 100_000;
/** Thirty degrees of azimuth a second. */
const CIRCLE = { loop: true, keys: [0, 120, 240].map((azimuth) => ({ time: azimuth / 30, azimuth })) };

function assertYaw(camera, degrees) {
  const error = Math.abs(Math.sin(((camera.yaw - degrees) * Math.PI) / 360));
  assert.ok(error < 1e-6, `yaw ${camera.yaw}, not ${degrees}`);
}

/** Waits until the daemon's clock has gone on by `seconds`. */
async function letPass(daemon, seconds) {
  const now = async () => (await daemon.get('/v1/time')).time;
  const end = (await now()) + seconds;
  await until(async () => (await now()) > end);
}

async function assertNoTicks(daemon) {
  const ticks = await daemon.metric('camrig_ticks_total');
  await letPass(daemon, 0.1);
  assert.equal(await daemon.metric('camrig_ticks_total'), ticks);
}

for (const rate of [30, 60, 144]) {
  test(`at ${rate} Hz each update is the pose of its time, and the last is the target`, async (t) => {
    const daemon = await startDaemon(t, { args: ['--rate', `${rate}`] });
    const socket = await daemon.connect(MAIN);
    await socket.update();
    const end = await daemon.patch(`${MAIN}?wait=true`, { yaw: 90, transition: { duration: 0.3, easing: 'linear' } });
    const updates = (await socket.drain()).map((message) => message.body);
    assert.deepEqual({ ...updates.pop(), cancelled: false }, end);
    assert.equal(end.yaw, 90);
    assert.equal(end.motion, undefined);
    assert.ok(updates.length > 0);
    for (const update of updates) {
      assert.deepEqual(update.motion, { type: 'transition', start: updates[0].time, duration: 0.3 });
      assertYaw(update, 300 * (update.time - update.motion.start));
    }
  });
}

test('ticks keep to their grid, and stop with the motion', async (t) => {
  const daemon = await startDaemon(t);
  await assertNoTicks(daemon);
  const socket = await daemon.connect(MAIN);
  const { time: start } = await daemon.patch(MAIN, { yaw: 90, transition: FOREVER });
  await socket.update((camera) => camera.time > start + 1.5);
  const last = await socket.update((camera) => camera.time > start + 1.55);
  const { time: end } = await daemon.post(`${MAIN}/stop`);
  /* A busy machine may miss ticks, but those are counted. */
  const due = (await daemon.metric('camrig_ticks_total')) + (await daemon.metric('camrig_missed_ticks_total'));
  assert.ok(due >= Math.floor((last.time - start) * 60) && due <= Math.ceil((end - start) * 60), `${due} in ${end - start} s`);
  await assertNoTicks(daemon);
});

test('a motion ends on time, not at the next tick', async (t) => {
  const faults = new Faults();
  faults.stopClock();
  t.after(faults.runClock);
  const daemon = await startDaemon(t, { args: ['--rate', '1'], env: faults.env });
  const socket = await daemon.connect(MAIN);
  const { time } = await daemon.patch(MAIN, { yaw: 1, transition: 0.01 });
  const ticks = await daemon.metric('camrig_ticks_total');
  faults.setStoppedClock(0.011);
  await daemon.get('/v1/time');
  assert.equal((await socket.update((camera) => camera.time > time)).motion, undefined);
  assert.equal(await daemon.metric('camrig_ticks_total'), ticks);
});

test('a waiting caller learns that its motion was cancelled', async (t) => {
  const daemon = await startDaemon(t);
  const socket = await daemon.connect(MAIN);
  await daemon.put('/v1/paths/circle', CIRCLE);
  const interruptions = [
    () => daemon.post(`${MAIN}/stop`),
    () => daemon.patch(MAIN, { pitch: 5, transition: 0.01 }),
    () => daemon.put(MAIN),
  ];
  for (const [index, interrupt] of interruptions.entries()) {
    const reply = socket.call('POST', `${MAIN}/play?wait=true`, { path: 'circle' });
    await socket.drain();
    assert.equal((await daemon.patch(MAIN, { data: index })).motion.type, 'path');
    await interrupt();
    assert.equal((await reply).body.cancelled, true);
  }
  assert.equal((await daemon.patch(`${MAIN}?wait=true`, { yaw: 1 })).cancelled, false);

  const reply = socket.call('PATCH', `${MAIN}?wait=true`, { yaw: 90, transition: FOREVER });
  await socket.drain();
  await daemon.delete(MAIN);
  assert.match(assertProblem(await reply, 404).detail, /deleted/);
  await assertNoTicks(daemon);
});

test('a controller that vanishes leaves neither a drifting camera nor a lock', async (t) => {
  const daemon = await startDaemon(t);
  const watcher = await daemon.connect(MAIN);
  const controller = await daemon.connect('/v1/stream?client=pad');
  const { key } = (await controller.call('POST', `${MAIN}/lock`, { seconds: 0.7 })).body;
  const { time } = (await controller.call('POST', `${MAIN}/drive?key=${key}`, { orbit: [40, 0] })).body;
  controller.close();
  assert.equal((await watcher.update((camera) => camera.lock)).lock.holder, 'pad');
  const rest = await watcher.update((camera) => camera.time > time && !camera.motion && !camera.lock);
  assert.equal(rest.yaw, 20);
  await assertNoTicks(daemon);
});

test('smoothing follows live input, but not a write that is answered', async (t) => {
  const daemon = await startDaemon(t);
  assert.equal((await daemon.patch(MAIN, { smoothing: 0.03, yaw: 10 })).yaw, 10);
  const socket = await daemon.connect(MAIN);
  await socket.update();
  socket.send('PATCH', MAIN, { yaw: 50 });
  const first = await socket.update();
  assert.deepEqual([first.yaw, first.motion.type], [10, 'smoothing']);
  assert.equal((await socket.update((camera) => !camera.motion)).yaw, 50);
});

test('a paused path is silent, and a document written back changes nothing', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/paths/circle', CIRCLE);
  await daemon.patch(MAIN, { limits: { pitch: [-10, 10] }, smoothing: 1 });
  const paused = await daemon.post(`${MAIN}/play`, { path: 'circle', at: 2, rate: 0 });
  assert.deepEqual(paused.motion, { type: 'path', start: paused.time, duration: 12, path: 'circle', at: 2, rate: 0, loop: true });
  assertYaw(paused, 60);
  await assertNoTicks(daemon);
  assert.deepEqual(await daemon.patch(MAIN, paused), paused);
  assert.deepEqual(await daemon.put(MAIN, paused), paused);
});

test('after a crash a loop goes on, and so does a transition within its limits', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/paths/circle', CIRCLE);
  const { motion } = await daemon.post(`${MAIN}/play`, { path: 'circle' });
  const before = await daemon.put('/v1/cameras/slow', { yaw: 70, transition: FOREVER, limits: { yaw: [0, 60] }, smoothing: 2 });
  await daemon.kill();
  await daemon.start();
  const socket = await daemon.connect(MAIN);
  const resumed = await socket.update((camera) => camera.time > motion.start);
  assert.deepEqual(resumed.motion, motion);
  assertYaw(resumed, 30 * (resumed.time - motion.start));
  const slow = await daemon.get('/v1/cameras/slow');
  assert.deepEqual([slow.motion, slow.limits, slow.smoothing], [before.motion, { yaw: [0, 60] }, 2]);
  assert.ok(slow.yaw < 1);
  assert.equal((await daemon.get('/v1/backup')).cameras.find(({ name }) => name === 'slow').yaw, 60);
});

test('a deleted path plays on until a restart', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/paths/circle', CIRCLE);
  await daemon.post(`${MAIN}/play`, { path: 'circle', at: 1 });
  await daemon.delete('/v1/paths/circle');
  const { time } = await daemon.get('/v1/time');
  const later = await (await daemon.connect(MAIN)).update((camera) => camera.time > time);
  assert.equal(later.motion.path, 'circle');
  await daemon.put('/v1/backup', await daemon.get('/v1/backup'));
  await daemon.stop();
  await daemon.start();
  const stopped = await daemon.get(MAIN);
  assert.equal(stopped.motion, undefined);
  assertYaw(stopped, 30);
});

test('bad input names its field and leaves a motion alone', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/paths/circle', CIRCLE);
  const { motion } = await daemon.post(`${MAIN}/play`, { path: 'circle' });
  const keys = (...list) => ({ keys: [{ time: 1 }, ...list] });
  const box = { min: [1, 0, 0], max: [0, 1, 1] };
  for (const [method, path, body, status, field] of [
    ['PATCH', MAIN, { yaw: 1, transition: -1 }, 422, 'transition'],
    ['PATCH', MAIN, { yaw: 1, transition: { duration: -1 } }, 422, 'transition.duration'],
    ['PATCH', MAIN, { yaw: 1, transition: { duration: 1, easing: 'bounce' } }, 422, 'transition.easing'],
    ['PATCH', MAIN, { yaw: 1, transition: { duration: 1, easing: [2, 0, 1, 1] } }, 422, 'transition.easing'],
    ['PATCH', MAIN, { yaw: 1, transition: 1, cut: true }, 422, 'cut'],
    ['PATCH', MAIN, { preset: 'none' }, 404, 'preset'],
    ['PATCH', MAIN, { limits: { pitch: [10, -10] } }, 422, 'limits.pitch'],
    ['PATCH', MAIN, { limits: { distance: [0, 0] } }, 422, 'limits.distance'],
    ['PATCH', MAIN, { limits: { fovy: [180, 180] } }, 422, 'limits.fovy'],
    ['PATCH', MAIN, { limits: { box } }, 422, 'limits.box.min'],
    ['PATCH', MAIN, { limits: { roll: [0, 1] } }, 422, 'limits.roll'],
    ['PATCH', MAIN, { smoothing: -1 }, 422, 'smoothing'],
    ['POST', `${MAIN}/move`, { dolly: 0 }, 422, 'dolly'],
    ['POST', `${MAIN}/move`, { dolly: 1e300 }, 422],
    ['POST', `${MAIN}/move`, { fit: box }, 422, 'fit.min'],
    ['POST', `${MAIN}/drive`, { fit: box }, 422, 'fit'],
    ['POST', `${MAIN}/drive`, { truck: [1e300, 0, 0] }, 422],
    ['POST', `${MAIN}/play`, { path: 'none' }, 404, 'path'],
    ['POST', `${MAIN}/play`, { path: 'circle', at: 13 }, 422, 'at'],
    ['POST', `${MAIN}/stop`, { now: true }, 422, 'now'],
    ['POST', `${MAIN}/lock`, { seconds: 1e9 }, 422, 'seconds'],
    ['PUT', '/v1/presets/a', { from: 'none' }, 404, 'from'],
    ['PUT', '/v1/paths/circle', keys(), 422, 'keys'],
    ['PUT', '/v1/paths/circle', keys({ time: 1 }), 422, 'keys[1].time'],
    ['PUT', '/v1/paths/circle', keys({ time: 2, preset: 'none' }), 404, 'keys[1].preset'],
    ['PUT', '/v1/paths/circle', keys({ time: 2, eye: [0, 0, 0] }), 422, 'keys[1].eye'],
    ['PUT', '/v1/paths/circle', keys(7), 422, 'keys[1]'],
  ]) {
    assertProblem(await daemon.request(method, path, body), status, field);
  }
  assert.deepEqual((await daemon.get(MAIN)).motion, motion);
});
