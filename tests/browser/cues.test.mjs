// Scene time, events and data in the console.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDaemon } from '../system/support/daemon.mjs';
import { button, enter, PHONE, tab, untilDocument, untilValue, useBrowser, withoutWebGl } from './support/browser.mjs';

const open = useBrowser();
const MAIN = '/v1/cameras/main';

test('the Cues panel sets the clock, sends events and merges data, past a lock', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.patch(MAIN, { data: { kept: 1, gone: 2 } });
  await daemon.post(`${MAIN}/lock`);
  const page = await open(t, daemon.url, { size: PHONE, prepare: withoutWebGl });
  await tab(page, 'Cues');
  await button(page, 'Pause').click();
  await enter(page, 'Time', '12');
  await untilDocument(daemon, `${MAIN}/clock`, ({ at, playing }) => at === 12 && !playing);

  await enter(page, 'Event’s name', 'doors');
  await button(page, 'Send doors again').click();
  const { events } = await untilDocument(daemon, `${MAIN}/events?after=0`, (read) => read.events.length === 2);
  assert.deepEqual(events.map(({ name }) => name), ['doors', 'doors']);

  await enter(page, 'name=value', 'lights=dim');
  await untilValue(page, 'lights', '"dim"');
  await enter(page, 'gone', '');
  assert.deepEqual(await untilDocument(daemon, `${MAIN}/data`, (data) => !data.gone), { kept: 1, lights: 'dim' });
});
