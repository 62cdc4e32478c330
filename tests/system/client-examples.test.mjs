// The examples, run as a user would run them.
import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { chromium } from 'playwright-core';
import { PNG } from 'pngjs';
import { startProxy } from '../clients/proxy.mjs';
import { startDaemon, tempFolder } from './support/daemon.mjs';
import { EXAMPLES, launchFor, serveThreeExample, startXvfb } from './support/examples.mjs';
import { until } from './support/wait.mjs';

const TOKEN = 'control-token-0123456789';
const [WIDTH, HEIGHT] = [320, 180];

function startGuardedDaemon(t) {
  const tokens = join(tempFolder(), 'tokens');
  writeFileSync(tokens, `control ${TOKEN}\nview view-token-0123456789\n`, { mode: 0o600 });
  return startDaemon(t, { args: ['--token-file', tokens], token: TOKEN });
}

/** By more than the rounding of a channel. */
const differ = (a, b) => [0, 8, 16].some((shift) => Math.abs(((a >> shift) & 255) - ((b >> shift) & 255)) > 1);
const shareDiffering = (a, b) => a.filter((colour, index) => differ(colour, b[index])).length / a.length;

test('four OpenGL nodes stitch into the picture of one', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { layout: { type: 'wall', rows: 2, columns: 2, panel: [1.6, 0.9] } });
  const screen = await startXvfb(t, WIDTH, 3 * HEIGHT);
  const start = (program, ...words) => screen.launch(program, [daemon.url, ...words]);
  const readPicture = (top) => screen.read().slice(top * WIDTH, (top + HEIGHT) * WIDTH);

  // From the top: the whole camera, a timed wall, a lockstep wall.
  const nodes = [start('node', 'cameras/main', `${WIDTH}x${HEIGHT}+0+0`)];
  for (const [row, column] of [[0, 0], [0, 1], [1, 0], [1, 1]]) {
    const name = `r${row + 1}c${column + 1}`;
    const place = (top) => `${WIDTH / 2}x${HEIGHT / 2}+${(column * WIDTH) / 2}+${top + (row * HEIGHT) / 2}`;
    nodes.push(start('node', `rigs/wall/views/${name}`, place(HEIGHT)), start('lockstep_node', 'wall', name, place(2 * HEIGHT)));
  }

  let previous = readPicture(0);
  for (const pose of [{ eye: [3, 6, 14] }, { eye: [-9, 4, 6], yaw: -50, pitch: -25, roll: 15 }]) {
    await daemon.put('/v1/cameras/main', pose);
    previous = await until(() => {
      nodes.forEach((node) => assert.equal(node.status, undefined, node.stderr));
      const [whole, ...walls] = [0, HEIGHT, 2 * HEIGHT].map((top) => readPicture(top));
      const isNewScene = new Set(whole).size > 30 && shareDiffering(whole, previous) > 0.2;
      const matches = walls.every((wall) => shareDiffering(wall, whole) < 0.001);
      // The bound is tight enough to tell a picture that is one pixel off.
      return isNewScene && matches && shareDiffering(whole.slice(1), whole) > 0.01 && whole;
    }, 'the walls to match the whole picture', 90_000);
  }
});

test('the three.js page follows a camera, across a half-open link too', async (t) => {
  const daemon = await startGuardedDaemon(t);
  const proxy = await startProxy(t, { port: daemon.port });
  const site = await serveThreeExample(t);
  const executablePath = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium')).find(existsSync);
  const browser = await chromium.launch({ executablePath, args: ['--enable-unsafe-swiftshader', '--disable-quic'] });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: WIDTH, height: HEIGHT } });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error));

  await page.goto(`${site}#url=${proxy.url}&token=wrong`);
  await until(async () => /token/i.test(await page.title()));
  await page.goto('about:blank');
  await page.goto(`${site}#url=${proxy.url}&token=${TOKEN}`);

  // The side of the ball that faces the camera is blue, and the daemon knows where that should be.
  const showsBall = async (pose) => {
    await daemon.put('/v1/cameras/main', { ...pose, projection: { far: null } });
    const question = { points: [[0, 0, 0]], viewport: [WIDTH, HEIGHT] };
    const [x, y] = (await daemon.post('/v1/cameras/main/project', question)).points[0].pixel.map(Math.floor);
    await until(async () => {
      const [red, , blue] = PNG.sync.read(await page.screenshot()).data.subarray(4 * (y * WIDTH + x));
      return blue > 200 && red < 200;
    }, `the ball at ${x}, ${y}`);
  };
  await showsBall({ eye: [4, 1, 10], yaw: 0 });
  proxy.freeze();
  await showsBall({ eye: [-4, 1, 10], yaw: 0 });
  assert.deepEqual(faults, []);
});

test('the Python subscriber prints changes, also after a restart', async (t) => {
  const daemon = await startGuardedDaemon(t);
  const command = [join(EXAMPLES, 'python/subscriber.py'), `ws://${daemon.listen}/v1/cameras/side`];
  const python = launchFor(t, '/usr/bin/python3', command, { env: { CAMRIG_TOKEN: TOKEN } });
  const prints = (line) =>
    until(() => {
      assert.equal(python.status, undefined, python.stderr);
      return python.stdout.includes(`${line}\n`);
    }, line);
  await prints('not there');
  await prints(`rev ${(await daemon.put('/v1/cameras/side', { eye: [1, 2, 3] })).rev}: eye [1, 2, 3]`);
  await daemon.kill();
  await daemon.start();
  await prints(`rev ${(await daemon.patch('/v1/cameras/side', { eye: [4, 5, 6] })).rev}: eye [4, 5, 6]`);
});
