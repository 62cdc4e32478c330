// The Cesium example, set up as its first lines say. `open` fails the test if it asks another address for anything.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { PNG } from 'pngjs';
import { useBrowser } from '../browser/support/browser.mjs';
import { ROOT, run, startDaemon } from '../system/support/daemon.mjs';
import { until } from '../system/support/wait.mjs';
import { serveCheckout } from './support/files.mjs';

const SIZE = [242, 136];
const SAHARA = [23.5, -11];
const ATLANTIC = [24, -19];
const open = useBrowser();

/** Earth-centred, and on a sphere, which is near enough to tell a desert from an ocean. */
function ground(place) {
  const [latitude, longitude] = place.map((degrees) => (degrees * Math.PI) / 180);
  return [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)].map((part) => part * 6.375e6);
}

test('a display at the side of the wall shows the Earth where the daemon projects it', async (t) => {
  const daemon = await startDaemon(t);
  const { status, stderr } = await run(join(ROOT, 'clients/examples/cesium/fly.sh'), [], { env: { CAMRIG_URL: daemon.url } });
  assert.equal(status, 0, stderr);
  await until(async () => (await daemon.get('/v1/cameras/globe')).longitude < 9.99);

  await daemon.patch('/v1/cameras/globe', { latitude: 24, longitude: -28, height: 2.5e6, yaw: 0, pitch: -90 });
  const path = 'rigs/globe/views/r1c3';
  const { points } = await daemon.post(`/v1/${path}/project?axes=z-up`, { points: [SAHARA, ATLANTIC].map(ground), viewport: SIZE });
  assert.ok(points.every(({ visible }) => visible));
  const page = await open(t, `${await serveCheckout()}/clients/examples/cesium/index.html#url=${daemon.listen}&path=${path}`, { size: SIZE });
  await until(async () => {
    const { data } = PNG.sync.read(await page.screenshot());
    const [sand, sea] = points.map(({ pixel: [x, y] }) => data.subarray(4 * (Math.floor(y) * SIZE[0] + Math.floor(x))));
    return sand[0] > sand[2] + 10 && sea[2] > sea[0] + 30;
  }, 'sand and sea', 60_000);
});
