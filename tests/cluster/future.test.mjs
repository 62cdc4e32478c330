// The future, as followers tell it and across a change of leader.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { Timeline } from '../../clients/js/dist/timeline.js';
import { pixelsApart } from '../clients/pixels.mjs';
import { assertNear } from '../system/support/numbers.mjs';
import { CAMERA, startSlide, startTour } from '../system/support/tours.mjs';
import { Etcd, settled, startCluster } from './support.mjs';

const DELAY = 0.05;
let etcd;
before(async () => (etcd = await Etcd.start(1)));
after(() => etcd.close());

test('a follower foretells the ticks of the leader, on the way to a path and on it', async (t) => {
  const { leader, followers } = await startCluster(t, etcd);
  await leader.patch(`${CAMERA}/clock`, { follow_path: true });
  const socket = await followers[0].connect(`${CAMERA}?ahead=10`);
  const { motion } = await startTour(leader, { at: 1, transition: 0.5 });
  const { body, future } = await socket.next((message) => message.future);
  const timeline = new Timeline(CAMERA, DELAY);
  timeline.add(body, future);
  const plain = await leader.connect(CAMERA);
  await plain.update((camera) => camera.time > Math.max(motion.start, body.time) + 1);
  const ticks = (await plain.drain()).map((message) => message.body).filter((tick) => timeline.foretold(tick.time)?.time === tick.time);
  assert.ok(ticks.length > 2);
  for (const tick of ticks) assert.ok(pixelsApart(tick, timeline.foretold(tick.time)) < 0.1);
  assert.ok((await socket.drain()).every((message) => message.future || message.body.rev <= body.rev));
});

test('a transition goes on under a new leader: with a cut, but none for who had the future', async (t) => {
  const { leader, followers } = await startCluster(t, etcd);
  const start = await startSlide(leader);
  const nodes = [];
  for (const follower of followers) {
    const [plain, ahead] = [await follower.connect(CAMERA), await follower.connect(`${CAMERA}?ahead=10`)];
    await ahead.next((message) => message.future);
    nodes.push({ plain, ahead });
  }
  await leader.kill();
  await settled(followers);
  for (const { plain, ahead } of nodes) {
    const resumed = await plain.update((camera) => camera.cut);
    assert.deepEqual(resumed.motion, { type: 'transition', start, duration: 60 });
    assertNear(resumed.eye[0], resumed.time - start, 1e-5);
    const renewed = await ahead.next(({ body }) => body.time > resumed.time);
    for (const { body, future } of [...ahead.inbox, renewed]) assert.ok(future && !body.cut);
  }
});
