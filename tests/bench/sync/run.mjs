// How closely nodes agree in each sync mode. Every node is a process on one of the client libraries.
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../system/support/wait.mjs';
import { monotonic } from './monotonic.mjs';
import { milliseconds, percentile, report, startNodes } from './nodes.mjs';
import { CLOCK_ERROR, startDaemonWithWrongClock, startJitteryProxy, startSliding } from './slide.mjs';

const SAMPLING_NODES = 6;
const LOCKSTEP_NODES = 16;
const TIMEOUT = 0.1;
const FRAME = 1 / 60;

async function measureSampling(daemon, slidingSince) {
  const proxy = await startJitteryProxy(daemon);
  const groups = {};
  for (const mode of ['latest', 'timed']) groups[mode] = await startNodes(daemon, proxy.url, mode, SAMPLING_NODES, { mode }, 2);
  const from = monotonic() + 10;
  await sleep(20_000);
  const frozen = monotonic();
  proxy.freeze();
  await sleep(3500);
  const all = Object.values(groups).flat();
  all.forEach(({ child }) => child.kill());
  proxy.close();

  console.log(`${SAMPLING_NODES} nodes a mode (half C, half JavaScript), 1 to 20 ms of delay each way, the daemon's clock ${CLOCK_ERROR} s off;`);
  console.log('from 10 to 20 s after they connect:');
  for (const [mode, nodes] of Object.entries(groups)) {
    const ages = nodes.flatMap((node) => node.lines('sample', from, frozen).map(([time, x]) => time - slidingSince - x));
    const spread = percentile(ages, 99) - percentile(ages, 1);
    report(`${mode}: spread, 1st to 99th percentile`, milliseconds(spread), mode === 'timed' && 'under 1 ms', spread < 0.001);
    report(`${mode}: median age of the moment shown`, `${(percentile(ages, 50) * 1000).toFixed(0)} ms`);
  }
  const noticed = Math.max(...all.map((node) => (node.lines('disconnected', frozen)[0]?.[0] ?? Infinity) - frozen));
  report('a half-open link is noticed after, at worst', `${noticed.toFixed(2)} s`, 'within 3 s', noticed < 3);
}

const gapsOf = (swaps) => swaps.slice(1).map(([time], index) => time - swaps[index][0]);

/** For each frame, when each node swapped it and the states that they drew it from. */
function framesOf(nodes, from) {
  const frames = new Map();
  for (const [time, frame, rev, x] of nodes.flatMap((node) => node.lines('swap', from))) {
    if (!frames.has(frame)) frames.set(frame, { times: [], states: new Set() });
    frames.get(frame).times.push(time);
    frames.get(frame).states.add(`${rev} ${x}`);
  }
  return [...frames.values()];
}

async function measureLockstep(daemon) {
  const nodes = await startNodes(daemon, daemon.url, 'lockstep', LOCKSTEP_NODES, { mode: 'lockstep', timeout: TIMEOUT }, 4);
  const [hung, ...others] = nodes;
  const isLate = async () => (await daemon.get('/v1/nodes')).nodes.find(({ name }) => name === hung.name).late;
  await sleep(1000);
  const start = monotonic();
  await sleep(6000);
  const stopped = monotonic();
  hung.child.kill('SIGSTOP');
  await sleep(2000);
  const wasLate = await isLate();
  const woken = monotonic();
  hung.child.kill('SIGCONT');
  await until(async () => !(await isLate()));
  const rejoined = monotonic() - woken;
  await sleep(1000);
  const end = monotonic();
  nodes.forEach(({ child }) => child.kill());

  console.log(`${LOCKSTEP_NODES} nodes in lockstep (4 of them JavaScript) straight on loopback, timeout ${TIMEOUT * 1000} ms:`);
  const rate = Math.min(...nodes.map((node) => node.lines('swap', start, stopped).length / (stopped - start)));
  report('frames a second, slowest node', rate.toFixed(1), '60', Math.round(rate) >= 60);
  const frames = framesOf(nodes, start);
  const differing = frames.filter(({ states }) => states.size > 1).length;
  report('frames drawn from different state', `${differing} of ${frames.length}`, 'none', frames.length > 0 && differing === 0);
  const skews = frames.filter(({ times }) => times[0] < stopped).map(({ times }) => Math.max(...times) - Math.min(...times));
  report('first to last swap of a frame, median', milliseconds(percentile(skews, 50)));
  const stalls = others.map((node) => gapsOf(node.lines('swap', stopped - 0.1, end)).filter((gap) => gap >= TIMEOUT / 2));
  const [count, longest] = [Math.max(...stalls.map(({ length }) => length)), Math.max(...stalls.flat())];
  const once = count === 1 && longest < TIMEOUT + 2 * FRAME;
  report('stalls of the rest while one hangs for 2 s', `${count} of ${milliseconds(longest)}`, 'one timeout', once);
  const drawsAgain = hung.lines('swap', end - 0.5, end).length > 0.4 / FRAME;
  report('the woken node is waited for again after', milliseconds(rejoined), 'by itself', wasLate && drawsAgain);
}

const daemon = await startDaemonWithWrongClock();
await measureSampling(daemon, await startSliding(daemon));
await measureLockstep(daemon);
await daemon.close();
