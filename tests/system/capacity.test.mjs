// How much the store holds, and that a backup of all that restores.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';

const list = (length, make) => Array.from({ length }, (_, index) => make(index));
const keys = (count) => ({ keys: list(count, (time) => ({ time, yaw: time % 90 })) });
const wall = (rows, columns) => ({ layout: { type: 'wall', rows, columns, panel: [1, 1] } });

/** Bodies that fill each kind, in number and in parts. */
const FULL = {
  cameras: list(19999, (index) => (index < 2048 ? { data: 'x'.repeat(4094) } : {})),
  presets: list(20000, () => ({})),
  paths: list(1000, (index) => keys([20000, 20000, 20000, 20000, 18010][index] ?? 2)),
  rigs: list(1000, (index) => (index < 48 ? wall(32, 32) : index < 48 + 848 ? wall(1, 1) : {})),
};

test('a full store', async (t) => {
  const daemon = await startDaemon(t);
  const assertLimit = async (method, path, body, detail) => {
    const problem = assertProblem(await daemon.request(method, path, body), 422);
    assert.match(problem.detail, detail);
  };
  for (const [kind, bodies] of Object.entries(FULL)) {
    const requests = bodies.map((body, index) => ({ method: 'PUT', path: `/v1/${kind}/n${index}?fields=rev`, body }));
    await daemon.post('/v1/batch', { requests });
  }

  await t.test('takes no more of anything', async () => {
    await assertLimit('PUT', '/v1/cameras/more', {}, /20000 cameras already/);
    await assertLimit('PUT', '/v1/presets/more', {}, /20000 presets already/);
    await assertLimit('PUT', '/v1/paths/more', keys(2), /1000 paths already/);
    await assertLimit('PUT', '/v1/rigs/more', {}, /1000 rigs already/);
    await assertLimit('PATCH', '/v1/cameras/main', { data: 1 }, /8388609 bytes of data; the limit is 8388608/);
    await assertLimit('PUT', '/v1/paths/n999', keys(3), /100001 keys; the limit is 100000/);
    await assertLimit('PUT', '/v1/rigs/n999', wall(1, 1), /50001 displays; the limit is 50000/);
    await assertLimit('PUT', '/v1/paths/n0', keys(20001), /limit is 20000/);
    await assertLimit('PUT', '/v1/rigs/n0', wall(25, 41), /1024/);
    await assertLimit('PATCH', '/v1/cameras/n0', { data: 'x'.repeat(4095) }, /limit is 4096/);
    await assertLimit('PATCH', '/v1/cameras/n0', { label: 'x'.repeat(1025) }, /limit is 1024/);
  });

  await t.test('can still be changed, and what is freed can be used again', async () => {
    await daemon.patch('/v1/cameras/n0', { data: null });
    await daemon.patch('/v1/cameras/main', { data: 'y'.repeat(4094) });
    await daemon.delete('/v1/rigs/n0');
    await daemon.put('/v1/rigs/other', wall(32, 32));
  });

  await t.test('bounds the work of a batch', async () => {
    const batch = (count, path) => ({ requests: Array(count).fill({ method: 'GET', path }) });
    await assertLimit('POST', '/v1/batch', batch(20001, '/v1/time'), /limit is 20000/);
    await assertLimit('POST', '/v1/batch', batch(10000, '/v1/paths/n0?fields=loop'), /^requests\[5\].*split the batch/);
    await assertLimit('POST', '/v1/batch', batch(10000, '/v1/rigs/n1?fields=scale'), /^requests\[97\].*split the batch/);
    await assertLimit('POST', '/v1/batch', batch(20000, '/v1/cameras/main'), /replies pass 64 MiB/);
  });

  await t.test('restores into a new daemon, whole', async (t) => {
    const { text } = await daemon.request('GET', '/v1/backup');
    const fresh = await startDaemon(t);
    assert.ok(text.length > 16 * 2 ** 20, 'more than any other body may have');
    assert.deepEqual(await fresh.put('/v1/backup', text), { presets: 20000, paths: 1000, cameras: 20000, rigs: 1000 });
    const withoutStamps = (backup) => backup.replace(/"rev":\d+,"time":[\d.]+/g, '');
    assert.ok(withoutStamps((await fresh.request('GET', '/v1/backup')).text) === withoutStamps(text));
  });
});

test('a restore cannot pass the totals either', async (t) => {
  const daemon = await startDaemon(t);
  const backup = await daemon.get('/v1/backup');
  const cameras = list(2049, (index) => ({ ...backup.cameras[0], name: `n${index}`, data: 'x'.repeat(4094) }));
  assertProblem(await daemon.request('PUT', '/v1/backup', { ...backup, cameras }), 422, 'cameras[2048]');
});
