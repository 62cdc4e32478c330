// Scene time and events in both client libraries, camrigctl and OSC.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { testBoth } from '../clients/libraries.mjs';
import { startProxy } from '../clients/proxy.mjs';
import { camrigctl, linesOf } from './support/camrigctl.mjs';
import { ROOT, run, startDaemon } from './support/daemon.mjs';
import { countTo, sendEvents } from './support/events.mjs';
import { assertNear } from './support/numbers.mjs';
import { startInputs } from './support/udp.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const VIEW = '/v1/rigs/cube/views/front';
const MUCH_LATER = 1e12;

/** Waits until the daemon has the subscription, and the client has read its first page. */
async function gather(daemon, client, path) {
  const id = await client.gather(path);
  await until(async () => (await daemon.get('/v1/nodes')).nodes.some(({ subscriptions }) => subscriptions.some((url) => url.endsWith('/events'))));
  await client.call('GET', 'time');
  return id;
}

async function takeUpTo(client, id, data) {
  const taken = { events: [], missed: false };
  await until(async () => {
    const { events, missed } = await client.take(id, MUCH_LATER);
    taken.events.push(...events);
    taken.missed ||= missed;
    return taken.events.at(-1)?.data === data;
  });
  return { counts: taken.events.map((event) => event.data), missed: taken.missed };
}

testBoth("an event is due after the rig's delay, once", async (t, open) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/cube', { layout: { type: 'cube' }, sync: { delay: 0.5 } });
  const client = await open(daemon.url);
  const id = await gather(daemon, client, 'rigs/cube/views/front?clip=metal');
  const event = await client.call('POST', `${MAIN}/events`, { name: 'doors', data: { open: true } });
  assert.deepEqual(await client.take(id, event.time + 0.499), { events: [], missed: false });
  assert.deepEqual(await client.take(id, event.time + 0.501), { events: [event], missed: false });
  assert.deepEqual((await client.take(id, MUCH_LATER)).events, []);

  const second = await gather(daemon, client, 'rigs/cube');
  await client.stopGathering(id);
  await sendEvents(daemon, 'main', 2);
  assert.deepEqual(await takeUpTo(client, second, 1), { counts: [0, 1], missed: false });
});

testBoth('events that are sent while a node is away reach it later, or it is told', async (t, open) => {
  const daemon = await startDaemon(t);
  const client = await open(daemon.url);
  const id = await gather(daemon, client, 'cameras/main');
  const { listen } = daemon;
  /** The daemon runs on another port meanwhile. */
  async function sendWhileAway(count, first) {
    await daemon.kill();
    await Object.assign(daemon, { listen: '127.0.0.1:0' }).start();
    await sendEvents(daemon, 'main', count, first);
    await daemon.stop();
    await Object.assign(daemon, { listen }).start();
  }
  await sendEvents(daemon, 'main', 10);
  await sendWhileAway(10, 10);
  assert.deepEqual(await takeUpTo(client, id, 19), { counts: countTo(20), missed: false });
  await sendWhileAway(9300, 20);
  assert.deepEqual(await takeUpTo(client, id, 9319), { counts: countTo(8192, 9320 - 8192), missed: true });
});

testBoth('a seek takes effect with its view, and a frame has the scene time', async (t, open) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/cube', { layout: { type: 'cube' }, sync: { delay: 0.5 } });
  const client = await open(daemon.url);
  const id = await client.subscribe(VIEW);
  await client.update(id);
  const { start } = await daemon.patch(`${MAIN}/clock`, { time: 10, rate: 2 });
  await client.update(id, ({ clock }) => clock);
  assertNear(await client.sceneTime(id, start + 0.499), start - 0.001, 1e-5);
  assertNear(await client.sceneTime(id, start + 1.5), 12, 1e-5);
  await daemon.patch('/v1/rigs/cube', { sync: { mode: 'lockstep' } });
  await client.join('cube', 'front');
  const { moment, sceneTime } = await client.next('draw');
  assertNear(sceneTime, 10 + 2 * (moment - start), 1e-5);
});

testBoth('scene time follows the shared vectors', async (t, open) => {
  const daemon = await startDaemon(t);
  const proxy = await startProxy(t, { port: daemon.port });
  const client = await open(proxy.url);
  const id = await client.subscribe(MAIN);
  const camera = await client.update(id);
  for (const { name, clock, steps } of JSON.parse(readFileSync(join(ROOT, 'protocol/vectors/scene-time.json'))).cases) {
    proxy.inject({ type: 'update', path: MAIN, body: { ...camera, label: name, clock } });
    await client.update(id, ({ label }) => label === name);
    for (const { moment, expect } of steps) assert.equal(await client.sceneTime(id, moment), expect, name);
  }
});

test('camrigctl sets the clock and data, and a slow follow lists every event', async (t) => {
  const daemon = await startDaemon(t);
  const ctl = camrigctl({ CAMRIG_URL: daemon.url });
  assert.equal(await ctl.text('clock'), "the clock shows the daemon's time\n");
  assert.equal(await ctl.text('clock --seek 4 --speed 2'), 'the clock runs from 4.000 s at rate 2\n');
  assert.equal(await ctl.text('clock main --seek 7 --pause'), 'the clock is paused at 7.000 s\n');
  await ctl.text('data main doors=open sun.height=30');
  assert.deepEqual(await ctl.json('data main doors=null'), { sun: { height: 30 } });

  const follow = ctl.launch('follow main --rate 10');
  t.after(() => follow.child.kill());
  await until(() => linesOf(follow).length > 1);
  await sendEvents(daemon, 'main', 20);
  assert.equal(await ctl.text('event doors open=true --in 0.1 --camera main'), 'scheduled doors\n');
  const listed = () => linesOf(follow).flatMap((line) => JSON.parse(line).events ?? []);
  await until(() => listed().length > 20);
  assert.deepEqual(listed().map(({ data }) => data), [...countTo(20), { open: true }]);
  assert.equal(JSON.parse(linesOf(follow)[0]).scene_time, 7);
});

test('OSC merges data, sets the clock and sends events', async (t) => {
  const input = await startInputs(t, 'osc://127.0.0.1:0');
  const lines = ['data/doors s 007', 'data/sun/height f 30', 'clock/playing f 0', 'clock/time f 4'];
  lines.push('events s plain', 'events si count 3', 'events/button f 1', 'events/button f 0');
  for (const line of lines) await input.expect(1, () => run('oscsend', ['127.0.0.1', input.port, ...`/cameras/main/${line}`.split(' ')]));
  assert.equal((await input.status()).last_error, null);
  const { data, clock } = await input.daemon.get(MAIN);
  assert.deepEqual([data, clock.at, clock.playing], [{ doors: '007', sun: { height: 30 } }, 4, false]);
  const { events } = await input.daemon.get(`${MAIN}/events?after=0`);
  assert.deepEqual(events.map((event) => [event.name, event.data]), [['plain', undefined], ['count', 3], ['button', undefined]]);
});
