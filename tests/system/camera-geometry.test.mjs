import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { Matrix4, PerspectiveCamera, Vector3, WebGPUCoordinateSystem } from 'three';
import { Daemon, assertProblem } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';

const CAMERA = '/v1/cameras/main';
const daemon = new Daemon();
before(() => daemon.start());
after(() => daemon.close());

const TILTED = { eye: [3, 4, 5], center: [1, 0, -2], up: [0.2, 1, 0], projection: { fovy: 50, near: 0.5, far: 80 } };
const WORLDS = {
  'y-up': ([x, y, z]) => [x, y, z],
  'z-up': ([x, y, z]) => [x, -z, y],
  'y-up-left': ([x, y, z]) => [x, y, -z],
  'z-up-left': ([x, y, z]) => [-z, x, y],
};

const transformed = (matrix, point) => new Vector3(...point).applyMatrix4(new Matrix4().fromArray(matrix)).toArray();

async function geometryOf(camera, query = '') {
  await daemon.put(CAMERA, camera);
  return daemon.get(`${CAMERA}/geometry${query}`);
}

test('the matrices and the quaternion are those of three.js', async () => {
  const ours = await daemon.put(CAMERA, TILTED);
  const theirs = new PerspectiveCamera(50, 16 / 9, 0.5, 80);
  theirs.position.set(...TILTED.eye);
  theirs.up.set(...TILTED.up);
  theirs.lookAt(...TILTED.center);
  theirs.updateMatrixWorld();
  assertNear(ours.view_matrix, theirs.matrixWorldInverse.elements);
  assertNear(ours.projection_matrix, theirs.projectionMatrix.elements);
  assertNear(ours.view_projection_matrix, theirs.projectionMatrix.clone().multiply(theirs.matrixWorldInverse).elements);
  assertNear(ours.quaternion, theirs.quaternion.toArray());

  Object.assign(theirs, { coordinateSystem: WebGPUCoordinateSystem, aspect: 0.75 }).updateProjectionMatrix();
  const forWindow = await daemon.get(`${CAMERA}?clip=webgpu&aspect=0.75`);
  assertNear(forWindow.projection_matrix, theirs.projectionMatrix.elements);
  assert.deepEqual(forWindow.projection, ours.projection);
});

test('clip and depth say where near, far and the top land', async () => {
  await daemon.put(CAMERA, { projection: { fovy: 90, near: 1, far: 9 } });
  for (const clip of ['opengl', 'direct3d', 'metal', 'webgpu', 'vulkan']) {
    const [low, top] = [clip === 'opengl' ? -1 : 0, clip === 'vulkan' ? -1 : 1];
    for (const [query, near, far] of [['', low, 1], ['&depth=reversed', 1, low]]) {
      const matrix = (await daemon.get(`${CAMERA}?clip=${clip}${query}`)).projection_matrix;
      assertNear(transformed(matrix, [0, 1, -1]), [0, top, near]);
      assertNear(transformed(matrix, [0, 9, -9]), [0, top, far]);
    }
  }
});

test('every world sees the same picture, and can write its own coordinates', async () => {
  const point = [2, 1, -3];
  for (const [axes, convert] of Object.entries(WORLDS)) {
    const ours = await daemon.put(CAMERA, TILTED);
    const path = `${CAMERA}?axes=${axes}`;
    const theirs = await daemon.get(path);
    const { yaw, pitch, roll, eye, center, up } = ours;
    assertNear(theirs, { yaw, pitch, roll, eye: convert(eye), center: convert(center), up: convert(up) });
    assertNear(transformed(theirs.view_projection_matrix, convert(point)), transformed(ours.view_projection_matrix, point));
    const ahead = axes.endsWith('left') ? ours.distance : -ours.distance;
    assertNear(transformed(theirs.view_matrix, theirs.center), [0, 0, ahead]);

    for (const keys of [['eye', 'center', 'up'], ['eye', 'quaternion']]) {
      await daemon.put(path, Object.fromEntries(keys.map((key) => [key, theirs[key]])));
      assertNear((await daemon.get(CAMERA)).view_matrix, ours.view_matrix);
    }
  }
});

test('order=row transposes, and fields picks', async () => {
  const camera = await daemon.put(CAMERA, TILTED);
  const keys = ['view_matrix', 'projection_matrix', 'view_projection_matrix'];
  const transposed = keys.map((key) => [key, new Matrix4().fromArray(camera[key]).transpose().elements]);
  const expected = { rev: camera.rev, time: camera.time, ...Object.fromEntries(transposed) };
  assert.deepEqual(await daemon.get(`${CAMERA}?order=row&fields=${keys}`), expected);
});

test('a bad option is refused by name', async () => {
  for (const option of ['clip=directx', 'depth=1', 'axes=x-up', 'order=rows', 'aspect=0', 'fields=eyes']) {
    const { detail } = assertProblem(await daemon.request('GET', `${CAMERA}?${option}`), 422);
    assert.ok(detail.includes(option.split('=')[0]), detail);
  }
});

test('geometry describes the volume', async () => {
  const geometry = await geometryOf({ projection: { fovy: 90, aspect: 1, near: 1, far: 5 } });
  const half = Math.SQRT1_2;
  assertNear(geometry, { class: 'one-point', fovx: 90, fovy: 90, u: [1, 0, 0], v: [0, 1, 0], n: [0, 0, 1] });
  assertNear(geometry.planes, { left: [half, 0, -half, 10 * half], near: [0, 0, -1, 9], far: [0, 0, 1, -5] });
  assertNear(geometry.corners, { 0: [-1, -1, 9], 1: [1, -1, 9], 6: [5, 5, 5], length: 8 });
  assertNear(geometry, { vanishing_points: { x: null, y: null, z: [0, 0] }, foreshortening: { x: 1, y: 1, z: 0 } });

  const blender = await daemon.get(`${CAMERA}/geometry?axes=z-up`);
  assertNear(blender, { v: [0, 0, 1], planes: { near: [0, 1, 0, 9] }, vanishing_points: { y: [0, 0], z: null } });
  assertNear(await geometryOf({ projection: { far: null } }), { planes: { far: null }, corners: { 7: null } });
});

test('geometry names the class of a view', async () => {
  const parallel = (view, projection) => ({ view, projection: { type: 'orthographic', ...projection } });
  const square = { fovy: 90, aspect: 1 };
  const cases = [
    [{ yaw: 45, projection: { ...square, shift: [0, 0.25] } }, { class: 'two-point', vanishing_points: { x: [-1, -0.5] } }],
    [{ yaw: 30, pitch: 10 }, { class: 'three-point' }],
    [parallel('top'), { class: 'multiview', fovy: 0 }],
    [parallel('isometric'), { class: 'isometric', foreshortening: { x: 0.8165, y: 0.8165, z: 0.8165 } }],
    [parallel('dimetric'), { class: 'dimetric', vanishing_points: { x: null } }],
    [parallel('trimetric'), { class: 'trimetric' }],
    [parallel('front', { type: 'oblique', style: 'cavalier' }), { class: 'oblique', foreshortening: { x: 1, z: 1 } }],
    [parallel('front', { type: 'oblique', style: 'cabinet' }), { class: 'oblique', foreshortening: { x: 1, z: 0.5 } }],
  ];
  for (const [camera, expected] of cases) assertNear(await geometryOf(camera), expected, 1e-4);
});

test('project counts pixels from the top left, in any clip space', async () => {
  await daemon.put(CAMERA, { projection: { fovy: 90, aspect: 2, near: 1, far: 20 } });
  const body = { points: [[-10, 5, 0], [0, 0, 11], [0, 0, 10], [0, 0, -50], [30, 0, 0]], viewport: [800, 400] };
  const hidden = { ndc: null, pixel: null, visible: false };
  for (const [clip, y] of [['opengl', 0.5], ['vulkan', -0.5]]) {
    const { points } = await daemon.post(`${CAMERA}/project?clip=${clip}`, body);
    const outside = [{ pixel: [400, 200], visible: false }, { pixel: [1000, 200], visible: false }];
    assertNear(points, [{ ndc: { 0: -0.5, 1: y }, pixel: [200, 100], visible: true }, hidden, hidden, ...outside]);
  }
});

test('project agrees with a calibration, half a pixel on', async () => {
  const projection = { type: 'intrinsics', fx: 800, fy: 820, cx: 300, cy: 250, width: 640, height: 480 };
  await daemon.put(CAMERA, { position: [0, 0, 0], projection });
  const { points } = await daemon.post(`${CAMERA}/project`, { points: [[0.5, -0.25, -4]], viewport: [640, 480] });
  assertNear(points[0].pixel, [(800 * 0.5) / 4 + 300.5, (820 * 0.25) / 4 + 250.5]);
});

test('an oblique view keeps the center in the middle', async () => {
  await daemon.put(CAMERA, { ...TILTED, projection: { type: 'oblique', style: 'cabinet', angle: 30 } });
  const { points } = await daemon.post(`${CAMERA}/project`, { points: [TILTED.center], viewport: [2, 2] });
  assertNear(points[0].pixel, [1, 1]);
});

test('unproject gives unit rays from the eye or its plane', async () => {
  const body = { pixels: [[100, 0]], viewport: [200, 200] };
  const half = Math.SQRT1_2;
  await daemon.put(CAMERA, { projection: { fovy: 90, far: null } });
  assertNear((await daemon.post(`${CAMERA}/unproject`, body)).rays, [{ origin: [0, 0, 10], direction: [0, half, -half] }]);
  const unreal = await daemon.post(`${CAMERA}/unproject?axes=z-up-left`, body);
  assertNear(unreal.rays, [{ origin: [-10, 0, 0], direction: [half, 0, half] }]);
  await daemon.put(CAMERA, { projection: { type: 'orthographic', height: 6 } });
  assertNear((await daemon.post(`${CAMERA}/unproject`, body)).rays, [{ origin: [0, 3, 10], direction: [0, 0, -1] }]);
});

test('a bad question names its field', async () => {
  const viewport = [4, 3];
  const cases = [
    ['project', { viewport }, 'points'],
    ['project', { points: [[0, 0, 0], [1, 2]], viewport }, 'points[1]'],
    ['project', { points: [[1e300, 0, 0]], viewport }, 'points[0]'],
    ['project', { points: [], viewport: [0, 3] }, 'viewport'],
    ['unproject', { pixels: [[1, 1]] }, 'viewport'],
    ['unproject', { pixels: [[1, '1']], viewport }, 'pixels[0]'],
    ['unproject', { points: [], viewport }, 'points'],
    ['unproject', { pixels: Array(10001).fill([0, 0]), viewport }, 'pixels'],
  ];
  for (const [question, body, field] of cases) {
    assertProblem(await daemon.request('POST', `${CAMERA}/${question}`, body), 422, field);
  }
  assertProblem(await daemon.request('GET', '/v1/cameras/nobody/geometry'), 404);
});
