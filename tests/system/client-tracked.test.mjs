// A wand in both client libraries.
import assert from 'node:assert/strict';
import { testBoth } from '../clients/libraries.mjs';
import { startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';

const RIG = '/v1/rigs/cave';
const WAND = { position: [0, 0, 0], quaternion: [0, 0, 0, 1], buttons: [false, true], analog: [0.5, -1] };

testBoth("a wand's pose is interpolated with the view, and its buttons are held", async (t, open) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { layout: { type: 'cube' } });
  const client = await open(daemon.url);
  const id = await client.subscribe(`${RIG}/views/front`, { delay: 1000 });
  await client.update(id);
  async function change(wand) {
    const { rev, time } = await daemon.patch(RIG, { tracked: { wand } });
    await client.update(id, (body) => body.rev === rev);
    return time + 1000;
  }
  const from = await change(WAND);
  const to = await change({ position: [2, 0, 0], quaternion: [0, 1, 0, 0.001], buttons: [true, true] });
  const gone = await change(null);
  assert.equal(await client.sampleWand(id, from - 100), undefined);
  const halfway = await client.sampleWand(id, (from + to) / 2);
  assertNear(halfway, { position: [1, 0, 10], quaternion: [0, Math.SQRT1_2, 0, Math.SQRT1_2], analog: WAND.analog }, 0.01);
  assert.deepEqual(halfway.buttons, [false, true]);
  assertNear((await client.sampleWand(id, (to + gone) / 2)).position, [2, 0, 10]);
  assert.equal(await client.sampleWand(id, gone + 1), undefined);
});

testBoth('a lockstep frame has the wand', async (t, open) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { layout: { type: 'cube' }, sync: { mode: 'lockstep' }, tracked: { wand: WAND } });
  const client = await open(daemon.url);
  await client.join('cave', 'front', { query: 'stereo=both', eye: 'right' });
  const { wand, view } = await client.next('draw');
  assert.deepEqual(wand ?? view.tracked.wand, { ...WAND, position: [0, 0, 10] });
});
