import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import jsQR from 'jsqr';
import { PNG } from 'pngjs';
import { startDaemon, tempFolder } from '../../system/support/daemon.mjs';
import { until } from '../../system/support/wait.mjs';
import { button, PHONE, useBrowser, withoutWebGl } from '../support/browser.mjs';
import { isBlank } from '../support/pictures.mjs';

const open = useBrowser();
const CONTROL = 'control-0123456789abcdef';
async function screenshot(page) {
  await page.bringToFront();
  return PNG.sync.read(await page.screenshot());
}

test('a screen is paired from a phone, keeps its place, and is reassigned, reloaded and forgotten', async (t) => {
  const tokens = join(tempFolder(), 'tokens');
  writeFileSync(tokens, `control ${CONTROL}\n`);
  const daemon = await startDaemon(t, { args: ['--token-file', tokens], token: CONTROL });
  await daemon.put('/v1/rigs/wall', { layout: { type: 'wall', columns: 2, panel: [1.6, 0.9] }, show: { pattern: true } });
  const screen = await open(t, `${daemon.url}/pair`, { size: [480, 270] });
  const other = await open(t, `${daemon.url}/pair?screen=2`, { size: [480, 270] });
  const code = await screen.getByRole('heading').textContent();
  assert.notEqual(await other.getByRole('heading').textContent(), code);
  const { data, width, height } = await screenshot(screen);
  const link = jsQR(data, width, height).data;

  const phone = await open(t, `${link}#token=${CONTROL}`, { size: PHONE, prepare: withoutWebGl });
  await button(phone, `Flash ${code}`).click();
  await screen.locator('.flashing').waitFor();
  const places = phone.getByRole('group', { name: `Displays for ${code}` });
  await button(places, 'r1c2').click();
  const nodeOf = (display) =>
    until(async () => (await daemon.get('/v1/nodes')).nodes.find(({ name, subscriptions }) => name === `screen-${code}` && subscriptions.some((url) => url.includes(`/views/${display}`))));
  await nodeOf('r1c2');
  assert.deepEqual((await daemon.get('/v1/rigs/wall')).displays.r1c2.pixels, await screen.evaluate(() => [window.screen.width, window.screen.height]));

  await daemon.kill();
  await daemon.start();
  await screen.reload();
  await screen.frameLocator('iframe').locator('#waiting').waitFor({ state: 'detached' });
  await nodeOf('r1c2');
  await until(async () => !isBlank(await screenshot(screen)), 'the picture');

  const card = phone.getByRole('listitem', { name: `Screen ${code}` });
  await card.getByRole('switch', { name: 'Blackout' }).click();
  await until(async () => (await screenshot(screen)).data.every((value, i) => value === (i % 4 === 3 ? 255 : 0)), 'black');
  await card.getByRole('switch', { name: 'Identify' }).click();
  await screen.frameLocator('iframe').locator('#covers').getByText('r1c2').waitFor();

  await button(card, 'Reassign').click();
  await button(places, 'r1c1').click();
  const { id } = await nodeOf('r1c1');
  await button(card, 'Reload').click();
  await until(async () => (await nodeOf('r1c1')).id !== id, 'a new page');
  await button(card, 'Forget').click();
  await screen.getByRole('heading', { name: code }).waitFor();
  await button(phone, `Flash ${code}`).waitFor();
});
