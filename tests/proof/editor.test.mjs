// The console's warp editor and its preview, beside a real display page.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { button, enter, menu, PHONE, untilDocument, untilValue, useBrowser, withoutWebGl } from '../browser/support/browser.mjs';
import { untilPicture } from '../browser/support/pictures.mjs';
import { panorama, startUnderSky } from './sky.mjs';

const open = useBrowser({ hasTouch: true });
const PIXELS = [320, 180];
const RIG = '/v1/rigs/wall';

const colorAt = ({ width, data }, x, y) => [...data.subarray(4 * (y * width + x)).subarray(0, 3)];
const isMarked = (x, y) => (picture) => [[x - 5, y], [x, y + 5]].every((place) => colorAt(picture, ...place).join() === '0,255,0');
const toggle = (page, name) => page.getByRole('switch', { name });

async function startWall(t) {
  const daemon = await startUnderSky(t, panorama(8, () => [150, 150, 150]), 8);
  await daemon.put(RIG, { layout: { type: 'projectors', columns: 2, overlap: 0.3, pixels: PIXELS } });
  const untilWarp = async (check) => (await untilDocument(daemon, RIG, ({ displays }) => check(displays.r1c1.warp ?? {}))).displays.r1c1.warp;
  return { daemon, untilWarp };
}

const inPixels = (point = []) => point.map((share, axis) => Math.round(share * PIXELS[axis] * 100) / 100);

test('a corner is dragged and nudged while its display marks it, and each move can be undone', async (t) => {
  const { daemon, untilWarp } = await startWall(t);
  const display = await open(t, `${daemon.url}/display/wall/r1c1`, { size: PIXELS });
  const page = await open(t, `${daemon.url}/?panel=rigs`, { size: [1000, 700], prepare: withoutWebGl });
  await button(page, 'Warp and blend').click();
  const output = await page.locator('.output').boundingBox();
  const dragTo = async (x, y) => {
    await button(page, 'Top left corner').hover();
    await page.mouse.down();
    await page.mouse.move(output.x + x * output.width, output.y + y * output.height, { steps: 4 });
    await page.mouse.up();
  };
  await dragTo(40.5 / PIXELS[0], 30.5 / PIXELS[1]);
  const { corners } = await untilWarp(({ corners }) => inPixels(corners?.[0]).map(Math.floor).join() === '40,30');
  await untilPicture(display, (picture) => isMarked(40, 30)(picture) && colorAt(picture, 10, 10)[1] === 0);

  for (const key of ['ArrowRight', 'Shift+ArrowDown']) await page.keyboard.press(key);
  await untilPicture(display, isMarked(41, 40));
  await page.keyboard.press('Tab');
  await untilDocument(daemon, RIG, ({ show }) => show.mark.point.join() === '1,0');

  // A corner that would fold the picture is refused in words, and the picture stays whole.
  await dragTo(0.9, 0.9);
  await page.getByRole('alert').getByText('fold').waitFor();
  do {
    const { rev } = await daemon.get(RIG);
    await page.keyboard.press('Control+z');
    await untilDocument(daemon, RIG, (rig) => rig.rev > rev);
  } while ((await daemon.get(RIG)).displays.r1c1.warp);
  await page.keyboard.press('Control+Shift+z');
  await untilWarp((warp) => warp.corners?.join() === corners.join());

  await button(page, 'Done').click();
  await untilDocument(daemon, RIG, ({ show }) => !show.mark);
});

test('on a phone, a grid point moves by a pixel of the output, however the projector hangs', async (t) => {
  const { daemon, untilWarp } = await startWall(t);
  await daemon.patch(RIG, { displays: { r1c1: { warp: { corners: [[0.1, 0.1], [0.9, 0], [1, 1], [0, 0.8]], mirror: true } } } });
  const page = await open(t, `${daemon.url}/?warp=r1c1`, { size: PHONE, prepare: withoutWebGl });
  await menu(page, 'Turn').selectOption('90');
  await button(page, 'Grid').tap();
  await button(page, 'Add a grid').tap();
  await button(page, 'Row 2, column 3').tap();
  const middleOfPicture = async () => {
    const { rays } = await daemon.post(`${RIG}/views/r1c1/unproject`, { pixels: [inPixels((await daemon.get(RIG)).show.mark.point)], viewport: PIXELS });
    return rays[0].direction;
  };
  const { show } = await untilDocument(daemon, RIG, (rig) => rig.show.mark?.point.every((share) => Math.abs(share - 0.5) < 0.2));
  const [before, [x, y]] = [await middleOfPicture(), inPixels(show.mark.point)];
  for (const name of ['Nudge left', 'Nudge left', 'Nudge down']) await button(page, name).tap();
  await untilDocument(daemon, RIG, (rig) => inPixels(rig.show.mark.point).every((value, axis) => Math.abs(value - [x - 2, y + 1][axis]) < 0.02));
  // The mark is where the daemon now puts the same point of the picture.
  (await middleOfPicture()).forEach((value, axis) => assert.ok(Math.abs(value - before[axis]) < 5e-4, `${value} and ${before[axis]}`));

  await enter(page, 'Points columns', '9');
  await untilWarp(({ grid }) => grid.points.length === 27);
  await untilValue(page, 'Points columns', '9');
});

test("the gamma pattern's discs follow the slider, and go with the editor", async (t) => {
  const { daemon } = await startWall(t);
  const display = await open(t, `${daemon.url}/display/wall/r1c1`, { size: PIXELS });
  const page = await open(t, `${daemon.url}/?warp=r1c1`, { size: [1000, 700], prepare: withoutWebGl });
  await toggle(page, 'Gamma pattern').click();
  const hasDisc = (gamma) => (picture) => colorAt(picture, 200, 90)[0] === Math.round(255 * 0.5 ** (1 / gamma));
  await untilPicture(display, hasDisc(2.2));
  await page.getByRole('slider', { name: 'Gamma' }).fill('2.6');
  await untilPicture(display, hasDisc(2.6));
  await button(page, 'Done').click();
  await untilDocument(daemon, RIG, ({ show, displays }) => !show.gamma_pattern && displays.r1c1.warp.gamma === 2.6);
});

test("the preview shows an overlap's bright band until it is blended, and a dome that the form makes", async (t) => {
  const { daemon } = await startWall(t);
  await daemon.patch(RIG, { blend: false });
  const page = await open(t, `${daemon.url}/?panel=rigs`, { size: [1000, 700] });
  const untilPreview = (check) => untilPicture(page, check, '.wall-preview canvas');
  const at = (picture, x, y = 0.5) => colorAt(picture, Math.round(x * picture.width), Math.round(y * picture.height))[1];
  await untilPreview((picture) => Math.abs(at(picture, 0.5) / at(picture, 0.3) - 2 ** (1 / 2.2)) < 0.02);
  await daemon.patch(RIG, { blend: true });
  await untilPreview((picture) => [0.44, 0.47, 0.5, 0.55, 0.7].every((x) => Math.abs(at(picture, x) - at(picture, 0.3)) <= 2));

  await button(page, 'Change layout').click();
  await untilValue(page, 'Overlap x', '0.3');
  await menu(page, 'Layout').selectOption('dome');
  await enter(page, 'Tilt', '27');
  await untilDocument(daemon, RIG, ({ displays }) => displays.dome?.tilt === 27);
  await untilPreview((picture) => at(picture, 0.5) > 100 && at(picture, 0.5, 0.25) > 100 && at(picture, 0.85, 0.25) === 0);
  await button(page, 'Change layout').click();
  await untilValue(page, 'Tilt', '27');
});
