// Churns clients and documents at an even pace, and fails unless memory and descriptors stay flat.
// Usage: soak.mjs SECONDS
import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Daemon } from '../system/support/daemon.mjs';
import { seededRandom } from '../system/support/faults.mjs';
import { callFrame, head, Raw, untilNodes } from '../system/support/raw.mjs';
import { Socket } from '../system/support/socket.mjs';
import { until } from '../system/support/wait.mjs';

const SECONDS = Number(process.argv[2]);
const ROUND_MS = 40;
const PERIODS = 10;
const CAMERAS = 200;
const CLIENTS = 50;
/** From the second fifth of the run to the last. A leak of 16 bytes a round exceeds the heap's in ten minutes. */
const ALLOWED_GROWTH_KIB = { process_resident_memory_bytes: 512, camrig_heap_bytes: 64 };
/** glibc counts the freed blocks in each thread's cache as in use, and those caches take minutes to fill. */
const NO_MALLOC_CACHE = { GLIBC_TUNABLES: 'glibc.malloc.tcache_count=0' };

const random = seededRandom(1);
const daemon = await new Daemon({ env: NO_MALLOC_CACHE }).start();
const descriptors = () => readdirSync(`/proc/${daemon.pid}/fd`).length;
const camera = (round) => `/v1/cameras/c${round}`;
const pick = (items) => items[Math.floor(random() * items.length)];
const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];
const clients = [];

/** Names and URLs never repeat, so whatever is kept by name would pile up. */
async function churnDocuments(round) {
  await daemon.put(camera(round), { label: `camera ${round}`, data: 'x'.repeat(random() * 2000), smoothing: 0.1 });
  if (round >= CAMERAS) await daemon.delete(camera(round - CAMERAS));
  await daemon.patch(camera(round), { yaw: random() * 90, transition: 0.2 });
  await daemon.get(`${camera(round)}?aspect=${1 + random()}`);
  const [body, status] = pick([['{"yaw":', 400], [{ eye: 1 }, 422], [{ yew: 1 }, 422]]);
  assert.equal((await daemon.request('PATCH', camera(round), body)).status, status);
}

async function churnClients(round) {
  const path = pick([camera(round), `${camera(round + 5)}?max_rate=10`, '/v1/rigs/wall/views/r1c1', '/v1/health']);
  const socket = await Socket.open(`${daemon.url}${path}${path.includes('?') ? '&' : '?'}client=n${round}`);
  socket.send('PATCH', camera(round), { pitch: random() * 40 });
  socket.send('POST', '/v1/rigs/cave/join', { displays: ['front'] });
  await socket.drain();
  if (clients.push(socket) > CLIENTS) {
    const [leaving] = clients.splice(random() * CLIENTS, 1);
    leaving.ws[pick(['close', 'terminate'])]();
  }
}

async function misbehave(round) {
  const scope = { after() {} };
  const [websocket, http] = [await Raw.websocket(scope, daemon, camera(round)), await Raw.open(scope, daemon)];
  const call = callFrame({ id: 1, method: 'PATCH', path: `${camera(round)}?wait=true`, body: { roll: 5, transition: 1 } });
  await websocket.write(call, call.subarray(0, 20));
  await http.write(head(`PUT ${camera(round)}`, { 'Content-Length': 100 }), '{');
  await daemon.get('/v1/time');
  websocket.reset();
  http.reset();
}

async function doLargeThings(round) {
  const keys = Array.from({ length: 1500 }, (_, time) => ({ time, yaw: (time + round) % 90 }));
  await daemon.put('/v1/paths/tour', { keys, loop: true });
  await daemon.post('/v1/cameras/main/play', { path: 'tour' });
  await daemon.put('/v1/backup', await daemon.get('/v1/backup'));
}

await daemon.put('/v1/rigs/wall', { layout: { type: 'wall', rows: 2, columns: 3, panel: [1.2, 0.7] } });
await daemon.put('/v1/rigs/cave', { layout: { type: 'cube' }, sync: { mode: 'lockstep' } });
const idleDescriptors = descriptors();
const start = performance.now();
const memory = { process_resident_memory_bytes: [], camrig_heap_bytes: [] };
let round = 0;
console.log('seconds  rounds  requests  resident KiB  heap KiB  descriptors  store KiB');
for (let period = 1; period <= PERIODS; period++) {
  Object.values(memory).forEach((periods) => periods.push([]));
  for (; performance.now() - start < (period * SECONDS * 1000) / PERIODS; round++) {
    const pace = sleep(ROUND_MS);
    await churnDocuments(round);
    await churnClients(round);
    if (round % 5 === 0) await misbehave(round);
    if (round % 100 === 0) await doLargeThings(round);
    for (const [name, periods] of Object.entries(memory)) periods.at(-1).push((await daemon.metric(name)) >> 10);
    await pace;
  }
  const sizes = Object.values(memory).map((periods) => median(periods.at(-1)));
  const stored = ['camrig.db', 'camrig.db-wal'].reduce((sum, name) => sum + statSync(join(daemon.state, name)).size, 0);
  const row = [(period * SECONDS) / PERIODS, round, await daemon.metric('camrig_requests_total'), ...sizes, descriptors(), stored >> 10];
  console.log(row.map((value, column) => String(value).padStart([7, 7, 9, 13, 9, 12, 10][column])).join(' '));
}

clients.forEach((socket) => socket.close());
await untilNodes(daemon, 0);
// The pool of HTTP connections keeps one.
await until(() => descriptors() <= idleDescriptors + 1, 'descriptors to be given back');
assert.equal(await daemon.metric('camrig_subscriptions'), 0);
await daemon.close();
for (const [name, periods] of Object.entries(memory)) {
  const growth = median(periods.slice(-2).flat()) - median(periods.slice(2, 4).flat());
  console.log(`${name} changed by ${growth} KiB from the second fifth to the last; ${ALLOWED_GROWTH_KIB[name]} are allowed`);
  if (growth > ALLOWED_GROWTH_KIB[name]) process.exitCode = 1;
}
