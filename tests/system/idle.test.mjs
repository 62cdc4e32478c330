import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { visitor, withTokens } from './support/visitors.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const TOUR = { loop: true, keys: [{ time: 0, azimuth: 90 }, { time: 400, azimuth: 170 }] };
const IDLE = { after: 0.2, path: 'tour', transition: 0.2 };

const untilCamera = (daemon, check, path = MAIN) =>
  until(async () => {
    const camera = await daemon.get(path);
    return check(camera) && camera;
  }, check.toString());
const untilIdle = (daemon, path) => untilCamera(daemon, ({ idle }) => idle.moved_by === 'idle', path);
const beganAt = ({ motion, idle }) => motion.start - idle.transition;

/** Returns once a camera that is set up now has gone idle, twice over. */
async function outwait(daemon) {
  await daemon.put('/v1/cameras/witness', { idle: { ...IDLE, after: 2 * IDLE.after } });
  await untilIdle(daemon, '/v1/cameras/witness');
  await daemon.delete('/v1/cameras/witness');
}

test('an idle camera', async (t) => {
  const daemon = await startDaemon(t, withTokens());
  await daemon.put('/v1/paths/tour', TOUR);
  await daemon.put('/v1/paths/short', { loop: true, keys: [{ time: 0 }, { time: 0.1, yaw: 1 }] });
  await daemon.put('/v1/presets/home', { azimuth: -30, data: { lights: 'dim' } });

  await t.test('flies into its path without a cut, and yields where it is', async () => {
    const socket = await daemon.connect(MAIN);
    const { time } = await daemon.patch(MAIN, { idle: IDLE });
    let camera;
    do {
      camera = await socket.update();
      assert.equal(camera.cut, false);
    } while (camera.yaw < 90);
    assert.ok(beganAt(camera) >= time + IDLE.after - 1e-5);
    const touched = await daemon.post(`${MAIN}/move`, { orbit: [1, 0] });
    assert.deepEqual([touched.motion, touched.idle.moved_by], [undefined, 'operator']);
    assert.ok(touched.yaw > 90 && touched.yaw < 100);
    assert.ok(beganAt(await untilIdle(daemon)) >= touched.time + IDLE.after - 1e-5);
  });

  await t.test('is not woken by data, a label or a stick at rest', async () => {
    const { motion } = await daemon.get(MAIN);
    await daemon.patch(`${MAIN}/data`, { a: 1 });
    await daemon.patch(MAIN, { label: 'Hall' });
    const camera = await daemon.post(`${MAIN}/drive`, {});
    assert.deepEqual([camera.motion, camera.idle.moved_by], [motion, 'idle']);
  });

  await t.test('takes up an edit of its path', async () => {
    await daemon.patch('/v1/paths/tour', { keys: [TOUR.keys[0], { time: 500, azimuth: 170 }] });
    await untilCamera(daemon, ({ motion }) => motion.duration === 1000);
  });

  await t.test('is stopped and held off by a lock', async () => {
    const { key } = await daemon.post(`${MAIN}/lock`, { seconds: 900 });
    await outwait(daemon);
    assert.equal((await daemon.get(MAIN)).motion, undefined);
    await daemon.post(`${MAIN}/lock?key=${key}`, { seconds: 0.05 });
    await untilIdle(daemon);
  });

  await t.test("leaves an operator's loop alone, but not a visitor's", async () => {
    await daemon.post(`${MAIN}/play`, { path: 'short', transition: 0 });
    await outwait(daemon);
    assert.equal((await daemon.get(MAIN)).motion.path, 'short');
    const played = await visitor(daemon, 'ann')('POST', `${MAIN}/play`, { path: 'short', rate: 1e-6 });
    assert.equal(played.body.idle.moved_by, 'visitor');
    assert.equal((await untilIdle(daemon)).motion.path, 'tour');
  });

  await t.test('goes on after a crash, and begins after a boot', async () => {
    const { motion } = await daemon.patch(MAIN, { label: 'Saved' });
    await daemon.put('/v1/cameras/still', { idle: { ...IDLE, after: 0.5 } });
    await daemon.kill();
    await daemon.start();
    assert.deepEqual((await untilIdle(daemon)).motion, motion);
    await untilIdle(daemon, '/v1/cameras/still');
    assert.equal((await daemon.patch('/v1/cameras/still', { idle: null })).motion, undefined);
  });

  await t.test('goes to a preset, once', async () => {
    await daemon.patch(MAIN, { idle: { preset: 'home' } });
    const there = await untilCamera(daemon, ({ preset, motion }) => preset === 'home' && !motion);
    assert.deepEqual([there.yaw, there.data.lights, there.idle.path], [-30, 'dim', undefined]);
    await outwait(daemon);
    assert.equal((await daemon.get(MAIN)).rev, there.rev);
  });

  await t.test('refuses what is missing or wrong, and keeps what it needs', async () => {
    const refuses = async (idle, status, field) => assertProblem(await daemon.request('PUT', MAIN, { idle }), status, field);
    await refuses({ path: 'absent' }, 404, 'idle.path');
    await refuses({ preset: 'tour' }, 404, 'idle.preset');
    await refuses({ after: 5 }, 422, 'idle');
    await refuses({ after: -1, path: 'tour' }, 422, 'idle.after');
    await refuses({ path: 'tour', preset: 'home' }, 422, 'idle.preset');
    await refuses(true, 422, 'idle');
    assert.match(assertProblem(await daemon.request('DELETE', '/v1/presets/home'), 409).detail, /camera main/);
    assertProblem(await daemon.request('PUT', '/v1/backup', { ...(await daemon.get('/v1/backup')), presets: [] }), 404);
    assert.equal((await daemon.get(MAIN)).idle.preset, 'home');
  });

  await t.test('on a globe flies to its path above the ground', async () => {
    const earth = '/v1/cameras/earth';
    const newYork = { latitude: 40.7, longitude: -74, height: 1000 };
    await daemon.put('/v1/paths/city', { keys: [{ time: 0, ...newYork }, { time: 900, longitude: -74.01 }] });
    await daemon.put(earth, { globe: 'wgs84', latitude: 48.9, longitude: 2.3, height: 1000 });
    const socket = await daemon.connect(earth);
    await daemon.patch(earth, { idle: { ...IDLE, path: 'city', transition: 0.4 } });
    let camera;
    do {
      camera = await socket.update();
      assert.ok(camera.height > 990, `${camera.height} m`);
    } while (!camera.motion || camera.time < camera.motion.start);
    assert.ok(Math.abs(camera.longitude + 74) < 0.01);
  });
});
