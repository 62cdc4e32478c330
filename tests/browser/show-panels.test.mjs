// Presets, paths, rigs and nodes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDaemon } from '../system/support/daemon.mjs';
import { startInputs } from '../system/support/udp.mjs';
import {
  button,
  enter,
  field,
  menu,
  PHONE,
  tab,
  untilDocument,
  untilValue,
  useBrowser,
} from './support/browser.mjs';
import { untilChanged, untilPicture } from './support/pictures.mjs';

const open = useBrowser();
const MAIN = '/v1/cameras/main';

test('presets and paths', async (t) => {
  const daemon = await startDaemon(t);
  const page = await open(t, daemon.url, { size: PHONE });
  const camera = (check) => untilDocument(daemon, MAIN, check);
  async function flyTo(eye) {
    await daemon.patch(MAIN, { eye });
    await tab(page, 'Camera');
    await untilValue(page, 'Eye x', String(eye[0]));
  }

  await t.test(
    'a preset is saved, recalled with a transition, and lit until the camera moves',
    async () => {
      await flyTo([6, 2, 6]);
      await tab(page, 'Presets');
      await enter(page, 'New preset’s label', 'Café corner');
      await untilDocument(daemon, '/v1/presets/cafe-corner', ({ eye }) => eye[0] === 6);
      await daemon.patch(MAIN, { eye: [0, 0, 10] });
      await enter(page, 'Transition', '0,3');
      const watcher = await daemon.connect(MAIN);
      await button(page, 'Café corner').click();
      await watcher.next(({ body }) => body.motion?.duration === 0.3);
      await camera(({ eye, motion }) => eye[0] === 6 && !motion);
      await page.getByRole('button', { name: 'Café corner', pressed: true }).waitFor();
      await daemon.patch(MAIN, { yaw: 5 });
      await page.getByRole('button', { name: 'Café corner', pressed: false }).waitFor();

      const thumbnail = await untilPicture(page, undefined, '.presets canvas');
      await daemon.patch('/v1/presets/cafe-corner', { view: 'top' });
      await untilChanged(page, thumbnail, '.presets canvas');

      await button(page, 'Edit').click();
      await button(page, 'Delete preset Café corner').click();
      await button(page, 'Really delete preset Café corner').click();
      await untilDocument(daemon, '/v1/presets', ({ presets }) => presets.length === 0);
    },
  );

  await t.test('a path is built from views, scrubbed, looped and played', async () => {
    await flyTo([4, 0, 9]);
    await tab(page, 'Paths');
    await enter(page, 'New path’s label', 'Tour');
    await flyTo([1, 5, 9]);
    await tab(page, 'Paths');
    await button(page, 'Add the second view').click();
    await field(page, 'Key 2 time').waitFor();
    await flyTo([-4, 0, 9]);
    await tab(page, 'Paths');
    await button(page, 'Add this view').click();
    await field(page, 'Key 3 time').waitFor();
    await button(page, 'Remove key 2').click();
    await untilValue(page, 'Key 2 time', '6');
    await enter(page, 'Key 2 time', '100');
    const { keys } = await untilDocument(
      daemon,
      '/v1/paths/tour',
      ({ duration }) => duration === 100,
    );
    assert.deepEqual(
      keys.map(({ eye }) => eye[0]),
      [4, -4],
    );

    await page.getByText('0.0 / 100.0 s').waitFor();
    await page.getByRole('slider', { name: 'Position on the path' }).fill('50');
    const paused = await camera(({ motion }) => motion?.rate === 0 && motion.at === 50);
    assert.ok(Math.abs(paused.eye[0]) < 4);
    await page.getByText('Paused on Tour').waitFor();
    await page.getByRole('switch', { name: 'Loop' }).click();
    await page.getByRole('switch', { name: 'Loop', checked: true }).waitFor();
    await button(page, 'Play').click();
    assert.equal((await camera(({ motion }) => motion.rate === 1 && motion.loop)).motion.at, 50);
    await button(page, 'Pause').click();
    await camera(({ motion }) => motion.rate === 0 && motion.at >= 50);
    await button(page, 'Stop').click();
    await camera(({ motion }) => !motion);
  });
});

test('rigs and nodes', async (t) => {
  const { daemon, send } = await startInputs(t, 'opentrack://127.0.0.1:0/cameras/main');
  const page = await open(t, `${daemon.url}/?panel=rigs`, { size: PHONE });
  const displays = (names) =>
    untilDocument(
      daemon,
      '/v1/rigs/lobby',
      (rig) => Object.keys(rig.displays).sort().join(' ') === names,
    );

  await t.test('the form says what is wrong, then makes a wall', async () => {
    await field(page, 'Name').fill('lobby');
    await field(page, 'Rows').fill('1');
    await field(page, 'Panel w').fill('1,2');
    await field(page, 'Panel h').fill('0,6');
    await field(page, 'Pixels w').fill('1000');
    await field(page, 'Pixels h').fill('1000');
    await enter(page, 'Bezel x', '5');
    await page
      .locator('.row', { has: field(page, 'Bezel x') })
      .getByRole('alert')
      .waitFor();
    await enter(page, 'Bezel x', '0,01');
    assert.equal((await displays('r1c1 r1c2')).aspect, 4);

    const { warnings } = await daemon.get('/v1/rigs/lobby/report');
    await page.getByText(warnings[0]).waitFor();
    const panel = await page
      .getByRole('img', { name: 'The displays, to scale' })
      .locator('rect')
      .first()
      .evaluate((rect) => rect.width.baseVal.value / rect.height.baseVal.value);
    assert.ok(Math.abs(panel - 1.18 / 0.6) < 1e-3);
    await page.getByRole('switch', { name: 'Test pattern' }).click();
    await untilDocument(daemon, '/v1/rigs/lobby', ({ show }) => show.pattern && !show.overlay);
  });

  await t.test('the preview and the view from outside are live', async () => {
    for (const selector of ['.wall-preview canvas', '.outside-view canvas']) {
      await page.locator(selector).scrollIntoViewIfNeeded();
      const before = await untilPicture(page, undefined, selector);
      await daemon.post(`${MAIN}/move`, { orbit: [70, 0] });
      await untilChanged(page, before, selector);
    }
  });

  await t.test('nodes shows which displays lack a node, and who is late', async (t) => {
    await page.getByText('0 of 2 displays have a node').waitFor();
    const opened = page.context().waitForEvent('page');
    await button(page, 'Open r1c2 in a window').click();
    const display = await opened;
    t.after(() => display.close());
    await tab(page, 'Nodes');
    await page.getByText('No node for r1c1', { exact: true }).waitFor();
    await page
      .getByRole('listitem')
      .filter({ hasText: /display-r1c2.*\d ms/ })
      .waitFor();

    const stuck = await daemon.connect('/v1/stream?client=stuck');
    await stuck.call('POST', '/v1/rigs/lobby/join', { displays: ['r1c1'] });
    await page.getByText('2 of 2').waitFor();
    await page
      .getByRole('listitem')
      .filter({ hasText: 'stuck' })
      .getByText('Late', { exact: true })
      .waitFor();
    stuck.close();

    await daemon.connect('/v1/rigs/lobby/views/r1c1?stereo=right');
    await page.getByText('lobby/r1c1 (right eye)').waitFor();
    const pair = await daemon.connect();
    await pair.call('POST', '/v1/rigs/lobby/join?stereo=both', { displays: ['r1c2'] });
    await page.getByText('lobby/r1c2 (both eyes) in lockstep').waitFor();
    pair.close();
  });

  await t.test('nodes shows an input with its bad packets and its silence', async () => {
    const input = page.getByRole('listitem').filter({ hasText: 'opentrack://' });
    await input.getByText('no packet yet').waitFor();
    await send('too short');
    await input.getByText('1 bad').waitFor();
    await input.getByText(/Last problem: .*48/).waitFor();
    await input.getByText('Silent').waitFor();
  });

  await t.test('every other layout has a form', async () => {
    await tab(page, 'Rigs');
    const layouts = {
      ring: 'd1 d2 d3 d4 d5 d6',
      cave: 'floor front left right',
      cube: 'back down front left right up',
    };
    for (const [type, names] of Object.entries(layouts)) {
      await button(page, 'Change layout').click();
      await menu(page, 'Layout').selectOption(type);
      await button(page, 'Apply').click();
      await displays(names);
      await page.getByRole('img', { name: 'The rig from above' }).waitFor();
    }
  });
});
