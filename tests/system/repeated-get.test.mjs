import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { until } from './support/wait.mjs';

const main = '/v1/cameras/main';

test('a repeated GET is the same, and follows every change that it depends on', async (t) => {
  const daemon = await startDaemon(t);
  const view = '/v1/rigs/cube/views/front';
  await daemon.put('/v1/rigs/cube', { camera: 'main', layout: { type: 'cube' } });
  const read = async (path) => {
    const [first, again] = [await daemon.request('GET', path), await daemon.request('GET', path)];
    assert.deepEqual([again.status, again.text, again.headers.etag], [first.status, first.text, first.headers.etag]);
    return again.body;
  };
  for (const x of [1, 2]) {
    await daemon.patch(main, { eye: [x, 0, 10] });
    await daemon.put(`/v1/cameras/c${x}`);
    assert.deepEqual((await read(main)).eye, [x, 0, 10]);
    assert.deepEqual((await read(`${main}?axes=z-up`)).eye, [x, -10, 0]);
    assert.deepEqual((await read(view)).eye, [x, 0, 10]);
    assert.equal((await read('/v1/cameras')).cameras.length, 1 + x);
  }
  await read('/v1/cameras/c1');
  await daemon.delete('/v1/cameras/c1');
  assertProblem(await daemon.request('GET', '/v1/cameras/c1'), 404);
});

test('a repeated GET still obeys its conditions, and the clock still runs', async (t) => {
  const daemon = await startDaemon(t);
  const { etag } = (await daemon.request('GET', main)).headers;
  const statusWith = async (headers) => (await daemon.request('GET', main, undefined, { headers })).status;
  assert.equal(await statusWith({ 'if-none-match': etag }), 304);
  assert.equal(await statusWith({ 'if-match': '"999"' }), 412);
  assert.equal((await daemon.get(main)).name, 'main');
  const { time } = await daemon.get('/v1/time');
  await until(async () => (await daemon.get('/v1/time')).time > time, 'a later time');
});
