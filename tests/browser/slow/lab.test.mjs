import assert from 'node:assert/strict';
import { test } from 'node:test';
import axe from 'axe-core';
import { Matrix4, Vector3 } from 'three';
import { startDaemon } from '../../system/support/daemon.mjs';
import { assertNear } from '../../system/support/numbers.mjs';
import { until } from '../../system/support/wait.mjs';
import { button, menu, untilDocument, useBrowser } from '../support/browser.mjs';

const open = useBrowser();
const LAB = '/v1/cameras/lab';
const CLASSES = {
  Multiview: 'multiview', Isometric: 'isometric', Dimetric: 'dimetric', Trimetric: 'trimetric', Cavalier: 'oblique',
  Cabinet: 'oblique', 'One-point': 'one-point', 'Two-point': 'two-point', 'Three-point': 'three-point',
};
const numbersIn = (text) => text.match(/-?\d+(\.\d+)?/g).map(Number);

/** What OpenGL would make of the calls that the page shows. */
async function matricesOfCalls(page) {
  const [lookAt, projection] = await page.locator('pre').allTextContents();
  const [eye, center, up] = [0, 3, 6].map((start) => new Vector3().fromArray(numbersIn(lookAt), start));
  const [left, right, bottom, top, near, far, ...shear] = numbersIn(projection);
  const lens = new Matrix4()[projection.startsWith('glOrtho') ? 'makeOrthographic' : 'makePerspective'](left, right, top, bottom, near, far);
  if (shear.length > 0) lens.multiply(new Matrix4().fromArray(shear));
  return [new Matrix4().lookAt(eye, center, up).setPosition(eye).invert().elements, lens.elements];
}

test('the lab', async (t) => {
  const daemon = await startDaemon(t);
  const page = await open(t, `${daemon.url}/lab`, { size: [1280, 800] });
  /** The camera once it is at rest, and the page has drawn that. */
  async function settled(isWanted = () => true) {
    const camera = await untilDocument(daemon, LAB, (read) => !read.motion && isWanted(read));
    await until(async () => {
      const shown = (await matricesOfCalls(page)).flat();
      return [...camera.view_matrix, ...camera.projection_matrix].every((number, i) => Math.abs(number - shown[i]) < 4e-3);
    }, "the calls to give the daemon's matrices");
    return camera;
  }
  async function press(title) {
    const { rev } = await daemon.get(LAB);
    await button(page, title).click();
    return settled((camera) => camera.rev > rev);
  }
  await button(page, 'Start over').waitFor();

  await t.test('each classic view has its class, its calls and its vanishing points', async () => {
    for (const [title, name] of Object.entries(CLASSES)) {
      await press(title);
      await page.getByRole('status').getByText(name, { exact: true }).waitFor();
      const count = ['one-point', 'two-point', 'three-point'].indexOf(name) + 1;
      await until(async () => (await page.locator('.vanishing circle').count()) === count, `${count} vanishing points`);
    }
    assert.equal((await daemon.get('/v1/cameras/main')).rev, 1, 'the show is left alone');
  });

  await t.test('the point gets the pixel that the daemon gives it', async () => {
    await page.getByRole('slider', { name: 'point y' }).fill('-0.5');
    const { points: [{ ndc, pixel }] } = await daemon.post(`${LAB}/project`, { points: [[1, -0.5, 1]], viewport: [800, 600] });
    const row = async (name) => (await page.getByRole('row', { name }).getByRole('cell').allTextContents()).filter(Boolean).map(Number);
    await until(async () => Math.abs((await row(/^Pixel/))[1] - pixel[1]) < 0.06, 'the pixel');
    assertNear(await row(/^Pixel/), pixel, 0.06);
    assertNear(await row(/^Device/), ndc, 0.006);
  });

  await t.test('every slider moves the camera', async () => {
    const kinds = { Pose: ['look-at', 'angles', 'orbit', 'normal'], Projection: ['perspective', 'frustum', 'intrinsics', 'orthographic', 'oblique'] };
    await press('Start over');
    for (const [section, values] of Object.entries(kinds)) {
      for (const value of values) {
        await menu(page, `Kind of ${section.toLowerCase()}`).selectOption(value);
        await settled(({ projection }) => section === 'Pose' || projection.type === value);
        if (value === 'oblique') await page.getByRole('slider', { name: 'theta' }).waitFor();
        const sliders = await page.getByRole('region', { name: section, exact: true }).getByRole('slider').all();
        assert.ok(sliders.length >= 4);
        for (const slider of sliders) {
          const { rev } = await daemon.get(LAB);
          await slider.press('ArrowLeft');
          await untilDocument(daemon, LAB, (camera) => camera.rev > rev);
        }
      }
    }
    assert.equal(await page.getByRole('alert').textContent(), '');
  });

  await t.test('eye, center and up follow a drag', async () => {
    await press('Start over');
    for (const name of ['eye', 'center', 'up']) {
      const before = await settled();
      const handle = page.locator(`.handle.${name} .reach`);
      const { x, y, width } = await handle.boundingBox();
      await page.mouse.move(x + width / 2, y + width / 2);
      await page.mouse.down();
      await page.mouse.move(x + width / 2 - 15, y + width / 2);
      const after = await settled((camera) => camera.rev > before.rev);
      await until(async () => Math.abs((await handle.boundingBox()).x - (x - 15)) < 2, `${name} to be under the pointer`);
      await page.mouse.up();
      for (const field of ['eye', 'center', 'up']) assert.equal(String(after[field]) !== String(before[field]), field === name, field);
    }
  });

  await t.test('a refusal is shown, and axe finds no fault at any size', async () => {
    await page.getByRole('slider', { name: 'near' }).fill('15');
    await page.getByRole('alert').getByText(/near/).waitFor();
    await page.evaluate(axe.source);
    for (const [width, height] of [[1280, 800], [390, 844]]) {
      await page.setViewportSize({ width, height });
      const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
      assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), []);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    }
  });
});
