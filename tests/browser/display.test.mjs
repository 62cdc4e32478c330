import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDaemon } from '../system/support/daemon.mjs';
import { SLIDE_SECONDS, squareFiles, squareGlb, writeScene } from '../system/support/scenes.mjs';
import { until } from '../system/support/wait.mjs';
import { untilDocument, useBrowser } from './support/browser.mjs';
import {
  canvasPicture,
  difference,
  stitch,
  untilChanged,
  untilEqual,
  untilPicture,
} from './support/pictures.mjs';

const open = useBrowser();

const TILE = [160, 90];
const wall = (rows, columns) => ({ type: 'wall', rows, columns, panel: [1.6, 0.9], bezel: 0 });

test('four displays of a wall stitch into the picture of one', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { camera: 'main', layout: wall(2, 2) });
  const whole = await open(t, `${daemon.url}/display/main`, { size: [320, 180] });
  const tiles = [];
  for (const name of ['r1c1', 'r1c2', 'r2c1', 'r2c2']) {
    tiles.push(await open(t, `${daemon.url}/display/wall/${name}`, { size: TILE }));
  }

  let [picture, ...parts] = await Promise.all([whole, ...tiles].map((page) => untilPicture(page)));
  const oblique = { type: 'oblique', style: 'cabinet', height: 14 };
  for (const change of [{ azimuth: 40, elevation: 20, twist: 10 }, { projection: oblique }]) {
    await daemon.patch('/v1/cameras/main', { ...change, cut: true });
    picture = await untilChanged(whole, picture);
    parts = await Promise.all(tiles.map((page, i) => untilChanged(page, parts[i])));
    const mismatch = difference(stitch(parts, 2), picture);
    t.diagnostic(`${(mismatch * 100).toFixed(3)}% of the pixels differ`);
    assert.ok(mismatch < 0.005);
    assert.ok(difference(stitch([parts[1], parts[0], parts[2], parts[3]], 2), picture) > 0.05);
  }
});

/** The mean difference in colour between a picture's last column and another's first. */
function stepAtSeam(left, right) {
  let sum = 0;
  for (let y = 0; y < left.height; y++) {
    for (const channel of [0, 1, 2]) {
      const last = left.data[((y + 1) * left.width - 1) * 4 + channel];
      sum += Math.abs(last - right.data[y * right.width * 4 + channel]);
    }
  }
  return sum / (3 * left.height);
}

test('the picture runs on around the corner of a CAVE', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.patch('/v1/cameras/main', { azimuth: 14, elevation: 5 });
  await daemon.put('/v1/rigs/cave', { camera: 'main', layout: { type: 'cave', size: [3, 3, 3] } });
  const pictureOf = async (name) =>
    untilPicture(await open(t, `${daemon.url}/display/cave/${name}`, { size: [160, 160] }));
  const [front, right] = [await pictureOf('front'), await pictureOf('right')];
  const step = stepAtSeam(front, right);
  t.diagnostic(`a mean step of ${step.toFixed(1)} in 255`);
  assert.ok(step < 12);

  // With the right wall hung a fifth of its height too low, the same measure must see the seam.
  const lowered = { lower_left: [1.5, -2.1, -1.5], lower_right: [1.5, -2.1, 1.5], upper_left: [1.5, 0.9, -1.5] };
  await daemon.patch('/v1/rigs/cave', { displays: { lowered: { type: 'screen', ...lowered } } });
  const wrongStep = stepAtSeam(front, await pictureOf('lowered'));
  t.diagnostic(`${wrongStep.toFixed(1)} with a wall out of place`);
  assert.ok(wrongStep >= 12);
});

test('a display waits for its rig, then holds its picture through every fault', async (t) => {
  const daemon = await startDaemon(t);
  const keepContexts = () => {
    const { getContext } = HTMLCanvasElement.prototype;
    window.contexts = [];
    HTMLCanvasElement.prototype.getContext = function (type, options) {
      const context = getContext.call(this, type, options);
      if (type === 'webgl2') window.contexts.push(context);
      return context;
    };
  };
  const page = await open(t, `${daemon.url}/display/wall/r1c1`, {
    size: TILE,
    prepare: keepContexts,
  });
  await page.getByText('Waiting for the display wall/r1c1').waitFor({ state: 'attached' });
  const rig = { camera: 'main', layout: wall(1, 1) };
  await daemon.put('/v1/rigs/wall', rig);
  const front = await untilPicture(page);

  async function assertHolds(picture) {
    await page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
    assert.equal(difference(await canvasPicture(page), picture), 0);
    assert.equal((await page.locator('body').innerText()).trim(), 'Full screen');
  }

  await daemon.kill();
  await assertHolds(front);
  await daemon.start();
  await daemon.patch('/v1/cameras/main', { view: 'right' });
  const right = await untilChanged(page, front);

  await daemon.delete('/v1/rigs/wall');
  await daemon.patch('/v1/cameras/main', { view: 'front' });
  await assertHolds(right);
  await daemon.put('/v1/rigs/wall', rig);
  await untilEqual(page, front);

  const lose = () =>
    page.evaluate(() => {
      const context = window.contexts.at(-1);
      window.loser = context.getExtension('WEBGL_lose_context');
      window.loser.loseContext();
      return new Promise((done) =>
        context.canvas.addEventListener('webglcontextlost', () => done()),
      );
    });
  await lose();
  await assertHolds(front);
  await page.evaluate(() => window.loser.restoreContext());
  await daemon.patch('/v1/cameras/main', { view: 'right' });
  await untilEqual(page, right);

  // This time the browser never gives it back.
  await lose();
  await daemon.patch('/v1/cameras/main', { view: 'front' });
  await untilEqual(page, front);
});

test("a display follows its rig's sync mode, pattern and overlay, also in stereo", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { camera: 'main', layout: wall(1, 1), eye_separation: 1.5 });
  const url = `${daemon.url}/display/wall/r1c1?stereo=`;
  const left = await untilPicture(await open(t, `${url}left`, { size: TILE }));
  const right = await untilPicture(await open(t, `${url}right`, { size: TILE }));
  assert.ok(difference(left, right) > 0.05);
  const noteWakeLocks = () => {
    const { request } = WakeLock.prototype;
    WakeLock.prototype.request = function (type) {
      window.wakeLockAskedFor = type;
      return request.call(this, type);
    };
  };
  const page = await open(t, `${url}side-by-side&name=both`, {
    size: [320, 90],
    prepare: noteWakeLocks,
  });
  const pair = await untilPicture(
    page,
    (picture) => difference(picture, stitch([left, right], 2)) < 0.005,
  );
  assert.equal(await page.evaluate(() => getComputedStyle(document.body).cursor), 'none');
  assert.equal(await page.evaluate(() => window.wakeLockAskedFor), 'screen');

  let { rev } = await daemon.patch('/v1/rigs/wall', { show: { overlay: true } });
  await page.getByText(`wall/r1c1 left eye · rev ${rev} · timed · delay 50 ms`).waitFor();

  ({ rev } = await daemon.patch('/v1/rigs/wall', {
    sync: { mode: 'lockstep' },
    show: { pattern: true },
  }));
  await page.getByText(`right eye · rev ${rev} · lockstep · delay 0 ms`).waitFor();
  const isJoined = ({ nodes }) => nodes.find(({ name }) => name === 'both').lockstep.length === 1;
  await untilDocument(daemon, '/v1/nodes', isJoined);
  const pattern = await untilChanged(page, pair);
  assert.deepEqual([...pattern.data.subarray(0, 3)], [0xff, 0xb4, 0x54]);
  await daemon.patch('/v1/rigs/wall', { show: { pattern: false } });
  await untilEqual(page, pair);

  await daemon.patch('/v1/rigs/wall', { sync: { mode: 'latest' }, show: { overlay: false } });
  await untilDocument(daemon, '/v1/nodes', (nodes) => !isJoined(nodes));
  await page.getByText('wall/r1c1').first().waitFor({ state: 'hidden' });
  await daemon.patch('/v1/cameras/main', { view: 'left' });
  await untilChanged(page, pair);

  await page.keyboard.press('f');
  await page.waitForFunction(() => document.fullscreenElement !== null);
});

/** The middle of the green square on the world's x axis, in a picture of 16 units across. */
function squarePlace({ data, width, height }) {
  const row = data.subarray((height / 2) * width * 4);
  const green = [...Array(width).keys()].filter((x) => row[x * 4 + 1] - row[x * 4] > 150);
  return green.length > 0 ? ((green[0] + green.at(-1) + 1) / 2 / width) * 16 - 8 : undefined;
}

test("a glTF scene loads with a token, and its animation obeys the scene clock", async (t) => {
  const tokens = writeScene({
    tokens: 'view view-0123456789abcdef\ncontrol control-0123456789abcdef\n',
  });
  const args = ['--token-file', tokens, '--scene', writeScene(squareFiles())];
  const daemon = await startDaemon(t, { args, token: 'control-0123456789abcdef' });
  await daemon.patch('/v1/cameras/main', { projection: { type: 'orthographic', height: 9 } });
  const page = await open(t, `${daemon.url}/display/main`, { size: TILE });
  await page.getByText('Waiting for a token').waitFor({ state: 'attached' });
  await page.goto('about:blank');
  // The page's own clocks are half a slide away from the daemon's.
  await page.addInitScript((ms) => {
    const { now } = Date;
    Date.now = () => now() + ms;
  }, SLIDE_SECONDS * 500);
  await page.goto(`${daemon.url}/display/main#token=view-0123456789abcdef`);

  // Only a picture that is read promptly can tell, so a busy machine takes more tries.
  for (const side of [-1, 1]) {
    await until(async () => {
      const place = squarePlace(await canvasPicture(page));
      const { time } = await daemon.get('/v1/time');
      const expected = ((time % SLIDE_SECONDS) / SLIDE_SECONDS) * 8 - 4;
      return Math.sign(expected) === side && Math.abs(place - expected) < 0.5;
    }, 'the square to be where the clock says');
  }

  await daemon.patch('/v1/cameras/main/clock', { time: -SLIDE_SECONDS * 1.25, playing: false });
  await untilPicture(page, (picture) => Math.abs(squarePlace(picture) - 2) < 0.2);
  await daemon.patch('/v1/cameras/main/clock', { time: SLIDE_SECONDS * 0.125 });
  await untilPicture(page, (picture) => Math.abs(squarePlace(picture) + 3) < 0.2);

  await daemon.stop();
  const still = (gltf) => {
    delete gltf.animations;
    gltf.nodes[0].translation = [6, 0, 0];
  };
  daemon.args[3] = writeScene({ 'still.glb': squareGlb(still) });
  await daemon.start();
  await untilPicture(page, (picture) => Math.abs(squarePlace(picture) - 6) < 0.2);
});
