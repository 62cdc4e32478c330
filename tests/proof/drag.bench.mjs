// Drags a corner on a blended rig of 12 projectors whose camera moves. It times each step until a
// node has the mesh and the blend map, and then until the display page's canvas has the picture.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '../../clients/js/dist/node.js';
import { launchBrowser } from '../browser/support/browser.mjs';
import { untilPicture } from '../browser/support/pictures.mjs';
import { until } from '../system/support/wait.mjs';
import { panorama, startUnderSky } from './sky.mjs';

const LIMIT_MS = 100;
const LIMIT_BYTES = 100;
const PIXELS = [3840, 2160];
/** Small, since Chromium draws in software here. The meshes and maps are those for PIXELS. */
const WINDOW = { width: 160, height: 90 };
const [DRAGS, STEPS, STEP] = [6, 40, 0.0155];
/** Just below the cross that marks the corner, which comes sooner than the picture. */
const ROW = 20;

/** In the display page: notes, for each frame, where a row's light begins. */
function watchEdge(row) {
  const canvas = document.querySelector('canvas');
  window.seen = [];
  requestAnimationFrame(function frame() {
    const { data } = canvas.getContext('2d').getImageData(0, row, canvas.width, 1);
    const x = Math.floor(data.findIndex((value, i) => i % 4 === 1 && value > 40) / 4);
    window.seen.push({ time: performance.timeOrigin + performance.now(), x });
    requestAnimationFrame(frame);
  });
}

const endings = [];
const now = () => performance.timeOrigin + performance.now();

/** A node with the library alone. It resolves to the function that lists when it had which step. */
async function startNode(daemon, name) {
  const node = connect(daemon.url, { name });
  const seen = [];
  endings.push(() => node.close());
  node.subscribe(`rigs/wall/views/${name}`);
  node.subscribeWarp(`rigs/wall/views/${name}`, {
    onUpdate: (warp) => seen.push({ time: now(), step: Math.round(warp.parts.mesh.vertices[0] / STEP) }),
  });
  await until(() => seen.length > 0, `the warp of ${name}`);
  return async () => seen;
}

/** The same for the display page. */
async function startPage(daemon, name) {
  const browser = await launchBrowser();
  endings.push(() => browser.close());
  const page = await browser.newPage({ viewport: WINDOW });
  await page.goto(`${daemon.url}/display/wall/${name}`);
  await untilPicture(page);
  await page.evaluate(watchEdge, ROW);
  const pixelsAStep = STEP * WINDOW.width * (1 - (ROW + 0.5) / WINDOW.height);
  return async () => (await page.evaluate(() => window.seen)).map(({ time, x }) => ({ time, step: Math.round(x / pixelsAStep) }));
}

/**
 * Moves the corner to the right 60 times a second. Like the console, it has one write under way and
 * skips to the newest place. Gives the milliseconds for each step, skipped ones too.
 */
async function timeDrag(editor, listSeen) {
  const write = (step) => {
    const corners = [[step * STEP, 0], [1, 0], [1, 1], [0, 1]];
    const show = { mark: { display: 'r1c1', point: corners[0] } };
    return editor.call('PATCH', 'rigs/wall', { displays: { r1c1: { warp: { corners } } }, show });
  };
  const settle = async (step) => {
    await sleep(300);
    await until(async () => (await listSeen()).at(-1).step === step, `step ${step}`);
  };
  const start = now();
  const timeOf = (step) => start + (step * 1000) / 60;
  for (let step = 0; step < STEPS; ) {
    await sleep(Math.max(0, timeOf(step + 1) - now()));
    step = Math.min(STEPS, Math.max(step + 1, Math.floor(((now() - start) * 60) / 1000)));
    await write(step);
  }
  await settle(STEPS);
  const seen = (await listSeen()).filter(({ time }) => time > start);
  await write(0);
  await settle(0);
  return Array.from({ length: STEPS }, (_, i) => seen.find(({ step }) => step > i).time - timeOf(i + 1));
}

async function timeDrags(title, daemon, editor, listSeen) {
  const missedBefore = await daemon.metric('camrig_missed_ticks_total');
  const times = [];
  for (let i = 0; i < DRAGS; i++) times.push(...(await timeDrag(editor, listSeen)));
  const missed = (await daemon.metric('camrig_missed_ticks_total')) - missedBefore;
  times.sort((a, b) => a - b);
  const at = (share) => times[Math.ceil(share * times.length) - 1].toFixed(0);
  return [
    [`${title}, ${times.length} steps: median ${at(0.5)}, p95 ${at(0.95)}, worst ${at(1)} ms`, `under ${LIMIT_MS}`, times.at(-1) < LIMIT_MS],
    [`ticks missed meanwhile: ${missed}`, 'none', missed === 0],
  ];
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

try {
  const daemon = await startUnderSky({ after: (end) => endings.push(end) }, panorama(8, () => [200, 200, 200]), 8);
  const growth = await growthOfUpdate(daemon);
  const { displays } = await daemon.put('/v1/rigs/wall', { layout: { type: 'projectors', rows: 3, columns: 4, pixels: PIXELS } });
  const [firstNode] = await Promise.all(Object.keys(displays).map((name) => startNode(daemon, name)));
  const editor = connect(daemon.url, { name: 'editor' });
  endings.push(() => editor.close());

  await daemon.patch('/v1/cameras/main', { yaw: 170, transition: 80 });
  const rows = [
    ...(await timeDrags("to the node's library", daemon, editor, firstNode)),
    ...(await timeDrags("to the page's canvas", daemon, editor, await startPage(daemon, 'r1c1'))),
    [`a view's update grows by ${growth} bytes for a warp`, `under ${LIMIT_BYTES}`, growth < LIMIT_BYTES],
  ];
  console.log(`A dragged corner, on 12 blended projectors of ${PIXELS.join(' x ')}`);
  rows.forEach(([text, target, met]) => console.log(`  ${text}  (target ${target}: ${met ? 'met' : 'MISSED'})`));
  process.exitCode = rows.every(([, , met]) => met) ? 0 : 1;
} finally {
  for (const end of endings.reverse()) await end();
}
