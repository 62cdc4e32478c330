import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';

const MAIN = '/v1/cameras/main';
const shotOf = ({ eye, center, up, projection }) => ({ eye, center, up, projection });

test('a preset is saved, recalled, and named until the camera moves', async (t) => {
  const daemon = await startDaemon(t);
  const saved = await daemon.patch(MAIN, { eye: [3, 4, 5], projection: { fovy: 30 } });
  assert.equal((await daemon.request('PUT', '/v1/presets/a', { from: 'main', label: 'Door' })).status, 201);
  await daemon.put('/v1/presets/b', { view: 'top' });
  assert.deepEqual((await daemon.get('/v1/presets')).presets, [{ name: 'a', label: 'Door' }, { name: 'b' }]);

  const atB = await daemon.patch(MAIN, { preset: 'b' });
  assert.deepEqual([atB.preset, atB.cut, atB.pitch], ['b', true, -90]);
  assert.deepEqual(await daemon.patch(MAIN, { preset: 'b' }), atB);
  assert.deepEqual(await daemon.put(MAIN, atB), atB);

  const atA = await daemon.patch(`${MAIN}?wait=true`, { preset: 'a', transition: 0.05 });
  assert.deepEqual([atA.preset, atA.cut, shotOf(atA)], ['a', false, shotOf(saved)]);
  assert.equal((await daemon.patch(MAIN, { label: 'x' })).preset, 'a');
  assert.equal((await daemon.post(`${MAIN}/stop`)).preset, 'a');

  const edited = await daemon.patch(MAIN, { ...atA, yaw: 5 });
  assert.deepEqual([edited.preset, edited.cut, edited.yaw], [undefined, false, 5]);
  assert.equal((await daemon.patch(MAIN, { ...edited, preset: 'b' })).pitch, -90);
  const varied = await daemon.patch(MAIN, { preset: 'a', projection: { fovy: 80 } });
  assert.deepEqual([varied.preset, varied.eye, varied.projection.fovy], [undefined, [3, 4, 5], 80]);
});

test('a preset warns like a camera, and a key inherits what a new lens leaves out', async (t) => {
  const daemon = await startDaemon(t);
  const narrow = await daemon.put('/v1/presets/a', { projection: { fovy: 1 } });
  assert.match(narrow.warnings[0], /radians/);
  assert.deepEqual(await daemon.put('/v1/presets/a', narrow), narrow);
  const lens = { type: 'perspective', near: 1, far: 10 };
  const keys = [
    { time: 0, projection: { fovy: 30, aspect: 1 } },
    { time: 1, projection: lens },
  ];
  assert.deepEqual((await daemon.put('/v1/paths/p', { keys })).keys[1].projection, { ...lens, fovy: 30, aspect: 1 });
});

test('deleting a preset disturbs neither a camera on its way there nor a path', async (t) => {
  const daemon = await startDaemon(t);
  const socket = await daemon.connect(MAIN);
  await daemon.put('/v1/presets/a', { azimuth: 40 });
  const path = await daemon.put('/v1/paths/p', { keys: [{ time: 0 }, { time: 1, preset: 'a' }] });
  await daemon.post('/v1/batch', {
    requests: [
      { method: 'PATCH', path: MAIN, body: { preset: 'a', transition: 0.05 } },
      { method: 'DELETE', path: '/v1/presets/a' },
    ],
  });
  assert.equal((await socket.update((camera) => camera.yaw > 0 && !camera.motion)).yaw, 40);
  assert.deepEqual(await daemon.get('/v1/paths/p'), path);
});

test('keys inherit, and a path reads back, restores and restarts unchanged', async (t) => {
  const daemon = await startDaemon(t);
  const keys = [
    { time: 0, eye: [1, 2, 3], projection: { fovy: 40, shift: [0.1, 0] } },
    { time: 1, center: [0, 1, 0] },
    { time: 2, view: 'top', projection: { shift: [0, 0] } },
    { time: 4, azimuth: 33, elevation: 12, twist: 7, projection: { type: 'oblique', style: 'cabinet' } },
  ];
  const path = await daemon.put('/v1/paths/p', { keys, label: 'Tour' });
  assert.deepEqual([path.keys[1].eye, path.keys[1].projection.fovy, path.duration], [[1, 2, 3], 40, 4]);
  assert.deepEqual(await daemon.put('/v1/paths/p', path), path);
  assert.deepEqual((await daemon.put('/v1/paths/copy', path)).keys, path.keys);
  const preset = await daemon.put('/v1/presets/a', await daemon.patch(MAIN, { view: 'isometric' }));
  assert.deepEqual(await daemon.patch('/v1/presets/a', preset), preset);

  const backup = await daemon.get('/v1/backup');
  await daemon.kill();
  await daemon.start();
  assert.deepEqual((await daemon.get('/v1/paths/p')).keys, path.keys);
  await daemon.delete('/v1/paths/p');
  await daemon.delete('/v1/presets/a');
  await daemon.put('/v1/backup', backup);
  assert.deepEqual((await daemon.get('/v1/paths/p')).keys, path.keys);
  assert.deepEqual(shotOf(await daemon.get('/v1/presets/a')), shotOf(preset));

  const looped = await daemon.patch('/v1/paths/p', { loop: true });
  assert.deepEqual([looped.keys, looped.label, looped.duration], [path.keys, 'Tour', 4 + 4 / 3]);
  looped.keys[1].eye = [5, 5, 5];
  assert.deepEqual((await daemon.put('/v1/paths/p', looped)).keys[1].eye, [5, 5, 5]);
});

test("limits merge, apply at once, and are in the caller's axes like fit", async (t) => {
  const daemon = await startDaemon(t);
  assert.equal((await daemon.patch(MAIN, { limits: { distance: [1, 4] } })).distance, 4);
  const box = { min: [1, 2, 3], max: [4, 5, 6] };
  const boxed = await daemon.patch(`${MAIN}?axes=z-up`, { limits: { box } });
  assert.deepEqual([boxed.limits, boxed.center], [{ distance: [1, 4], box }, [1, 2, 3]]);
  assert.deepEqual((await daemon.get(MAIN)).limits.box, { min: [1, 3, -5], max: [4, 6, -2] });
  assert.deepEqual((await daemon.patch(MAIN, { limits: { box: null } })).limits, { distance: [1, 4] });
  assert.equal((await daemon.patch(MAIN, { limits: null })).limits, undefined);
  assert.deepEqual((await daemon.post(`${MAIN}/move?axes=z-up`, { fit: box })).center, [2.5, 3.5, 4.5]);
});

test('a lock bars every write without its key, which no document shows', async (t) => {
  const daemon = await startDaemon(t);
  const backup = await daemon.get('/v1/backup');
  const { key, holder, expires } = await daemon.post(`${MAIN}/lock?client=desk`, { seconds: 600 });
  assert.deepEqual((await daemon.put(`${MAIN}?key=${key}`, { yaw: 5 })).lock, { holder, expires });
  await daemon.kill();
  await daemon.start();
  for (const [method, path, body] of [
    ['PATCH', MAIN, { label: 'x' }],
    ['PATCH', `${MAIN}?key=${'0'.repeat(key.length)}`, { yaw: 1 }],
    ['PUT', MAIN, {}],
    ['DELETE', MAIN],
    ['DELETE', `${MAIN}/lock`],
    ['PUT', '/v1/backup', backup],
    ...['move', 'drive', 'play', 'stop', 'lock'].map((action) => ['POST', `${MAIN}/${action}`, {}]),
  ]) {
    assert.match(assertProblem(await daemon.request(method, path, body), 423).detail, /locked by desk/);
  }
  for (const path of [MAIN, '/v1/backup']) {
    assert.ok(!(await daemon.request('GET', path)).text.includes(key));
  }

  const renewed = await daemon.post(`${MAIN}/lock?key=${key}`, { seconds: 900 });
  assert.deepEqual([renewed.key, renewed.holder, renewed.expires > expires], [key, 'desk', true]);
  const taken = await daemon.post(`${MAIN}/lock`, { force: true, holder: 'director' });
  assert.match(assertProblem(await daemon.request('PATCH', `${MAIN}?key=${key}`, {}), 423).detail, /director/);
  await daemon.delete(`${MAIN}/lock?key=${taken.key}`);
  assert.equal((await daemon.patch(MAIN, { yaw: 9 })).lock, undefined);
});
