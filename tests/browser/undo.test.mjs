// Undo and redo, tours that survive a touch, and a layout form that loses nothing.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { ROOT, startDaemon } from '../system/support/daemon.mjs';
import { until } from '../system/support/wait.mjs';
import { button, drag, enter, field, menu, tab, untilDocument, untilValue, useBrowser, withoutWebGl } from './support/browser.mjs';

const open = useBrowser();
const MAIN = '/v1/cameras/main';
const TOUR = '/v1/paths/tour';
const DESK = { size: [1000, 900], prepare: withoutWebGl };
const near = (a, b) => Math.abs(a - b) < 1e-6;
const content = (document) => ({ ...document, rev: 0, time: 0 });

/** Presses Undo or Redo once it offers the step that `title` begins to name. */
const step = (page, title) => page.locator(`button[title^="${title}"]`).click();

test('undo and redo', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/presets/door', { eye: [5, 0, 5], data: { light: 'night' } });
  await daemon.patch(MAIN, { data: { light: 'day' } });
  const page = await open(t, daemon.url, DESK);
  const restsAt = (yaw) => untilDocument(daemon, MAIN, (camera) => near(camera.yaw, yaw) && !camera.motion);
  const door = (check) => untilDocument(daemon, '/v1/presets/door', check);

  await t.test('a whole drag is one step, by key too', async () => {
    await button(page, 'door').click({ trial: true });
    await drag(page, -80, 0);
    await page.locator('button[title^="Undo the move"]').waitFor();
    const { yaw } = await untilDocument(daemon, MAIN, (camera) => camera.yaw > 15);
    await page.keyboard.press('Control+z');
    await restsAt(0);
    assert.ok(await button(page, 'Undo').isDisabled());
    await page.keyboard.press('Control+Shift+z');
    await restsAt(yaw);
  });

  await t.test('it asks before it takes back the move of another', async () => {
    await daemon.patch(MAIN, { yaw: 77 });
    await step(page, 'Undo the move');
    await button(page, 'Cancel').click();
    assert.equal((await daemon.get(MAIN)).yaw, 77);
    await step(page, 'Undo the move');
    await button(page, 'Undo anyway').click();
    await restsAt(0);
  });

  await t.test('presets have an order and number keys', async () => {
    await enter(page, 'Transition', '0');
    await enter(page, 'New preset’s label', 'Große Halle');
    await untilDocument(daemon, '/v1/presets/grosse-halle', ({ order }) => order === 2);
    await button(page, 'Edit').click();
    await button(page, 'Move Große Halle up').click();
    await page.locator('button[title^="Undo moving"]').waitFor();
    await page.locator('.card').first().getByText('grosse-halle').waitFor();
    await page.keyboard.press('2');
    await untilDocument(daemon, MAIN, ({ preset }) => preset === 'door');
    await page.locator('button[title^="Undo recalling"]').waitFor();
    await daemon.patch(`${MAIN}/data`, { visitors: 3 });
    await step(page, 'Undo recalling door');
    assert.deepEqual((await restsAt(0)).data, { light: 'day', visitors: 3 });
  });

  await t.test('an overwritten or deleted preset comes back, beside what another changed', async () => {
    await button(page, 'Set to this view').last().click();
    await door(({ eye }) => near(eye[0], 0));
    await daemon.patch('/v1/presets/door', { label: 'Gate' });
    await step(page, 'Undo overwriting door');
    const restored = await door(({ eye }) => near(eye[0], 5));
    assert.deepEqual([restored.label, restored.order], ['Gate', 2]);

    await button(page, 'Delete preset Gate').click();
    await button(page, 'Really delete preset Gate').click();
    await step(page, 'Undo deleting Gate');
    await button(page, 'Delete preset Gate').waitFor();
    assert.deepEqual(content(await daemon.get('/v1/presets/door')), content(restored));

    await daemon.patch('/v1/presets/door', { eye: [9, 0, 5] });
    await step(page, 'Redo deleting Gate');
    await button(page, 'Skip this step').click();
    assert.equal((await daemon.get('/v1/presets/door')).eye[0], 9);
  });
});

test('a tour', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/presets/door', { eye: [5, 0, 5], label: 'Door' });
  await daemon.put(TOUR, { keys: [{ time: 0 }, { time: 300, azimuth: 60 }, { time: 600, azimuth: 120 }] });
  const page = await open(t, `${daemon.url}/?panel=paths`, DESK);
  const motion = async (check) => (await untilDocument(daemon, MAIN, (camera) => check(camera.motion))).motion;
  const keys = async (check) => (await untilDocument(daemon, TOUR, (path) => check(path.keys))).keys;

  await t.test('outlasts a brush, loops while it plays, and resumes after a drag', async () => {
    await daemon.post(`${MAIN}/play`, { path: 'tour', at: 200 });
    await page.getByText('Playing tour').waitFor();
    await drag(page, 2, 2);
    await page.getByRole('switch', { name: 'Loop' }).click();
    assert.ok((await motion((now) => now?.loop)).at >= 200);

    await drag(page, 60, 0);
    await motion((now) => !now);
    await page.getByText('Left tour').waitFor();
    await button(page, 'Play').click();
    assert.ok((await motion((now) => now?.path)).at > 200);
    await daemon.post(`${MAIN}/stop`);
    await button(page, 'Dismiss').click();
    await page.getByText('0.0 / 900.0 s').waitFor();
  });

  await t.test('has keys with a name and a pause, on a timeline', async () => {
    await button(page, 'Edit').click();
    await button(page, 'Add this preset').click();
    await untilValue(page, 'Key 4', 'Door');
    await enter(page, 'Key 2 pause', '10');
    await untilValue(page, 'Key 4 time', '613');
    await enter(page, 'Key 2', 'Stairs');

    const knob = page.getByRole('slider', { name: 'Time of Stairs' });
    const { x, y } = await knob.boundingBox();
    await page.mouse.move(x + 10, y + 10);
    await page.mouse.down();
    await page.mouse.move(x - 20, y + 10, { steps: 2 });
    await page.mouse.up();
    const dragged = await keys(([, second]) => second.time < 250);
    assert.deepEqual(dragged.map(({ label, pause }) => [label, pause]).slice(1), [['Stairs', 10], [undefined, undefined], ['Door', undefined]]);
    assert.ok(near(dragged[3].eye[0], 5));

    await untilValue(page, 'Key 2 time', String(dragged[1].time));
    await button(page, 'Remove key 2').click();
    await step(page, 'Undo removing Stairs');
    await untilValue(page, 'Key 2', 'Stairs');
    await step(page, 'Undo the change of Stairs');
    assert.equal((await keys(([, second]) => second.time === 300)).length, 4);
  });
});

test('the layout form', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/backup', readFileSync(`${ROOT}/tests/fixtures/0.1.0/backup.json`, 'utf8'));
  const wall = { type: 'wall', rows: 2, columns: 3, panel: [1.21, 0.68], bezel: [0.01, 0.02], pixels: [1920, 1080] };
  const layouts = {
    tiles: wall,
    screens: { ...wall, rows: 1, distance: 2.5 },
    ring: { type: 'ring', count: 5, span: 200, fovy: 33 },
    cave: { type: 'cave', size: [4, 2.5, 3], faces: ['left', 'ceiling'] },
  };
  for (const [name, layout] of Object.entries(layouts)) await daemon.put(`/v1/rigs/${name}`, { camera: 'main', layout });
  const page = await open(t, daemon.url, DESK);
  await tab(page, 'Rigs');
  async function openForm(name) {
    await menu(page, 'Chosen rig').selectOption(name);
    await until(async () => (await page.locator('.wall-preview .view-title').allTextContents()).join().toLowerCase() === name);
    await button(page, 'Change layout').click();
  }

  await t.test('shows each rig as it is, and untouched changes nothing', async () => {
    // The last two were saved by release 0.1.0.
    const shown = {
      tiles: ['wall', '2 3 1.21 0.68 0.01 0.02  1920 1080'],
      screens: ['wall', '1 3 1.21 0.68 0.01 0.02 2.5 1920 1080'],
      ring: ['ring', '5 200  33'],
      cave: ['cave', '4 2.5 3'],
      wall: ['wall', '1 2 1.21 0.68 0.004 0.004  1920 1080'],
      mixed: ['', ''],
    };
    for (const [name, [type, numbers]] of Object.entries(shown)) {
      const { rev } = await daemon.get(`/v1/rigs/${name}`);
      await openForm(name);
      assert.equal(await menu(page, 'Layout').inputValue(), type);
      const values = await page.locator('form input').evaluateAll((all) => all.map(({ value }) => value));
      assert.equal(values.join(' ').trim(), numbers);
      await button(page, 'Apply').click();
      await button(page, 'Change layout').waitFor();
      assert.equal((await daemon.get(`/v1/rigs/${name}`)).rev, rev, name);
    }
  });

  await t.test('changes only the bezel, warns of a loss, and can be undone', async () => {
    const TILES = '/v1/rigs/tiles';
    const before = await daemon.patch(TILES, { displays: { r2c3: { label: 'By the door', pixels: [3840, 2160] } } });
    await openForm('tiles');
    await field(page, 'Columns').fill('2');
    await page.getByText('This removes r1c3, r2c3.').waitFor();
    await field(page, 'Columns').fill('3');
    await enter(page, 'Bezel x', '0.03');
    const { displays } = await untilDocument(daemon, TILES, ({ rev }) => rev > before.rev);
    assert.ok(near(displays.r1c1.rect[0], 0.03 / 3.63) && near(displays.r1c1.rect[1], 0.02 / 1.36));
    for (const [name, display] of Object.entries(before.displays)) {
      assert.deepEqual({ ...displays[name], rect: 0 }, { ...display, rect: 0 });
    }
    await step(page, 'Undo the new layout');
    await page.getByText('Undid the new layout').waitFor();
    assert.deepEqual(content(await daemon.get(TILES)), content(before));
  });
});
