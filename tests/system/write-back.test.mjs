// Whole documents that a client read, perhaps edited, and sent back.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';

const MAIN = '/v1/cameras/main';
const KEYS = [
  { time: 0, azimuth: 10 },
  { time: 500, azimuth: 90 },
  { time: 1000, azimuth: 170 },
];

/** Reads the camera while it moves, and waits until it has moved on. */
async function readOutdated(daemon, path = MAIN) {
  const socket = await daemon.connect(MAIN);
  const read = await daemon.get(path);
  await socket.update((camera) => camera.rev > read.rev + 1);
  return read;
}

const MOTIONS = {
  transition: (daemon) =>
    daemon.patch(MAIN, { azimuth: 90, projection: { fovy: 20 }, transition: { duration: 1000, easing: 'linear' } }),
  path: (daemon) => daemon.post(`${MAIN}/play`, { path: 'p' }),
};

for (const [type, start] of Object.entries(MOTIONS)) {
  test(`a document that was read during a ${type} leaves it running, and takes an edit`, async (t) => {
    const daemon = await startDaemon(t);
    await daemon.put('/v1/paths/p', { keys: KEYS });
    const first = await start(daemon);
    const { motion } = first;
    await readOutdated(daemon);
    assert.equal((await daemon.patch(MAIN, { ...first, label: 'first' })).cut, false);
    for (const path of [MAIN, `${MAIN}?axes=z-up-left`]) {
      const read = await readOutdated(daemon, path);
      assert.deepEqual((await daemon.put(path, read)).motion, motion);
      const labelled = await daemon.patch(path, { ...read, label: path });
      assert.deepEqual([labelled.motion, labelled.label, labelled.cut], [motion, path, false]);
    }
    const read = await readOutdated(daemon);
    assert.deepEqual((await daemon.put('/v1/cameras/copy', { ...read, pitch: 20 })).eye, read.eye);
    const edited = await daemon.put(MAIN, { ...read, pitch: 20 });
    assert.deepEqual([edited.motion, edited.eye, edited.yaw, edited.pitch], [undefined, read.eye, read.yaw, 20]);
  });
}

test('an edited document can be stored under another name', async (t) => {
  const daemon = await startDaemon(t);
  const camera = await daemon.patch(MAIN, { eye: [3, 4, 5] });
  const preset = await daemon.put('/v1/presets/a', { eye: [3, 4, 5] });
  await daemon.put('/v1/cameras/old', { yaw: 70 });
  for (const [path, read] of [
    ['/v1/cameras/new', camera],
    ['/v1/cameras/old', camera],
    ['/v1/presets/b', camera],
    ['/v1/presets/c', preset],
  ]) {
    const copy = await daemon.put(path, { ...read, yaw: 5 });
    assert.deepEqual([copy.eye, copy.yaw, copy.pitch], [[3, 4, 5], 5, read.pitch]);
    assertProblem(await daemon.request('PUT', path, { ...read, yaw: 6, eye: [1, 1, 1], center: [9, 0, 0] }), 422);
  }
  assert.deepEqual(await daemon.get(MAIN), camera);
});

test('a key can be edited in a copy of its path, and after an earlier key is removed', async (t) => {
  const daemon = await startDaemon(t);
  const path = await daemon.put('/v1/paths/p', { keys: KEYS });
  const keys = [path.keys[1], { ...path.keys[2], eye: [5, 5, 5] }];
  for (const name of ['copy', 'p']) {
    const { eye, center } = (await daemon.put(`/v1/paths/${name}`, { ...path, keys })).keys[1];
    assert.deepEqual({ eye, center }, { eye: [5, 5, 5], center: [0, 0, 0] });
  }
});

test('the document of a camera or a preset serves as a key', async (t) => {
  const daemon = await startDaemon(t);
  const preset = await daemon.put('/v1/presets/a', { yaw: 20, label: 'Door' });
  const camera = await daemon.patch(MAIN, { preset: 'a', smoothing: 1 });
  await daemon.delete('/v1/presets/a');
  const keys = [camera, preset].map((document, time) => ({ ...document, time }));
  const path = await daemon.put('/v1/paths/p', { keys });
  assert.deepEqual([path.keys[0].yaw, path.keys[1].yaw], [20, 20]);
  assertProblem(await daemon.request('PUT', '/v1/paths/p', { keys: [{ time: 0, smoothing: 1 }, { time: 1 }] }), 422);
});

test('a cut that came along is ignored, however old the document', async (t) => {
  const daemon = await startDaemon(t);
  const camera = await daemon.patch(MAIN, { yaw: 10, cut: true });
  assert.equal((await daemon.put('/v1/cameras/copy', camera)).cut, false);
  const later = await daemon.patch(MAIN, { label: 'later' });
  assert.equal((await daemon.patch(MAIN, { ...later, yaw: 11, cut: true })).cut, true);
  await daemon.patch(MAIN, { yaw: 12 });
  assert.equal((await daemon.patch(MAIN, { ...camera, transition: 1000 })).cut, false);

  await daemon.put('/v1/rigs/r', {});
  const rig = await daemon.patch('/v1/rigs/r', { scale: 2, cut: true });
  await daemon.patch('/v1/rigs/r', { scale: 3 });
  assert.equal((await daemon.put('/v1/rigs/r', rig)).cut, false);
  assert.equal((await daemon.put('/v1/rigs/copy', rig)).cut, false);
});

test('a later write in the same batch does not hide a cut', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/cameras/other', {});
  await daemon.put('/v1/rigs/r', {});
  await daemon.post('/v1/batch', {
    requests: [
      { method: 'PATCH', path: MAIN, body: { yaw: 90, cut: true } },
      { method: 'PATCH', path: MAIN, body: { data: 1 } },
      { method: 'POST', path: `${MAIN}/lock`, body: {} },
      { method: 'PATCH', path: '/v1/rigs/r', body: { camera: 'other' } },
      { method: 'PATCH', path: '/v1/rigs/r', body: { scale: 2 } },
    ],
  });
  assert.deepEqual([(await daemon.get(MAIN)).cut, (await daemon.get('/v1/rigs/r')).cut], [true, true]);
  assert.equal((await daemon.patch('/v1/rigs/r', { scale: 3 })).cut, false);
});

test('a camera stops naming a preset that was changed or deleted', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/presets/a', { yaw: 10 });
  const atFirst = await daemon.patch(MAIN, { preset: 'a' });
  await daemon.put('/v1/presets/a', { from: 'main', label: 'Door' });
  assert.deepEqual(await daemon.get(MAIN), atFirst);

  await daemon.patch('/v1/presets/a', { yaw: 20 });
  const left = await daemon.get(MAIN);
  assert.deepEqual([left.preset, left.yaw], [undefined, 10]);
  assert.deepEqual(await daemon.put(MAIN, atFirst), left);

  const atSecond = await daemon.patch(MAIN, { preset: 'a' });
  await daemon.delete('/v1/presets/a');
  const gone = await daemon.get(MAIN);
  assert.deepEqual([gone.preset, gone.yaw], [undefined, 20]);
  assert.deepEqual(await daemon.put(MAIN, atSecond), gone);
});
