// What one client can do to the others. `make bench-limits` measures the speed; these hold the results.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertProblem, BUILD, startDaemon } from './support/daemon.mjs';
import { Faults } from './support/faults.mjs';
import { until, within } from './support/wait.mjs';

const main = '/v1/cameras/main';
const repeat = (count, request) => Array.from({ length: count }, (_, index) => request(index));
const addCameras = (daemon, count) =>
  daemon.post('/v1/batch', { requests: repeat(count, (i) => ({ method: 'PUT', path: `/v1/cameras/c${i}` })) });

test('a long batch of reads lets later calls through, and sees none of them', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/cameras/doomed');
  const socket = await daemon.connect(main);
  const before = await socket.update();
  const paths = [...repeat(4000, () => main), '/v1/cameras/doomed', '/v1/cameras'];
  const batch = socket.call('POST', '/v1/batch', { requests: paths.map((path) => ({ method: 'GET', path })) });
  socket.send('DELETE', '/v1/cameras/doomed');
  socket.send('PUT', '/v1/cameras/added');
  socket.send('PATCH', main, { yaw: 30 });
  const first = await Promise.race([batch, socket.update()]);
  assert.equal(first.yaw, 30);

  const bodies = (await batch).body.responses.map(({ body }) => body);
  assert.deepEqual(bodies[3999], before);
  assert.equal(bodies[4000].name, 'doomed');
  assert.deepEqual(bodies[4001].cameras, [{ name: 'doomed' }, { name: 'main' }]);
});

test('a long batch of reads fails as a whole, may be abandoned, and waits in a bounded queue', async (t) => {
  const daemon = await startDaemon(t);
  const reads = repeat(2000, () => ({ method: 'GET', path: main }));
  const failed = await daemon.request('POST', '/v1/batch', { requests: [...reads, { method: 'GET', path: '/v1/rigs/none' }] });
  assert.equal(assertProblem(failed, 404).index, 2000);

  await daemon.put('/v1/rigs/wall', { camera: 'main', layout: { type: 'wall', rows: 16, columns: 16, panel: [1, 1] } });
  const sockets = await Promise.all(repeat(16, () => daemon.connect()));
  const long = { requests: repeat(100, () => ({ method: 'GET', path: '/v1/rigs/wall/views' })) };
  for (let i = 0; i < 160; i++) sockets[i % 16].send('POST', '/v1/batch', long);
  const refusal = await until(() => sockets.flatMap(({ inbox }) => inbox)[0], 'a refusal');
  assert.match(assertProblem(refusal, 503).detail, /long replies/);
  sockets.forEach((socket) => socket.close());
  assert.equal((await daemon.get('/v1/backup')).rigs.length, 1);
});

test('a backup is of one moment, and its subscribers hear only of changes', async (t) => {
  const daemon = await startDaemon(t);
  await addCameras(daemon, 3000);
  const socket = await daemon.connect('/v1/backup');
  assert.equal((await socket.update()).cameras.length, 3001);
  const late = await daemon.connect('/v1/backup');
  assert.equal((await late.update()).cameras.length, 3001);

  const backup = socket.call('GET', '/v1/backup');
  socket.send('DELETE', '/v1/cameras/c999');
  assert.equal((await backup).body.cameras.length, 3001);
  assert.equal((await socket.update()).cameras.length, 3000);
  assert.equal((await late.update()).cameras.length, 3000);
});

test('large subscriptions that nobody reads are not encoded, and still end on the last state', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { camera: 'main', layout: { type: 'wall', rows: 16, columns: 16, panel: [1, 1] } });
  const hog = await daemon.connect();
  const paths = repeat(20, (i) => `/v1/rigs/wall/views?client=c${i}`);
  for (const path of paths) await hog.call('SUBSCRIBE', path);
  hog.ws.pause();
  const before = await daemon.metric('camrig_updates_total');
  let last;
  for (let yaw = 1; yaw <= 100; yaw++) last = await daemon.patch(main, { yaw });
  const encoded = (await daemon.metric('camrig_updates_total')) - before;
  assert.ok(encoded < 400, `${encoded} of 2,000 updates were encoded`);
  hog.ws.resume();
  for (const path of paths) await hog.next((message) => message.path === path && message.body.rev === last.rev);
});

test("nodes hides a lock's key, however it is spelled", async (t) => {
  const daemon = await startDaemon(t);
  const socket = await daemon.connect(`${main}?key=secret&clip=vulkan`);
  await socket.call('SUBSCRIBE', `${main}?axes=z-up&%6bey=secret`);
  const [node] = (await daemon.get('/v1/nodes')).nodes;
  assert.deepEqual(node.subscriptions, [`${main}?axes=z-up&key=hidden`, `${main}?key=hidden&clip=vulkan`]);
});

test('joining rigs takes no file descriptors', async (t) => {
  const daemon = await startDaemon(t);
  const socket = await daemon.connect();
  await socket.drain();
  const descriptors = () => readdirSync(`/proc/${daemon.pid}/fd`).length;
  const before = descriptors();
  for (let i = 0; i < 60; i++) assert.equal((await socket.call('POST', `/v1/rigs/r${i}/join`)).status, 200);
  assert.ok(descriptors() <= before);
});

test('nodes names the lockstep node that slows the others', async (t) => {
  const faults = new Faults();
  const daemon = await startDaemon(t, { env: faults.env, args: ['--rate', '1'] });
  await daemon.put('/v1/rigs/cube', { camera: 'main', layout: { type: 'cube' }, sync: { timeout: 10 } });
  const [quick, slow] = [await daemon.connect('/v1/stream?client=quick'), await daemon.connect('/v1/stream?client=slow')];
  const nextFrame = async (socket) => (await socket.next(({ type }) => type === 'frame')).frame;
  const ready = (socket, frame) => socket.call('POST', '/v1/rigs/cube/ready', { frame });
  await slow.call('POST', '/v1/rigs/cube/join');
  await nextFrame(slow);
  await quick.call('POST', '/v1/rigs/cube/join');
  await slow.call('POST', '/v1/rigs/cube/join');
  const frame = await nextFrame(quick);
  await ready(quick, frame);
  faults.passTime(2);
  await ready(slow, frame);
  const { nodes } = await daemon.get('/v1/nodes');
  assert.deepEqual(nodes.map((node) => [node.name, node.slow, node.late]), [['quick', false, false], ['slow', true, false]]);
  assert.ok(nodes[1].ready_time >= 2);
});

test('when io_uring stops working, the daemon goes on with send()', async (t) => {
  const env = { LD_PRELOAD: join(BUILD, 'tests/broken-ring.so'), ASAN_OPTIONS: 'verify_asan_link_order=0' };
  const daemon = await startDaemon(t, { env });
  if (!/with io_uring/.test(daemon.log)) return t.skip('this kernel forbids io_uring');
  async function subscribeTwice() {
    const pair = [];
    for (let i = 0; i < 2; i++) await (pair[i] = await daemon.connect(main)).update();
    return pair;
  }
  const pair = await subscribeTwice();
  await daemon.patch(main, { yaw: 1 });
  await within(Promise.all(pair.map(({ closed }) => closed)), 'both to be closed');
  assert.match(daemon.log, /Bad file descriptor.*using send\(\)/);
  const again = await subscribeTwice();
  await daemon.patch(main, { yaw: 2 });
  for (const socket of again) await socket.update(({ yaw }) => yaw === 2);
});
