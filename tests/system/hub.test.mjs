import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';

const wall = (rows, columns) => ({ camera: 'main', layout: { type: 'wall', rows, columns, panel: [1.21, 0.68] } });

test('subscriptions to many large URLs are bounded together, and unsubscribing makes room', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.patch('/v1/cameras/main', { eye: [1.1, 2.3, 9.7] });
  await daemon.put('/v1/rigs/wall', wall(16, 16));
  const socket = await daemon.connect();
  const spelling = (number) => `/v1/rigs/wall/views?stereo=both&client=c${number}`;
  const size = (await daemon.request('GET', spelling(0))).text.length;
  const fitting = Math.ceil(2 ** 27 / size);

  let count = 0;
  let reply;
  while ((reply = await socket.call('SUBSCRIBE', spelling(count))).status === 200) {
    assert.ok(++count <= fitting, 'no subscription was refused');
    socket.inbox.length = 0;
  }
  assert.equal(assertProblem(reply, 422, 'path').code, 'limit_exceeded');
  assert.ok(count > 0.95 * fitting, `only ${count} of ${fitting} were admitted`);

  const other = await daemon.connect();
  assert.equal((await other.call('SUBSCRIBE', spelling(1))).status, 200);
  await socket.call('UNSUBSCRIBE', spelling(0));
  assert.equal((await other.call('SUBSCRIBE', spelling(count))).status, 200);
});
