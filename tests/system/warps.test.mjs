import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { Matrix4, Quaternion } from 'three';
import { floats, gridTriangles, meshBytes, overGrid, pngBytes, words } from './support/blobs.mjs';
import { BUILD, assertProblem, run, startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { seededRandom } from './support/rigs.mjs';
import { until } from './support/wait.mjs';
import { along, degreesBetween, loadWarp, placesOf, raysAt, store, times } from './support/warps.mjs';

const RIG = '/v1/rigs/r';
const VIEW = `${RIG}/views/d`;
const TILE = { type: 'tile', rect: [0, 0, 1, 1] };
const SCREEN = { type: 'screen', lower_left: [-1, -0.6, -2], lower_right: [1, -0.6, -2], upper_left: [-1, 0.6, -2] };
const ANGLES = { type: 'angles', yaw: 10, left: -40, right: 35, down: -25, up: 25 };
const KEYSTONE = [[0.1, 0.05], [0.95, 0.2], [0.85, 0.9], [0.02, 0.98]];
const BULGE = { columns: 3, rows: 3, points: overGrid(3, 3, (x, y) => [x + 0.06 * (y === 0.5), y + 0.05 * (x === 0.5)]) };

const show = (daemon, d, rig) => daemon.put(RIG, { displays: { d }, ...rig });

async function startLevel(t) {
  const daemon = await startDaemon(t);
  await daemon.patch('/v1/cameras/main', { eye: [0, 0, 0], yaw: 0, pitch: 0, roll: 0 });
  return daemon;
}

/** Points of a screen that bulges away from the viewer. */
function curvedScreen() {
  const vertices = overGrid(9, 5, (x, y) => [x, y, 1.6 * x - 0.8, 0.5 - y, -2 - x * (1 - x), 1]);
  const triangles = gridTriangles(9, 5);
  return Buffer.concat([Buffer.from('CRMS'), words([1, vertices.length, triangles.length]), floats(vertices.flat()), words(triangles.flat())]);
}

test('curved pictures have the worked directions', async (t) => {
  const daemon = await startLevel(t);
  for (const [display, pixel, direction] of [
    [{ type: 'fisheye' }, [1, 0.5], [1, 0, 0]],
    [{ type: 'fisheye', tilt: 27 }, [0.5, 0.99999], [0, -0.454, -0.891]],
    [{ type: 'fisheye', tilt: 27 }, [0.75, 0.75], [0.6336, 0.108, -0.7661]],
    [{ type: 'fisheye', fov: 220 }, [0.75, 0.75], [0.6911, 0.2116, -0.6911]],
    [{ type: 'fisheye', fov: 220, crop: [0.5, 0, 0.5, 0] }, [0.5, 0.5], [0.6911, 0.2116, -0.6911]],
    [{ type: 'fisheye', fov: 220, spin: 90 }, [0.25, 0.75], [0.6911, 0.2116, -0.6911]],
    [{ type: 'fisheye' }, [0.1, 0.1], null],
    [{ type: 'equirectangular', yaw: -45 }, [0.625, 0.25], [0.7071, 0.7071, 0]],
    [{ type: 'cylinder', yaw: 45, down: 0 }, [0.625, 0.5], [0, 0.4472, -0.8944]],
  ]) {
    await show(daemon, display);
    assertNear((await raysAt(daemon, VIEW, [pixel]))[0], { direction, gain: direction ? 1 : 0 }, 1e-4, JSON.stringify(display));
  }
});

test('a curved display has no more passes than it needs', async (t) => {
  const daemon = await startDaemon(t);
  for (const [display, count] of [
    [{ type: 'fisheye', fov: 100 }, 1],
    [{ type: 'fisheye', fov: 140 }, 3],
    [{ type: 'fisheye', tilt: 27 }, 4],
    [{ type: 'fisheye', crop: [0.5, 0, 0.5, 0] }, 1],
    [{ type: 'fisheye', fov: 240 }, 5],
    [{ type: 'fisheye', fov: 360 }, 6],
    [{ type: 'cylinder' }, 4],
    [{ type: 'cylinder', left: -90, right: 90 }, 2],
  ]) {
    await show(daemon, display);
    assert.equal((await daemon.get(`${VIEW}/warp`)).passes.length, count, JSON.stringify(display));
  }
});

test('corners are projective, and come before the mirror and the turn', async (t) => {
  const daemon = await startLevel(t);
  await show(daemon, TILE);
  const marks = (await raysAt(daemon, VIEW, [[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0.5]])).map((ray) => along(ray));
  const landings = async (warp) => {
    await show(daemon, { ...TILE, warp });
    return (await placesOf(daemon, VIEW, marks)).map(({ pixel }) => pixel);
  };
  const corners = [[0.25, 0], [0.75, 0], [1, 1], [0, 1]];
  assertNear(await landings({ corners }), [...corners, [0.5, 1 / 3]], 1e-9, 'the middle, where the diagonals cross');
  assertNear((await landings({ corners, mirror: true }))[0], [0.75, 0]);
  assertNear((await landings({ corners, rotate: 90 }))[0], [1, 0.25]);
  assertNear((await landings({ grid: BULGE }))[4], [0.56, 0.55]);
});

/** For each pass that draws the mesh's `source`, the texture point and where the pass's camera shows `point`. */
function throughPasses({ passes }, view, source, point, flipsY) {
  return passes.flatMap(({ texture_matrix, tangents, turn_matrix, crop_matrix }) => {
    const { left, right, bottom, top, near } = view.frustum;
    const head = [left / near, ((-top / near) * (right - left)) / (top - bottom), 0, (left - right) / near];
    const [s, t, , q] = times(tangents ? texture_matrix : [...texture_matrix.slice(0, 8), ...head, ...texture_matrix.slice(12)], source);
    const chain = tangents ? [view.view_matrix, turn_matrix, view.projection_matrix, crop_matrix] : [view.view_projection_matrix];
    const [x, y, , w] = chain.reduce((vector, matrix) => times(matrix, vector), [...point, 1]);
    const margin = tangents ? 0.004 : 0;
    const isDrawn = q > 0 && [s / q, t / q].every((each) => Math.abs(each - 0.5) <= 0.5 - margin);
    return isDrawn ? [[[s / q, t / q], [(1 + x / w) / 2, (1 + (flipsY ? y : -y) / w) / 2]]] : [];
  });
}

test('project, unproject and what a node draws agree, for every type and warp', async (t) => {
  const daemon = await startDaemon(t);
  const random = seededRandom(14);
  await daemon.patch('/v1/cameras/main', { eye: [3, 1, -2], yaw: 40, pitch: -15, roll: 5 });
  const mesh = await store(daemon, meshBytes(12, (x, y) => [0.05 + 0.9 * x, y * (0.8 + 0.2 * x * x)]));
  const room = await store(daemon, curvedScreen());
  const fisheye = { type: 'fisheye', fov: 200, tilt: 27, spin: 20, crop: [-0.2, 0.1, 0, 0.1], offset: [0.1, 0.2, 0] };
  const types = [TILE, SCREEN, ANGLES, fisheye, { type: 'equirectangular', roll: 10 }, { type: 'cylinder' }];
  const warps = [{ corners: KEYSTONE, mirror: true, rotate: 270 }, { mesh, grid: BULGE, corners: KEYSTONE }];
  const displays = [
    ...types.flatMap((type) => warps.map((warp) => ({ ...type, warp }))),
    { ...TILE, warp: { grid: BULGE } },
    ...[SCREEN, ANGLES].map((type) => ({ ...type, warp: { mesh: room, corners: KEYSTONE } })),
  ];
  for (const [index, display] of displays.entries()) {
    const name = JSON.stringify(display);
    const conventions = ['axes=y-up', 'axes=z-up-left&clip=vulkan', 'axes=y-up-left&clip=direct3d'][index % 3];
    const query = `?${conventions}&stereo=left`;
    await show(daemon, display, { head: { position: [0.3, 0.1, 0.2] } });
    const [warp, view] = [await loadWarp(daemon, VIEW, `?${conventions}`), await daemon.get(VIEW + query)];
    const pixels = Array.from({ length: 40 }, () => [random(0, 1), random(0, 1)]);
    const rays = await raysAt(daemon, VIEW, pixels, query);
    const lit = [...rays.keys()].filter((i) => rays[i].direction);
    assert.ok(lit.length > 10, name);
    const places = await placesOf(daemon, VIEW, lit.map((i) => along(rays[i])), query);
    assertNear(places, lit.map((i) => ({ pixel: pixels[i], visible: true })), 1e-4, name);
    for (const [i, ray] of rays.entries()) {
      const source = warp.mesh(pixels[i])?.slice(0, 4);
      const drawn = source ? throughPasses(warp, view, source, ray.direction ? along(ray) : [0, 0, 0], index % 3 === 1) : [];
      assert.equal(drawn.length > 0, ray.direction !== null, `${name} at ${pixels[i]}`);
      drawn.forEach(([sampled, rendered]) => assertNear(sampled, rendered, 5e-4, name));
    }
  }
});

test("a pass's quaternion and tangents say what its matrices do, in either order", async (t) => {
  const daemon = await startDaemon(t);
  await show(daemon, { type: 'fisheye', fov: 200, tilt: 27, crop: [0.2, 0, 0, 0.1] });
  for (const axes of ['y-up', 'z-up-left']) {
    const { passes } = await daemon.get(`${VIEW}/warp?axes=${axes}`);
    const byRows = (await daemon.get(`${VIEW}/warp?axes=${axes}&order=row`)).passes;
    for (const [i, { quaternion, turn_matrix, crop_matrix, texture_matrix, tangents }] of passes.entries()) {
      assertNear(new Matrix4().makeRotationFromQuaternion(new Quaternion(...quaternion)).invert().elements, turn_matrix);
      assertNear(times(crop_matrix, [tangents[0], tangents[3], 0, 1]), [-1, 1, 0, 1]);
      const transposed = (matrix) => new Matrix4().fromArray(matrix).transpose().elements;
      assertNear(byRows[i], { texture_matrix, turn_matrix: transposed(turn_matrix), crop_matrix: transposed(crop_matrix) });
    }
  }
});

test('displays at the edge of what is allowed still get sound answers', async (t) => {
  const daemon = await startDaemon(t);
  const warp = { black_level: 0.1, masks: [[[-10, -10], [10, 0.5], [-10, 10]]] };
  const displays = {
    outside: { type: 'fisheye', warp: { corners: [[2, 2], [3, 2], [3, 3], [2, 3]] } },
    empty: { type: 'fisheye', crop: [0, 0.99, 0, 0.99] },
    thin: { type: 'cylinder', left: 0, right: 0.001, down: -85, up: 85 },
    wide: { type: 'angles', left: -89.9, right: 89.9, down: 0, up: 0.001, warp },
    horizon: { ...ANGLES, warp: { corners: [[0.499, 0], [0.501, 0], [10, 1], [-10, 1]], grid: { columns: 2, rows: 2, points: overGrid(2, 2, (x, y) => [x, 9 * y - 4]) }, black_level: 0.1 } },
    behind: { ...SCREEN, lower_left: [-1, -0.6, 0], lower_right: [1, -0.6, 0], upper_left: [-1, 0.6, 0] },
  };
  for (const display of Object.values(displays)) display.pixels = [40, 1];
  await daemon.put(RIG, { blend: true, displays });
  for (const name of Object.keys(displays)) {
    const view = `${RIG}/views/${name}`;
    assert.doesNotMatch(JSON.stringify(await daemon.get(`${view}/warp`)), /null/, name);
    for (const { gain } of await raysAt(daemon, view, [[0, 0], [0.5, 0.5], [1e50, -1e50]])) assert.ok(gain >= 0 && gain <= 1 && gain !== null, name);
    assert.equal((await placesOf(daemon, view, [[0, 0, 0], [1e50, 1e50, -1e50], [0, 1, 0]])).length, 3);
  }
});

test('a mesh of points on a screen follows the head, with no new warp', async (t) => {
  const daemon = await startLevel(t);
  await show(daemon, { ...SCREEN, warp: { mesh: await store(daemon, curvedScreen()) } });
  const socket = await daemon.connect(`${VIEW}/warp`);
  const warp = await socket.update();
  await daemon.patch(RIG, { head: { position: [0.5, 0, 0] } });
  const length = Math.hypot(0.5, 2.25);
  assert.ok(degreesBetween((await raysAt(daemon, VIEW, [[0.5, 0.5]]))[0].direction, [-0.5 / length, 0, -2.25 / length]) < 1e-4);
  assert.deepEqual(await daemon.get(`${VIEW}/warp`), warp);
  assert.deepEqual(await socket.drain(), []);
});

test('masks and maps lie over the output, and turn with it', async (t) => {
  const daemon = await startDaemon(t);
  const ramp = await store(daemon, pngBytes(4, 1, (column) => [0, 186, 186, 255][column]));
  const masks = [[[0.8, 0], [1, 0], [1, 0.3], [0.8, 0.3]]];
  await show(daemon, { ...TILE, pixels: [90, 160], warp: { masks, alpha_map: ramp, black_map: ramp, rotate: 90, gamma: 2.4, gain: [1, 0.9, 0.8] } });
  const points = [[0.5, 0.05], [0.5, 0.5], [0.5, 0.95], [0.9, 0.95]];
  const warp = await loadWarp(daemon, VIEW);
  assertNear(warp, { warped: true, gamma: 2.4, gain: [1, 0.9, 0.8], rotate: 90, passes: [{ size: [160, 90] }] });
  assertNear(points.map(warp.mask), [0, 0.5, 1, 0], 0.001);
  assertNear(warp.black(points[1]), 186 / 255, 1e-4);
  assertNear(await raysAt(daemon, VIEW, points), [{ direction: null, gain: 0 }, { gain: 0.5 }, { gain: 1 }, { direction: null }], 0.001);
});

test('a subscriber ends on the last of many quick edits, and views do not grow', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { layout: { type: 'projectors', columns: 2 }, blend: false });
  const view = `${RIG}/views/r1c1`;
  const members = Object.keys(await daemon.get(view));
  const socket = await daemon.connect(`${view}/warp`);
  assert.equal((await socket.update()).warped, false);
  for (let step = 1; step <= 30; step++) {
    const warp = { corners: [[step / 100, 0], ...KEYSTONE.slice(1)], gamma: 1 + step / 10 };
    socket.send('PATCH', RIG, { blend: true, displays: { r1c1: { warp } } });
  }
  assert.deepEqual(await socket.update(({ gamma }) => gamma === 4), await daemon.get(`${view}/warp`));
  assert.deepEqual(Object.keys(await daemon.get(view)), members);

  socket.send('PATCH', RIG, { displays: { r1c1: { warp: null } } });
  socket.send('DELETE', RIG);
  await socket.next(({ type }) => type === 'gone');
});

test('a bad warp names its cause and changes nothing', async (t) => {
  const daemon = await startDaemon(t);
  const room = await store(daemon, curvedScreen());
  const before = await show(daemon, { ...TILE, warp: { corners: KEYSTONE } });
  for (const [field, warp] of [
    ['corners', { corners: [[0, 0], [1, 1], [1, 0], [0, 1]] }],
    ['corners', { corners: [[0, 0], [1920, 0], [1920, 1080], [0, 1080]] }],
    ['grid.points', { grid: { columns: 3, rows: 2, points: overGrid(3, 2, (x, y) => [x === 0.5 ? 1.4 : x, y]) } }],
    ['rotate', { rotate: 45 }],
    ['masks[0]', { masks: [[[0, 0], [1, 1]]] }],
    ['mesh', { mesh: 'nothing' }],
    ['mesh', { mesh: room }],
    ['alpha_map', { alpha_map: room }],
    ['gain', { gain: [1, -1, 1] }],
  ]) {
    assertProblem(await daemon.request('PATCH', RIG, { displays: { d: { warp } } }), 422, `displays.d.warp.${field}`);
  }
  const domes = Object.fromEntries(Array.from({ length: 65 }, (_, i) => [`f${i}`, { type: 'fisheye' }]));
  assert.match((await daemon.request('PATCH', RIG, { displays: domes })).body.detail, /limit of \d+ triangles/);
  assert.deepEqual(await daemon.get(RIG), before);
});

test('a display for one eye has that view, unless another is asked for', async (t) => {
  const daemon = await startLevel(t);
  await show(daemon, { type: 'fisheye', stereo: 'right' });
  assertNear((await daemon.get(VIEW)).eye, [0.032, 0, 0]);
  assertNear((await daemon.get(`${VIEW}?stereo=left`)).eye, [-0.032, 0, 0]);
});

test('the report and nodes name a node that draws without its warp', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { displays: { d: { type: 'fisheye' }, plain: TILE } });
  const watcher = await daemon.connect(`${RIG}/report`);
  assertNear(await watcher.update(), { displays: { d: { warped: true, fovx: 180, aspect: 1 } }, warnings: [] });
  const old = await daemon.connect(`${VIEW}?client=old`);
  await daemon.connect(`${RIG}/views/plain?client=plain`);
  const joined = await daemon.connect('/v1/stream?client=joined');
  await joined.call('POST', `${RIG}/join`);
  const named = async () => (await daemon.get('/v1/nodes')).nodes.filter((node) => node.unwarped).map((node) => `${node.name} ${node.unwarped}`);
  assert.deepEqual(await named(), ['old r/d', 'joined r/d']);
  assert.match((await watcher.update(({ warnings }) => warnings.length === 2)).warnings[0], /the node old at .* draws d without its warp/);

  const { stdout } = await run(join(BUILD, 'camrigctl'), ['nodes'], { env: { CAMRIG_URL: daemon.url } });
  assert.match(stdout, /^old .*draws without its warp/m);

  await old.call('SUBSCRIBE', `${VIEW}/warp`);
  joined.close();
  await until(async () => (await named()).length === 0);
  await watcher.update(({ warnings }) => warnings.length === 0);
});
