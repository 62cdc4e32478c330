// A console in a background tab, and behind a connection that stalls.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startProxy } from '../../clients/proxy.mjs';
import { startDaemon } from '../../system/support/daemon.mjs';
import { button, PHONE, untilDocument, useBrowser, withoutWebGl } from '../support/browser.mjs';

const open = useBrowser();
const MAIN = '/v1/cameras/main';

/** Worse than any background tab: from now on no timer of a second or more ever fires. */
function stopSlowTimers() {
  for (const name of ['setTimeout', 'setInterval']) {
    const start = window[name];
    window[name] = (run, ms = 0) => (ms < 1000 ? start(run, ms) : 0);
  }
}

test('the lock is renewed without timers', async (t) => {
  const daemon = await startDaemon(t);
  const page = await open(t, daemon.url, { size: PHONE, prepare: withoutWebGl });
  await button(page, 'Lock').click({ trial: true });
  await page.evaluate(stopSlowTimers);
  await button(page, 'Lock').click();
  const first = await untilDocument(daemon, MAIN, ({ lock }) => lock);
  await untilDocument(daemon, MAIN, ({ lock }) => lock.expires > first.lock.expires + 5);
});

test('a tap that a stalled connection delivers late is not carried out', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/presets/door', { eye: [5, 0, 5] });
  let stall = 0;
  const proxy = await startProxy(t, { port: daemon.port, delay: () => stall });
  const page = await open(t, proxy.url, { size: PHONE, prepare: withoutWebGl });
  await page.exposeFunction('stall', () => (stall = 4000));
  await button(page, 'door').click({ trial: true });
  const { rev } = await daemon.get(MAIN);
  const [{ id }] = (await daemon.get('/v1/nodes')).nodes;

  // The console gives the connection up. Its end reaches the daemon after the tap.
  await button(page, 'door').evaluate(async (door) => {
    await window.stall();
    door.click();
  });
  await page.locator('.notice.bad').waitFor();
  stall = 0;
  await untilDocument(daemon, '/v1/nodes', ({ nodes }) => nodes.every((node) => node.id !== id));
  assert.equal((await daemon.get(MAIN)).rev, rev);

  await button(page, 'door').click();
  await untilDocument(daemon, MAIN, ({ preset }) => preset === 'door');
});
