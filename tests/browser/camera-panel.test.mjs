import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDaemon } from '../system/support/daemon.mjs';
import {
  button,
  enter,
  field,
  menu,
  PHONE,
  untilDocument,
  untilValue,
  useBrowser,
} from './support/browser.mjs';

const open = useBrowser({ permissions: ['clipboard-read', 'clipboard-write'] });
const MAIN = '/v1/cameras/main';
const near = (a, b) => Math.abs(a - b) < 1e-6;

test('the camera panel', async (t) => {
  const daemon = await startDaemon(t);
  const page = await open(t, `${daemon.url}/?panel=camera`, { size: PHONE });
  const camera = (check) => untilDocument(daemon, MAIN, check);

  await t.test('takes a decimal comma, and keeps the digits that it does not show', async () => {
    await daemon.patch(MAIN, { eye: [0, 1 / 3, 10] });
    await untilValue(page, 'Eye y', '0.333');
    await enter(page, 'Eye x', '-2,5');
    assert.deepEqual((await camera(({ eye }) => eye[0] !== 0)).eye, [-2.5, 1 / 3, 10]);
  });

  await t.test('says beside the field what is wrong, and changes nothing', async () => {
    const { rev } = await daemon.get(MAIN);
    const errorBeside = (name) =>
      page.locator('.row', { has: field(page, name) }).getByRole('alert');
    await enter(page, 'Eye x', '1,000.5');
    assert.equal(await errorBeside('Eye x').innerText(), '“1,000.5” is not a number');
    await field(page, 'Eye x').press('Escape');
    await untilValue(page, 'Eye x', '-2.5');
    await enter(page, 'Near', '5000');
    assert.match(await errorBeside('Near').innerText(), /near.*far|far.*near/);
    assert.equal(await field(page, 'Near').getAttribute('aria-invalid'), 'true');
    await field(page, 'Near').press('Escape');
    assert.equal((await daemon.get(MAIN)).rev, rev);
  });

  await t.test('writes the pose in every form', async () => {
    const cases = [
      ['angles', 'Yaw', '30', ({ yaw, eye }) => yaw === 30 && eye[2] === 10],
      ['orbit', 'Elevation', '90', ({ eye }) => near(eye[1], 10)],
      ['orbit', 'Center x', '3', ({ eye, center }) => near(eye[0], 3) && center[0] === 3],
      ['quaternion', 'Quaternion y', '1', ({ yaw }) => near(yaw, 90)],
      ['normal', 'VPN x', '1', ({ yaw }) => near(yaw, 45)],
    ];
    for (const [form, name, text, check] of cases) {
      await daemon.put(MAIN, {});
      await menu(page, 'Form of the pose').selectOption(form);
      await enter(page, name, text);
      await camera(check);
    }
    await button(page, 'right').click();
    await camera(({ yaw, motion }) => near(yaw, 90) && !motion);
  });

  await t.test('writes every projection', async () => {
    const cases = [
      ['perspective', 'Field of view fovx', '70', { fovx: 70 }],
      ['perspective', 'Focal length', '50', { focal_length: 50, sensor: [36, 24] }],
      ['perspective', 'Far', '', { far: null }],
      ['frustum', 'Horizontal left', '-0,2', { left: -0.2 }],
      ['intrinsics', 'Focal length fx', '900', { fx: 900 }],
      ['orthographic', 'Size height', '7', { height: 7 }],
      ['orthographic', 'Vertical top', '5', { top: 5, bottom: -3.5 }],
      ['oblique', 'Plane', '0', { plane: 0 }],
    ];
    const holds =
      (wanted) =>
      ({ projection }) =>
        Object.entries(wanted).every(([key, value]) => `${projection[key]}` === `${value}`);
    for (const [type, name, text, wanted] of cases) {
      await menu(page, 'Type').selectOption(type);
      await camera(holds({ type }));
      await enter(page, name, text);
      await camera(holds(wanted));
    }
    await menu(page, 'Style').selectOption('cabinet');
    await enter(page, 'Angle', '30');
    await camera(holds({ style: 'cabinet', angle: 30 }));
    await menu(page, 'Style').selectOption('angles');
    await enter(page, 'Shear phi', '70');
    await camera(holds({ phi: 70 }));
  });

  await t.test('copies a matrix in the chosen conventions', async () => {
    await menu(page, 'Clip space').selectOption('vulkan');
    await menu(page, 'Order').selectOption('row');
    const { projection_matrix } = await daemon.get(`${MAIN}?clip=vulkan&order=row`);
    const table = page.getByRole('table', { name: 'Projection matrix', exact: true });
    await table.getByText(projection_matrix[5].toFixed(4)).waitFor();
    await button(page, 'Copy Projection matrix').click();
    await page.getByText('Copied').waitFor();
    assert.deepEqual(
      JSON.parse(await page.evaluate(() => navigator.clipboard.readText())),
      projection_matrix,
    );
  });

  await t.test('shows and writes the pose in the chosen axes', async () => {
    await daemon.put(MAIN, { eye: [1, 2, 3] });
    await menu(page, 'Form of the pose').selectOption('look-at');
    await menu(page, 'World axes').selectOption('z-up');
    await untilValue(page, 'Eye y', '-3');
    await untilValue(page, 'Up z', '1');
    await enter(page, 'Eye z', '7');
    assert.deepEqual((await camera(({ eye }) => eye[1] === 7)).eye, [1, 7, 3]);
    await menu(page, 'World axes').selectOption('');
  });

  await t.test('sets limits and smoothing, which one undo each takes back', async () => {
    await daemon.put(MAIN, {});
    await page.getByRole('switch', { name: 'Pitch' }).click();
    await enter(page, 'Pitch high', '-10');
    assert.deepEqual((await camera(({ pitch }) => near(pitch, -10))).limits, { pitch: [-90, -10] });
    await enter(page, 'Smoothing', '0.25');
    await camera(({ smoothing }) => smoothing === 0.25);
    // Until the field knows that it is written, Ctrl+Z undoes the typing.
    await field(page, 'Smoothing').and(page.locator('[data-written]')).waitFor();
    await untilValue(page, 'Smoothing', '0.25');
    await page.keyboard.press('Control+z');
    await untilValue(page, 'Smoothing', '0');
    await page.keyboard.press('Control+z');
    await camera(
      ({ limits, pitch, motion }) => limits.pitch[1] === 90 && near(pitch, 0) && !motion,
    );
  });

  await t.test('shows the warnings in a reply', async () => {
    const { warnings } = await daemon.put(MAIN, { projection: { fovy: 0.8 } });
    await daemon.put(MAIN, {});
    await enter(page, 'Field of view fovy', '0.8');
    await page.locator('.notice').getByText(warnings[0]).waitFor();
  });

  await t.test('copies, creates and deletes cameras', async () => {
    const main = await daemon.get(MAIN);
    await enter(page, 'New camera’s name', 'main');
    await page.getByText('“main” exists already').waitFor();
    await field(page, 'New camera’s name').fill('twin');
    await button(page, 'Copy this one').click();
    await button(page, 'Delete camera twin').waitFor();
    const twin = await daemon.get('/v1/cameras/twin');
    assert.ok(
      twin.view_projection_matrix.every((value, i) => near(value, main.view_projection_matrix[i])),
    );
    await enter(page, 'New camera’s name', 'fresh');
    await button(page, 'Delete camera fresh').click();
    assert.deepEqual((await daemon.get('/v1/cameras/fresh')).eye, [0, 0, 10]);
    await button(page, 'Really delete camera fresh').click();
    await button(page, 'Delete camera main').waitFor();
    assert.deepEqual(
      (await daemon.get('/v1/cameras')).cameras.map(({ name }) => name),
      ['main', 'twin'],
    );
  });
});
