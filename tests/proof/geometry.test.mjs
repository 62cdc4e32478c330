// Where the display page puts things, against ffmpeg and against the daemon's `project`.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { PNG } from 'pngjs';
import { useBrowser } from '../browser/support/browser.mjs';
import { crop, untilChanged, untilPicture } from '../browser/support/pictures.mjs';
import { hashOf, meshBytes, overGrid } from '../system/support/blobs.mjs';
import { run, tempFolder } from '../system/support/daemon.mjs';
import { apart, degreesBetween, dottedPanorama, findDots, nearest, projectDots, startUnderSky } from './sky.mjs';

const open = useBrowser();
const SKY = dottedPanorama();

async function v360(options, [width, height]) {
  const [input, output] = ['in.png', 'out.png'].map((name) => join(tempFolder(), name));
  writeFileSync(input, SKY);
  const { status, stderr } = await run('ffmpeg', ['-nostdin', '-i', input, '-vf', `v360=e:${options}:w=${width}:h=${height}`, output]);
  assert.equal(status, 0, stderr);
  return PNG.sync.read(readFileSync(output));
}

test("the page's fisheyes and panoramas are ffmpeg's, to 0.2 degrees", async (t) => {
  const daemon = await startUnderSky(t, SKY);
  const cases = [
    [{ type: 'fisheye', fov: 180, tilt: 27 }, [640, 640], 'fisheye:h_fov=180:v_fov=180:pitch=63'],
    [{ type: 'fisheye', fov: 260, tilt: 90 }, [640, 640], 'fisheye:h_fov=260:v_fov=260'],
    [{ type: 'equirectangular', yaw: -40 }, [1024, 512], 'e:yaw=40'],
    [{ type: 'cylinder' }, [1024, 326], 'cylindrical:h_fov=360:v_fov=90'],
  ];
  for (const [display, viewport, options] of cases) {
    await daemon.put('/v1/rigs/room', { displays: { one: display } });
    const page = await open(t, `${daemon.url}/display/room/one`, { size: viewport });
    const [ours, theirs] = [await untilPicture(page), await v360(options, viewport)].map(findDots);
    await page.close();
    // The daemon only says which dots are whole, and how many degrees lie between two near pixels.
    const { whole } = await projectDots(daemon, '/v1/rigs/room/views/one', viewport);
    const pixels = whole.flatMap((place) => [nearest(ours, place), nearest(theirs, place)]);
    const { rays } = await daemon.post('/v1/rigs/room/views/one/unproject', { pixels, viewport });
    const worst = Math.max(...whole.map((_, i) => degreesBetween(rays[2 * i].direction, rays[2 * i + 1].direction)));
    t.diagnostic(`${options}: ${whole.length} dots, at most ${worst.toFixed(3)}° apart`);
    assert.ok(whole.length > 50 && worst < 0.2, `${options}: ${worst}°`);
  }
});

const TYPES = {
  tile: { type: 'tile', rect: [0.1, 0, 0.8, 1] },
  screen: { type: 'screen', lower_left: [-1.3, -0.9, -1.5], lower_right: [1.3, -0.9, -1.1], upper_left: [-1.3, 0.9, -1.5] },
  angles: { type: 'angles', yaw: 70, pitch: 15, roll: 10, left: -45, right: 35, down: -25, up: 35 },
  fisheye: { type: 'fisheye', fov: 170, tilt: 27, spin: 20, crop: [0, 0.05, 0.2, 0], offset: [0.1, -0.1, 0] },
  equirectangular: { type: 'equirectangular', left: -100, right: 80, down: -60, up: 70, pitch: 10 },
  cylinder: { type: 'cylinder', left: -80, right: 110, down: -35, up: 50, yaw: 150 },
};

const MESH = meshBytes(17, (x, y) => [x + 0.15 * (y - 0.5) * Math.sin(Math.PI * x), y + 0.06 * Math.sin(Math.PI * y)]);
const corners = [[0.16, 0.04], [0.86, 0.12], [1.03, 0.97], [0.02, 0.86]];
const grid = { columns: 4, rows: 3, points: overGrid(4, 3, (x, y) => [x + 0.04 * Math.sin(4 * y), 0.05 + 0.9 * y + 0.06 * Math.sin(3 * x)]) };
const WARPS = {
  none: null,
  corners: { corners },
  grid: { grid },
  mesh: { mesh: hashOf(MESH) },
  turned: { rotate: 90, mirror: true },
  all: { mesh: hashOf(MESH), grid, corners, rotate: 180, mirror: true, masks: [[[0.3, 0.3], [0.7, 0.35], [0.5, 0.7]]] },
};
const SIZE = [320, 240];

/** The farthest that a whole dot lies from where the daemon says. No dot may be there unasked. */
async function worstMiss(daemon, view, picture) {
  const { all, whole } = await projectDots(daemon, view, [picture.width, picture.height]);
  const found = findDots(picture);
  assert.ok(whole.length >= 5 && found.length <= all.length + 2, `${view}: ${whole.length} whole dots, ${found.length} of ${all.length} found`);
  return Math.max(...whole.map((place) => apart(place, nearest(found, place))));
}

test('dots land within a pixel of `project`, for every type with every warp', async (t) => {
  const daemon = await startUnderSky(t, SKY);
  await daemon.patch('/v1/cameras/main', { yaw: 25, pitch: 8, roll: -5, cut: true });
  await daemon.post('/v1/blobs', MESH);
  const names = Object.keys(TYPES);
  const warpAll = (warp) => Object.fromEntries(names.map((name) => [name, { ...TYPES[name], pixels: SIZE, warp }]));
  for (const [title, warp] of Object.entries(WARPS)) {
    await daemon.put(`/v1/rigs/${title}`, { displays: warpAll(warp), head: { position: [0.2, 0.1, 0.1] } });
    const page = await open(t, `${daemon.url}/display/${title}/${names}?columns=3`, { size: [3 * SIZE[0], 2 * SIZE[1]] });
    const picture = await untilPicture(page);
    await page.close();
    const misses = [];
    for (const [i, name] of names.entries()) {
      const part = crop(picture, (i % 3) * SIZE[0], Math.floor(i / 3) * SIZE[1], ...SIZE);
      misses.push(await worstMiss(daemon, `/v1/rigs/${title}/views/${name}`, part));
    }
    t.diagnostic(`${title}: ${names.map((name, i) => `${name} ${misses[i].toFixed(2)}`).join(', ')} px`);
    assert.ok(Math.max(...misses) < 1, `${title}: ${misses}`);
  }
});

test('so they do for each eye, while the head moves, in each sync mode', async (t) => {
  const daemon = await startUnderSky(t, SKY);
  const displays = { screen: { ...TYPES.screen, warp: { corners, grid } }, fisheye: { ...TYPES.fisheye, warp: { corners } } };
  await daemon.put('/v1/rigs/room', { displays, eye_separation: 0.5 });
  const page = await open(t, `${daemon.url}/display/room/screen,fisheye?stereo=top-and-bottom`, { size: SIZE.map((length) => 2 * length) });
  let picture = await untilPicture(page);
  for (const [mode, x] of [['lockstep', 0.4], ['latest', -0.3], ['timed', 0.2]]) {
    await daemon.patch('/v1/rigs/room', { sync: { mode }, head: { position: [x, 0.1, 0] }, cut: true });
    picture = await untilChanged(page, picture);
    for (const [column, name] of Object.keys(displays).entries()) {
      const [left, right] = [0, 1].map((row) => crop(picture, column * SIZE[0], row * SIZE[1], ...SIZE));
      const miss = (eye, part) => worstMiss(daemon, `/v1/rigs/room/views/${name}?stereo=${eye}`, part);
      assert.ok(Math.max(await miss('left', left), await miss('right', right)) < 1, `${name} in ${mode}`);
      assert.ok((await miss('left', right)) > 2, 'the eyes differ');
    }
  }
});
