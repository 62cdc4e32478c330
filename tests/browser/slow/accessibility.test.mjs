// axe on every panel and dialog of the console. A new tab is found by itself.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import axe from 'axe-core';
import { startInputs } from '../../system/support/udp.mjs';
import { button, tab, useBrowser, withoutWebGl } from '../support/browser.mjs';

const open = useBrowser();
const SIZES = { desktop: [1440, 900], phone: [390, 844], 'phone in landscape': [844, 390] };

async function faultsOf(page) {
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
  const faults = violations.flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
  const overflows = await page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
  return overflows ? [...faults, 'the page scrolls sideways'] : faults;
}

for (const [device, size] of Object.entries(SIZES)) {
  test(`the console on a ${device}`, async (t) => {
    const { daemon } = await startInputs(t, 'opentrack://127.0.0.1:0/cameras/main');
    await daemon.put('/v1/presets/door', { eye: [5, 0, 5] });
    await daemon.put('/v1/paths/tour', { keys: [{ time: 0, pause: 1 }, { time: 5, azimuth: 60 }] });
    await daemon.put('/v1/rigs/wall', { camera: 'main', layout: { type: 'wall', columns: 3, panel: [1.6, 0.9], pixels: [1000, 1000] } });
    const page = await open(t, daemon.url, { size, prepare: withoutWebGl });
    await page.evaluate(axe.source);
    const found = [];
    const check = async (where) => found.push(...(await faultsOf(page)).map((fault) => `${where}: ${fault}`));

    await button(page, 'door').click();
    const { y, height } = await button(page, 'door').boundingBox();
    assert.ok(y + height <= size[1] && (await page.evaluate(() => scrollY)) === 0, 'a preset is in sight at once');

    for (let side = 0; side < 2; side++) {
      for (const name of await page.getByRole('tab').allTextContents()) {
        await tab(page, name);
        await page.getByRole('tabpanel', { name }).getByRole('heading').first().waitFor();
        await check(name);
        if (await button(page, 'Edit').isVisible()) {
          await button(page, 'Edit').click();
          await check(`${name}, editing`);
        }
      }
      await page.locator('.side-switch').click();
    }
    await tab(page, 'Rigs');
    await button(page, 'Change layout').click();
    await check('the layout form');
    await daemon.patch('/v1/cameras/main', { yaw: 5 });
    await button(page, 'Undo').click();
    await page.getByRole('dialog').waitFor();
    await check('the question before an undo');
    assert.deepEqual(found, []);
  });
}
