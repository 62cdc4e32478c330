// What a display page's address can ask for: kinds of stereo, a rig alone, and mistakes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDaemon } from '../system/support/daemon.mjs';
import { useBrowser, withoutWebGl } from './support/browser.mjs';
import { crop, difference, untilPicture } from './support/pictures.mjs';

const open = useBrowser();
const [WIDTH, HEIGHT] = [160, 90];
const wall = (columns) => ({ type: 'wall', rows: 1, columns, panel: [1.6, 0.9] });

const mapColors = (picture, change) => ({
  ...picture,
  data: picture.data.map((value, i) => (i % 4 === 3 ? value : change(picture.data.subarray(i - (i % 4)), i % 4))),
});

test('an anaglyph has the eyes of top-and-bottom, and the pattern names each', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { layout: wall(1), eye_separation: 1.5 });
  const url = `${daemon.url}/display/wall/r1c1?stereo=`;
  const stacked = await open(t, `${url}top-and-bottom`, { size: [WIDTH, 2 * HEIGHT] });
  const halves = (picture) => [0, HEIGHT].map((top) => crop(picture, 0, top, WIDTH, HEIGHT));
  const [left, right] = halves(await untilPicture(stacked));
  assert.ok(difference(left, right) > 0.05);
  assert.equal(await stacked.title(), 'wall/r1c1 · left eye above right · camrig');

  const merged = await untilPicture(await open(t, `${url}anaglyph`, { size: [WIDTH, HEIGHT] }));
  const red = (picture) => mapColors(picture, ([r]) => r);
  const cyan = (picture) => mapColors(picture, (color, channel) => color[channel || 1]);
  const brightness = mapColors(left, ([r, g, b]) => 0.3 * r + 0.59 * g + 0.11 * b);
  assert.ok(difference(red(merged), brightness) < 0.005 && difference(cyan(merged), cyan(right)) < 0.005);

  // The lines of a tile's pattern are the same for both eyes, so only the words can differ.
  await daemon.patch('/v1/rigs/wall', { show: { pattern: true } });
  const pattern = await untilPicture(stacked, ({ data }) => data[0] === 0xff && data[1] === 0xb4);
  assert.ok(difference(...halves(pattern)) > 0.002);
});

test('a query that the page ignores is named', async (t) => {
  const daemon = await startDaemon(t);
  const url = `${daemon.url}/display/main?stero=left&stereo=3d&resolution=9`;
  const page = await open(t, url, { size: [480, 270], prepare: withoutWebGl });
  for (const text of ['“stero”: this page takes stereo', '“stereo=3d”: it must be one of left', '“resolution=9”']) {
    await page.getByRole('alert').getByText(text).waitFor();
  }
});

test('/display/RIG offers its displays, or goes to its only one', async (t) => {
  const daemon = await startDaemon(t);
  const page = await open(t, `${daemon.url}/display/hall?stereo=left`, { size: [480, 270], prepare: withoutWebGl });
  await daemon.put('/v1/rigs/hall', { layout: wall(2) });
  await page.getByRole('link', { name: 'All, side by side' }).click();
  await page.waitForURL('**/display/hall/r1c1,r1c2?stereo=left');
  await daemon.put('/v1/rigs/hall', { layout: wall(1) });
  await page.goto(`${daemon.url}/display/hall`, { waitUntil: 'commit' });
  await page.waitForURL('**/display/hall/r1c1');
});
