// 1,000 events a second to 64 nodes, each a `camrigctl follow` of one display.
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { camrigctl } from '../../system/support/camrigctl.mjs';
import { Daemon } from '../../system/support/daemon.mjs';
import { until } from '../../system/support/wait.mjs';

const RATE = 1000;
const SECONDS = 10;
const COUNT = RATE * SECONDS;

function startNode(ctl, display) {
  const running = ctl.launch(`follow rigs/wall/views/${display} --rate 10`);
  const node = { running, lines: 0, counts: [], missed: false };
  running.child.stdout.removeAllListeners('data');
  createInterface({ input: running.child.stdout }).on('line', (line) => {
    const { events = [], missed = false } = JSON.parse(line);
    node.lines++;
    node.missed ||= missed;
    node.counts.push(...events.map(({ data }) => data));
  });
  return node;
}

const daemon = await new Daemon().start();
const { displays } = await daemon.put('/v1/rigs/wall', { layout: { type: 'wall', rows: 8, columns: 8, panel: [1, 1] } });
const ctl = camrigctl({ CAMRIG_URL: daemon.url });
const nodes = Object.keys(displays).map((display) => startNode(ctl, display));
try {
  await until(() => nodes.every(({ lines }) => lines > 2), 'the nodes to connect');
  const writer = await daemon.connect();
  const cpuBefore = await daemon.metric('process_cpu_seconds_total');
  const start = performance.now();
  for (let sent = 0; sent < COUNT; await sleep(1)) {
    const due = Math.min(COUNT, ((performance.now() - start) / 1000) * RATE);
    for (; sent < due; sent++) writer.send('POST', '/v1/cameras/main/events', { name: 'count', data: sent });
  }
  await until(() => nodes.every(({ counts }) => counts.at(-1) === COUNT - 1), 'the last event').catch(() => {});
  const seconds = (performance.now() - start) / 1000;
  const cpu = (await daemon.metric('process_cpu_seconds_total')) - cpuBefore;

  const sum = (measure) => nodes.reduce((total, node) => total + measure(node), 0);
  const lost = sum(({ counts }) => COUNT - new Set(counts).size);
  const doubled = sum(({ counts }) => counts.length - new Set(counts).size);
  const swapped = sum(({ counts }) => counts.filter((count, i) => count < counts[i - 1]).length);
  const met = lost + doubled + swapped === 0 && seconds < SECONDS + 1;
  console.log(`${COUNT} events in ${SECONDS} s to ${nodes.length} nodes`);
  console.log(`  lost ${lost}, doubled ${doubled}, out of order ${swapped}  (target none: ${met ? 'met' : 'MISSED'})`);
  console.log(`  the last node listed the last one after ${seconds.toFixed(2)} s; the daemon took ${((100 * cpu) / seconds).toFixed(0)}% of a core`);
  process.exitCode = met ? 0 : 1;
} finally {
  nodes.forEach(({ running }) => running.child.kill());
  await daemon.close();
}
