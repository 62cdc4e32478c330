// How far any node's frame is from where it should be, while something fails. The camera slides along x at one
// unit a second, so a node's eye tells which moment it shows.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Etcd, settled, startCluster, startProxy } from '../../cluster/support.mjs';
import { Daemon } from '../../system/support/daemon.mjs';
import { monotonic } from './monotonic.mjs';
import { milliseconds, report, startNodes } from './nodes.mjs';

const CAMERA = '/v1/cameras/main';
const DELAY = 0.05;
const NODES = 4;
/** From a failure's start. A future lasts 5.1 s at most, so the nodes must have had a new one by then. */
const WATCH = 7;

const cleanups = [];
const scope = { after: (cleanup) => cleanups.push(cleanup) };

/** Starts a motion, and returns the monotonic time at which the eye was at x = 0. */
async function slide(daemon, path, body) {
  await daemon.ok(path === CAMERA ? 'PATCH' : 'POST', path, body);
  await sleep(100);
  const { time, eye } = await daemon.get(CAMERA);
  const later = await (await daemon.connect(CAMERA)).update((camera) => camera.time > time + 0.2);
  assert.ok(Math.abs(later.eye[0] - eye[0] - (later.time - time)) < 1e-5, 'the slide is not even');
  return time - eye[0] - (performance.timeOrigin / 1000 - monotonic(0));
}

async function startTour(daemon) {
  const keys = Array.from({ length: 40 }, (_, index) => ({ time: 10 * index, position: [10 * index, 0, 10] }));
  await daemon.put('/v1/paths/tour', { keys });
  return slide(daemon, `${CAMERA}/play`, { path: 'tour', at: 100, transition: 0 });
}

async function startTransition(daemon) {
  await daemon.patch(CAMERA, { position: [0, 0, 10] });
  return slide(daemon, CAMERA, { position: [100, 0, 10], transition: { duration: 100, easing: 'linear' } });
}

async function measure(name, nodes, slidingSince, fail) {
  // The worst moment is just before the next future would have come.
  await sleep(1000 + ((1950 - (Date.now() % 1000)) % 1000));
  const from = monotonic();
  await Promise.all([fail(), sleep(WATCH * 1000)]);
  const frames = nodes.map((node) => node.lines('sample', from));
  assert.ok(frames.every(({ length }) => length > 50 * WATCH), 'a node drew too few frames');
  const worst = Math.max(...frames.flat().map(([time, x]) => Math.abs(time - DELAY - slidingSince - x)));
  report(name, `${milliseconds(worst)} of ${frames.flat().length}`, 'within 2 ms', worst <= 0.002);
}

async function watchOneDaemon() {
  const daemon = await new Daemon().start();
  const proxy = await startProxy(daemon.url);
  const direct = await startNodes(daemon, daemon.url, 'direct', NODES, {}, 2);
  const behindProxy = await startNodes(daemon, proxy.url, 'proxied', 2, {}, 2);
  const nodes = [...direct, ...behindProxy];
  const restart = async () => {
    await daemon.kill();
    await sleep(2000);
    await daemon.start();
  };
  await measure('a transition: the daemon is dead for 2 s', nodes, await startTransition(daemon), restart);
  const since = await startTour(daemon);
  await measure('a tour: the daemon is dead for 2 s', nodes, since, restart);
  await measure('a tour: two links are cut for 3 s', nodes, since, async () => {
    proxy.isCut = true;
    await sleep(3000);
    proxy.isCut = false;
  });
  nodes.forEach(({ child }) => child.kill());
  await daemon.close();
}

/** Each daemon is the first choice of one node in C and one in JavaScript. */
async function watchCluster() {
  const etcd = await Etcd.start(3);
  try {
    const { daemons, leader } = await startCluster(scope, etcd);
    const nodes = [];
    for (const index of daemons.keys()) {
      const urls = [...daemons.slice(index), ...daemons.slice(0, index)].map(({ url }) => url);
      nodes.push(...(await startNodes(leader, urls.join(), `rig${index}`, 2, {}, 2)));
    }
    const since = await startTour(leader);
    await measure('a tour: the leader freezes', nodes, since, () => leader.process.child.kill('SIGSTOP'));
    await leader.kill();
    await leader.start();
    const next = (await settled(daemons)).leader;
    await measure('a tour: the leader dies', nodes, since, () => next.kill());
    await next.start();
    const last = (await settled(daemons)).leader;
    await measure('a transition: the leader dies', nodes, await startTransition(last), () => last.kill());
    nodes.forEach(({ child }) => child.kill());
  } finally {
    await Promise.all(cleanups.map((cleanup) => cleanup()));
    await etcd.close();
  }
}

console.log('The worst frame of any node, half in C and half in JavaScript:');
await watchOneDaemon();
await watchCluster();
