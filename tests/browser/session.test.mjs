// The console among others, through faults, and on each size of screen.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDaemon } from '../system/support/daemon.mjs';
import { writeScene } from '../system/support/scenes.mjs';
import {
  button,
  drag,
  enter,
  field,
  PHONE,
  untilDocument,
  untilValue,
  useBrowser,
} from './support/browser.mjs';

const open = useBrowser();
const MAIN = '/v1/cameras/main';

test('two consoles', async (t) => {
  const daemon = await startDaemon(t);
  const desk = await open(t, `${daemon.url}/?name=desk`, { size: PHONE });
  const tablet = await open(t, `${daemon.url}/?name=tablet`, { size: PHONE });

  await t.test(
    'stay in step with one write for each edit, and never overwrite typing',
    async () => {
      const { rev } = await daemon.get(MAIN);
      await field(tablet, 'Eye x').fill('1,');
      await field(desk, 'Eye x').fill('7');
      await enter(desk, 'Eye y', '3');
      await untilValue(tablet, 'Eye y', '3');
      assert.equal(await field(tablet, 'Eye x').inputValue(), '1,');
      await tablet.keyboard.type('5\n');
      await untilValue(desk, 'Eye x', '1.5');
      const camera = await daemon.get(MAIN);
      assert.deepEqual([camera.eye, camera.source, camera.rev], [[1.5, 3, 10], 'tablet', rev + 2]);
    },
  );

  await t.test('respect the lock, which survives a reload and can be taken over', async () => {
    await button(desk, 'Lock').click();
    await tablet.getByText('Locked by desk').waitFor();
    await drag(tablet, 40, 0);
    await tablet
      .locator('.notice')
      .getByText(/locked this camera/)
      .waitFor();
    await desk.reload();
    await desk.getByText('Locked by you').waitFor();
    await enter(desk, 'Eye x', '2');
    assert.deepEqual(
      (await untilDocument(daemon, MAIN, ({ eye }) => eye[0] === 2)).eye,
      [2, 3, 10],
    );
    await button(tablet, 'Take over').click();
    await desk.getByText('Locked by tablet').waitFor();
    await button(tablet, 'Unlock').click();
    await button(desk, 'Lock').waitFor();
  });

  await t.test('come back after a restart', async () => {
    await daemon.kill();
    await desk.getByText('Reconnecting').waitFor();
    await daemon.start();
    await desk.getByText('Connected', { exact: true }).waitFor();
    await enter(desk, 'Eye z', '12');
    await untilValue(tablet, 'Eye z', '12');
  });
});

test('the console asks for a token, and takes one from a link', async (t) => {
  const [view, control] = ['view-0123456789abcdef', 'control-0123456789abcdef'];
  const args = ['--token-file', writeScene({ tokens: `view ${view}\ncontrol ${control}\n` })];
  const daemon = await startDaemon(t, { args, token: control });
  await daemon.put('/v1/rigs/cube', { camera: 'main', layout: { type: 'cube' } });
  const page = await open(t, daemon.url, { size: PHONE });
  await enter(page, 'Token', 'a-wrong-token');
  await page.getByText('The daemon does not know that token').waitFor();
  await enter(page, 'Token', view);
  await enter(page, 'Eye x', '4');
  await page
    .locator('.row')
    .getByRole('alert')
    .getByText(/control/)
    .waitFor();

  await page.goto(`${daemon.url}/?panel=camera#token=${control}`);
  await enter(page, 'Eye x', '4');
  await untilDocument(daemon, MAIN, ({ eye }) => eye[0] === 4);
  assert.doesNotMatch(page.url(), /token/);

  await page.goto(`${daemon.url}/?panel=rigs`);
  const link = page.getByRole('link', { name: 'front' });
  assert.equal(await link.getAttribute('href'), `${daemon.url}/display/cube/front`);
  await enter(page, 'View token', view);
  await page.locator(`a[href$="/front#token=${view}"]`).waitFor();
});

/** Runs in the page: what is wrong with its layout and labels. */
function layoutFaults() {
  const area = ({ clientWidth, clientHeight }) => clientWidth * clientHeight;
  const [first, ...others] = document.querySelectorAll('canvas');
  const controls = [...document.querySelectorAll('input, select, button, a')];
  const faults = {
    'scrolls sideways': document.documentElement.scrollWidth > innerWidth,
    'has a canvas larger than the first': others.some((other) => area(other) >= area(first)),
    'has a control off the screen': controls.some(
      (each) => each.getBoundingClientRect().right > innerWidth,
    ),
    'has a control without a name': controls.some((each) => !(each.ariaLabel || each.textContent)),
    'made an element of a label': document.querySelector('b, [onerror]') !== null,
  };
  return Object.keys(faults).filter((fault) => faults[fault]);
}

test('labels full of markup stay text, and every panel fits every size', async (t) => {
  const label = `<img src=x onerror=alert(1)><b>"&amp;'${'W'.repeat(60)}</b>`;
  const daemon = await startDaemon(t);
  await daemon.patch(MAIN, { label });
  await daemon.put('/v1/presets/a', { from: 'main', label });
  await daemon.put('/v1/paths/a', { label, keys: [{ time: 0 }, { time: 1, yaw: 9 }] });
  await daemon.put('/v1/rigs/a', {
    label,
    camera: 'main',
    displays: { a: { type: 'tile', rect: [0, 0, 1, 1], label } },
  });
  await daemon.connect(`/v1/stream?client=${encodeURIComponent('<b>node</b>')}`);
  // Layout needs no pictures, and large ones are slow in software.
  const withoutWebGl = () => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (type, options) {
      return type === '2d' ? getContext.call(this, type, options) : null;
    };
  };
  const page = await open(t, daemon.url, { size: PHONE, prepare: withoutWebGl });
  await untilValue(page, 'Label', label);
  await page.getByText('This browser offers no WebGL 2').waitFor();

  const texts = { Presets: label, Paths: label, Rigs: label, Nodes: '<b>node</b>', Camera: 'Pose' };
  await page.getByRole('tab', { name: 'Camera' }).focus();
  for (const [width, height] of [
    [390, 844],
    [820, 1180],
    [1440, 900],
  ]) {
    await page.setViewportSize({ width, height });
    for (const [name, text] of Object.entries(texts)) {
      await page.keyboard.press('ArrowRight');
      await page
        .getByRole('tabpanel', { name })
        .getByText(text)
        .first()
        .waitFor({ state: 'attached' });
      assert.deepEqual(await page.evaluate(layoutFaults), [], `${name} at ${width} px`);
    }
  }
});
