import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { WALL } from './support/rigs.mjs';
import { until } from './support/wait.mjs';

const RIG = '/v1/rigs/wall';
/** So long that no node is ever late by accident. */
const PATIENT = { layout: WALL, sync: { mode: 'lockstep', timeout: 60 } };

const next = (node, type) => node.next((message) => message.type === type);
const ready = (node, frame) => node.call('POST', `${RIG}/ready`, { frame });
const swapOf = (node, frame) => node.next((message) => message.type === 'swap' && message.frame === frame);

async function join(daemon, name, displays, query = '') {
  const node = await daemon.connect(`/v1/stream?client=${name}`);
  const reply = await node.call('POST', `${RIG}/join${query}`, { displays });
  assert.equal(reply.status, 200, JSON.stringify(reply.body));
  return node;
}

/** Answers every frame from now on, and those that are waiting. */
function drawForEver(node) {
  const draw = ({ type, frame }) => type === 'frame' && node.send('POST', `${RIG}/ready`, { frame });
  node.inbox.forEach(draw);
  node.ws.on('message', (data) => draw(JSON.parse(data)));
  return node;
}

/** Two nodes that both hold the same frame, and have not said that they are ready. */
async function startPair(t) {
  const daemon = await startDaemon(t, { args: ['--rate', '200'] });
  const a = await join(daemon, 'a', ['r1c1']);
  const b = await join(daemon, 'b', ['r1c2']);
  await Promise.all([next(a, 'gone'), next(b, 'gone')]);
  await daemon.put(RIG, PATIENT);
  const { frame } = await next(a, 'frame');
  assert.equal((await next(b, 'frame')).frame, frame);
  return { daemon, a, b, frame };
}

const findNode = async (daemon, name) => (await daemon.get('/v1/nodes')).nodes.find((node) => node.name === name);

test('the swap waits for every node, and a repeated ready is harmless', async (t) => {
  const { daemon, a, b, frame } = await startPair(t);
  assert.deepEqual((await ready(a, frame)).body, { rig: 'wall', frame });
  assert.equal((await ready(a, frame)).status, 200);
  assert.deepEqual(await a.drain(), []);
  await ready(b, frame);
  assert.deepEqual(await a.next(), { type: 'swap', rig: 'wall', frame });
  await swapOf(b, frame);
  assert.equal((await a.next()).frame, frame + 1);
  const { late, late_frames, lockstep } = await findNode(daemon, 'a');
  assert.deepEqual([late, late_frames, lockstep], [false, 0, [{ rig: 'wall', displays: ['r1c1'] }]]);
});

test('each frame has one state on all nodes, at no more than the rate', async (t) => {
  const daemon = await startDaemon(t, { args: ['--rate', '100'] });
  await daemon.put(RIG, PATIENT);
  const nodes = [];
  for (const display of ['r1c1', 'r1c2', 'r2c1', 'r2c1']) nodes.push(drawForEver(await join(daemon, 'n', [display])));
  const frames = (node) => node.inbox.filter((message) => message.type === 'frame');
  for (let yaw = 1; frames(nodes[3]).length < 30; yaw++) await daemon.patch('/v1/cameras/main', { yaw });

  const stamps = new Map();
  for (const { frame, time, body } of nodes.flatMap(frames)) {
    assert.deepEqual([time, body.rev], stamps.get(frame) ?? [time, body.rev]);
    stamps.set(frame, [time, body.rev]);
  }
  assert.ok(new Set([...stamps.values()].map(([, rev]) => rev)).size > 1);
  const seen = frames(nodes[3]);
  seen.forEach(({ frame }, i) => assert.equal(frame, seen[0].frame + i));
  assert.ok(seen.at(-1).time - seen[0].time >= (seen.length - 2) / 100);
});

test('a frame is what views gives, and a second join replaces the first', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, PATIENT);
  const node = await join(daemon, 'a', undefined, '?clip=vulkan&stereo=both');
  const first = await node.next();
  assert.deepEqual(first.body, await daemon.get(`${RIG}/views?clip=vulkan&stereo=both`));
  assert.equal((await findNode(daemon, 'a')).lockstep[0].displays.length, 6);

  await node.call('POST', `${RIG}/join?fields=eye`, { displays: ['r2c2'] });
  const second = await next(node, 'frame');
  assert.deepEqual(second.body, await daemon.get(`${RIG}/views?displays=r2c2&fields=eye`));
  assert.deepEqual((await findNode(daemon, 'a')).lockstep, [{ rig: 'wall', displays: ['r2c2'] }]);
});

test('a node that leaves or is cut off frees the others at once', async (t) => {
  for (const depart of [(node) => node.call('POST', `${RIG}/leave`), (node) => node.close()]) {
    const { a, b, frame } = await startPair(t);
    await ready(a, frame);
    await depart(b);
    await swapOf(a, frame);
    assert.equal((await next(a, 'frame')).frame, frame + 1);
  }
});

test('a hung node is waited for once, and rejoins by itself', async (t) => {
  const { daemon, a, b, frame } = await startPair(t);
  await ready(a, frame);
  await daemon.patch(RIG, { sync: { timeout: 0.01 } });
  await swapOf(a, frame);
  // From here on, one more wait for the hung node would outlast the test.
  await daemon.patch(RIG, { sync: { timeout: 60 } });
  drawForEver(a);
  await swapOf(a, frame + 20);
  await b.next((message) => message.type === 'frame' && message.frame === frame + 20);
  const hung = await findNode(daemon, 'b');
  assert.ok(hung.late && hung.late_frames > 20, JSON.stringify(hung));
  assert.ok((await daemon.metric('camrig_late_frames_total')) > 20);

  const { body } = await until(async () => {
    const reply = await ready(b, b.inbox.at(-1).frame);
    return !(await findNode(daemon, 'b')).late && reply;
  });
  await a.next((message) => message.type === 'frame' && message.frame === body.frame + 1);
  await a.drain();
  assert.deepEqual((await a.drain()).filter((message) => message.frame > body.frame), []);
  drawForEver(b);
  await swapOf(a, body.frame + 5);
});

test('a node that stops reading skips frames, and the rest go on', async (t) => {
  const daemon = await startDaemon(t, { args: ['--rate', '200'] });
  await daemon.put(RIG, { layout: { ...WALL, rows: 12, columns: 12 }, sync: { timeout: 0.01 } });
  const stuck = await join(daemon, 'stuck');
  stuck.ws.pause();
  const healthy = drawForEver(await join(daemon, 'healthy', ['r1c1']));
  await until(async () => (await findNode(daemon, 'stuck')).skipped > 10);
  await healthy.drain();
  const { frame } = await next(healthy, 'swap');

  stuck.ws.resume();
  await until(() => stuck.inbox.some((message) => message.frame > frame));
  const numbers = stuck.inbox.map((message) => message.frame);
  assert.deepEqual(numbers, [...numbers].sort((x, y) => x - y));
  assert.ok(new Set(numbers).size < numbers.at(-1) - numbers[0]);
});

test('nodes stay joined while displays and the rig come and go', async (t) => {
  const { daemon, a, b, frame } = await startPair(t);
  await Promise.all([ready(a, frame), ready(b, frame)]);
  [a, b].forEach(drawForEver);
  await daemon.patch(RIG, { displays: { r1c2: null } });
  assert.deepEqual(await next(b, 'gone'), { type: 'gone', rig: 'wall', path: `${RIG}/join` });
  await a.drain();
  await next(a, 'swap');

  await daemon.delete(RIG);
  await next(a, 'gone');
  const frames = await daemon.metric('camrig_frames_total');
  await Promise.all([a.drain(), b.drain()]);
  assert.equal(await daemon.metric('camrig_frames_total'), frames);
  const { rev } = await daemon.put(RIG, PATIENT);
  for (const node of [a, b]) assert.equal((await next(node, 'frame')).body.rev, rev);
});

test('frame numbers keep growing across a restart', async (t) => {
  const { daemon, frame } = await startPair(t);
  await daemon.stop();
  await daemon.start();
  assert.ok((await next(await join(daemon, 'a'), 'frame')).frame > frame);
});

test('wrong calls are refused and leave the frame alone', async (t) => {
  const { daemon, a, b, frame } = await startPair(t);
  await ready(a, frame);
  const stranger = await daemon.connect();
  assert.match(assertProblem(await ready(stranger, frame), 409).detail, /not joined/);
  assertProblem(await stranger.call('POST', `${RIG}/leave`), 409);
  assertProblem(await daemon.request('POST', `${RIG}/join`, {}), 426);
  for (const wrong of [frame + 1, frame - 0.5, -1, 1e300, 'one', undefined]) {
    assertProblem(await ready(b, wrong), 422, 'frame');
  }
  for (const displays of [[], [7], ['a,b'], 'r1c1']) {
    assertProblem(await b.call('POST', `${RIG}/join`, { displays }), 422, 'displays');
  }
  assertProblem(await b.call('POST', `${RIG}/join`, { displays: ['r9c9'] }), 404);
  assert.deepEqual(await a.drain(), []);

  for (let i = 0; i < 64; i++) assert.equal((await stranger.call('POST', `/v1/rigs/none${i}/join`)).status, 200);
  assert.equal(assertProblem(await stranger.call('POST', '/v1/rigs/more/join'), 422).code, 'limit_exceeded');
  assert.equal(assertProblem(await a.call('POST', '/v1/rigs/more/join'), 422).code, 'limit_exceeded');
  await ready(b, frame);
  await swapOf(a, frame);
});
