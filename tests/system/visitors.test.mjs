import assert from 'node:assert/strict';
import { test } from 'node:test';
import { camrigctl } from './support/camrigctl.mjs';
import { assertProblem, daemonTables, startDaemon } from './support/daemon.mjs';
import { TOKENS, visitor, withTokens } from './support/visitors.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const NUDGE = { orbit: [1, 0] };
const token = TOKENS.visit;

/** Stated afresh, so that a new write is closed to visitors until somebody decides otherwise. */
function isOpen({ method, path, role }) {
  if (role === 'none') return true;
  if (method === 'GET') return role === 'view' && path !== '/v1/backup';
  if (method === 'PATCH') return path === '/v1/cameras/{name}';
  return method === 'POST' && /\/(move|drive|play|stop|project|unproject|batch)$/.test(path);
}

test('a visitor', async (t) => {
  const daemon = await startDaemon(t, withTokens());
  const ann = visitor(daemon, 'ann');
  await daemon.patch(MAIN, { limits: { pitch: [-30, 30], fovy: [20, 70] }, label: 'Hall' });
  await daemon.put('/v1/presets/main', { yaw: 40, data: { room: 2 } });
  await daemon.put('/v1/paths/main', { keys: [{ time: 0 }, { time: 900, yaw: 9 }] });
  await daemon.put('/v1/rigs/main', { layout: { type: 'cube' } });

  await t.test('on every route, over HTTP, a WebSocket and in a batch, changes nothing', async () => {
    const before = await daemon.get('/v1/backup');
    const socket = await daemon.connect('/v1/stream', { token });
    const { routes } = daemonTables();
    assert.ok(routes.length > 60);
    for (const route of routes) {
      const { method } = route;
      const path = route.path.replace(/\{\w+\}|\*/g, 'main');
      const body = method === 'GET' ? undefined : {};
      const batch = { requests: [{ method, path, body }] };
      const replies = [
        await daemon.request(method, path, body, { token }),
        await daemon.request('POST', '/v1/batch', batch, { token }),
        await socket.call(method, path, body),
        await socket.call('POST', '/v1/batch', batch),
      ];
      if (method === 'GET' && !isOpen(route)) replies.push(await socket.call('SUBSCRIBE', path));
      for (const { status } of replies) assert.equal(status === 403, !isOpen(route), `${method} ${path}: ${status}`);
    }
    await assert.rejects(daemon.connect('/v1/backup', { token }), { status: 403 });
    assert.deepEqual(await daemon.get('/v1/backup'), before);
  });

  await t.test('cannot write any member of a camera but its pose', async () => {
    const before = await daemon.get(MAIN);
    const writes = {
      limits: null, label: 'x', data: {}, clock: {}, smoothing: 1, globe: 'wgs84', idle: null, visitors: false,
      turn_seconds: 900, turns: {}, lock: {}, rev: 1, projection: { far: 0.2 },
    };
    for (const [member, value] of Object.entries(writes)) {
      const body = { yaw: 5, [member]: value };
      assertProblem(await ann('PATCH', MAIN, body), 403, member === 'projection' ? 'projection.far' : member);
      const requests = [{ method: 'POST', path: `${MAIN}/move`, body: NUDGE }, { method: 'PATCH', path: MAIN, body }];
      assertProblem(await ann('POST', '/v1/batch', { requests }), 403);
    }
    assert.deepEqual(await daemon.get(MAIN), before);
  });

  await t.test('moves within the limits, recalls and plays', async () => {
    const { body } = await ann('PATCH', MAIN, { pitch: 80, projection: { fovy: 150 } });
    assert.deepEqual([body.pitch, body.projection.fovy, body.turns.holder], [30, 70, 'ann']);
    const recalled = (await ann('PATCH', MAIN, { preset: 'main' })).body;
    assert.deepEqual([recalled.yaw, recalled.data], [40, { room: 2 }]);
    assert.equal((await ann('POST', `${MAIN}/play`, { path: 'main' })).body.motion.path, 'main');
    assert.equal((await ann('POST', `${MAIN}/stop`)).body.motion, undefined);
    assert.equal((await ann('GET', '/v1/role')).body.role, 'visit');
  });

  await t.test('is kept from a camera, a preset, and by a lock', async () => {
    const list = await daemon.connect('/v1/presets', { token });
    await list.update();
    await daemon.patch('/v1/presets/main', { visitors: false });
    assert.deepEqual((await list.update()).presets, [{ name: 'main', visitors: false }]);
    assert.match(assertProblem(await ann('PATCH', MAIN, { preset: 'main' }), 403).detail, /kept from visitors/);
    await daemon.put('/v1/cameras/staff', { visitors: false });
    for (const action of ['move', 'drive', 'play', 'stop']) assertProblem(await ann('POST', `/v1/cameras/staff/${action}`, {}), 403);
    assertProblem(await ann('PATCH', '/v1/cameras/staff', { yaw: 1 }), 403);
    await daemon.post(`${MAIN}/lock`);
    assertProblem(await ann('POST', `${MAIN}/move`, NUDGE), 423);
  });

  await t.test('gets a link with the visit token', async () => {
    const ctl = camrigctl({ CAMRIG_URL: daemon.url, CAMRIG_TOKEN_FILE: daemon.args[1] });
    const { links } = await ctl.json('links --remotes');
    assert.deepEqual(links[0].remotes, { main: `${daemon.url}/remote/main#token=${token}` });
    await camrigctl({ CAMRIG_URL: daemon.url, CAMRIG_TOKEN: TOKENS.control }).fails('links --remotes', 1, /no visit token/);
  });
});

test('visitors take turns in the order in which they came, however busy the holder is', async (t) => {
  const daemon = await startDaemon(t, withTokens());
  const move = (name) => visitor(daemon, name)('POST', `${MAIN}/move`, NUDGE);
  const turns = async () => (await daemon.get(MAIN)).turns;
  await move('ann');
  const { yaw } = await daemon.get(MAIN);
  assert.match(assertProblem(await move('bob'), 409).detail, /turn of ann; you are number 1/);
  assert.equal(assertProblem(await move('cy'), 409).code, 'not_your_turn');
  assert.match((await move('bob')).body.detail, /number 1/);
  assert.equal((await daemon.get(MAIN)).yaw, yaw);
  assert.deepEqual((await daemon.post(`${MAIN}/move`, NUDGE)).turns.waiting, ['bob', 'cy']);

  for (let i = 0; i < 15; i++) await move(`crowd-${i}`);
  assert.match((await move('late')).body.detail, /16 more are waiting/);
  assertProblem(await move('x'.repeat(65)), 422, 'client');

  await daemon.patch(MAIN, { visitors: false });
  await daemon.patch(MAIN, { visitors: true, turn_seconds: 0.4 });
  const watcher = await daemon.connect(MAIN);
  const sockets = [await daemon.connect('/v1/stream', { token }), await daemon.connect('/v1/stream', { token })];
  const holders = [];
  while (holders.length < 4) {
    sockets.forEach((socket) => socket.send('POST', `${MAIN}/move`, NUDGE));
    const holder = (await watcher.update()).turns?.holder;
    if (holder && holder !== holders.at(-1)) holders.push(holder);
  }
  assert.equal(new Set(holders).size, 2);
  await until(async () => !(await turns()));
});
