// Subscriptions and calls over a WebSocket.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { callFrame, Raw, SENDERS, untilNodes } from './support/raw.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const padding = 'x'.repeat(4000);
const range = (length) => Array.from({ length }, (_, index) => index);
const summary = (messages) => messages.map(({ type, path }) => `${type} ${path}`);

const CASES = {
  async 'the first message is the current state, under the path as it was spelled'(daemon) {
    const path = '/v1/cameras/m%61in?clip=vulkan&client=wall+1';
    const socket = await daemon.connect(path);
    assert.deepEqual(await socket.next(), { type: 'update', path, body: await daemon.get(path) });
    const [node] = (await daemon.get('/v1/nodes')).nodes;
    assert.deepEqual([node.name, node.subscriptions], ['wall 1', [path]]);
    assert.match(node.address, /^127\.0\.0\.1:\d+$/);
  },

  async 'every subscriber gets every change, in its own conventions'(daemon) {
    const paths = range(270).map((index) => (index % 2 ? MAIN : `${MAIN}?clip=vulkan`));
    const sockets = await Promise.all(paths.map((path) => daemon.connect(path)));
    await daemon.patch(MAIN, { yaw: 1 });
    await daemon.patch(MAIN, { yaw: 2 });
    const last = [await daemon.get(paths[0]), await daemon.get(paths[1])];
    assert.notDeepEqual(last[0], last[1]);
    for (const [index, socket] of sockets.entries()) {
      const bodies = (await socket.drain()).map(({ body }) => body);
      assert.deepEqual(bodies.map(({ yaw }) => yaw), [0, 1, 2]);
      assert.deepEqual(bodies[2], last[index % 2]);
    }
  },

  async 'a subscription outlasts its document'(daemon) {
    const path = '/v1/cameras/later';
    const socket = await daemon.connect(path);
    await daemon.put(path);
    await daemon.delete(path);
    await daemon.put(path);
    assert.deepEqual((await socket.drain()).map(({ type }) => type), ['gone', 'update', 'gone', 'update']);
  },

  async 'SUBSCRIBE and UNSUBSCRIBE'(daemon) {
    const socket = await daemon.connect();
    assert.deepEqual(await socket.drain(), []);
    assert.equal((await socket.call('SUBSCRIBE', MAIN)).status, 200);
    assert.equal((await socket.call('SUBSCRIBE', MAIN)).status, 200);
    await daemon.patch(MAIN, { yaw: 1 });
    assert.deepEqual((await socket.drain()).map(({ body }) => body.yaw), [0, 0, 1]);
    assert.equal((await socket.call('UNSUBSCRIBE', MAIN)).status, 200);
    await daemon.patch(MAIN, { yaw: 2 });
    assert.deepEqual(await socket.drain(), []);
    assertProblem(await socket.call('UNSUBSCRIBE', MAIN), 404, 'path');
    assertProblem(await socket.call('SUBSCRIBE', `${MAIN}?clpi=metal`), 422, 'clpi');
    assert.equal(await daemon.metric('camrig_subscriptions'), 0);
  },

  async 'a list is pushed for names and labels, not for moves'(daemon) {
    const socket = await daemon.connect('/v1/cameras');
    await daemon.put('/v1/cameras/b');
    await daemon.patch('/v1/cameras/b', { yaw: 9 });
    await daemon.patch('/v1/cameras/b', { label: 'B' });
    await daemon.delete('/v1/cameras/b');
    const main = { name: 'main' };
    const lists = (await socket.drain()).map(({ body }) => body.cameras);
    assert.deepEqual(lists, [[main], [{ name: 'b' }, main], [{ name: 'b', label: 'B' }, main], [main]]);
  },

  async 'a write that changes nothing, or is refused, pushes nothing'(daemon) {
    const socket = await daemon.connect(MAIN);
    const camera = await socket.update();
    assert.equal((await daemon.patch(MAIN, camera)).rev, camera.rev);
    assertProblem(await daemon.request('PATCH', MAIN, { yaw: 5, distance: -1 }), 422);
    assert.deepEqual(await socket.drain(), []);
  },

  async 'max_rate thins the updates, and the last one arrives'(daemon) {
    const [slow, writer] = [await daemon.connect(`${MAIN}?max_rate=5`), await daemon.connect()];
    const start = performance.now();
    for (const step of range(100)) await writer.call('PATCH', MAIN, { yaw: step + 1 });
    await slow.update(({ yaw }) => yaw === 100);
    const allowed = ((performance.now() - start) / 1000) * 5 + 2;
    assert.ok(slow.inbox.length <= allowed, `${slow.inbox.length} updates, where ${allowed} are allowed`);
  },

  async 'a newcomer to a thinned subscription gets the present state'(daemon) {
    const path = `${MAIN}?max_rate=0.001`;
    await daemon.connect(path);
    await daemon.patch(MAIN, { yaw: 7 });
    assert.equal((await (await daemon.connect(path)).update()).yaw, 7);
  },

  async 'a call is answered after its update, and one without id only if it fails'(daemon) {
    const socket = await daemon.connect(`${MAIN}?client=tablet`);
    const { rev } = await socket.update();
    const reply = await socket.call('PATCH', MAIN, { yaw: 30 }, { if_rev: rev });
    assert.deepEqual([reply.status, reply.body.source], [200, 'tablet']);
    assert.deepEqual(socket.inbox.splice(0), [{ type: 'update', path: `${MAIN}?client=tablet`, body: reply.body }]);
    assertProblem(await socket.call('PATCH', MAIN, { yaw: 31 }, { if_rev: rev }), 412);
    assertProblem(await socket.call('PUT', MAIN, {}, { if_rev: 0 }), 412);
    socket.send('PATCH', MAIN, { yaw: 32 });
    socket.send('PATCH', MAIN, { yaw: 'left' });
    const [update, error, ...rest] = await socket.drain();
    assert.deepEqual([update.body.yaw, error.type, rest], [32, 'error', []]);
    assertProblem(error, 422, 'yaw');
  },

  async 'a malformed call is named, and the connection goes on'(daemon) {
    const socket = await daemon.connect();
    const faults = [
      ['{"id":1,', 400],
      [`{"id":1,${' '.repeat(100000)}`, 400],
      ['[]', 422],
      ['{"id":[],"method":"GET","path":"/v1/time"}', 422, 'id'],
      [JSON.stringify({ id: 'x'.repeat(257), method: 'GET', path: '/v1/time' }), 422, 'id'],
      ['{"path":"/v1/time"}', 422, 'method'],
      ['{"method":"get","path":"/v1/time"}', 422, 'method'],
      ['{"method":"GET"}', 422, 'path'],
      ['{"method":"GET","url":"/v1/time"}', 422, 'url'],
      ['{"method":"GET","path":"time"}', 404],
      ['{"method":"GET","path":"/metrics"}', 400],
    ];
    for (const [text, status, field] of faults) {
      socket.ws.send(text);
      assertProblem(await socket.next(({ type }) => type === 'error'), status, field);
    }
    assert.deepEqual(await socket.drain(), []);
  },

  async 'a batch is one update for each document, with one rev and time'(daemon) {
    const socket = await daemon.connect(MAIN);
    await socket.call('SUBSCRIBE', '/v1/cameras/b');
    await socket.drain();
    const write = (method, path, yaw) => ({ method, path, body: { yaw } });
    await daemon.post('/v1/batch', { requests: [write('PATCH', MAIN, 1), write('PUT', '/v1/cameras/b', 2), write('PATCH', MAIN, 3)] });
    const updates = await socket.drain();
    assert.deepEqual(summary(updates), [`update ${MAIN}`, 'update /v1/cameras/b']);
    const [a, b] = updates.map(({ body }) => body);
    assert.deepEqual([a.yaw, a.rev, a.time], [3, b.rev, b.time]);
  },

  async 'a slow reader skips, in order, and gets the last of each; a quick one misses nothing'(daemon, t) {
    const other = '/v1/cameras/other';
    await daemon.put(other);
    const slow = await Raw.websocket(t, daemon, MAIN);
    await slow.write(callFrame({ method: 'SUBSCRIBE', path: other }));
    const quick = await daemon.connect(MAIN);
    let steps = 0;
    await until(async () => {
      for (const path of range(20).map((index) => (index % 2 ? MAIN : other))) {
        await quick.call('PATCH', path, { data: { step: (steps += path === other), padding } });
      }
      return (await daemon.metric('camrig_skipped_updates_total')) > 100;
    }, 'the reader to fall behind');
    assert.deepEqual((await quick.drain()).slice(1).map(({ body }) => body.data.step), range(steps).map((n) => n + 1));

    const seen = [];
    while (seen.filter(({ data }) => data?.step === steps).length < 2) seen.push((await slow.message()).body);
    const revs = seen.slice(2).map(({ rev }) => rev);
    assert.deepEqual(revs, [...new Set(revs)].sort((a, b) => a - b));
    const [node] = (await daemon.get('/v1/nodes')).nodes;
    assert.equal(revs.length + node.skipped, 2 * steps);
  },

  async 'a client that reads late gets every reply, and is not read meanwhile'(daemon, t) {
    await daemon.patch(MAIN, { data: padding });
    const late = await Raw.websocket(t, daemon);
    const ids = range(2500);
    const sent = late.write(...ids.map((id) => callFrame({ id, method: 'GET', path: MAIN })));
    await until(async () => (await daemon.metric('camrig_requests_total')) > 200);
    let before = 0;
    const handled = await until(async () => {
      const [earlier, now] = [before, (before = await daemon.metric('camrig_requests_total'))];
      return now === earlier + 1 && now;
    }, 'the daemon to pause');
    assert.ok(handled < 2000, `${handled} calls ran`);
    for (const id of ids) assert.equal((await late.message()).id, id);
    await sent;
  },

  async 'a client that leaves takes its subscriptions and open calls along'(daemon, t) {
    const raw = await Raw.websocket(t, daemon, MAIN);
    await raw.write(...range(50).map((id) => callFrame({ id, method: 'PATCH', path: MAIN, body: { yaw: id } })));
    raw.reset();
    await untilNodes(daemon, 0);
    assert.equal(await daemon.metric('camrig_subscriptions'), 0);
    await daemon.patch(MAIN, { yaw: -1 });
  },
};

for (const [sender, args] of Object.entries(SENDERS)) {
  describe(`with ${sender}`, { concurrency: 3 }, () => {
    for (const [name, check] of Object.entries(CASES)) {
      it(name, async (t) => check(await startDaemon(t, { args }), t));
    }
  });
}
