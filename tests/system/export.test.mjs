import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { PNG } from 'pngjs';
import { camrigctl } from './support/camrigctl.mjs';
import { startDaemon } from './support/daemon.mjs';
import { raysOf } from './support/meshes.mjs';
import { assertNear } from './support/numbers.mjs';

const PIXELS = [320, 200];
const CORNERS = [[0.05, 0.1], [0.9, 0.02], [0.97, 0.95], [0.1, 0.85]];
const POINTS = [0.2, 0.35, 0.5, 0.65, 0.8].flatMap((x) => [0.25, 0.5, 0.7].map((y) => [x, y]));
const projector = (yaw, more) => ({ type: 'angles', yaw, pitch: 5, roll: 2, left: -30, right: 34, down: -18, up: 22, pixels: PIXELS, ...more });

async function start(t) {
  const daemon = await startDaemon(t);
  const ctl = camrigctl({ CAMRIG_URL: daemon.url });
  await daemon.put('/v1/cameras/origin', { position: [0, 0, 0] });
  const rig = (name, displays, more) => daemon.put(`/v1/rigs/${name}`, { camera: 'origin', displays, ...more });
  const read = (name) => readFileSync(join(ctl.cwd, name));
  async function assertAlike(first, second, points = POINTS) {
    const [a, b] = await Promise.all([first, second].map((display) => raysOf(daemon, display, points)));
    a.forEach((ray, i) => {
      assertNear([...b[i].origin, ...b[i].direction], [...ray.origin, ...ray.direction], 1e-3, `${second} at ${points[i]}`);
      assertNear(b[i].gain, ray.gain, 0.01, `${second}'s gain at ${points[i]}`);
    });
    return a;
  }
  return { daemon, ctl, rig, read, assertAlike };
}

describe('export', { concurrency: 3 }, () => {
  test('writes MPCDI that is imported as the same rays and the same blend', async (t) => {
    const { daemon, ctl, rig, assertAlike } = await start(t);
    const wall = { type: 'screen', lower_left: [2, 0, 0], lower_right: [2, 0, 3], upper_left: [2, 2, 0], pixels: PIXELS };
    const displays = { a: projector(20, { warp: { corners: CORNERS, gamma: 2.4, black_level: 0.01 } }), b: projector(-20, { warp: { rotate: 180, black_level: 0.01 } }), wall };
    await rig('room', displays, { blend: true, head: { position: [0.2, 1.5, 1] } });
    assert.equal(await ctl.text('export room room.mpcdi'), 'wrote room.mpcdi\n');
    await ctl.text('import room.mpcdi --name copy');
    const rays = await assertAlike('room/a', 'copy/a');
    assert.ok(rays.some(({ gain }) => gain > 0.1 && gain < 0.9));
    await assertAlike('room/a', 'copy/a', [[0.062, 0.11]]);
    await assertAlike('room/b', 'copy/b');
    await assertAlike('room/wall', 'copy/wall');
    assert.ok((await daemon.get('/v1/rigs/copy')).displays.a.warp.black_map);

    const tile = (x) => ({ type: 'tile', rect: [x, 0, 0.6, 1], pixels: PIXELS, warp: { corners: CORNERS } });
    await rig('strip', { a: tile(0), b: tile(0.4) }, { blend: true, aspect: 2.5 });
    await ctl.text('export strip strip.mpcdi');
    await ctl.text('import strip.mpcdi --name tiles');
    await daemon.patch('/v1/rigs/tiles', { camera: 'origin' });
    await assertAlike('strip/b', 'tiles/b');
  });

  test('writes a Bourke mesh that reads from the whole dome master or panorama', async (t) => {
    const { ctl, rig, read, assertAlike } = await start(t);
    for (const [shape, more] of [
      [{ type: 'fisheye', fov: 200, tilt: 27 }, { crop: [0, 0, 0.3, 0], warp: { corners: CORNERS, mirror: true } }],
      [{ type: 'fisheye' }, {}],
      [{ type: 'equirectangular', yaw: 10 }, {}],
      [{ type: 'cylinder', left: -100, right: 60 }, { warp: { corners: CORNERS } }],
    ]) {
      await rig('dome', { main: { ...shape, ...more, pixels: PIXELS } });
      await rig('player', { main: { ...shape, pixels: PIXELS } });
      await ctl.text('export dome dome.data');
      await ctl.text('import dome.data player/main');
      await assertAlike('dome/main', 'player/main');
    }
    assert.match(read('dome.data').toString(), /^2\n129 129\n-1.600000 -1.000000 /);
  });

  test('writes a UV map, with a blend image beside it', async (t) => {
    const { ctl, rig, read } = await start(t);
    const half = [[0.5, 0], [1, 0], [1, 1], [0.5, 1]];
    await rig('r', { d: projector(0, { warp: { corners: half, gain: [1, 0.5, 0.25], gamma: 2 } }) });
    assert.deepEqual((await ctl.json('export r/d uv.png')).files, ['uv.png', 'uv-blend.png']);
    await ctl.text('export r/d uv.pfm');
    const pixel = (name, x, y) => {
      const { data, width, height } = PNG.sync.read(read(name), { skipRescale: true });
      assert.deepEqual([width, height], PIXELS);
      return [...data.subarray(4 * (y * width + x)).subarray(0, 3)].map((sample) => sample / 65535);
    };
    const uv = [40.5 / 160, 50.5 / 200];
    assertNear([pixel('uv.png', 200, 50), pixel('uv.png', 159, 50)], [[...uv, 1], [0, 0, 0]], 1e-4);
    assertNear([pixel('uv-blend.png', 200, 50), pixel('uv-blend.png', 159, 50)], [[1, Math.SQRT1_2, 0.5], [0, 0, 0]], 1e-4);
    const header = 'PF\n320 200\n-1.000000\n';
    const float = (index) => read('uv.pfm').readFloatLE(header.length + 4 * index);
    assert.equal(read('uv.pfm').toString('latin1', 0, header.length), header);
    assertNear([float(3 * (50 * 320 + 200)), float(3 * (50 * 320 + 200) + 1)], uv, 1e-5);
    assert.ok(Number.isNaN(float(0)));
  });

  test('says why it cannot, and writes nothing', async (t) => {
    const { ctl, rig } = await start(t);
    await rig('r', { a: projector(0), b: { type: 'fisheye', pixels: [64, 64] } });
    await ctl.fails('export r r.obj', 2, /must end in .mpcdi/);
    await ctl.fails('export r r.data', 2, /holds one display.*r\/a/);
    await ctl.fails('export r/c r.data', 1, /has no display c/);
    await ctl.fails('export none r.mpcdi', 1, /none/);
    await ctl.fails('export r r.mpcdi', 1, /cannot hold .* such as b/);
    await ctl.fails('export r/a missing/r.data', 1, /cannot write missing\/r.data/);
    assert.deepEqual(readdirSync(ctl.cwd), []);
  });
});
