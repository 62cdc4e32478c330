// What a follower adds to a change's way, and how long a change of leader keeps writes waiting.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '../../../clients/js/dist/node.js';
import { Etcd, settled, startCluster } from '../../cluster/support.mjs';
import { meshBytes } from '../../system/support/blobs.mjs';
import { until } from '../../system/support/wait.mjs';

const MAIN = '/v1/cameras/main';
const HOP_SAMPLES = 400;
const FAILOVERS = 5;
const FULL_FAILOVERS = 3;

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

/** Until a write through each of the other daemons has been answered. */
async function timeToResume(followers) {
  const start = performance.now();
  await Promise.all(
    followers.map(async (follower) => {
      // One that was passed to a frozen leader ends with a 503 when the follower gives that up.
      while ((await follower.request('PATCH', `${MAIN}?fields=name`, { data: start })).status !== 200) {
        assert.ok(performance.now() - start < 60_000, 'writes never resumed');
        await sleep(5);
      }
    }),
  );
  return (performance.now() - start) / 1000;
}

function report(title, times, target) {
  const [median, worst] = [0.5, 1].map((share) => percentile(times, share));
  console.log(`  ${title}: median ${median.toFixed(2)} s, worst of ${times.length} ${worst.toFixed(2)} s (target ${target} s: ${verdict(worst < target)})`);
}

async function measureFailovers(daemons, rounds) {
  for (const [title, signal, target] of [['dies', 'SIGKILL', 0.5], ['freezes', 'SIGSTOP', 3], ['stops cleanly', 'SIGTERM', 0.5]]) {
    const times = [];
    for (let round = 0; round < rounds; round++) {
      const { leader, followers } = await settled(daemons);
      // Spreads the rounds over the cycles of the lease and of etcd's check on it.
      await sleep(300 + round * 110);
      leader.process.child.kill(signal);
      // A write could still slip in before the signal takes effect.
      if (signal === 'SIGTERM') await until(() => /stopping on/.test(leader.log));
      times.push(await timeToResume(followers));
      if (signal === 'SIGSTOP') {
        leader.process.child.kill('SIGCONT');
      } else {
        await leader.process.exited;
        await leader.start();
      }
    }
    report(`the leader ${title}`, times, target);
  }
}

/** The longest wait for a swap, of a node in the JavaScript library that is connected to the leader. */
async function measureLockstep(daemons) {
  const times = [];
  await daemons[0].put('/v1/rigs/cube', { camera: 'main', layout: { type: 'cube' } });
  for (let round = 0; round < FAILOVERS; round++) {
    const { leader, followers } = await settled(daemons);
    const client = connect([leader, ...followers].map(({ url }) => url));
    const swaps = [];
    client.lockstep('cube', { displays: ['front'], draw() {}, swap: () => swaps.push(performance.now() / 1000) });
    await until(() => swaps.length > 20);
    await leader.stop();
    const count = swaps.length;
    await until(() => swaps.length > count + 20);
    client.close();
    times.push(Math.max(...swaps.slice(10).map((time, i) => time - swaps[9 + i])));
    await leader.start();
  }
  console.log("The longest wait for a swap, at one of the leader's lockstep nodes");
  report('the leader stops cleanly', times, 0.25);
}

/** To the limits on cameras, presets, keys and displays, and with the meshes of a large dome. */
async function fillStore(daemon) {
  const keys = Array.from({ length: 100 }, (_, time) => ({ time, yaw: time }));
  const layout = { type: 'wall', rows: 5, columns: 10, panel: [1, 1] };
  for (const [plural, count, body] of [['cameras', 19_990, { yaw: 12.3 }], ['presets', 20_000, { yaw: 12.3 }], ['paths', 1000, { keys }], ['rigs', 999, { layout }]]) {
    // In steps, as a show grows.
    for (let done = 0, step = Math.ceil(count / 10); done < count; done += step) {
      const length = Math.min(step, count - done);
      await daemon.post('/v1/batch', { requests: Array.from({ length }, (_, i) => ({ method: 'PUT', path: `/v1/${plural}/n${done + i}?fields=name`, body })) });
    }
  }
  for (let i = 0; i < 12; i++) await daemon.post('/v1/blobs', meshBytes(257, (x, y) => [x * (1 - i / 100), y]));
}

const parts = {
  async small({ daemons, leader, followers }) {
    await measureHops(leader, followers);
    await measureAnswers(followers[0]);
    console.log('Writes resume, with a few cameras');
    await measureFailovers(daemons, FAILOVERS);
    await measureLockstep(daemons);
  },
  async full({ daemons, leader }) {
    await fillStore(leader);
    console.log('Writes resume, with a full store');
    await measureFailovers(daemons, FULL_FAILOVERS);
  },
};

for (const part of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) {
  const cleanups = [];
  const etcd = await Etcd.start(3);
  try {
    await parts[part](await startCluster({ after: (cleanup) => cleanups.push(cleanup) }, etcd));
  } finally {
    await Promise.all(cleanups.map((cleanup) => cleanup()));
    await etcd.close();
  }
}
