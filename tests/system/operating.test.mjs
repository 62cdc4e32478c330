// What the API offers an operator's controls: order, pauses, safe moves, roles and deadlines.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { writeScene } from './support/scenes.mjs';

const MAIN = '/v1/cameras/main';
const near = (actual, wanted, tolerance = 1e-9) => assert.ok(Math.abs(actual - wanted) <= tolerance, `${actual} is not ${wanted}`);

test('a preset has an order, which its list follows, and matrices', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/presets/door', { view: 'left' });
  const list = await daemon.connect('/v1/presets');
  const door = await daemon.patch('/v1/presets/door', { order: 2 });
  assert.deepEqual((await list.update(({ presets }) => presets[0].order)).presets, [{ name: 'door', order: 2 }]);
  for (const order of [0, 1.5, 'first']) assertProblem(await daemon.request('PATCH', '/v1/presets/door', { order }), 422, 'order');

  const { view_matrix, projection_matrix, view_projection_matrix } = await daemon.put(`${MAIN}?clip=vulkan&aspect=3`, door);
  assert.deepEqual(await daemon.get('/v1/presets/door/matrices?clip=vulkan&aspect=3'), { view_matrix, projection_matrix, view_projection_matrix });
  await daemon.put('/v1/paths/tour', { keys: [{ ...door, time: 0 }, { time: 1 }] });
  assert.equal((await daemon.patch('/v1/presets/door', { from: 'main' })).order, 2);
  assert.equal((await daemon.patch('/v1/presets/door', { order: null })).order, undefined);
});

test('a key has a label and a pause', async (t) => {
  const daemon = await startDaemon(t);
  const keys = [
    { time: 0, position: [0, 0, 10], pause: 1, label: 'Große Halle' },
    { time: 3, position: [2, 0, 10], pause: 4 },
    { time: 9, position: [8, 0, 10], pause: 2 },
  ];
  const xAt = async (at) => (await daemon.post(`${MAIN}/play`, { path: 'tour', at, rate: 0 })).eye[0];
  async function assertPlaces(places) {
    for (const [at, x] of places) near(await xAt(at), x, 1e-4);
  }

  const path = await daemon.put('/v1/paths/tour', { keys });
  assert.deepEqual(path.keys.map(({ label }) => label), ['Große Halle', undefined, undefined]);
  assert.equal(path.duration, 11);
  assert.equal((await daemon.put('/v1/paths/tour', path)).rev, path.rev);
  await assertPlaces([[0.9, 0], [3, 2], [5, 2], [7, 2], [9, 8], [11, 8]]);
  assert.ok((await xAt(7.02)) - 2 < 0.01, 'it leaves a pause gently');

  // 8 units in the 4 s that the pauses leave.
  await daemon.patch('/v1/paths/tour', { even_speed: true });
  await assertPlaces([[1, 0], [1.5, 1], [2, 2], [6, 2], [7, 4], [9, 8], [10, 8]]);
  assert.equal((await daemon.patch('/v1/paths/tour', { even_speed: false, loop: true })).duration, 13);

  const refusals = [[{ pause: 3 }, 'keys[1].time'], [{ pause: -1 }, 'keys[0].pause'], [{ pause: 1e-300 }, 'keys[0].pause'], [{ label: 'ß'.repeat(33) }, 'keys[0].label']];
  for (const [change, field] of refusals) {
    assertProblem(await daemon.request('PUT', '/v1/paths/tour', { keys: [{ ...keys[0], ...change }, keys[1]] }), 422, field);
  }
});

test('an upright move or drive stops at the poles, and can come back', async (t) => {
  const daemon = await startDaemon(t);
  const pitchAfter = async (action, body) => (await daemon.post(`${MAIN}/${action}?wait=true`, { ...body, upright: true })).pitch;
  assert.equal(await pitchAfter('move', { orbit: [10, 200] }), -90);
  assert.equal(await pitchAfter('move', { turn: [0, 30, 0] }), -60);
  assert.equal(await pitchAfter('drive', { turn: [0, 900, 0] }), 90);
  await daemon.patch(MAIN, { pitch: 120 });
  assert.equal(await pitchAfter('move', { turn: [0, 10, 0] }), 120);
  assert.equal(await pitchAfter('move', { turn: [0, -10, 0] }), 110);
});

test('fit fills a window that is larger or smaller than the picture', async (t) => {
  const daemon = await startDaemon(t);
  const fit = { min: [-9, -1, 0], max: [9, 1, 0] };
  for (const [window, axis] of [[[2, 1], 0], [[0.5, 1], 0], [[3, 0.1], 1]]) {
    await daemon.post(`${MAIN}/move`, { fit, window });
    const { points } = await daemon.post(`${MAIN}/project`, { points: [fit.max], viewport: [16, 9] });
    near(points[0].ndc[axis], window[axis] / 1.05);
  }
  assertProblem(await daemon.request('POST', `${MAIN}/move`, { fit, window: [0, 1] }), 422, 'window');
  assertProblem(await daemon.request('POST', `${MAIN}/move`, { window: [1, 1] }), 422, 'fit');
});

test('a caller can ask for its role', async (t) => {
  const daemon = await startDaemon(t, { args: ['--token-file', writeScene({ tokens: 'view view-0123456789abcdef\ncontrol control-0123456789abcdef\n' })] });
  for (const role of ['view', 'control']) {
    const socket = await daemon.connect('/v1/stream', { token: `${role}-0123456789abcdef` });
    assert.deepEqual((await socket.call('GET', '/v1/role')).body, { role });
  }
  assertProblem(await daemon.request('GET', '/v1/role'), 401);
});

test('a call that comes after its deadline is not carried out', async (t) => {
  const daemon = await startDaemon(t);
  const socket = await daemon.connect();
  const { time } = await daemon.get('/v1/time');
  assertProblem(await socket.call('PATCH', MAIN, { yaw: 5 }, { deadline: time }), 408, 'deadline');
  assert.equal((await daemon.get(MAIN)).yaw, 0);
  assert.equal((await socket.call('PATCH', MAIN, { yaw: 5 }, { deadline: time + 600 })).body.yaw, 5);
});
