// Long replies and large subscriptions are made in slices. These tests hold them to the same results.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';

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
  const socket = await daemon.connect();
  const long = { requests: repeat(100, () => ({ method: 'GET', path: '/v1/rigs/wall/views' })) };
  for (let i = 0; i < 128; i++) socket.send('POST', '/v1/batch', long);
  assert.match(assertProblem(await socket.next(), 503).detail, /long replies/);
  socket.close();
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
