// The console among others, and through faults.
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
  withoutWebGl,
} from './support/browser.mjs';

const open = useBrowser();
const MAIN = '/v1/cameras/main';

test('two consoles', async (t) => {
  const daemon = await startDaemon(t);
  const desk = await open(t, `${daemon.url}/?name=desk&panel=camera`, {
    size: PHONE,
    prepare: withoutWebGl,
  });
  const tablet = await open(t, `${daemon.url}/?name=tablet&panel=camera`, {
    size: PHONE,
    prepare: withoutWebGl,
  });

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
    assert.ok(await button(desk, 'right').isDisabled());
    assert.ok(!(await field(desk, 'Eye z').isEditable()));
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
  const page = await open(t, `${daemon.url}/?panel=camera`, { size: PHONE, prepare: withoutWebGl });
  await enter(page, 'Token', 'a-wrong-token');
  await page.getByText('The daemon does not know that token').waitFor();
  await enter(page, 'Token', view);
  await page.getByText('View only').waitFor();
  await untilValue(page, 'Eye z', '10');
  const usable = await page
    .locator('button:enabled:not([role=tab], .quiet), input:read-write, select:enabled')
    .evaluateAll((all) => all.map((each) => each.ariaLabel ?? each.textContent));
  assert.deepEqual(usable, [
    'Camera',
    'Show',
    'Form of the pose',
    'Clip space',
    'Depth',
    'World axes',
    'Order',
  ]);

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
