import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openC, openJavaScript } from '../clients/libraries.mjs';
import { countTo, sendEvents } from '../system/support/events.mjs';
import { until } from '../system/support/wait.mjs';
import { agreed, Etcd, settled, startCluster } from './support.mjs';

const MAIN = '/v1/cameras/main';

test('events, the clock and data go on through the death of the leader', async (t) => {
  const etcd = await Etcd.start(1);
  const { leader, followers } = await startCluster(t, etcd);
  t.after(() => etcd.close());
  const nodes = [await openC(t, [leader.url, followers[0].url]), await openJavaScript(t, [followers[1].url, followers[0].url])];
  const gathered = [];
  for (const node of nodes) {
    gathered.push({ node, id: await node.gather('cameras/main'), events: [] });
    await node.call('GET', 'time');
    await node.call('GET', 'time');
  }
  const keys = [{ time: 0, events: [{ name: 'lap' }] }, { time: 0.05, yaw: 9 }, { time: 0.1, yaw: 0 }];
  await leader.put('/v1/paths/tour', { loop: true, keys });
  const { motion } = await leader.post(`${MAIN}/play`, { path: 'tour' });
  const clock = await followers[0].patch(`${MAIN}/clock`, { follow_path: true });
  await followers[0].patch(`${MAIN}/data`, { doors: 'open' });
  await followers[0].post(`${MAIN}/events`, { name: 'later', in: 0.5 });
  await sendEvents(followers[0], 'main', 50);
  await leader.kill();
  const next = await settled(followers);
  await sendEvents(next.followers[0], 'main', 50, 50);
  assert.deepEqual([await agreed(followers, `${MAIN}/clock`), await agreed(followers, `${MAIN}/data`)], [clock, { doors: 'open' }]);

  for (const { node, id, events } of gathered) {
    const named = (wanted) => events.filter(({ name }) => name === wanted);
    await until(async () => {
      const taken = await node.take(id, 1e12);
      assert.equal(taken.missed, false);
      events.push(...taken.events);
      return named('count').length >= 100 && named('later').length > 0 && events.at(-1).name === 'lap';
    });
    assert.deepEqual(named('count').map(({ data }) => data), countTo(100));
    assert.equal(named('later').length, 1);
    const laps = named('lap').map(({ time }) => Math.round((time - motion.start) * 10));
    assert.deepEqual(laps, countTo(laps.length));
  }
  await Promise.all(followers.map((daemon) => daemon.close()));
});
