import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertNear } from '../system/support/numbers.mjs';
import { startInputs, startReceiver } from '../system/support/udp.mjs';
import { greeting, pose, startVrpnServer } from '../system/support/vrpn.mjs';
import { until } from '../system/support/wait.mjs';
import { button, useBrowser, withoutWebGl } from './support/browser.mjs';

const open = useBrowser();

test('the console calibrates a tracker, and shows an output that fails', async (t) => {
  const tracker = await startVrpnServer(t);
  const output = ['--output', `freed://127.0.0.1:${(await startReceiver(t)).port}/cameras/main`];
  const { daemon } = await startInputs(t, `vrpn://127.0.0.1:${tracker.port}/rigs/cave?device=Tracker0&sensor=0`, output);
  await daemon.put('/v1/rigs/cave', { layout: { type: 'cave', size: [8, 8, 8] } });
  const head = async () => (await daemon.get('/v1/rigs/cave')).head;
  const page = await open(t, `${daemon.url}/?panel=nodes`, { size: [390, 900], prepare: withoutWebGl });

  await page.getByText('Not calibrated').click();
  assert.ok(await button(page, 'Calibrate').isDisabled());
  (await tracker.accept()).write(Buffer.concat([greeting('Tracker0'), pose(0, 0, [2, 1.7, 1], [0, 1, 0, 0])]));
  await page.getByRole('textbox', { name: 'It is at y' }).fill('0.25');
  await button(page, 'Calibrate').click();
  await until(async () => (await head()).position[1] < 1);
  assertNear(await head(), { position: [0, 0.25, 0], quaternion: [0, 0, 0, 1] });
  await button(page, 'Reset').click();
  await until(async () => (await head()).position[1] === 1.7);

  const item = page.getByRole('listitem').filter({ hasText: 'freed://' });
  await item.getByText(/\d+ a second/).waitFor();
  await daemon.patch('/v1/cameras/main', { position: [500, 0, 0] });
  await item.getByText(/beyond FreeD's range/).waitFor();
});
