import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Matrix4, OrthographicCamera, PerspectiveCamera, Quaternion, Vector3 } from 'three';
import { frameCorners } from 'three/addons/utils/CameraUtils.js';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { ALL_FACES, WALL, project, seededRandom } from './support/rigs.mjs';

const CAMERA = '/v1/cameras/main';
const RIG = '/v1/rigs/r';
const CAVE = { type: 'cave', size: [3, 2.4, 4], faces: ALL_FACES };
const CLIPS = ['opengl', 'direct3d', 'metal', 'webgpu', 'vulkan'];
const AXES = ['y-up', 'z-up', 'y-up-left', 'z-up-left'];
const LENSES = [
  { type: 'perspective', fovy: 35, shift: [0.1, -0.3] },
  { type: 'frustum', left: -0.02, right: 0.09, bottom: -0.03, top: 0.04, far: null },
  { type: 'intrinsics', fx: 900, fy: 910, cx: 600, cy: 380, width: 1280, height: 720 },
  { type: 'orthographic', height: 7 },
  { type: 'oblique', height: 7, style: 'cabinet' },
];

const triple = (random, reach) => [0, 1, 2].map(() => random(-reach, reach));
const randomHead = (random) => ({ position: triple(random, 1), quaternion: [...triple(random, 1), 1] });

/** The first four are level, at headings of 0, 90, 180 and 270. */
function randomPose(random, round) {
  const [yaw, pitch, roll] = round < 4 ? [90 * round, 0, 0] : triple(random, 180);
  return { eye: triple(random, 50), yaw, pitch, roll };
}

test('tiles match setViewOffset of three.js', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { layout: { ...WALL, bezel: 0.004 } });
  const half = (5 * 3.63) / 1.36;
  for (const [projection, theirs] of [
    [{ fovy: 40 }, new PerspectiveCamera(40, 1, 0.1, 1000)],
    [{ type: 'orthographic', height: 10 }, new OrthographicCamera(-half, half, 5, -5, 0.1, 1000)],
  ]) {
    const camera = await daemon.put(CAMERA, { eye: [3, 4, 5], projection });
    const { views } = await daemon.get(`${RIG}/views`);
    assert.equal(Object.keys(views).length, 6);
    for (const [name, view] of Object.entries(views)) {
      const [row, column] = name.match(/\d/g).map((digit) => digit - 1);
      theirs.setViewOffset(3630, 1360, column * 1210 + 4, row * 680 + 4, 1202, 672);
      assertNear(view.projection_matrix, theirs.projectionMatrix.elements, 1e-12, name);
      assert.deepEqual(view.view_matrix, camera.view_matrix);
    }
  }
});

test('screens match frameCorners of three.js', async (t) => {
  const daemon = await startDaemon(t);
  const random = seededRandom(1);
  for (let round = 0; round < 12; round++) {
    const camera = await daemon.put(CAMERA, randomPose(random, round));
    const rig = await daemon.put(RIG, { layout: CAVE, head: randomHead(random), scale: random(0.1, 10) });
    const toWorld = new Matrix4().fromArray(camera.view_matrix).invert();
    const place = (point) => new Vector3(...point).multiplyScalar(rig.scale).applyMatrix4(toWorld);
    const { views } = await daemon.get(`${RIG}/views`);
    for (const face of ALL_FACES) {
      const screen = rig.displays[face];
      const theirs = new PerspectiveCamera(50, 1, 0.1, 1000);
      theirs.position.copy(place(rig.head.position));
      frameCorners(theirs, place(screen.lower_left), place(screen.lower_right), place(screen.upper_left));
      assertNear(views[face].projection_matrix, theirs.projectionMatrix.elements, 1e-9, face);
      assertNear(views[face].eye, theirs.position.toArray());

      // Where the corners land checks the rotation too.
      const landing = (corner) => project(views[face].view_projection_matrix, place(corner).toArray()).slice(0, 2);
      const corners = [screen.lower_left, screen.lower_right, screen.upper_left];
      assertNear(corners.flatMap(landing), [-1, -1, 1, -1, -1, 1], 1e-9, face);
    }
  }
});

/** Whether all along some edge of `a`, a world point also lies on an edge of `b`. */
function shareAnEdge(a, b) {
  const back = new Matrix4().fromArray(a.view_projection_matrix).invert().elements;
  const edges = [(s) => [-1, s], (s) => [1, s], (s) => [s, -1], (s) => [s, 1]];
  const isOnEdgeOfB = (point) => {
    const [x, y] = project(b.view_projection_matrix, project(back, [...point, 0.5]));
    return Math.abs(Math.max(Math.abs(x), Math.abs(y)) - 1) < 1e-7;
  };
  return edges.some((edge) => [-0.9, 0.1, 0.7].every((s) => isOnEdgeOfB(edge(s))));
}

test('a point on a shared edge lands on the edge of both displays', async (t) => {
  const daemon = await startDaemon(t);
  const random = seededRandom(2);
  const layouts = [WALL, { ...WALL, distance: 2 }, CAVE, { type: 'cube' }, { type: 'ring', count: 5, fovy: 70 }];
  for (let round = 0; round < 20; round++) {
    await daemon.put(CAMERA, { ...randomPose(random, round), projection: LENSES[round % 5] });
    for (const layout of layouts) {
      await daemon.put(RIG, { layout, head: randomHead(random), scale: random(0.1, 10) });
      const depth = round % 3 ? '' : '&depth=reversed';
      // Each channel has its own two eyes, so only tiles and screens meet in stereo.
      const stereo = round % 2 && /wall|cave/.test(layout.type) ? '&stereo=left' : '';
      const query = `clip=${CLIPS[Math.floor(round / 4)]}&axes=${AXES[round % 4]}${depth}${stereo}`;
      const { views } = await daemon.get(`${RIG}/views?${query}`);
      const { seams } = await daemon.get(`${RIG}/report`);
      assert.ok(seams.length >= 5);
      for (const { displays } of seams) {
        const [a, b] = displays.map((name) => views[name]);
        assert.ok(shareAnEdge(a, b) && shareAnEdge(b, a), `${layout.type} ${displays} ${query}`);
      }
    }
  }
  await daemon.put(RIG, { layout: { ...WALL, bezel: 0.001 } });
  const { views } = await daemon.get(`${RIG}/views`);
  assert.ok(!shareAnEdge(views.r1c1, views.r1c2));
});

test('the two eyes of a tile converge at the center, in any projection', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { layout: WALL, scale: 10, head: { position: [1, 1, 1] } });
  for (const projection of [...LENSES, { ...LENSES[4], plane: 2 }]) {
    await daemon.put(CAMERA, { projection });
    const { left, right } = (await daemon.get(`${RIG}/views?stereo=both`)).views.r1c2;
    const mono = await daemon.get(`${RIG}/views/r1c2`);
    assert.deepEqual(await daemon.get(`${RIG}/views/r1c2?stereo=left`), left);
    assertNear([...left.eye, ...right.eye], [-0.32, 0, 10, 0.32, 0, 10]);
    const landing = (view, point) => project(view.view_projection_matrix, point);
    assertNear(landing(left, [1, 1, 0]), landing(mono, [1, 1, 0]));
    assertNear(landing(right, [1, 1, 0]), landing(mono, [1, 1, 0]));
    assert.ok(landing(left, [0, 0, -5])[0] < landing(right, [0, 0, -5])[0], projection.type);
  }
});

test("a screen's eyes lie along the head, a channel's along the display", async (t) => {
  const daemon = await startDaemon(t);
  const quaternion = new Quaternion().setFromAxisAngle(new Vector3(0, 0, 1), Math.PI / 2).toArray();
  await daemon.put(RIG, { layout: CAVE, head: { position: [0.5, 0, 0], quaternion }, eye_separation: 0.1, scale: 2 });
  assertNear((await daemon.get(`${RIG}/views/left?stereo=right`)).eye, [1, 0.1, 10]);
  await daemon.patch(RIG, { layout: { type: 'cube' } });
  await daemon.patch(RIG, { displays: { left: { position: [0, 1, 0] } } });
  assertNear((await daemon.get(`${RIG}/views/left?stereo=right`)).eye, [0, 2, 9.9]);
});

test('a head behind a screen is held just in front', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { layout: CAVE, head: { position: [0.2, 0, -2.5] } });
  const { front, left } = (await daemon.get(`${RIG}/views`)).views;
  assertNear(front.eye, [0.2, 0, 8.001]);
  assert.match(front.warnings[0], /behind the screen front/);
  assertNear(project(front.view_projection_matrix, [1.5, 1.2, 8]).slice(0, 2), [1, 1]);
  assert.equal(left.warnings, undefined);
});

test('a tile of the whole picture is the camera, under every option', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { displays: { all: { type: 'tile', rect: [0, 0, 1, 1] } } });
  await daemon.put(CAMERA, { eye: [1, 2, 3], yaw: 20, pitch: -30, roll: 5 });
  const queries = [...CLIPS.map((clip) => `clip=${clip}`), ...AXES.map((axes) => `axes=${axes}`)];
  for (const query of [...queries, 'depth=reversed&clip=vulkan', 'order=row', 'aspect=0.7']) {
    const camera = await daemon.get(`${CAMERA}?${query}`);
    const view = await daemon.get(`${RIG}/views/all?${query}`);
    assert.deepEqual((await daemon.get(`${RIG}/views?${query}`)).views.all, view);
    for (const field of ['eye', 'quaternion', 'view_matrix', 'projection_matrix', 'view_projection_matrix']) {
      assertNear(view[field], camera[field], 1e-12, `${query} ${field}`);
    }
  }
});

test('views carry one stamp, and can be chosen and trimmed', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { layout: WALL });
  const { rev, time, eye } = await daemon.patch(CAMERA, { yaw: 3, cut: true, data: { t: 1 } });
  const stamp = { rev, time, cut: true, delay: 0.05, data: { t: 1 } };
  const all = await daemon.get(`${RIG}/views`);
  for (const part of [all, ...Object.values(all.views)]) {
    assert.deepEqual({ ...part, ...stamp }, part);
  }
  const trimmed = await daemon.get(`${RIG}/views?displays=r2c3,r1c1,r2c3&fields=eye`);
  assert.deepEqual(trimmed, { rev, time, views: { r2c3: { rev, time, eye }, r1c1: { rev, time, eye } } });
  assert.deepEqual(await daemon.get(`${RIG}/views/r1c1?fields=eye`), { rev, time, eye });
  const unchanged = await daemon.request('GET', `${RIG}/views`, undefined, { headers: { 'if-none-match': `"${rev}"` } });
  assert.equal(unchanged.status, 304);

  await daemon.patch(RIG, { sync: { mode: 'latest' } });
  const { delay, cut } = await daemon.get(`${RIG}/views/r1c1`);
  assert.deepEqual([delay, cut], [0, false]);

  assert.match(assertProblem(await daemon.request('GET', `${RIG}/views/r1c4`), 404).detail, /did you mean "r1c1"/);
  assertProblem(await daemon.request('GET', `${RIG}/views?displays=r1c1,nope`), 404);
  assertProblem(await daemon.request('GET', `${RIG}/views?displays=r1c1,,r1c2`), 422, 'displays');
  assertProblem(await daemon.request('GET', `${RIG}/views/r1c1?stereo=both`), 422, 'stereo');
});
