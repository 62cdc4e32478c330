import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { countTo, eventsUpTo, readEvents, sendEvents } from './support/events.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const EVENTS = `${MAIN}/events`;
const namesOf = (events) => events.map(({ name }) => name);
const key = (time, yaw, ...names) => ({ time, yaw, events: names.map((name) => ({ name })) });

/** The events' times in the path, for a playback that the camera's document describes. */
const positions = (events, { motion }) => events.map(({ time }) => Math.round((motion.at + (time - motion.start) * motion.rate) * 1e3) / 1e3 + 0);

test('subscribers get each event once and in order, and the camera is not touched', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/cameras/other');
  await daemon.post(EVENTS, { name: 'early' });
  await daemon.post(`${MAIN}/lock`);
  const { rev } = await daemon.get(MAIN);
  const socket = await daemon.connect(EVENTS);
  assert.deepEqual((await socket.update()).events, []);
  const writer = await daemon.connect();
  for (const data of countTo(200)) {
    writer.send('POST', EVENTS, { name: 'count', data });
    writer.send('POST', '/v1/cameras/other/events', { name: 'elsewhere' });
  }
  const { body: last } = await writer.call('POST', EVENTS, { name: 'end' });
  const { events, missed } = await eventsUpTo(socket, 'end');
  assert.deepEqual(events.pop(), last);
  assert.deepEqual(events.map(({ data }) => data), countTo(200));
  assert.ok(events.every(({ id }, i) => i === 0 || id > events[i - 1].id));
  assert.equal(missed, false);
  assert.equal((await daemon.get(MAIN)).rev, rev);
  assert.equal((await daemon.get('/v1/backup')).version, 1, 'a backup has no events');
});

test('a subscriber that stops reading loses nothing', async (t) => {
  const daemon = await startDaemon(t);
  const socket = await daemon.connect();
  for (const i of countTo(8)) await socket.call('SUBSCRIBE', `${EVENTS}?client=${i}`);
  socket.ws.pause();
  const padding = 'x'.repeat(4000);
  for (const first of [0, 100, 200, 300]) {
    const requests = countTo(100, first).map((n) => ({ method: 'POST', path: EVENTS, body: { name: 'count', data: [n, padding] } }));
    await daemon.post('/v1/batch', { requests });
  }
  socket.ws.resume();
  const counts = [];
  while (counts.length < 400) {
    const { body } = await socket.next(({ path }) => path?.endsWith('=7'));
    counts.push(...body.events.map(({ data }) => data[0]));
  }
  assert.deepEqual(counts, countTo(400));
});

test('`after` goes on from a page, also after kill -9, and scheduled events survive too', async (t) => {
  const daemon = await startDaemon(t);
  const { id } = await daemon.post(EVENTS, { name: 'seen' });
  await daemon.post(EVENTS, { name: 'unseen', data: { a: 1 } });
  const later = await daemon.request('POST', EVENTS, { name: 'later', in: 0.3 });
  assert.equal(later.status, 202);
  await daemon.post(EVENTS, { name: 'tomorrow', in: 86400 });
  await daemon.kill();
  await daemon.start();
  const { events } = await eventsUpTo(await daemon.connect(`${EVENTS}?after=${id}`), 'later');
  assert.deepEqual(namesOf(events), ['unseen', 'later']);
  assert.deepEqual([events[0].data, events[1].time], [{ a: 1 }, later.body.time]);
  assert.deepEqual(namesOf((await daemon.get(EVENTS)).scheduled), ['tomorrow']);
  await daemon.delete(EVENTS);
  assert.deepEqual((await daemon.get(EVENTS)).scheduled, []);
});

test('scheduled events happen in the order of their times, and not before', async (t) => {
  const daemon = await startDaemon(t);
  const socket = await daemon.connect(EVENTS);
  const requests = [['c', 0.2], ['a', 0.1], ['b', 0.1]].map(([name, seconds]) => ({ method: 'POST', path: EVENTS, body: { name, in: seconds } }));
  await daemon.post('/v1/batch', { requests });
  const { events } = await eventsUpTo(socket, 'c');
  assert.deepEqual(namesOf(events), ['a', 'b', 'c']);
  assert.ok((await daemon.get('/v1/time')).time >= events[2].time);
});

test('only a node that missed events of its own camera is told so', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/cameras/busy');
  const first = await daemon.post(EVENTS, { name: 'first' });
  const second = await daemon.post(EVENTS, { name: 'second' });
  await sendEvents(daemon, 'busy', 9300);
  await until(async () => (await daemon.get(`${EVENTS}?after=${first.id}`)).missed);
  assert.equal((await daemon.get(`${EVENTS}?after=${second.id}`)).missed, false);
  const socket = await daemon.connect(`/v1/cameras/busy/events?after=${second.id}`);
  const { events, missed } = await readEvents(socket, (all) => all.at(-1)?.data === 9299);
  assert.equal(missed, true);
  assert.deepEqual(events.map(({ data }) => data), countTo(8192, 9300 - 8192));
});

test('a rig gives the events of its camera with its delay, and may come later', async (t) => {
  const daemon = await startDaemon(t);
  const socket = await daemon.connect('/v1/rigs/wall/events');
  await socket.next(({ type }) => type === 'gone');
  await daemon.put('/v1/rigs/wall', { layout: { type: 'cube' } });
  assert.equal((await socket.update()).delay, 0.05);
  await daemon.patch('/v1/rigs/wall', { sync: { mode: 'latest' } });
  assert.equal((await socket.update()).delay, 0);
  await daemon.post(EVENTS, { name: 'doors' });
  assert.deepEqual(namesOf((await socket.update()).events), ['doors']);
});

test('the keys of a path send their events at their times: forward, backward and in a loop', async (t) => {
  const daemon = await startDaemon(t);
  const keys = [key(0, 0, 'begin'), key(1, 10, 'one', 'two'), key(2, 20), key(3, 0, 'end')];
  await daemon.put('/v1/paths/tour', { keys });
  const socket = await daemon.connect(EVENTS);
  let camera = await daemon.post(`${MAIN}/play`, { path: 'tour', rate: 30 });
  let { events } = await eventsUpTo(socket, 'end');
  assert.deepEqual([namesOf(events), positions(events, camera)], [['begin', 'one', 'two', 'end'], [0, 1, 1, 3]]);
  assert.equal(events[0].path, 'tour');

  camera = await daemon.post(`${MAIN}/play`, { path: 'tour', at: 2.5, rate: -30 });
  ({ events } = await eventsUpTo(socket, 'begin'));
  assert.deepEqual([namesOf(events), positions(events, camera)], [['two', 'one', 'begin'], [1, 1, 0]]);

  await daemon.patch('/v1/paths/tour', { loop: true });
  camera = await daemon.post(`${MAIN}/play`, { path: 'tour', at: 0.5, rate: 30 });
  ({ events } = await readEvents(socket, (all) => all.length >= 7));
  assert.deepEqual(positions(events.slice(0, 7), camera), [1, 1, 3, 3, 4, 4, 6]);
});

test('a pause or a stop sends nothing more, and an even speed sends a key where it is reached', async (t) => {
  const daemon = await startDaemon(t);
  const keys = [0, 3, 4].map((x, time) => ({ time: 100 * time, eye: [x, 0, 5], center: [x, 0, 0], events: [{ name: `x${x}` }] }));
  await daemon.put('/v1/paths/tour', { keys, even_speed: true });
  const socket = await daemon.connect(EVENTS);
  await daemon.post(`${MAIN}/play`, { path: 'tour', at: 0, rate: 0 });
  await daemon.post(`${MAIN}/play`, { path: 'tour', at: 1 });
  await daemon.post(`${MAIN}/stop`);
  const camera = await daemon.post(`${MAIN}/play`, { path: 'tour', at: 149, rate: 10 });
  const { events } = await eventsUpTo(socket, 'x3');
  assert.deepEqual([events[0].name, positions(events, camera)[0]], ['x3', 150]);
});

test("a path's events go on through kill -9, each once", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/paths/tour', { loop: true, keys: [key(0, 0, 'lap'), key(0.05, 10), key(0.1, 0)] });
  const camera = await daemon.post(`${MAIN}/play`, { path: 'tour' });
  const before = await readEvents(await daemon.connect(`${EVENTS}?after=0`), (all) => all.length >= 3);
  await daemon.kill();
  await daemon.start();
  const { time } = await daemon.get('/v1/time');
  const after = await readEvents(await daemon.connect(`${EVENTS}?after=${before.last}`), (all) => all.at(-1)?.time > time);
  const laps = positions([...before.events, ...after.events], camera).map((position) => Math.round(position * 10));
  assert.deepEqual(laps, countTo(laps.length));
});

test('a lockstep node has every event up to the time of a frame before that frame', async (t) => {
  const daemon = await startDaemon(t, { args: ['--rate', '500'] });
  await daemon.put('/v1/rigs/wall', { layout: { type: 'cube' }, sync: { mode: 'lockstep' } });
  await daemon.put('/v1/paths/tour', { loop: true, keys: [key(0, 0, 'lap'), key(0.002, 0)] });
  const socket = await daemon.connect('/v1/rigs/wall/events');
  await socket.call('POST', '/v1/rigs/wall/join?fields=eye');
  await daemon.post(`${MAIN}/play`, { path: 'tour' });
  let frameTime = 0;
  for (let count = 0; count < 200; ) {
    const message = await socket.next();
    if (message.type === 'frame') {
      frameTime = message.time;
      socket.send('POST', '/v1/rigs/wall/ready', { frame: message.frame });
    }
    for (const { time } of message.body?.events ?? []) {
      assert.ok(time > frameTime, `an event of ${time} came after the frame of ${frameTime}`);
      count += frameTime > 0;
    }
  }
});

test('a loop that floods is held to a bound, and the show goes on', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/paths/flood', { loop: true, keys: [key(0, 0, 'lap'), key(1e-5, 0)] });
  const socket = await daemon.connect(EVENTS);
  const { motion } = await daemon.post(`${MAIN}/play`, { path: 'flood', rate: 100 });
  const { events } = await readEvents(socket, (all) => all.length > 2500);
  const { time } = await daemon.patch(MAIN, { yaw: 5 });
  assert.ok(events.length <= 1000 * (2 + (time - motion.start) / 0.1));
});

test('bad events are refused with their cause', async (t) => {
  const daemon = await startDaemon(t);
  const refused = async (body, field) => assertProblem(await daemon.request('POST', EVENTS, body), 422, field).detail;
  await refused({}, 'name');
  await refused({ name: 'two words' }, 'name');
  await refused({ name: 'a', data: 'x'.repeat(5000) }, 'data');
  await refused({ name: 'a', time: 1, in: 1 }, 'in');
  assert.match(await refused({ name: 'a', time: 5 }, 'time'), /`in` takes seconds from now/);
  assertProblem(await daemon.request('POST', '/v1/cameras/absent/events', { name: 'a' }), 404);
  assertProblem(await daemon.request('GET', `${MAIN}?after=1`), 422, 'after');
  assertProblem(await daemon.request('PUT', '/v1/paths/p', { keys: [{ time: 0 }, { time: 1, events: [{}] }] }), 422, 'keys[1].events[0].name');

  const batch = (count, body) => daemon.request('POST', '/v1/batch', { requests: Array(count).fill({ method: 'POST', path: EVENTS, body }) });
  assert.match(assertProblem(await batch(1001, { name: 'a', in: 900 }), 422).detail, /too many events are scheduled/);
  assert.deepEqual(await daemon.get(`${EVENTS}?after=0`), { delay: 0, events: [], last: 0, missed: false, more: false, scheduled: [] });
  const socket = await daemon.connect();
  for (const i of countTo(64)) assert.equal((await socket.call('SUBSCRIBE', `${EVENTS}?after=${i}`)).status, 200);
  assertProblem(await socket.call('SUBSCRIBE', EVENTS), 422, 'path');
});
