import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { ALL_FACES, WALL } from './support/rigs.mjs';

const RIG = '/v1/rigs/r';
const TILE = { type: 'tile', rect: [0, 0, 0.5, 1] };
const SCREEN = { type: 'screen', lower_left: [-1, -1, -1], lower_right: [1, -1, -1], upper_left: [-1, 1, -1] };
const ANGLES = { type: 'angles', left: -20, right: 20, down: -10, up: 15 };
const FULL = {
  label: 'Everything',
  scale: 2.5,
  aspect: 3.1,
  head: { position: [0.1, 0.2, 0.3], quaternion: [0.1, 0.2, 0.3, 0.9] },
  eye_separation: 0.06,
  sync: { mode: 'lockstep', delay: 0.02, timeout: 0.5 },
  show: { pattern: true, overlay: false },
  displays: { t: { ...TILE, label: 'Left half', pixels: [960, 1080] }, s: SCREEN, a: { ...ANGLES, yaw: 270 } },
};

const gaps = (report) => Object.fromEntries(report.seams.map((seam) => [seam.displays.join(' '), seam.gap]));

test('a new rig has the defaults', async (t) => {
  const daemon = await startDaemon(t);
  const { status, body } = await daemon.request('PUT', RIG, {});
  assert.equal(status, 201);
  assert.deepEqual(body, {
    name: 'r',
    rev: body.rev,
    time: body.time,
    cut: false,
    camera: 'main',
    scale: 1,
    head: { position: [0, 0, 0], quaternion: [0, 0, 0, 1] },
    eye_separation: 0.064,
    sync: { mode: 'timed', delay: 0.05, timeout: 0.1 },
    show: { pattern: false, overlay: false },
    displays: {},
  });
});

test('a rig that is read and written back, restarted or restored stays the same', async (t) => {
  const daemon = await startDaemon(t);
  const rig = await daemon.put(RIG, FULL);
  assert.deepEqual(await daemon.put(RIG, rig), rig);
  assert.deepEqual(await daemon.patch(RIG, rig), rig);
  assert.deepEqual(await daemon.get(`${RIG}?axes=z-up-left`), rig);
  await daemon.kill();
  await daemon.start();
  assert.deepEqual({ ...(await daemon.get(RIG)), rev: rig.rev }, rig);
  assert.equal((await daemon.get(`${RIG}/views`)).time, rig.time);

  const backup = await daemon.get('/v1/backup');
  await daemon.delete(RIG);
  await daemon.put('/v1/backup', backup);
  assert.deepEqual({ ...(await daemon.get(RIG)), rev: rig.rev, time: rig.time }, rig);
});

test('a PATCH merges displays by name and by field', async (t) => {
  const daemon = await startDaemon(t);
  const before = await daemon.put(RIG, FULL);
  const displays = { a: { pitch: 5 }, s: null, t: SCREEN, d10: TILE, d2: TILE, never: null };
  const rig = await daemon.patch(RIG, { displays, aspect: null, head: { position: [0, 0, 0] } });
  assert.deepEqual(Object.keys(rig.displays), ['a', 'd2', 'd10', 't']);
  assert.deepEqual(rig.displays.a, { ...before.displays.a, pitch: 5 });
  assert.deepEqual(rig.displays.t, { ...SCREEN, label: 'Left half', pixels: [960, 1080] });
  assert.deepEqual(rig.head.quaternion, before.head.quaternion);
  assert.equal(rig.aspect, undefined);
});

test('a wall leaves out what its bezels hide', async (t) => {
  const daemon = await startDaemon(t);
  const layout = { type: 'wall', rows: 2, columns: 2, panel: [1, 0.5], bezel: [0.01, 0.02] };
  const rig = await daemon.put(RIG, { layout });
  assert.deepEqual(Object.keys(rig.displays), ['r1c1', 'r1c2', 'r2c1', 'r2c2']);
  assert.equal(rig.aspect, 2);
  assertNear(rig.displays.r1c2.rect, [0.505, 0.02, 0.49, 0.46]);
  const expected = { 'r1c1 r1c2': 0.01, 'r1c1 r2c1': 0.04, 'r1c2 r2c2': 0.04, 'r2c1 r2c2': 0.01 };
  assert.deepEqual(gaps(await daemon.get(`${RIG}/report`)), expected);
  assert.equal((await daemon.patch(RIG, { layout })).rev, rig.rev);

  const { displays } = await daemon.patch(RIG, { layout: { ...layout, distance: 3 } });
  const corners = { lower_left: [0.01, 0.02, -3], lower_right: [0.99, 0.02, -3], upper_left: [0.01, 0.48, -3] };
  assert.deepEqual(displays.r1c2, { type: 'screen', ...corners });
  const report = await daemon.get(`${RIG}/report`);
  assert.deepEqual(report.seams[0], { displays: ['r1c1', 'r1c2'], gap: 0.02, unit: 'm' });
  assert.equal(report.seams.length, 4);
});

test('a layout added to a rig that was read replaces its displays and aspect', async (t) => {
  const daemon = await startDaemon(t);
  const read = await daemon.put(RIG, { layout: WALL });
  const rig = await daemon.put(RIG, { ...read, layout: { type: 'wall', columns: 2, panel: [2, 1] } });
  assert.deepEqual([Object.keys(rig.displays), rig.aspect], [['r1c1', 'r1c2'], 4]);
  assert.equal((await daemon.patch(RIG, { layout: WALL, aspect: 4 })).aspect, 4);
});

test('rings, caves and cubes close without a gap', async (t) => {
  const daemon = await startDaemon(t);
  for (const [layout, seams] of [
    [{ type: 'ring', count: 3, fovy: 50 }, 3],
    [{ type: 'ring', count: 12, pixels: [1920, 1200] }, 12],
    [{ type: 'ring', count: 3, span: 150 }, 2],
    [{ type: 'cave', size: [6, 2.5, 6] }, 5],
    [{ type: 'cave', size: [6, 2.5, 6], faces: ['floor', 'ceiling'] }, 0],
    [{ type: 'cave', size: [3, 2.4, 4], faces: ALL_FACES }, 12],
    [{ type: 'cube', pixels: [512, 512] }, 12],
    [{ type: 'wall', rows: 32, columns: 32, panel: [1, 1] }, 2 * 32 * 31],
  ]) {
    await daemon.put(RIG, { layout });
    const report = await daemon.get(`${RIG}/report`);
    assert.deepEqual(Object.values(gaps(report)), Array(seams).fill(0), JSON.stringify(layout));
    assert.deepEqual(report.warnings, []);
  }
  const { displays } = await daemon.put(RIG, { layout: { type: 'ring', count: 3, span: 150, fovy: 40 } });
  const { yaw, left, up } = displays.d1;
  assert.deepEqual([yaw, left, up, displays.d3.yaw], [50, -25, 20, -50]);
});

test('the report measures overlaps and gaps, and warns', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { displays: { a: { ...ANGLES, yaw: 35 }, b: ANGLES, c: { ...ANGLES, yaw: -42 } } });
  assert.deepEqual(gaps(await daemon.get(`${RIG}/report`)), { 'a b': -5, 'b c': 2 });
  const at = (x, y) => ({ type: 'tile', rect: [x, y, 0.8, 0.6] });
  await daemon.put(RIG, { displays: { a: at(0, 0), b: at(0.2, 0), c: at(0, 0.4) } });
  const overlaps = gaps(await daemon.get(`${RIG}/report`));
  assert.deepEqual([overlaps['a b'], overlaps['a c']], [-0.6, -0.2]);

  await daemon.put(RIG, { displays: { s: { ...SCREEN, pixels: [1920, 1080] } } });
  assert.match((await daemon.get(`${RIG}/report`)).warnings.join(), /^s has 1920x1080 pixels.*stretched$/);
  const rig = await daemon.patch(RIG, { head: { position: [0, 0, -1] }, displays: { s: { pixels: null } } });
  assert.match(rig.warnings.join(), /behind the screen s\b/);
  assert.deepEqual((await daemon.get(`${RIG}/report`)).warnings, rig.warnings);
});

test("a display's rotation is composed with the camera's", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.patch('/v1/cameras/main', { pitch: 30 });
  await daemon.put(RIG, { displays: { d: { ...ANGLES, yaw: -42 } } });
  const { yaw, pitch, roll, left, up } = (await daemon.get(`${RIG}/report`)).displays.d;
  assert.deepEqual([yaw, pitch, roll].map((angle) => angle.toFixed(3)), ['-46.115', '21.813', '-21.123']);
  assertNear([left, up], [-20, 15]);
});

test('bad input names its cause and leaves the rig alone', async (t) => {
  const daemon = await startDaemon(t);
  const rig = await daemon.put(RIG, FULL);
  const watcher = await daemon.connect(`${RIG}/views`);
  await watcher.update();
  const many = Object.fromEntries(Array.from({ length: 1022 }, (_, i) => [`n${i}`, TILE]));
  const one = (display) => ({ displays: { x: display } });
  for (const [body, field, detail] of [
    [one({ ...SCREEN, upper_left: [3, -1, -1] }), 'displays.x', /in a line/],
    [one({ ...SCREEN, upper_left: [-0.98, 1, -1] }), 'displays.x', /89.43 degrees/],
    [one({ ...SCREEN, lower_right: [-1, -1, -1] }), 'displays.x.lower_right', /no size/],
    [one({ type: 'tile', rect: [0, 0, 0, 1] }), 'displays.x.rect', /no size/],
    [one({ type: 'tile', rect: [0, 0, 1920, 1080] }), 'displays.x.rect', /fractions/],
    [one({ ...ANGLES, left: 20 }), 'displays.x.left', /signed/],
    [one({ ...ANGLES, up: 90 }), 'displays.x.up', /less than 90/],
    [one({ ...TILE, pixels: [1.5, 2] }), 'displays.x.pixels', /whole/],
    [one({ rect: TILE.rect }), 'displays.x.type', /required/],
    [{ displays: { t: { type: 'screen' } } }, 'displays.t.lower_left', /required/],
    [{ displays: { t: { rekt: [] } } }, 'displays.t.rekt', /did you mean "rect"/],
    [{ displays: { 'a b': TILE } }, 'displays', /not a valid name/],
    [{ displays: many }, 'displays', /limit of 1024/],
    [{ camera: 'nowhere' }, 'camera', /no camera "nowhere"/],
    [{ scale: 0 }, 'scale', /above 0/],
    [{ head: { position: [1e9, 0, 0] } }, 'head.position', /within/],
    [{ head: { quaternion: [0, 0, 0, 0] } }, 'head.quaternion', /zero/],
    [{ sync: { mode: 'genlock' } }, 'sync.mode', /latest, timed or lockstep/],
    [{ layout: WALL, ...one(TILE) }, 'layout', /displays/],
    [{ layout: { ...WALL, bezel: 4 } }, 'layout.bezel', /half the panel/],
    [{ layout: { ...WALL, rows: 400 } }, 'layout', /1200 displays/],
    [{ layout: { ...WALL, bezel: 0.3399999999 } }, 'layout', /too small/],
    [{ layout: { type: 'ring', count: 2 } }, 'layout.count', /180/],
    [{ layout: { type: 'cave', size: [1, 1, 1], faces: ['roof'] } }, 'layout.faces', /ceiling/],
  ]) {
    const response = await daemon.request('PATCH', RIG, { label: 'spoilt', ...body });
    assert.match(assertProblem(response, 422, field).detail, detail);
  }
  assert.deepEqual(await daemon.get(RIG), rig);
  assert.deepEqual(await watcher.drain(), []);
});

test('changing the camera is one cut, after which the views follow the new one', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/cameras/other', { eye: [5, 0, 0] });
  await daemon.put(RIG, { layout: WALL });
  const node = await daemon.connect(`${RIG}/views/r1c1`);
  assert.equal((await node.update()).cut, false);

  const rig = await daemon.patch(RIG, { camera: 'other' });
  const cut = await node.update();
  assert.deepEqual([cut.cut, cut.rev, cut.time, cut.eye], [true, rig.rev, rig.time, [5, 0, 0]]);
  await daemon.patch('/v1/cameras/main', { yaw: 1 });
  assert.deepEqual(await node.drain(), []);
  const camera = await daemon.patch('/v1/cameras/other', { yaw: 1 });
  const moved = await node.update();
  assert.deepEqual([moved.cut, moved.rev, moved.time], [false, camera.rev, camera.time]);
  assert.equal((await daemon.put(RIG, { ...rig, scale: 2 })).cut, false);

  assert.match(assertProblem(await daemon.request('DELETE', '/v1/cameras/other'), 409).detail, /\br\b/);
  await daemon.delete('/v1/cameras/main');
});

test('a subscription outlives its display and its rig', async (t) => {
  const daemon = await startDaemon(t);
  const node = await daemon.connect(`${RIG}/views/t`);
  assert.equal((await node.next()).type, 'gone');
  for (const remove of [() => daemon.patch(RIG, { displays: { t: null } }), () => daemon.delete(RIG)]) {
    await daemon.put(RIG, FULL);
    assert.equal((await node.next()).type, 'update');
    await remove();
    assert.equal((await node.next()).type, 'gone');
  }
});
