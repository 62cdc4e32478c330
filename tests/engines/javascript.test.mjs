// The JavaScript adapters, each in its real engine.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useBrowser } from '../browser/support/browser.mjs';
import { startDaemon } from '../system/support/daemon.mjs';
import { serveCheckout } from './support/files.mjs';
import { assertMarkers, assertRays, SIZE, stageShots } from './support/markers.mjs';

const ALL = ['cave', 'endless', 'parallel', 'oblique'];
const ENGINES = [
  { engine: 'three', draws: ALL, picks: ['cave', 'endless', 'parallel'], query: '?clip=vulkan&order=row' },
  { engine: 'babylon', draws: ALL },
  { engine: 'babylon', draws: ALL, options: { rightHanded: true, reversed: true } },
  { engine: 'playcanvas', draws: ['cave', 'endless', 'parallel'], refuses: ['oblique'] },
  { engine: 'cesium', draws: ['cave', 'endless', 'distant'], refuses: ['parallel'], axes: 'z-up' },
  { engine: 'cesium', draws: ['cave', 'distant'], axes: 'z-up', options: { logarithmicDepth: false } },
];

const open = useBrowser();
const files = await serveCheckout();

for (const { engine, draws, picks = draws, refuses = [], axes, query = axes ? `?axes=${axes}` : '', options = {} } of ENGINES) {
  test(`${engine} ${JSON.stringify(options)} draws and picks where the daemon projects`, async (t) => {
    const daemon = await startDaemon(t);
    const shots = await stageShots(daemon, [...draws, ...refuses], axes);
    const page = await open(t, `${files}/tests/engines/pages/index.html`, { size: SIZE });
    const job = { engine, size: SIZE, options, url: daemon.url, query, shots };
    const results = await page.evaluate(async (given) => (await import('./common.mjs')).shoot(given), job);
    for (const [index, shot] of shots.entries()) {
      const { picture, rays, error } = results[index];
      if (refuses.includes(shot.name)) {
        assert.match(error, /^RangeError/);
        continue;
      }
      assert.equal(error, undefined);
      assertMarkers(t, Buffer.from(picture, 'base64'), shot);
      if (picks.includes(shot.name)) assertRays(rays, shot);
    }
  });
}
