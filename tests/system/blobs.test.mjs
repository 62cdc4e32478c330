import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { hashOf, meshBytes, pngBytes, words } from './support/blobs.mjs';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { Faults } from './support/faults.mjs';
import { until } from './support/wait.mjs';

const MESH = meshBytes(100);
const MAP = pngBytes(64, 32, (column) => 4 * column);
const WARP = { mesh: hashOf(MESH), corners: [[0.1, 0], [1, 0], [1, 1], [0, 1]], alpha_map: hashOf(MAP) };
const RIG = { displays: { d: { type: 'tile', rect: [0, 0, 1, 1], warp: WARP } } };

const names = async (daemon) => (await daemon.get('/v1/blobs')).blobs.map(({ name }) => name);
const download = async (daemon, bytes) => Buffer.from(await (await fetch(`${daemon.url}/v1/blobs/${hashOf(bytes)}`)).arrayBuffer());

describe('blobs', { concurrency: 3 }, () => {
  test('are named by their SHA-256, and come back as they were sent', async (t) => {
    const daemon = await startDaemon(t);
    for (const [bytes, type, contentType] of [[MESH, 'mesh', 'application/octet-stream'], [MAP, 'map', 'image/png']]) {
      const { status, body } = await daemon.request('POST', '/v1/blobs', bytes);
      assert.deepEqual([status, body], [201, { name: hashOf(bytes), type, bytes: bytes.length, used: false }]);
      assert.equal((await daemon.request('POST', '/v1/blobs', bytes)).status, 200);
      assert.deepEqual(await download(daemon, bytes), bytes);
      const { headers } = await daemon.request('GET', `/v1/blobs/${body.name}`);
      assert.equal(headers['content-type'], contentType);
      assert.match(headers['cache-control'], /immutable/);
    }
    await daemon.delete(`/v1/blobs/${hashOf(MESH)}`);
    assertProblem(await daemon.request('GET', `/v1/blobs/${hashOf(MESH)}`), 404);
    assert.deepEqual(await names(daemon), [hashOf(MAP)]);
  });

  test('that cannot be used are refused with the cause, and change nothing', async (t) => {
    const daemon = await startDaemon(t);
    const before = await daemon.get('/v1/backup');
    const flipped = Buffer.from(MAP);
    flipped[60] ^= 1;
    for (const [bytes, cause] of [
      ['{"name":"a","type":"mesh","data":"AAAA"}', /neither a PNG nor a mesh/],
      [MESH.subarray(0, 9), /cut off/],
      [MESH.subarray(0, -1), /cut off/],
      [Buffer.concat([MESH.subarray(0, 8), words([2 ** 32 - 1, 1])]), /too large.*300000/],
      [Buffer.concat([MESH.subarray(0, -4), words([100 * 100])]), /vertex that does not exist/],
      [meshBytes(9, () => [NaN, NaN]), /NaN/],
      [meshBytes(9, () => [0, 0]), /shows nothing/],
      [meshBytes(9, (x, y) => [1920 * x, 1080 * y]), /far outside the picture/],
      [meshBytes(9, (x, y) => [Math.abs(x - 0.5), y]), /folded: 50%/],
      [meshBytes(9, (x, y) => [x === 0.5 && y === 0.5 ? 0.7 : x, y]), /folded/],
      [MAP.subarray(0, -20), /PNG: it is cut off/],
      [flipped, /cannot read the PNG/],
      [pngBytes(8193, 1, () => 0), /8193x1 pixels/],
    ]) {
      assert.match(assertProblem(await daemon.request('POST', '/v1/blobs', bytes), 422).detail, cause);
    }
    assert.match(assertProblem(await daemon.request('POST', '/v1/blobs'), 400).detail, /needs a mesh or a PNG/);
    const record = { name: 'a', type: 'mesh', data: 'AAAA' };
    assertProblem(await (await daemon.connect()).call('POST', '/v1/blobs', record), 400);
    assertProblem(await daemon.request('POST', '/v1/batch', { requests: [{ method: 'POST', path: '/v1/blobs', body: record }] }), 422);
    assert.deepEqual(await daemon.get('/v1/backup'), before);
  });

  test('survive kill -9, and a backup, whose damage is found', async (t) => {
    const [daemon, other] = await Promise.all([startDaemon(t), startDaemon(t)]);
    for (const bytes of [MESH, MAP]) await daemon.post('/v1/blobs', bytes);
    await daemon.put('/v1/rigs/r', RIG);
    await daemon.kill();
    await daemon.start();
    const backup = await daemon.get('/v1/backup');
    const [first, second] = backup.blobs;
    for (const [change, cause] of [[{ data: second.data }, /not its SHA-256/], [{ data: '"' }, /base64/], [{ type: second.type }, /type must be/]]) {
      const refusal = await other.request('PUT', '/v1/backup', { ...backup, blobs: [{ ...first, ...change }] });
      assert.match(assertProblem(refusal, 422).detail, cause);
    }
    assert.equal((await other.put('/v1/backup', backup)).blobs, 2);
    for (const bytes of [MESH, MAP]) assert.deepEqual(await download(other, bytes), bytes);
    assert.deepEqual((await other.get('/v1/rigs/r')).displays.d.warp, WARP);
  });

  test('go once nothing has used them for ten minutes', async (t) => {
    const faults = new Faults();
    const daemon = await startDaemon(t, { env: faults.env });
    const pass = async (seconds) => {
      faults.passTime(seconds);
      for (let turn = 0; turn < 3; turn++) await (await fetch(`${daemon.url}/v1/time`, { headers: { connection: 'close' } })).text();
    };
    for (const bytes of [MESH, MAP]) await daemon.post('/v1/blobs', bytes);
    await pass(2);
    await pass(400);
    await daemon.post('/v1/blobs', MAP);
    await pass(2);
    assert.equal((await names(daemon)).length, 2);
    await pass(400);
    await until(async () => (await names(daemon)).length < 2);
    assert.deepEqual(await names(daemon), [hashOf(MAP)]);

    await daemon.post('/v1/blobs', MESH);
    await daemon.put('/v1/rigs/r', RIG);
    assertProblem(await daemon.request('DELETE', `/v1/blobs/${hashOf(MESH)}`), 409);
    for (const seconds of [2, 700, 2]) await pass(seconds);
    assert.equal((await names(daemon)).length, 2);
    await daemon.patch('/v1/rigs/r', { displays: { d: { warp: { alpha_map: null } } } });
    for (const seconds of [2, 700]) await pass(seconds);
    await until(async () => (await names(daemon)).length < 2);
    assert.deepEqual(await names(daemon), [hashOf(MESH)]);
  });
});
