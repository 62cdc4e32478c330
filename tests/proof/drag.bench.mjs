// Drags a corner in the console, on a blended rig of 12 projectors whose camera moves, and times
// each step from the pointer's event to the picture in the display page's canvas.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '../../clients/js/dist/node.js';
import { button, launchBrowser, withoutWebGl } from '../browser/support/browser.mjs';
import { untilPicture } from '../browser/support/pictures.mjs';
import { until } from '../system/support/wait.mjs';
import { panorama, startUnderSky } from './sky.mjs';

const LIMIT_MS = 100;
const LIMIT_BYTES = 100;
const PIXELS = [3840, 2160];
/** Small, since Chromium draws in software here. The meshes and maps are those for PIXELS. */
const WINDOW = { width: 480, height: 270 };
const [DRAGS, STEPS, STEP_PIXELS] = [4, 60, 2];
/** Just below the cross that marks the corner, which comes sooner than the picture. */
const ROW = 30;

/** In the display page: notes, for each frame, where a row's light begins. */
function watchEdge(row) {
  const canvas = document.querySelector('canvas');
  window.seen = [];
  requestAnimationFrame(function frame() {
    const { data } = canvas.getContext('2d').getImageData(0, row, canvas.width / 2, 1);
    const x = Math.floor(data.findIndex((value, i) => i % 4 === 1 && value > 40) / 4);
    window.seen.push({ time: performance.timeOrigin + performance.now(), x });
    requestAnimationFrame(frame);
  });
}

/** In the console. */
function watchPointer() {
  window.moves = [];
  addEventListener('pointermove', ({ buttons, clientX, timeStamp }) => {
    if (buttons) window.moves.push({ time: performance.timeOrigin + timeStamp, clientX });
  });
}

/** Milliseconds for each step of one drag to the right. */
async function timeDrag(editor, display) {
  const handle = await button(editor, 'Top left corner').boundingBox();
  const { width } = await editor.locator('.output').boundingBox();
  const [x, y] = [Math.round(handle.x + handle.width / 2), Math.round(handle.y + handle.height / 2)];
  await editor.mouse.move(x, y);
  await editor.mouse.down();
  const start = performance.now();
  for (let step = 1; step <= STEPS; step++) {
    await sleep(start + (step * 1000) / 60 - performance.now());
    await editor.mouse.move(x + step * STEP_PIXELS, y);
  }
  await editor.mouse.up();
  // A step moves the edge by nearly two pixels, so the step before never reaches this.
  const wanted = (clientX) => Math.ceil(((clientX - x) / width) * WINDOW.width * (1 - (ROW + 0.5) / WINDOW.height) - 1.2);
  await display.waitForFunction((end) => window.seen.at(-1).x >= end, wanted(x + STEPS * STEP_PIXELS));
  const moves = await editor.evaluate(() => window.moves.splice(0));
  const seen = await display.evaluate(() => window.seen);
  await button(editor, 'Reset the corners').click();
  await display.waitForFunction(() => window.seen.at(-1).x === 0);
  return moves.map(({ time, clientX }) => seen.find((frame) => frame.time > time && frame.x >= wanted(clientX)).time - time);
}

async function growthOfUpdate(daemon) {
  await daemon.put('/v1/rigs/one', { displays: { a: { type: 'tile', rect: [0, 0, 1, 1] } } });
  const socket = await daemon.connect('/v1/rigs/one/views/a');
  const bytes = async (rev) => JSON.stringify({ ...(await socket.update((view) => view.rev >= rev)), rev: 0, time: 0 }).length;
  const plain = await bytes(0);
  const warp = { corners: [[0.1, 0], [1, 0.1], [0.9, 1], [0, 0.9]], grid: { columns: 17, rows: 17 }, gamma: 2.4 };
  const { rev } = await daemon.patch('/v1/rigs/one', { displays: { a: { warp } } });
  return (await bytes(rev)) - plain;
}

const endings = [];
try {
  const daemon = await startUnderSky({ after: (end) => endings.push(end) }, panorama(8, () => [200, 200, 200]));
  const growth = await growthOfUpdate(daemon);
  const { displays } = await daemon.put('/v1/rigs/wall', { layout: { type: 'projectors', rows: 3, columns: 4, pixels: PIXELS } });
  for (const name of Object.keys(displays).slice(1)) {
    const node = connect(daemon.url, { name });
    endings.push(() => node.close());
    node.subscribe(`rigs/wall/views/${name}`);
    const warp = node.subscribeWarp(`rigs/wall/views/${name}`);
    await until(() => warp.value, `the warp of ${name}`);
  }
  const browser = await launchBrowser();
  endings.push(() => browser.close());
  const display = await browser.newPage({ viewport: WINDOW });
  await display.goto(`${daemon.url}/display/wall/r1c1`);
  await untilPicture(display);
  const editor = await browser.newPage({ viewport: { width: 900, height: 500 } });
  await editor.addInitScript(withoutWebGl);
  await editor.goto(`${daemon.url}/?rig=wall&warp=r1c1`);
  await button(editor, 'Top left corner').waitFor();
  await Promise.all([display.evaluate(watchEdge, ROW), editor.evaluate(watchPointer)]);

  await daemon.patch('/v1/cameras/main', { yaw: 170, transition: 60 });
  const missedBefore = await daemon.metric('camrig_missed_ticks_total');
  const times = [];
  for (let i = 0; i < DRAGS; i++) times.push(...(await timeDrag(editor, display)));
  const missed = (await daemon.metric('camrig_missed_ticks_total')) - missedBefore;

  times.sort((a, b) => a - b);
  const at = (share) => times[Math.ceil(share * times.length) - 1].toFixed(0);
  const rows = [
    [`pointer to picture, ${times.length} steps: median ${at(0.5)}, p95 ${at(0.95)}, worst ${at(1)} ms`, `under ${LIMIT_MS}`, times.at(-1) < LIMIT_MS],
    [`ticks missed meanwhile: ${missed}`, 'none', missed === 0],
    [`a view's update grows by ${growth} bytes for a warp`, `under ${LIMIT_BYTES}`, growth < LIMIT_BYTES],
  ];
  console.log(`A dragged corner, on 12 blended projectors of ${PIXELS.join(' x ')}`);
  rows.forEach(([text, target, met]) => console.log(`  ${text}  (target ${target}: ${met ? 'met' : 'MISSED'})`));
  process.exitCode = rows.every(([, , met]) => met) ? 0 : 1;
} finally {
  for (const end of endings.reverse()) await end();
}
