// The OpenGL and three.js examples through a warp, against their own plain pictures.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PNG } from 'pngjs';
import { launchBrowser } from '../browser/support/browser.mjs';
import { overGrid } from '../system/support/blobs.mjs';
import { startDaemon } from '../system/support/daemon.mjs';
import { serveThreeExample, startXvfb } from '../system/support/examples.mjs';
import { until } from '../system/support/wait.mjs';

const SIDE = 256;
const viewport = [SIDE, SIDE];
const corners = [[0.15, 0.05], [0.9, 0.15], [1, 0.95], [0.05, 0.85]];
const flat = (yaw) => ({ type: 'angles', yaw, left: -40, right: 40, down: -40, up: 40, pixels: viewport });

async function startRoom(t, eye) {
  const daemon = await startDaemon(t);
  await daemon.patch('/v1/cameras/main', { eye, center: [0, 0, 0] });
  await daemon.put('/v1/rigs/plain', { displays: { a: flat(0) } });
  await daemon.put('/v1/rigs/dome', { displays: { a: { type: 'fisheye', fov: 150, tilt: 60, pixels: viewport } } });
  await daemon.put('/v1/rigs/pair', { blend: true, displays: { a: { ...flat(0), warp: { corners, mirror: true } }, b: flat(45) } });
  return daemon;
}

/**
 * Pairs each pixel of a lattice over the rig's display with the plain pixel that sees the same, where
 * the plain picture is smooth. Gives how many of those are lit, and the share that are wrong.
 */
async function compare(daemon, rig, warpedAt, plainAt) {
  const pixels = overGrid(64, 64, (x, y) => [x, y].map((share) => Math.round(share * (SIDE - 1)) + 0.5));
  const { rays } = await daemon.post(`/v1/rigs/${rig}/views/a/unproject`, { pixels, viewport });
  const shown = rays.map((ray, i) => ({ ...ray, pixel: pixels[i] })).filter(({ direction }) => direction);
  const targets = shown.map(({ origin, direction }) => origin.map((value, i) => value + direction[i]));
  const { points } = await daemon.post('/v1/rigs/plain/views/a/project', { points: targets, viewport });
  const isNear = (a, b) => a.every((value, i) => Math.abs(value - b[i]) <= 12);
  const pairs = shown.flatMap(({ pixel, gain }, i) => {
    const [x, y] = points[i].pixel?.map(Math.floor) ?? [];
    const isInside = Math.min(x, y) >= 3 && Math.max(x, y) < SIDE - 3;
    const isSmooth = isInside && overGrid(5, 5, (u, v) => plainAt(x + 4 * u - 2, y + 4 * v - 2)).every((color) => isNear(color, plainAt(x, y)));
    return isSmooth ? [[warpedAt(...pixel.map(Math.floor)), plainAt(x, y).map((value) => value * gain ** (1 / 2.2))]] : [];
  });
  const lit = pairs.filter(([, wanted]) => Math.max(...wanted) > 60).length;
  return { lit, wrong: pairs.filter(([found, wanted]) => !isNear(found, wanted)).length / lit };
}

const agrees = ({ lit, wrong }) => lit > 50 && wrong < 0.02;

test('the OpenGL nodes draw a dome and a blended projector, and follow an edit', async (t) => {
  const daemon = await startRoom(t, [1, 3, 5]);
  const screen = await startXvfb(t, SIDE, 3 * SIDE);
  const place = (row) => `${SIDE}x${SIDE}+0+${row * SIDE}`;
  const nodes = [
    screen.launch('node', [daemon.url, 'rigs/plain/views/a', place(0)]),
    screen.launch('node', [daemon.url, 'rigs/dome/views/a', place(1)]),
    screen.launch('lockstep_node', [daemon.url, 'pair', 'a', place(2)]),
  ];
  async function allAgree() {
    nodes.forEach((node) => assert.equal(node.status, undefined, node.stderr));
    const colors = screen.read();
    const colorAt = (row) => (x, y) => [16, 8, 0].map((shift) => (colors[(row * SIDE + y) * SIDE + x] >> shift) & 255);
    return agrees(await compare(daemon, 'dome', colorAt(1), colorAt(0))) && agrees(await compare(daemon, 'pair', colorAt(2), colorAt(0)));
  }
  await until(allAgree, 'the warped pictures to match the plain one', 90_000);
  await daemon.patch('/v1/rigs/dome', { displays: { a: { spin: 70 } } });
  await daemon.patch('/v1/rigs/pair', { displays: { a: { warp: { rotate: 90 } } } });
  await until(allAgree, 'the edits to show', 90_000);
});

test('so does the three.js page', async (t) => {
  const daemon = await startRoom(t, [0, 0.3, 2.2]);
  const site = await serveThreeExample(t);
  const browser = await launchBrowser();
  t.after(() => browser.close());
  async function pictureOf(rig) {
    const page = await browser.newPage({ viewport: { width: SIDE, height: SIDE } });
    await page.goto(`${site}#url=${daemon.url}&path=rigs/${rig}/views/a`);
    const { data } = await until(async () => {
      const picture = PNG.sync.read(await page.screenshot());
      return new Set(picture.data).size > 100 && picture;
    }, `a picture of ${rig}`);
    await page.close();
    return (x, y) => [...data.subarray(4 * (y * SIDE + x)).subarray(0, 3)];
  }
  const plain = await pictureOf('plain');
  for (const rig of ['dome', 'pair']) {
    const picture = await pictureOf(rig);
    const result = await compare(daemon, rig, picture, plain);
    assert.ok(agrees(result), `${rig}: ${JSON.stringify(result)}`);
    assert.ok(!agrees(await compare(daemon, rig, plain, plain)), 'an unwarped picture does not pass');
  }
});
