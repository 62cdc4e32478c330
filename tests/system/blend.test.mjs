import assert from 'node:assert/strict';
import { test } from 'node:test';
import { meshBytes, overGrid } from './support/blobs.mjs';
import { startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { seededRandom } from './support/rigs.mjs';
import { along, loadWarp, placesOf, raysAt, store } from './support/warps.mjs';

const RIG = '/v1/rigs/r';
const pixels = [640, 360];
const viewOf = (name) => `${RIG}/views/${name}`;

/** For seeded points that the rig lights, each display that shows the point: its pixel, gain and warp. */
async function lightAtPoints(daemon, count) {
  const names = Object.keys((await daemon.get(RIG)).displays);
  const random = seededRandom(7);
  const points = [];
  for (const name of names) {
    const rays = await raysAt(daemon, viewOf(name), Array.from({ length: Math.ceil(count / names.length) }, () => [random(0, 1), random(0, 1)]));
    points.push(...rays.filter((ray) => ray.direction).map((ray) => along(ray)));
  }
  const lights = points.map(() => []);
  for (const name of names) {
    const warp = await loadWarp(daemon, viewOf(name));
    const seen = [...(await placesOf(daemon, viewOf(name), points)).entries()].filter(([, { visible }]) => visible);
    const rays = await raysAt(daemon, viewOf(name), seen.map(([, { pixel }]) => pixel));
    seen.forEach(([index, { pixel }], i) => lights[index].push({ pixel, gain: rays[i].gain, warp }));
  }
  return lights;
}

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** `stray` is the share of the points at which the maps may miss: where outlines cross, the shares jump. */
async function assertSumsToOne(t, daemon, deepest, stray = 0) {
  const lights = await lightAtPoints(daemon, 1500);
  assert.equal(Math.max(...lights.map((each) => each.length)), deepest);
  assertNear(lights.map((each) => sum(each.map(({ gain }) => gain))), lights.map(() => 1), 0.002, 'the sum of gains');
  const errors = lights.map((each) => Math.abs(1 - sum(each.map(({ warp, pixel }) => warp.blend(pixel)))));
  const misses = errors.filter((error) => error > 0.01).length;
  t.diagnostic(`the maps are off by ${Math.max(...errors).toFixed(4)} at most, and by over 1% at ${misses} of ${errors.length} points`);
  assert.ok(misses <= stray * errors.length);
}

test('a grid of projectors sums to one, and follows an edit', async (t) => {
  const daemon = await startDaemon(t);
  const rig = await daemon.put(RIG, { layout: { type: 'projectors', rows: 2, columns: 2, overlap: [0.2, 0.1], pixels } });
  assertNear(rig, { blend: true, aspect: ((16 / 9) * 1.8) / 1.9, displays: { r1c2: { rect: [0.8 / 1.8, 0, 1 / 1.8, 1 / 1.9] } } });
  assertNear(await raysAt(daemon, viewOf('r1c1'), [[0.5, 0], [0.9, 0], [0.9, 0.95], [1, 0.5]]), [1, 0.5, 0.25, 0].map((gain) => ({ gain })), 1e-6);
  await assertSumsToOne(t, daemon, 4);

  const bulge = { columns: 3, rows: 3, points: overGrid(3, 3, (x, y) => [x, 0.05 + 0.9 * y + 0.04 * (x === 0.5)]) };
  await daemon.patch(RIG, {
    displays: {
      r1c1: { warp: { corners: [[-0.05, 0.02], [1.1, -0.04], [1.04, 0.97], [0.03, 1.03]] } },
      r1c2: { warp: { grid: bulge, rotate: 180 } },
      r2c1: { warp: { masks: [[[0.85, 0.3], [1.1, 0.2], [1.1, 0.8], [0.9, 0.7]]] } },
      r2c2: { warp: { mesh: await store(daemon, meshBytes(9, (x, y) => [x + 0.2 * y * (1 - y) * (1 - x), y])) } },
    },
  });
  await assertSumsToOne(t, daemon, 4, 0.002);
});

test('a narrow overlap gets a finer map', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { layout: { type: 'projectors', columns: 2, overlap: 0.013, pixels: [2048, 64] } });
  const [left, right] = [await loadWarp(daemon, viewOf('r1c1')), await loadWarp(daemon, viewOf('r1c2'))];
  for (let x = 0; x < 0.013; x += 0.0002) assertNear(left.blend([0.987 + x, 0.5]) + right.blend([x, 0.5]), 1, 0.01);
});

test('a ring, screens, and channels under a fisheye sum to one', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { layout: { type: 'ring', count: 4, overlap: 0.15, pixels } });
  await assertSumsToOne(t, daemon, 2);

  const screen = (x, y) => ({ type: 'screen', lower_left: [x, y, -2], lower_right: [x + 1.6, y, -2], upper_left: [x, y + 0.9, -2], pixels });
  await daemon.put(RIG, { blend: true, head: { position: [0.4, 0.3, 1] }, displays: { a: screen(-1.4, 0), b: screen(-0.2, 0.1), c: screen(-0.8, -0.6) } });
  await assertSumsToOne(t, daemon, 3);

  const channel = (yaw) => ({ type: 'angles', yaw, pitch: 25, left: -45, right: 45, down: -25, up: 30, pixels });
  await daemon.put(RIG, { blend: true, displays: { top: { type: 'fisheye', fov: 110, pixels: [300, 300] }, a: channel(-35), b: channel(35) } });
  // The fisheye's rim crosses the channels' edges at a shallow angle.
  await assertSumsToOne(t, daemon, 3, 0.005);
});

test('displays that only touch, or show other eyes, keep all their light', async (t) => {
  const daemon = await startDaemon(t);
  const eye = (stereo) => ({ type: 'tile', rect: [0, 0, 1, 1], stereo });
  for (const rig of [{ layout: { type: 'cave', size: [3, 2.4, 3] } }, { displays: { left: eye('left'), right: eye('right') } }]) {
    for (const name of Object.keys((await daemon.put(RIG, { ...rig, blend: true })).displays)) {
      assert.equal((await daemon.get(`${viewOf(name)}/warp`)).blend, undefined, name);
    }
  }
});

test('black is lifted only on request, to the level of the deepest overlap', async (t) => {
  const daemon = await startDaemon(t);
  const { displays } = await daemon.put(RIG, { layout: { type: 'projectors', rows: 2, columns: 2, overlap: 0.2, pixels } });
  assert.equal((await daemon.get(`${viewOf('r1c1')}/warp`)).black, undefined);
  await daemon.patch(RIG, { displays: Object.fromEntries(Object.keys(displays).map((name) => [name, { warp: { black_level: 0.001 } }])) });
  const points = [[0.5, 0.5], [0.9, 0.5], [0.9, 0.9], [0.75, 0.5]];
  assertNear(points.map((await loadWarp(daemon, viewOf('r1c1'))).black), [0.003, 0.001, 0, 0.003], 2e-5);

  /* The neighbour's picture is as before, but its raster now reaches further. */
  await daemon.patch(RIG, { displays: { r1c2: { warp: { corners: [[0.1, 0], [1, 0], [1, 1], [0.1, 1]] } } } });
  assertNear((await loadWarp(daemon, viewOf('r1c1'))).black(points[3]), 0.001, 2e-5);
});
