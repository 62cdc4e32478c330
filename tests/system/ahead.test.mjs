// The option `ahead`, on the wire.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Timeline } from '../../clients/js/dist/timeline.js';
import { pixelsApart } from '../clients/pixels.mjs';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { WALL } from './support/rigs.mjs';
import { CAMERA, TOUR, startSlide, startTour } from './support/tours.mjs';
import { until } from './support/wait.mjs';

const VIEW = '/v1/rigs/rig/views/r1c1';
const DELAY = 0.05;
const hasFuture = (message) => message.future !== undefined;
const withAhead = (path) => `${path}${path.includes('?') ? '&' : '?'}ahead=4`;

/** The last view that a message foretells. */
function endOf({ path, body, future }) {
  const timeline = new Timeline(path, DELAY);
  timeline.add(body, future);
  return timeline.sample(Infinity);
}

/** Plays both lists of messages, and compares them at each plain update and halfway between ticks. Counts the foretold. */
function compare(path, plain, ahead) {
  const [ours, theirs] = [new Timeline(path, DELAY), new Timeline(path, DELAY)];
  let foretold = 0;
  const waiting = [...ahead];
  let previous;
  for (const { body } of plain) {
    theirs.add(body);
    while (waiting[0]?.body.rev <= body.rev) ours.add(waiting[0].body, waiting.shift().future);
    const step = ours.foretold(body.time);
    const pairs = step ? [[step, body]] : [];
    const isNextTick = Math.abs(body.time - previous?.time - 1 / 60) < 2e-6;
    if (isNextTick) {
      pairs.push([ours, theirs].map((timeline) => timeline.sample(body.time - 1 / 120 + DELAY)));
    }
    for (const [a, b] of pairs) {
      const apart = pixelsApart(b, a);
      assert.ok(apart < 0.1, `${apart} pixels apart, ${body.time - plain[1].body.time} s after the start`);
      // After ticks that a busy daemon skipped, a plain update carries their cuts too.
      if (isNextTick) assert.equal(a.cut, b.cut);
    }
    foretold += step !== undefined;
    previous = body;
  }
  return foretold;
}

const play = (path, options) => async (daemon) => {
  await daemon.put('/v1/paths/tour', path);
  await daemon.post(`${CAMERA}/play`, { path: 'tour', ...options });
};
const key = (time, more) => ({ time, eye: [time, 1, 10], yaw: 0, ...more });

const MOTIONS = {
  'a loop across its end, on a wall': { start: play(TOUR, { at: 7, rate: 2 }) },
  'a lead-in and a path backward, for one eye': { path: `${VIEW}?stereo=left&aspect=1`, start: play(TOUR, { at: 1, rate: -1, transition: 0.5 }) },
  'a turned display': { rig: { displays: { r1c1: { type: 'angles', yaw: 50, left: -30, right: 30, down: -20, up: 20 } } }, start: play(TOUR) },
  'a curved display': { rig: { displays: { r1c1: { type: 'fisheye', fov: 180, tilt: 20 } } }, start: play(TOUR) },
  'a narrow lens, far from the origin': {
    path: CAMERA,
    camera: { eye: [6378137, 10, 10], yaw: 0, projection: { fovy: 0.5, near: 10, far: null } },
    start: (daemon) => daemon.patch(CAMERA, { eye: [6378150, 12, 10], yaw: 2, transition: 1.5 }),
  },
  'a tiny scene': {
    path: CAMERA,
    camera: { eye: [0, 0, 1e-4], center: [0, 0, 0], projection: { near: 1e-6, far: 1 } },
    start: (daemon) => daemon.patch(CAMERA, { eye: [1e-4, 0, 0], center: [0, 0, 0], transition: 1.5 }),
  },
  'a path through a parallel view, with a pause': {
    cuts: true,
    start: play({ keys: [key(0), key(0.7, { projection: { type: 'orthographic', height: 8 }, pause: 0.3 }), key(1.4, { projection: { type: 'perspective' } })] }),
  },
  'an oblique lens that changes': {
    camera: { projection: { type: 'oblique', style: 'cabinet', height: 300 } },
    start: (daemon) => daemon.patch(CAMERA, { yaw: 30, projection: { type: 'oblique', theta: 70, phi: 50, height: 5 }, transition: 1.5 }),
  },
  'a path across yaws that limits bar': {
    cuts: true,
    camera: { limits: { yaw: [-150, 150] } },
    start: play({ keys: [key(0, { yaw: 120 }), key(0.7, { yaw: 179 }), key(1.4, { yaw: -120 })] }),
  },
};

describe('what is foretold is what a plain subscriber draws', { concurrency: true }, () => {
  for (const [name, { rig = { layout: WALL }, camera = {}, start, cuts, ...motion }] of Object.entries(MOTIONS)) {
    test(name, async (t) => {
      const daemon = await startDaemon(t);
      await daemon.put(CAMERA, camera);
      await daemon.put('/v1/rigs/rig', rig);
      const path = motion.path ?? VIEW;
      const socket = await daemon.connect();
      await socket.call('SUBSCRIBE', withAhead(path));
      await socket.call('SUBSCRIBE', path);
      await start(daemon);
      const { time } = await daemon.get('/v1/time');
      await until(async () => (await daemon.get('/v1/time')).time > time + 1.6);
      const messages = await socket.drain();
      const plain = messages.filter((message) => message.path === path);
      const ahead = messages.filter((message) => message.path !== path);
      const foretold = compare(path, plain, ahead);
      assert.ok(foretold > ahead.length, `${foretold} ticks were foretold, in ${ahead.length} messages`);
      if (cuts) assert.ok(ahead.some(({ future }) => Array.isArray(future?.cut)));
    });
  }
});

test('a tour comes a second at a time, always at least that far ahead', async (t) => {
  const daemon = await startDaemon(t);
  await startTour(daemon);
  const socket = await daemon.connect(`${CAMERA}?ahead=2.5`);
  const messages = [await socket.next(), await socket.next(), await socket.next()];
  assert.ok(messages.every(hasFuture));
  assert.ok(messages[2].body.time - messages[0].body.time > 0.9);
  for (const message of messages) {
    assert.ok(endOf(message).time > Math.floor(message.body.time) + 1 + 2.5);
    assert.ok(JSON.stringify(message).length < 16_000);
  }
});

test('a write ends the future before it is answered, and a new one follows', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/rig', { layout: WALL });
  await startTour(daemon);
  const socket = await daemon.connect(withAhead(VIEW));
  await socket.next(hasFuture);
  const writes = [
    ['PATCH', CAMERA, { data: 1 }],
    ['PATCH', CAMERA, { limits: { pitch: [-10, 10] } }],
    ['PATCH', '/v1/rigs/rig', { scale: 2 }],
    ['POST', `${CAMERA}/play`, { rate: 2 }],
    ['PATCH', CAMERA, { yaw: 90, transition: 600 }],
  ];
  for (const write of writes) {
    const { rev } = (await socket.call(...write)).body;
    assert.ok(socket.inbox.some((message) => message.body.rev === rev && !hasFuture(message)), write.join());
    await socket.next((message) => message.body.rev >= rev && hasFuture(message));
  }
  const { rev } = (await socket.call('POST', `${CAMERA}/stop`)).body;
  assert.deepEqual((await socket.drain()).at(-1), { type: 'update', path: withAhead(VIEW), body: { ...(await daemon.get(VIEW)), rev } });
});

test('live input, a moving head and a rig that is not timed get plain updates', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/rig', { layout: WALL });
  const socket = await daemon.connect(withAhead(VIEW));
  await daemon.post(`${CAMERA}/drive`, { turn: [10, 0, 0] });
  await until(async () => !(await daemon.get(CAMERA)).motion);
  assert.ok(!(await socket.drain()).some(hasFuture));

  await startTour(daemon);
  await socket.next(hasFuture);
  const times = [];
  for (let i = 1; i <= 100; i++) times.push((await socket.call('PATCH', '/v1/rigs/rig', { head: { position: [i / 1000, 0, 0] } })).body.time);
  const pauses = times.filter((time, i) => time - times[i - 1] >= 0.25).length;
  const futures = (await socket.drain()).filter((message) => hasFuture(message) && message.body.time > times[1] && message.body.time < times.at(-1));
  assert.ok(futures.length <= 2 * pauses, `${futures.length} futures`);
  await socket.next(hasFuture);

  const { rev } = await daemon.patch('/v1/rigs/rig', { sync: { mode: 'latest' } });
  await socket.update((body) => body.rev > rev + 30);
  assert.ok(!socket.inbox.some((message) => message.body.rev >= rev && hasFuture(message)));
});

test('with ticks=true every state comes as well', async (t) => {
  const daemon = await startDaemon(t);
  const socket = await daemon.connect(CAMERA);
  await socket.call('SUBSCRIBE', `${CAMERA}?ahead=4&ticks=true`);
  await socket.call('PATCH', `${CAMERA}?wait=true`, { yaw: 40, transition: 1 });
  const messages = await socket.drain();
  const states = (isPlain) => [...new Set(messages.filter(({ path }) => (path === CAMERA) === isPlain).map(({ body }) => JSON.stringify(body)))];
  assert.deepEqual(states(false), states(true));
  assert.ok(messages.some(hasFuture) && messages.some(({ type }) => type === 'tick'));
});

test('ahead is refused where it cannot work', async (t) => {
  const daemon = await startDaemon(t);
  const socket = await daemon.connect();
  for (const path of [`${CAMERA}?ahead=11`, `${CAMERA}?ahead=soon`, `${CAMERA}?ahead=4&max_rate=5`, '/v1/rigs/rig/views?ahead=4']) {
    assertProblem(await socket.call('SUBSCRIBE', path), 422, 'ahead');
  }
});

describe('after a restart', { concurrency: true }, () => {
  for (const end of ['kill', 'stop']) {
    test(`a transition goes on, on the same clock: ${end}`, async (t) => {
      const daemon = await startDaemon(t);
      const start = await startSlide(daemon);
      assert.equal((await daemon.get('/v1/backup')).version, 1);
      await daemon[end]();
      await daemon.start();
      const camera = await daemon.get(CAMERA);
      assert.deepEqual(camera.motion, { type: 'transition', start, duration: 60 });
      assertNear(camera.eye[0], camera.time - start, 1e-5);
    });
  }

  test('so does the lead-in to a path', async (t) => {
    const daemon = await startDaemon(t);
    await startTour(daemon, { at: 2, transition: { duration: 60, easing: [0.1, 0.9, 0.2, 1] } });
    const { body, future } = await (await daemon.connect(`${CAMERA}?ahead=10`)).next();
    await daemon.kill();
    await daemon.start();
    const timeline = new Timeline(CAMERA, DELAY);
    timeline.add(body, future);
    const tick = await (await daemon.connect(CAMERA)).update((camera) => !camera.cut);
    assert.ok(pixelsApart(tick, timeline.sample(tick.time + DELAY)) < 0.1);
  });

  test('a transition that ended meanwhile is a cut to its target', async (t) => {
    const daemon = await startDaemon(t);
    const { motion } = await daemon.patch(CAMERA, { yaw: 40, transition: 1.5 });
    await daemon.kill();
    await until(() => Date.now() / 1000 > motion.start + 1.6);
    await daemon.start();
    const camera = await daemon.get(CAMERA);
    assert.deepEqual([camera.yaw, camera.cut, camera.motion], [40, true, undefined]);
  });
});
