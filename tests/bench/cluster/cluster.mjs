// What a follower adds to a change's way, and how long a change of leader keeps writes waiting.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Etcd, settled, startCluster } from '../../cluster/support.mjs';

const MAIN = '/v1/cameras/main';
const HOP_SAMPLES = 400;
const FAILOVERS = 5;

const percentile = (values, share) => [...values].sort((a, b) => a - b)[Math.ceil(share * values.length) - 1];
const verdict = (isMet) => (isMet ? 'met' : 'MISSED');

/** The ways take turns, so that drift in the machine's speed hits them alike. */
async function measureHops(leader, [follower]) {
  const ways = [
    { name: 'write at the leader, subscriber there', from: leader, to: leader, hops: 0 },
    { name: 'write at the leader, subscriber at a follower', from: leader, to: follower, hops: 1 },
    { name: 'write at a follower, subscriber at the leader', from: follower, to: leader, hops: 1 },
    { name: 'write at a follower, subscriber there', from: follower, to: follower, hops: 2 },
  ];
  for (const [index, way] of ways.entries()) {
    way.path = `/v1/cameras/way${index}`;
    await way.to.put(way.path);
    way.writer = await way.from.connect();
    way.subscriber = await way.to.connect(way.path);
    way.times = [];
    await way.subscriber.update();
  }
  for (let i = 1; i <= HOP_SAMPLES; i++) {
    for (const way of ways) {
      const arrival = way.subscriber.update();
      const start = performance.now();
      way.writer.send('PATCH', way.path, { yaw: i / 4 });
      const { yaw } = await arrival;
      way.times.push(performance.now() - start);
      assert.equal(yaw, i / 4);
      await sleep(4);
    }
  }
  const direct = percentile(ways[0].times, 0.5);
  console.log(`From a live write until a subscriber has it (${HOP_SAMPLES} each; target: under 0.5 ms added a hop)`);
  for (const { name, times, hops } of ways) {
    const [median, worst] = [0.5, 0.99].map((share) => percentile(times, share));
    const added = hops ? `; adds ${(median - direct).toFixed(2)} ms, ${verdict((median - direct) / hops < 0.5)}` : '';
    console.log(`  ${name}: median ${median.toFixed(2)} ms, 99th ${worst.toFixed(2)} ms${added}`);
  }
}

async function measureAnswers(daemon) {
  const times = [];
  for (let i = 1; i <= 200; i++) {
    const start = performance.now();
    await daemon.patch(MAIN, { pitch: i / 4 });
    times.push(performance.now() - start);
  }
  console.log(`A write through a follower is answered in a median ${percentile(times, 0.5).toFixed(1)} ms`);
}

async function measureFailover(daemons, how, end, target) {
  const times = [];
  for (let round = 0; round < FAILOVERS; round++) {
    const { leader, followers } = await settled(daemons);
    // Spreads the rounds over the cycles of the lease and of etcd's check on it.
    await sleep(500 + round * 110);
    const start = performance.now();
    await end(leader);
    for (let tries = 0; (await followers[0].request('PATCH', MAIN, { data: start })).status !== 200; tries++) {
      assert.ok(tries < 3000, 'writes never resumed');
      await sleep(5);
    }
    times.push((performance.now() - start) / 1000);
    await leader.start();
  }
  const [median, worst] = [0.5, 1].map((share) => percentile(times, share));
  console.log(
    `Writes resume after the leader's ${how}: median ${median.toFixed(2)} s, worst of ${FAILOVERS} ` +
      `${worst.toFixed(2)} s (target ${target} s: ${verdict(worst < target)})`,
  );
}

const cleanups = [];
const etcd = await Etcd.start(3);
try {
  const { daemons, leader, followers } = await startCluster({ after: (cleanup) => cleanups.push(cleanup) }, etcd);
  await measureHops(leader, followers);
  await measureAnswers(followers[0]);
  await measureFailover(daemons, 'death', (daemon) => daemon.kill(), 4);
  await measureFailover(daemons, 'clean stop', (daemon) => daemon.stop(), 1);
} finally {
  await Promise.all(cleanups.map((cleanup) => cleanup()));
  await etcd.close();
}
