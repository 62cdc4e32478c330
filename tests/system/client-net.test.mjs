// libcamrig's own network code. These also run on camrig.dll.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openC } from '../clients/libraries.mjs';
import { startDaemon } from './support/daemon.mjs';
import { until } from './support/wait.mjs';

test('a host name leads to whichever of its addresses listens', async (t) => {
  const daemon = await startDaemon(t);
  const client = await openC(t, `HTTP://localhost:${daemon.port}`, { name: 'größer & 100%' });
  assert.equal((await client.call('GET', 'nodes')).nodes[0].name, 'größer & 100%');
});

test('long messages pass both ways', async (t) => {
  const daemon = await startDaemon(t);
  const client = await openC(t, daemon.url);
  const question = { points: Array.from({ length: 9000 }, (_, index) => [index / 7, index / 3, -index / 11]), viewport: [9, 9] };
  const { points } = await client.call('POST', 'cameras/main/project', question);
  assert.deepEqual(points, (await daemon.post('/v1/cameras/main/project', question)).points);
});

test('a body that the daemon could not read is refused, not left waiting for a reply', async (t) => {
  const daemon = await startDaemon(t);
  const client = await openC(t, daemon.url);
  const call = (body) => client.command('call', { method: 'PATCH', path: 'cameras/main', body });
  await assert.rejects(call('{"yaw":1,\n"yaw":2}'), { code: 'invalid_argument', message: /key twice/ });
  await assert.rejects(call('{"yaw":1e999}'), { code: 'invalid_argument', message: /too large/ });
  await assert.rejects(call('{"yaw":1}, "path":"cameras/other"'), { code: 'invalid_argument' });
  const nested = (depth) => call(`{"yaw":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`);
  await assert.rejects(nested(63), { field: 'yaw' });
  await assert.rejects(nested(64), { code: 'invalid_argument', message: /too deep/ });
  assert.equal((await call('\ufeff{\r\n  "yaw": 5\r\n}\r\n')).value.yaw, 5);
});

test("a warp's blend map is downloaded whole", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/row', { layout: { type: 'projectors', columns: 2, overlap: 0.2 } });
  const { blend } = await daemon.get('/v1/rigs/row/views/r1c1/warp');
  const bytes = await (await fetch(`${daemon.url}/v1/blobs/${blend}`)).arrayBuffer();
  const sum = new Uint16Array(bytes, 16).reduce((total, sample) => total + sample, 0);
  const client = await openC(t, daemon.url);
  assert.equal(await until(async () => (await client.command('blendSum', { path: 'rigs/row/views/r1c1' })).value), sum);
});
