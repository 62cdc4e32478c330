// How both client libraries connect, call, subscribe and get over a lost link.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { testBoth } from '../clients/libraries.mjs';
import { startProxy } from '../clients/proxy.mjs';
import { startDaemon, tempFolder } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { until } from './support/wait.mjs';

const nodesOf = async (daemon) => (await daemon.get('/v1/nodes')).nodes;

testBoth('calls give the reply, or the problem', async (t, open) => {
  const daemon = await startDaemon(t);
  const client = await open(daemon.url, { name: 'desk & 1' });
  const camera = await client.call('PATCH', 'cameras/main', { yaw: 30, label: 'Süd "1"' });
  assertNear(camera, { yaw: 30, label: 'Süd "1"', source: 'desk & 1' });
  await assert.rejects(client.call('PATCH', '/v1/cameras/main', { projection: { near: -1 } }), {
    status: 422,
    field: 'projection.near',
    message: /near/,
  });
  await assert.rejects(client.call('PATCH', 'cameras/main', { yaw: 1 }, camera.rev + 1), { status: 412 });
  assertNear(await client.call('PATCH', 'cameras/main', { yaw: 1 }, camera.rev), { yaw: 1 });
  await client.call('PUT', 'cameras/spare', {});
  assert.equal((await client.call('DELETE', 'cameras/spare')) ?? undefined, undefined);
  await assert.rejects(client.call('GET', 'cameras/spare'), { status: 404, code: 'not_found' });

  const points = Array.from({ length: 5000 }, (_, index) => [index / 7, 0, 0]);
  const large = await client.call('POST', 'cameras/main/project', { points, viewport: [9, 9] });
  assert.equal(large.points.length, points.length);
});

testBoth('a send has no reply but a refusal, and the last one survives closing', async (t, open) => {
  const daemon = await startDaemon(t);
  const client = await open(daemon.url);
  await client.next('connected');
  assert.equal(await client.send('PATCH', 'cameras/main', { yoo: 1 }), true);
  assertNear((await client.next('error')).error, { status: 422, field: 'yoo' });
  await client.send('PATCH', 'cameras/main', { yaw: 12 });
  await client.close();
  await until(async () => (await daemon.get('/v1/cameras/main')).yaw === 12);
});

testBoth('a subscription outlasts its document, and two can share a path', async (t, open) => {
  const daemon = await startDaemon(t);
  const client = await open(daemon.url);
  const first = await client.subscribe('cameras/side');
  await client.next('gone');
  assert.equal(await client.sample(first), undefined);
  await daemon.put('/v1/cameras/side', { eye: [1, 2, 3] });
  await client.update(first);
  const second = await client.subscribe('/v1/cameras/side');
  assertNear(await client.update(second), { eye: [1, 2, 3] });

  await client.unsubscribe(first);
  await daemon.delete('/v1/cameras/side');
  assert.equal((await client.next('gone')).id, second);
  assert.deepEqual(client.all('gone'), []);
  assertNear(await client.sample(second), { eye: [1, 2, 3] });
  await client.unsubscribe(second);
  await until(async () => (await nodesOf(daemon))[0].subscriptions.length === 0);

  await client.subscribe('cameras/main?clip=vulcan');
  assertNear((await client.next('error')).error, { status: 422, field: 'clip' });
  const list = await client.subscribe('cameras');
  assertNear(await client.update(list), { cameras: [{ name: 'main' }] });
  assert.equal(await client.sample(list), undefined);
});

testBoth('an error on a running subscription is reported, and the subscription goes on', async (t, open) => {
  const daemon = await startDaemon(t);
  const proxy = await startProxy(t, { port: daemon.port });
  const client = await open(proxy.url);
  const id = await client.subscribe('cameras/main');
  await client.update(id);
  // The protocol allows for this message, but no state of the daemon causes one.
  const body = { status: 503, code: 'unavailable', detail: 'not now' };
  proxy.inject({ type: 'error', path: '/v1/cameras/main', status: 503, body });
  assertNear((await client.next('error')).error, { status: 503, code: 'unavailable' });
  assertNear(await client.sample(id), { eye: [0, 0, 10] });
  await daemon.patch('/v1/cameras/main', { yaw: 20 });
  await client.update(id, (camera) => camera.yaw === 20);
  assert.equal(proxy.accepted, 1);
});

testBoth('a client may start before the daemon, and holds its view through a restart', async (t, open) => {
  const daemon = await startDaemon(t);
  const proxy = await startProxy(t);
  const client = await open(proxy.url);
  const id = await client.subscribe('cameras/main', { delay: 0.05 });
  await client.next('disconnected');
  assert.equal(await client.send('PATCH', 'cameras/main', { yaw: 5 }), false);
  const early = client.call('PATCH', 'cameras/main', { eye: [4, 5, 6] });
  proxy.port = daemon.port;
  await early;
  await client.update(id, (camera) => camera.eye[0] === 4);

  client.events.length = 0;
  await daemon.kill();
  await client.next('disconnected');
  assertNear(await client.sample(id, (await client.now()) + 1), { eye: [4, 5, 6] });
  await daemon.start();
  await daemon.patch('/v1/cameras/main', { eye: [7, 8, 9] });
  await until(async () => (await client.sample(id)).eye[0] === 7);
});

testBoth('a call with no daemon fails with the reason, and attempts slow down', async (t, open) => {
  const proxy = await startProxy(t);
  const start = performance.now();
  const client = await open(proxy.url, { connectTimeout: 0.05 });
  await client.next('disconnected');
  await assert.rejects(client.call('GET', 'time'), { status: 0, code: 'unreachable', message: /127\.0\.0\.1/ });
  await until(() => proxy.accepted >= 5);
  // Load can only lengthen the four pauses, of at least 50, 100, 200 and 400 ms.
  assert.ok(performance.now() - start > 700);
});

testBoth('a half-open link is dropped, and a call on it is not repeated', async (t, open) => {
  const daemon = await startDaemon(t);
  const proxy = await startProxy(t, { port: daemon.port });
  const client = await open(proxy.url);
  const id = await client.subscribe('cameras/main');
  await client.update(id);
  proxy.freeze();
  await daemon.patch('/v1/cameras/main', { yaw: 20 });
  await assert.rejects(client.call('PUT', 'cameras/lost', {}), { code: 'connection_lost', message: /does not answer/ });
  await client.update(id, (camera) => camera.yaw === 20);
  assert.equal((await daemon.request('GET', '/v1/cameras/lost')).status, 404);
});

testBoth('a list of URLs leads past dead and foreign servers, and on to the next daemon', async (t, open) => {
  const [first, second] = await Promise.all([startDaemon(t), startDaemon(t)]);
  await second.patch('/v1/cameras/main', { label: 'second' });
  const dead = await startProxy(t);
  const foreign = http.createServer((_, response) => response.writeHead(502).end('<h1>Bad gateway</h1>'));
  t.after(() => foreign.close());
  await once(foreign.listen(0, '127.0.0.1'), 'listening');

  const urls = [dead.url, `127.0.0.1:${foreign.address().port}`, `${first.url}/`, ` ws://${second.listen}/v1`];
  const client = await open(urls);
  const id = await client.subscribe('cameras/main');
  await client.next('disconnected', ({ error }) => /answered 502/.test(error.message));
  assert.notEqual((await client.update(id)).label, 'second');
  await first.stop();
  await client.update(id, (camera) => camera.label === 'second');
});

testBoth('a malformed URL or token is refused at once', async (t, open) => {
  await assert.rejects(open('ftp://127.0.0.1:1'), /"ftp:\/\/127.0.0.1:1" is not an http/);
  await assert.rejects(open('http://127.0.0.1:99999'), /is not an http/);
  await assert.rejects(open(' , '), /needs the URL/);
  await assert.rejects(open((await startProxy(t)).url, { token: 'pasted\n' }), /line end/);
});

testBoth('a token is sent, and a wrong one is told apart from a dead daemon', async (t, open) => {
  const tokens = join(tempFolder(), 'tokens');
  writeFileSync(tokens, 'view view-token-0123456789\ncontrol control-token-0123456789\n', { mode: 0o600 });
  const daemon = await startDaemon(t, { args: ['--token-file', tokens] });
  const viewer = await open(daemon.url, { token: 'view-token-0123456789' });
  assertNear(await viewer.call('GET', 'cameras/main'), { name: 'main' });
  await assert.rejects(viewer.call('PATCH', 'cameras/main', { yaw: 1 }), { status: 403 });
  const stranger = await open(daemon.url, { token: 'wrong' });
  assertNear((await stranger.next('disconnected')).error, { status: 401, code: 'unauthorized' });
  await assert.rejects(stranger.call('GET', 'time'), { status: 401 });
});
