import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { Daemon, assertProblem, startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';

const CAMERA = '/v1/cameras/main';
const daemon = new Daemon();
before(() => daemon.start());
after(() => daemon.close());

/** The camera after these writes, starting from the defaults. */
async function afterWrites(...writes) {
  let camera = await daemon.put(CAMERA, { label: null });
  for (const write of writes) camera = await daemon.patch(CAMERA, write);
  return camera;
}

const lens = (projection) => ({ projection });
const HALF = Math.SQRT1_2;
const HEIGHT_AT_CENTER = 20 * Math.tan(Math.PI / 6);

test('a new store has the default camera', async (t) => {
  const camera = await (await startDaemon(t)).get(CAMERA);
  assertNear(camera, { name: 'main', source: null, cut: false, eye: [0, 0, 10], center: [0, 0, 0], up: [0, 1, 0] }, 0);
  assertNear(camera, { distance: 10, yaw: 0, pitch: 0, roll: 0, quaternion: [0, 0, 0, 1] }, 0);
  assert.deepEqual(camera.projection, { type: 'perspective', fovy: 60, aspect: 16 / 9, near: 0.1, far: 1000 });
});

// What is written, in order, and what must then be read.
const poses = {
  'eye keeps center and up': [[{ eye: [10, 0, 0] }], { center: [0, 0, 0], up: [0, 1, 0], yaw: 90 }],
  'center keeps the eye': [[{ center: [0, 10, 0] }], { eye: [0, 0, 10], pitch: 45 }],
  'up rolls, and reads back as given': [[{ up: [-3, 0, 0] }], { up: [-3, 0, 0], roll: 90, eye: [0, 0, 10] }],
  'moving the eye builds up no roll': [[{ eye: [3, 9, 1] }, { eye: [-7, 2, 4] }], { roll: 0, up: [0, 1, 0] }],
  'positive yaw turns left about the eye': [[{ yaw: 90 }], { eye: [0, 0, 10], center: [-10, 0, 10] }],
  'one angle keeps the others': [[{ yaw: 20, roll: 5 }, { pitch: 10 }], { yaw: 20, pitch: 10, roll: 5, distance: 10 }],
  'a quaternion of any length': [[{ quaternion: [0, -2, 0, -2] }], { yaw: 90, quaternion: [0, HALF, 0, HALF] }],
  'azimuth orbits': [[{ azimuth: 90, elevation: 45, twist: 3 }], { eye: [10 * HALF, 10 * HALF, 0], pitch: -45, roll: 3 }],
  'distance keeps the center': [[{ distance: 4 }], { eye: [0, 0, 4], center: [0, 0, 0] }],
  'distance keeps up': [[{ up: [0, 2, 1] }, { distance: 4 }], { up: [0, 2, 1] }],
  'position does not turn': [[{ yaw: 90 }, { position: [1, 2, 3] }], { yaw: 90, center: [-9, 2, 3] }],
  'normal points at the eye': [[{ eye: [1, 1, 1], normal: [5, 0, 0], up: [0, 0, 1] }], { center: [-9, 1, 1], roll: 90 }],
  'with angles a given center stays': [[{ center: [1, 0, 0], yaw: 90 }], { eye: [11, 0, 0] }],
  'with azimuth a given eye stays': [[{ eye: [1, 0, 0], azimuth: 90 }], { center: [-9, 0, 0] }],
  'with distance a given eye stays': [[{ eye: [1, 0, 5], distance: 2 }], { center: [1, 0, 3] }],
  'look-at with a roll': [[{ eye: [5, 0, 0], center: [1, 0, 0], roll: 90 }], { yaw: 90, distance: 4, up: [0, 0, 1] }],
  'forms that agree': [[{ yaw: 90, azimuth: 450, quaternion: [0, 0.707107, 0, 0.707107] }], { yaw: 90 }],
  'what equals the document gives way': [[{ yaw: 90, quaternion: [0, 0, 0, 1], center: [0, 0, 0] }], { eye: [10, 0, 0] }],
  'yaw and roll wrap': [[{ yaw: -180, roll: 370 }], { yaw: 180, roll: 10 }],
  'a pitch past the pole stays': [[{ pitch: 135 }], { yaw: 0, pitch: 135, roll: 0, up: [0, -HALF, HALF] }],
  'and leaves no roll behind': [[{ elevation: 100, azimuth: 30 }, { eye: [5, 5, 5] }], { roll: 0, up: [0, 1, 0] }],
  'level angles restore the world’s up': [[{ up: [1, 1, 0] }, { roll: 0, pitch: 20 }], { up: [0, 1, 0] }],
  'a rolled camera has its own up': [[{ roll: 90 }], { up: [-1, 0, 0] }],
  'angles at a pole read back': [[{ yaw: 30, pitch: -90, roll: 20 }], { yaw: 30, pitch: -90, roll: 20 }],
  'a top view has its own up': [[{ view: 'top' }], { eye: [0, 10, 0], up: [0, 0, -1], warnings: undefined }],
  'which the next eye drops': [[{ view: 'top' }, { distance: 3 }, { eye: [5, 5, 0] }], { up: [0, 1, 0], roll: 0 }],
  'but a given one stays': [[{ eye: [0, 9, 0], up: [0, 0, -1] }, { eye: [5, 5, 0] }], { up: [0, 0, -1] }],
  'up picks the yaw at a pole': [[{ eye: [0, 9, 0], up: [-1, 0, 0] }], { yaw: 90, pitch: -90, roll: 0 }],
};
for (const [title, [writes, expected]] of Object.entries(poses)) {
  test(`pose: ${title}`, async () => assertNear(await afterWrites(...writes), expected));
}

test('named views keep center and distance', async () => {
  const third = 6 / Math.sqrt(3);
  const offsets = { front: [0, 0, 6], back: [0, 0, -6], right: [6, 0, 0], left: [-6, 0, 0] };
  Object.assign(offsets, { top: [0, 6, 0], bottom: [0, -6, 0], isometric: [third, third, third] });
  for (const [view, [x, y, z]] of Object.entries(offsets)) {
    const camera = await afterWrites({ center: [1, 2, 3], distance: 6, roll: 9 }, { view });
    assertNear(camera, { center: [1, 2, 3], eye: [1 + x, 2 + y, 3 + z], roll: 0 });
  }
});

test('looking along up keeps the yaw and warns', async () => {
  const { warnings, ...camera } = await afterWrites({ azimuth: 40 }, { eye: [0, 7, 0] });
  assertNear(camera, { yaw: 40, pitch: -90, roll: 0, up: [0, 1, 0] });
  assert.match(warnings[0], /along up/);
  assert.deepEqual(await daemon.get(CAMERA), camera);
  assert.equal((await daemon.patch(CAMERA, { ...camera, warnings })).rev, camera.rev);
});

test('a field of view that looks like radians warns', async () => {
  assert.match((await afterWrites(lens({ fovy: 1.05 }))).warnings[0], /radians/);
});

const perspective = { type: 'perspective', aspect: 16 / 9, near: 0.1, far: 1000 };
const orthographic = { type: 'orthographic', near: 0.1, far: 1000 };
const window = { left: -1, right: 3, bottom: -1, top: 1 };
const boxed = { height: 4, aspect: 2 };
const oblique = { ...orthographic, ...boxed, type: 'oblique' };

// The projections that are written, in order, and the whole of what must then be read.
const projections = {
  'a PATCH merges': [[{ near: 1 }, { far: null }], { ...perspective, fovy: 60, near: 1, far: null }],
  'fovx drops fovy': [[{ fovx: 90 }], { ...perspective, fovx: 90 }],
  'an unchanged fovy gives way': [[{ fovy: 60, fovx: 50 }], { ...perspective, fovx: 50 }],
  'a lens has a full-frame sensor': [[{ focal_length: 50 }], { ...perspective, focal_length: 50, sensor: [36, 24] }],
  'fovy drops the lens': [[{ focal_length: 50, sensor: [20, 10] }, { fovy: 9 }], { ...perspective, fovy: 9 }],
  'null removes a shift': [[{ shift: [0, 0.2] }, { shift: null }], { ...perspective, fovy: 60 }],
  'a new type keeps the size': [[{ type: 'orthographic' }], { ...orthographic, height: HEIGHT_AT_CENTER, aspect: 16 / 9 }],
  'and finds its way back': [[{ type: 'orthographic' }, { type: 'perspective' }], { ...perspective, fovy: 60 }],
  'a new type keeps the aspect': [[{ aspect: 2 }, { type: 'orthographic', height: 4 }], { ...orthographic, ...boxed }],
  'a window drops the height': [[{ type: 'orthographic', ...boxed }, window], { ...orthographic, ...window }],
  'a height drops the window': [[{ type: 'orthographic', ...window }, { height: 4 }], { ...orthographic, ...boxed }],
  'aspect widens a window': [[{ type: 'orthographic', ...window }, { aspect: 3 }], { ...orthographic, ...window, left: -2, right: 4 }],
  'a frustum is cut at its near': [
    [{ fovy: 90, aspect: 2 }, { type: 'frustum', near: 1 }],
    { type: 'frustum', left: -2, right: 2, bottom: -1, top: 1, near: 1, far: 1000 },
  ],
  'a parallel far is finite': [[{ far: null }, { type: 'orthographic', ...boxed }], { ...orthographic, ...boxed }],
  'a perspective near is positive': [
    [{ type: 'orthographic', height: 20, near: -5 }, { type: 'perspective' }],
    { ...perspective, fovy: 90 },
  ],
  'intrinsics are centred unless told': [
    [{ type: 'intrinsics', fx: 500, width: 640, height: 480 }],
    { type: 'intrinsics', fx: 500, fy: 500, cx: 319.5, cy: 239.5, width: 640, height: 480, near: 0.1, far: 1000 },
  ],
  'oblique starts as cavalier': [[oblique], { ...oblique, style: 'cavalier', angle: 45 }],
  'angles drop the style': [[oblique, { theta: 60, phi: 70, plane: 0 }], { ...oblique, theta: 60, phi: 70, plane: 0 }],
  'a style drops the angles': [
    [{ ...oblique, theta: 60, plane: 2 }, { style: 'cabinet', plane: null }],
    { ...oblique, style: 'cabinet', angle: 45 },
  ],
};
for (const [title, [writes, expected]] of Object.entries(projections)) {
  test(`projection: ${title}`, async () => {
    const { projection } = await afterWrites(...writes.map(lens));
    assertNear(projection, expected);
    assert.deepEqual(Object.keys(projection).sort(), Object.keys(expected).sort());
  });
}

test('fovx, a lens and a shift shape the matrix', async () => {
  assertNear((await afterWrites(lens({ fovx: 90, aspect: 2 }))).projection_matrix, { 0: 1, 5: 2 });
  assertNear((await afterWrites(lens({ focal_length: 54, aspect: 2 }))).projection_matrix, { 0: 3, 5: 6 });
  assertNear((await afterWrites(lens({ shift: [0.25, -0.5] }))).projection_matrix, { 8: 0.5, 9: -1 });
});

test('a document that is written back changes nothing, under any options', async () => {
  const { rev } = await afterWrites({ eye: [3, 4, 5], center: [1, 0, -2], up: [0.1, 1, 0], data: [1], label: 'A', cut: true });
  for (const axes of ['y-up', 'z-up', 'y-up-left', 'z-up-left']) {
    const path = `${CAMERA}?axes=${axes}&aspect=0.7&order=row&clip=vulkan&depth=reversed`;
    const camera = await daemon.get(path);
    assert.equal(camera.rev, rev);
    assert.deepEqual(await daemon.patch(`${path}&client=mirror`, camera), camera);
    assert.deepEqual(await daemon.put(path, camera), camera);
  }
});

test('a document that is edited in one field makes that edit, and no cut', async () => {
  const path = `${CAMERA}?axes=z-up-left&aspect=0.7`;
  for (const method of ['PATCH', 'PUT']) {
    await afterWrites({ eye: [3, 4, 5], cut: true });
    const camera = await daemon.get(path);
    assert.equal(camera.cut, true);
    const turned = await daemon.ok(method, path, { ...camera, yaw: 5 });
    assertNear(turned, { yaw: 5, eye: camera.eye, pitch: camera.pitch, projection: camera.projection, cut: false });
    const nudged = await daemon.ok(method, path, { ...turned, yaw: 5.0000001 });
    assert.equal(nudged.yaw, 5.0000001);
  }
});

test('each write that asks for a cut is one', async () => {
  assert.equal((await afterWrites({ yaw: 1, cut: true }, { yaw: 2, cut: true })).cut, true);
  assert.equal((await daemon.patch(CAMERA, { yaw: 3 })).cut, false);
});

test('PUT creates or replaces from the defaults, and DELETE removes', async () => {
  const path = '/v1/cameras/side';
  const created = await daemon.request('PUT', `${path}?client=tablet`, { yaw: 30, label: 'Side', data: { t: 1.5 } });
  assertNear(created, { status: 201, body: { source: 'tablet', label: 'Side', data: { t: 1.5 } } });
  const replaced = await daemon.request('PUT', path, { pitch: 10 });
  assertNear(replaced, { status: 200, body: { yaw: 0, pitch: 10, source: null, label: undefined, data: undefined } });
  assert.equal((await daemon.put(path, { pitch: 10 })).rev, replaced.body.rev);
  assert.equal((await daemon.request('DELETE', path)).status, 204);
  assertProblem(await daemon.request('PATCH', path, { yaw: 1 }), 404);
});

// A body, the field that its problem must name, and what the detail must say.
const refusals = [
  [{ eye: [0, 0, 0] }, 'eye', /same point/],
  [{ center: [0, 0, 10] }, 'center', /same point/],
  [{ eye: [1e30, 1e30, 1e30], distance: 1 }, 'eye', /same point/],
  [{ eye: [1, 2] }, 'eye', /3 numbers/],
  [{ eye: [1e308, 0, 0] }, 'eye', /overflow/],
  [{ up: [0, 0, 0] }, 'up', /zero/],
  [{ normal: [0, 0, 0] }, 'normal', /zero/],
  [{ quaternion: [0, 0, 0, 0] }, 'quaternion', /zero/],
  [{ distance: 0 }, 'distance', /above 0/],
  [{ yaw: '30' }, 'yaw', /number/],
  [{ view: 'side' }, 'view', /front/],
  [{ centre: [1, 1, 1] }, 'centre', /center/],
  [{ yaw: 10, azimuth: 20 }, 'azimuth', /yaw/],
  [{ yaw: 10, quaternion: [0, 1, 0, 0] }, 'quaternion', /yaw/],
  [{ eye: [1, 1, 1], position: [2, 2, 2] }, 'position', /eye/],
  [{ eye: [1, 1, 1], center: [1, 1, 0], distance: 5 }, 'distance', /eye and center/],
  [{ up: [1, 0, 0], roll: 10 }, 'roll', /up/],
  [{ yaw: 10, ...lens({ near: 1000 }) }, 'projection.near', /less than far/],
  [lens({ far: 0.01 }), 'projection.far', /more than near/],
  [lens({ near: 0 }), 'projection.near', /above 0/],
  [lens({ fovy: 180 }), 'projection.fovy', /below 180/],
  [lens({ fovy: 1e-200 }), 'projection.fovy', /overflow/],
  [lens({ far: 1e300, near: 1 }), 'projection.far', /overflow/],
  [lens({ aspect: 0 }), 'projection.aspect', /above 0/],
  [lens({ fovy: 40, fovx: 40 }), 'projection.fovx', /fovy/],
  [lens({ fov: 40 }), 'projection.fov', /fovy|fovx/],
  [lens({ height: 4 }), 'projection.height', /orthographic/],
  [lens({ type: 'fisheye' }), 'projection.type', /perspective/],
  [lens({ type: 'frustum', left: 1, right: 1 }), 'projection.left', /less than right/],
  [lens({ type: 'orthographic', far: null }), 'projection.far', /infinite/],
  [lens({ type: 'oblique', theta: 180 }), 'projection.theta', /90/],
  [lens(60), 'projection', /object/],
  [{ yaw: 10, data: 'x'.repeat(5000) }, 'data', /limit/],
];
test('bad input names its field and changes nothing', async () => {
  const camera = await afterWrites();
  for (const [body, field, detail] of refusals) {
    assert.match(assertProblem(await daemon.request('PATCH', CAMERA, body), 422, field).detail, detail);
  }
  assert.deepEqual(await daemon.get(CAMERA), camera);
});

test('a camera reads the same after kill -9, and behaves the same', async (t) => {
  const own = await startDaemon(t);
  const write = { view: 'top', center: [0.1, 6378137, 1 / 3], cut: true, data: { a: 1 }, ...lens({ type: 'oblique' }) };
  const camera = await own.patch(`${CAMERA}?client=tablet`, write);
  await own.kill();
  await own.start();
  assert.deepEqual({ ...(await own.get(CAMERA)), rev: camera.rev }, camera);
  assert.deepEqual((await own.patch(CAMERA, { eye: [9, 6378137, 9] })).up, [0, 1, 0]);
});
