// How much light the display page gives: blending, gains, the black lift, dither and seams.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PNG } from 'pngjs';
import { useBrowser } from '../browser/support/browser.mjs';
import { crop, untilPicture } from '../browser/support/pictures.mjs';
import { startDaemon } from '../system/support/daemon.mjs';
import { panorama, startUnderSky } from './sky.mjs';

const open = useBrowser();
const SIZE = [320, 180];

const level = ({ width, data }, x, y, channel = 1) => data[4 * (y * width + x) + channel];
const mean = (numbers) => numbers.reduce((sum, number) => sum + number) / numbers.length;
const pixelsOf = (left, top, width, height) => Array.from({ length: width * height }, (_, i) => [left + (i % width), top + Math.floor(i / width)]);

/** Screenshots of displays of one size. */
async function shoot(t, daemon, rig, names, [width, height] = SIZE) {
  const page = await open(t, `${daemon.url}/display/${rig}/${names}`, { size: [width * names.length, height] });
  await untilPicture(page);
  const picture = PNG.sync.read(await page.screenshot());
  await page.close();
  return names.map((_, i) => crop(picture, i * width, 0, width, height));
}

/** The most by which `lightAt` misses the plain picture's light, as a share, in squares of `side`. */
function worstShare(plain, gamma, side, lightAt) {
  let worst = 0;
  for (const [column, row] of pixelsOf(0, 0, Math.floor(plain.width / side), Math.floor(plain.height / side))) {
    const square = pixelsOf(column * side, row * side, side, side);
    for (const channel of [0, 1, 2]) {
      const wanted = mean(square.map(([x, y]) => (level(plain, x, y, channel) / 255) ** gamma));
      worst = Math.max(worst, Math.abs(mean(square.map(([x, y]) => lightAt(x, y, channel))) / wanted - 1));
    }
  }
  return worst;
}

const COLORS = panorama(512, (azimuth, elevation) => [0, 2, 4].map((phase) => 170 + 60 * Math.sin(azimuth / 14 + elevation / 11 + phase)));

test('four projectors in a grid add up to one plain picture', async (t) => {
  const daemon = await startUnderSky(t, COLORS);
  const names = ['r1c1', 'r1c2', 'r2c1', 'r2c2'];
  await daemon.put('/v1/rigs/grid', { layout: { type: 'projectors', rows: 2, columns: 2, overlap: 0.2, pixels: SIZE } });
  await daemon.put('/v1/rigs/plain', { aspect: 16 / 9, displays: { all: { type: 'tile', rect: [0, 0, 1, 1] } } });
  const [plain] = await shoot(t, daemon, 'plain', ['all'], [576, 324]);
  const measure = async () => {
    const shots = await shoot(t, daemon, 'grid', names);
    return worstShare(plain, 2.2, 2, (x, y, channel) =>
      shots.reduce((sum, shot, i) => {
        const [u, v] = [x - (i % 2) * 256, y - Math.floor(i / 2) * 144];
        return u >= 0 && v >= 0 && u < SIZE[0] && v < SIZE[1] ? sum + (level(shot, u, v, channel) / 255) ** 2.2 : sum;
      }, 0),
    );
  };
  const worst = await measure();
  t.diagnostic(`at most ${(100 * worst).toFixed(2)}% off, in squares of 2 pixels`);
  assert.ok(worst < 0.02);
  await daemon.patch('/v1/rigs/grid', { blend: false });
  assert.ok((await measure()) > 2.9, 'without blending, the middle is four times as bright');
});

/** Heckbert's projective map from the unit square onto four corners. */
function ontoCorners([[x0, y0], [x1, y1], [x2, y2], [x3, y3]]) {
  const [sx, sy, area] = [x0 - x1 + x2 - x3, y0 - y1 + y2 - y3, (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2)];
  const [g, h] = [(sx * (y3 - y2) - sy * (x3 - x2)) / area, (sy * (x1 - x2) - sx * (y1 - y2)) / area];
  return (u, v) => [[x0, x1, x3], [y0, y1, y3]].map(([a, b, c]) => (a + (b - a + g * b) * u + (c - a + h * c) * v) / (g * u + h * v + 1));
}

test('so do three that hang askew, one behind the screen, at another gamma', async (t) => {
  const gamma = 2.6;
  const daemon = await startUnderSky(t, COLORS);
  const displays = {
    a: { rect: [-0.05, -0.05, 0.65, 1.1], warp: { corners: [[0.08, 0.03], [0.97, 0.1], [0.93, 0.98], [0.02, 0.9]] } },
    b: { rect: [0.4, -0.05, 0.65, 0.7], warp: { corners: [[0.02, 0.12], [0.9, 0.02], [0.98, 0.95], [0.1, 0.97]], mirror: true } },
    c: { rect: [0.33, 0.4, 0.72, 0.65], warp: { corners: [[0.15, 0.04], [0.85, 0.04], [0.99, 0.96], [0.01, 0.96]] } },
  };
  Object.values(displays).forEach((display) => Object.assign(display, { type: 'tile', pixels: SIZE, warp: { ...display.warp, gamma } }));
  await daemon.put('/v1/rigs/askew', { aspect: 16 / 9, blend: true, displays });
  await daemon.put('/v1/rigs/plain', { aspect: 16 / 9, displays: { all: { type: 'tile', rect: [0, 0, 1, 1] } } });
  const [plain] = await shoot(t, daemon, 'plain', ['all']);
  const shots = await shoot(t, daemon, 'askew', Object.keys(displays));
  const beams = Object.values(displays).map(({ rect: [left, top, width, height], warp }, i) => {
    const toOutput = ontoCorners(warp.corners);
    return (x, y, channel) => {
      const [across, down] = toOutput(((x + 0.5) / SIZE[0] - left) / width, ((y + 0.5) / SIZE[1] - top) / height);
      const [u, v] = [(warp.mirror ? 1 - across : across) * SIZE[0] - 0.5, down * SIZE[1] - 0.5];
      const share = ([column, row]) => (1 - Math.abs(column - u)) * (1 - Math.abs(row - v));
      return pixelsOf(Math.floor(u), Math.floor(v), 2, 2)
        .filter(([column, row]) => column >= 0 && row >= 0 && column < SIZE[0] && row < SIZE[1])
        .reduce((sum, pixel) => sum + share(pixel) * (level(shots[i], ...pixel, channel) / 255) ** gamma, 0);
    };
  });
  const worst = worstShare(plain, gamma, 4, (...place) => beams.reduce((sum, beam) => sum + beam(...place), 0));
  t.diagnostic(`at most ${(100 * worst).toFixed(2)}% off, in squares of 4 pixels`);
  assert.ok(worst < 0.02);
});

const GREY = panorama(8, () => [128, 128, 128]);

test('gains and the black lift work in linear light, and dither keeps what 8 bits would lose', async (t) => {
  const daemon = await startUnderSky(t, GREY, 8);
  const tile = (left, warp) => ({ type: 'tile', rect: [left, 0, 0.6, 1], pixels: SIZE, warp });
  const gain = [0.5, 0.013, 0];
  const masks = [[[0, 0], [0.2, 0], [0.2, 0.5], [0, 0.5]]];
  await daemon.put('/v1/rigs/room', { displays: { plain: tile(0), dim: tile(0, { gain }) } });
  const [plain, dim] = await shoot(t, daemon, 'room', ['plain', 'dim']);
  const grey = level(plain, 9, 9);
  for (const [channel, factor] of gain.entries()) {
    const found = mean(pixelsOf(40, 40, 32, 32).map((pixel) => level(dim, ...pixel, channel)));
    assert.ok(Math.abs(found - grey * factor ** (1 / 2.2)) < 0.05, `${found} for a gain of ${factor}`);
  }

  const warp = { black_level: 0.001, masks };
  await daemon.put('/v1/rigs/room', { blend: true, displays: { left: tile(0, warp), right: tile(0.4, warp) } });
  const [left] = await shoot(t, daemon, 'room', ['left']);
  const lifted = mean(pixelsOf(10, 10, 32, 32).map((pixel) => level(left, ...pixel)));
  assert.ok(Math.abs(lifted - 255 * 0.001 ** (1 / 2.2)) < 0.2, `black is lifted to ${lifted}`);
});

test('no seam shows between the passes of a curved picture', async (t) => {
  const daemon = await startUnderSky(t, GREY);
  const displays = { dome: { type: 'fisheye', tilt: 27 }, ball: { type: 'fisheye', fov: 340 }, all: { type: 'equirectangular' }, band: { type: 'cylinder', pitch: 30 } };
  await daemon.put('/v1/rigs/room', { displays });
  const side = 301;
  const shots = await shoot(t, daemon, 'room', Object.keys(displays), [side, side]);
  for (const [i, [name, { type }]] of Object.entries(displays).entries()) {
    const fromRim = ([x, y]) => (type === 'fisheye' ? side / 2 - Math.hypot(x + 0.5 - side / 2, y + 0.5 - side / 2) : Infinity);
    const levels = (wanted) => [...new Set(pixelsOf(0, 0, side, side).filter(wanted).map((pixel) => level(shots[i], ...pixel)))];
    assert.equal(levels((pixel) => fromRim(pixel) > 1.5).length, 1, `${name}: ${levels((pixel) => fromRim(pixel) > 1.5)}`);
    assert.deepEqual(levels((pixel) => fromRim(pixel) < -1.5).filter(Boolean), [], `${name} beyond its rim`);
  }
});

test('nor does the lit scene change with where the passes meet', async (t) => {
  const daemon = await startDaemon(t);
  const [width, height] = [512, 256];
  await daemon.patch('/v1/cameras/main', { eye: [1.37, 1, 4.6], center: [0.5, 1, 0], cut: true });
  await daemon.put('/v1/rigs/room', { displays: { ahead: { type: 'equirectangular' }, turned: { type: 'equirectangular', yaw: 45 } } });
  const [ahead, turned] = await shoot(t, daemon, 'room', ['ahead', 'turned'], [width, height]);
  // The passes of one or the other meet every 45 degrees. Thin lines are sampled a little differently
  // in each, so a column is judged by its median.
  const step = ([x, y]) => Math.abs(level(ahead, x, y) - level(turned, (x + width / 8) % width, y));
  for (let seam = width / 8; seam <= width; seam += width / 8) {
    for (const x of [-2, -1, 0, 1].map((offset) => (seam + offset) % width)) {
      const median = pixelsOf(x, 0, 1, height).map(step).sort((a, b) => a - b)[height / 2];
      assert.ok(median <= 1, `column ${x} differs by ${median} in 255`);
    }
  }
});
