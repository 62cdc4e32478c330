// One small rendered room, from screenshots of the pages to the seams: by camrigctl and the console.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { PNG } from 'pngjs';
import { makeRig, RIG, screenshots, seamErrors } from '../rooms/measure.mjs';
import { develop, expose, pixelOf, toJpeg } from '../rooms/photo.mjs';
import { phoneFor, projectorRoom } from '../rooms/rooms.mjs';
import { camrigctl } from '../system/support/camrigctl.mjs';
import { startDaemon } from '../system/support/daemon.mjs';
import { button, PHONE, untilDocument, useBrowser, withoutWebGl } from './support/browser.mjs';

const open = useBrowser();

/** As a phone on its side saves it: EXIF says to turn it a quarter clockwise. */
function sidewaysJpeg({ width, height, grey }) {
  const turned = grey.map((_, at) => grey[(at % height) * width + width - 1 - Math.floor(at / height)]);
  const jpeg = toJpeg({ width: height, height: width, grey: turned });
  const exif = Buffer.from('ffe10022457869660000' + '4d4d002a00000008' + '0001011200030000000100060000' + '00000000', 'hex');
  return Buffer.concat([jpeg.subarray(0, 2), exif, jpeg.subarray(2)]);
}

test('a photo aligns two projectors', async (t) => {
  const room = projectorRoom(31, { columns: 2, pixels: [704, 396] });
  const phone = { ...phoneFor(room, 1, { pixels: [1600, 720] }), blur: 0.7 };
  const daemon = await startDaemon(t);
  const ctl = camrigctl({ CAMRIG_URL: daemon.url });
  await makeRig(daemon, room);
  const page = await open(t, `${daemon.url}/?panel=rigs`, { size: PHONE, prepare: withoutWebGl });
  await button(page, 'Show markers').click();
  const before = await untilDocument(daemon, RIG, ({ show }) => show.markers);
  const light = await expose(room, await screenshots(page.context(), daemon, room), phone);
  const picture = develop(light, phone);
  const jpeg = sidewaysJpeg(picture);
  const files = {
    'photo.jpg': jpeg,
    'photo.png': PNG.sync.write({ ...picture, data: picture.grey }, { colorType: 0, inputColorType: 0, inputHasAlpha: false }),
    'blurred.jpg': toJpeg(develop(light, { ...phone, blur: 3 })),
    'cut.jpg': jpeg.subarray(0, jpeg.length / 2),
    'photo.heic': '\0\0\0\x18ftypheic\0\0\0\0mif1heic',
  };
  Object.entries(files).forEach(([name, bytes]) => writeFileSync(join(ctl.cwd, name), bytes));
  const screen = [[-1.5, 0.4, 0], [1.5, 0.4, 0], [1.5, -0.4, 0], [-1.5, -0.4, 0]].map((point) => pixelOf(phone, point));

  async function assertAligned() {
    const { show, blend, aspect } = await daemon.get(RIG);
    assert.deepEqual([show.markers, blend], [undefined, true]);
    assert.ok(Math.abs(aspect / 3.75 - 1) < 0.05, `aspect ${aspect}`);
    const { rms } = await seamErrors(daemon, room);
    assert.ok(rms < 0.5, `seams of ${rms} px`);
  }

  await t.test('camrigctl changes nothing for a bad photo, or in a dry run', async () => {
    await ctl.fails('align room blurred.jpg', 1, /too blurred/);
    await ctl.fails('align room cut.jpg', 1, /cut.jpg: the JPEG cannot be read/);
    await ctl.fails('align room photo.heic', 1, /heif-convert/);
    await ctl.fails('align room photo.png --start', 2, /either photos, or/);
    assert.match(await ctl.text('align room photo.png --dry-run'), /^would align 2 projectors/);
    assert.equal((await daemon.get(RIG)).rev, before.rev);
  });

  await t.test('camrigctl aligns, draws and undoes', async () => {
    const output = await ctl.text(`align room photo.jpg --corners ${screen.flat()} --drawing result.svg`);
    assert.match(output, /^d2 +\d+ of 144 +0\.\d\d px/m);
    assert.match(readFileSync(join(ctl.cwd, 'result.svg'), 'utf8'), /data:image\/png.*>d1: 0\.\d\d px</s);
    await assertAligned();
    await ctl.text('align room --undo');
    assert.deepEqual((await daemon.get(RIG)).displays, before.displays);
    await ctl.text('align room --start');
    await ctl.fails('align room photo.jpg', 1, /old markers/);
  });

  await t.test('the console aligns to tapped corners, and undoes', async () => {
    await daemon.patch(RIG, { show: before.show });
    const choose = (name) => page.locator('input[accept="image/*"]').setInputFiles(join(ctl.cwd, name));
    await choose('photo.heic');
    await page.getByRole('alert').filter({ hasText: 'Export it as a JPEG' }).waitFor();
    await choose('photo.jpg');
    const drawing = page.locator('.align-photo svg');
    const { width } = await drawing.boundingBox();
    for (const [x, y] of screen) await drawing.click({ position: { x: (x * width) / 1600, y: (y * width) / 1600 } });
    await button(page, 'Align').click();
    await page.getByRole('rowheader', { name: 'd2' }).first().waitFor();
    await drawing.locator('circle').first().waitFor();
    await assertAligned();
    await button(page, 'Undo alignment').click();
    assert.deepEqual((await untilDocument(daemon, RIG, ({ blend }) => !blend)).displays, before.displays);
  });
});
