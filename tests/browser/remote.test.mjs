// The visitors' remote, and the console's panel for it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDaemon } from '../system/support/daemon.mjs';
import { TOKENS, visitor, withTokens } from '../system/support/visitors.mjs';
import { button, enter, menu, PHONE, tab, untilDocument, useBrowser, withoutWebGl } from './support/browser.mjs';

const open = useBrowser();
const MAIN = '/v1/cameras/main';

async function dragPad(page, dx, dy) {
  const { x, y, width, height } = await page.getByRole('application').boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + dx, y + height / 2 + dy, { steps: 2 });
  await page.mouse.up();
}

test('a visitor flies, recalls, waits for a turn, and finds no way out', async (t) => {
  const daemon = await startDaemon(t, withTokens());
  await daemon.put('/v1/presets/gate', { label: 'The gate', azimuth: 70 });
  await daemon.put('/v1/presets/backstage', { visitors: false });
  const page = await open(t, `${daemon.url}/remote/main?name=Kiosk&transition=0#token=${TOKENS.visit}`, { size: PHONE });
  const says = (name) => page.getByRole('heading', { name }).waitFor();
  await says('Touch to fly');
  await dragPad(page, 40, 0);
  await untilDocument(daemon, MAIN, ({ yaw, turns }) => yaw < 0 && turns.holder === 'Kiosk');
  await says('Your turn');
  await button(page, 'The gate').click();
  await untilDocument(daemon, MAIN, ({ yaw }) => yaw === 70);
  assert.equal(await page.locator('.places button').count(), 1);
  assert.equal(await page.locator('a, input').count(), 0);
  assert.doesNotMatch(page.url(), /token/);

  for (const [width, height] of [PHONE, [700, 340]]) {
    await page.setViewportSize({ width, height });
    const boxes = [await page.getByRole('application').boundingBox(), await button(page, 'The gate').boundingBox()];
    assert.ok(boxes.every((box) => box.x + box.width <= width && box.y + box.height <= height && box.height >= 60));
    assert.ok(boxes[0].width * boxes[0].height > (width * height) / 3);
  }

  await daemon.patch(MAIN, { visitors: false });
  await says('Closed for now');
  await daemon.patch(MAIN, { visitors: true, globe: 'wgs84', latitude: 48, longitude: 2, height: 5000, yaw: 0, pitch: -45 });
  await says('Touch to fly');
  await dragPad(page, 0, 60);
  const north = await untilDocument(daemon, MAIN, ({ latitude }) => latitude > 48.001);
  assert.ok(Math.abs(north.height - 5000) < 1 && Math.abs(north.longitude - 2) < 1e-6);

  await daemon.patch(MAIN, { visitors: false });
  await daemon.patch(MAIN, { visitors: true });
  const flying = setInterval(() => visitor(daemon, 'Ann')('POST', `${MAIN}/move`, { turn: [1, 0, 0] }).catch(() => {}), 100);
  try {
    await page.reload();
    await says('Ann is flying');
    await dragPad(page, 30, 0);
    await page.getByText('You are next').waitFor();
  } finally {
    clearInterval(flying);
  }
});

test('the console closes a camera, sets what it does when idle, and records it', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/presets/home');
  const page = await open(t, daemon.url, { size: PHONE, prepare: withoutWebGl });
  await tab(page, 'Exhibit');
  await page.getByRole('switch', { name: 'Open to visitors' }).click();
  await menu(page, 'When idle').selectOption('preset/home');
  await enter(page, 'After', '900');
  await untilDocument(daemon, MAIN, ({ visitors, idle }) => visitors === false && idle?.after === 900 && idle.preset === 'home');

  await tab(page, 'Paths');
  await enter(page, 'New recording’s name', 'First take');
  await untilDocument(daemon, `${MAIN}/record`, ({ state }) => state === 'recording');
  await daemon.post(`${MAIN}/move?wait=true`, { orbit: [20, 0], transition: 0.1 });
  await button(page, 'Store as first-take').click();
  await untilDocument(daemon, '/v1/paths/first-take', ({ keys }) => Math.round(keys.at(-1).yaw) === 20);
});
