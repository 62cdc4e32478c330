import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { Quaternion, Vector3 } from 'three';
import { assertProblem, Daemon, run } from './support/daemon.mjs';

const daemon = new Daemon();
before(() => daemon.start());
after(() => daemon.close());

const MAIN = '/v1/cameras/main';
const PARIS = { latitude: 48.8584, longitude: 2.2945, height: 1000 };
const NEW_YORK = { latitude: 40.6892, longitude: -74.0445, height: 1000 };
const RADIUS = 6378137;
const start = (fields) => daemon.put(MAIN, { globe: 'wgs84', ...PARIS, pitch: -45, ...fields });
const move = (body) => daemon.post(`${MAIN}/move`, body);
const vector = (numbers) => new Vector3(...numbers);
const apart = (a, b) => vector(a).distanceTo(vector(b));
const pick = (camera, ...keys) => Object.fromEntries(keys.map((key) => [key, camera[key]]));
const near = (actual, expected, tolerance, what = '') => assert.ok(Math.abs(actual - expected) <= tolerance, `${what} ${actual} is not ${expected}`);
const turnBetween = (a, b) => (new Quaternion(...a.quaternion).angleTo(new Quaternion(...b.quaternion)) * 180) / Math.PI;

function vertical({ latitude, longitude }) {
  return new Vector3().setFromSphericalCoords(1, ((90 - latitude) * Math.PI) / 180, (longitude * Math.PI) / 180);
}

function seeded(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

async function batch(requests) {
  return (await daemon.post('/v1/batch', { requests })).responses.map(({ body }) => body);
}

/** The camera at each of these times of a path. */
async function scrub(path, times) {
  await daemon.put('/v1/paths/tour', path);
  return batch(times.map((at) => ({ method: 'POST', path: `${MAIN}/play`, body: { path: 'tour', at, rate: 0 } })));
}
const evenly = (duration, count) => Array.from({ length: count + 1 }, (_, i) => (duration * i) / count);

test('positions agree with GeographicLib to a millimetre, both ways', async () => {
  const random = seeded(17);
  const places = [[90, 0, 5], [-90, 0, 5], [0, 180, 0], [0, -179.9999999, -400], [89.9999999, 77, 1], [45, 0, 4e8]];
  while (places.length < 300) places.push([180 * random() - 90, 360 * random() - 180, 10 ** (8 * random()) - 500]);
  const input = places.map((place) => place.map((number) => number.toFixed(12)).join(' ')).join('\n');
  const { stdout } = await run('CartConvert', ['-p', '7'], { input });
  const points = stdout.trim().split('\n').map((line) => line.split(' ').map(Number));
  assert.equal(points.length, places.length);
  await start();
  const write = (body) => ({ method: 'PATCH', path: `${MAIN}?axes=z-up`, body });
  const placed = await batch(places.map(([latitude, longitude, height]) => write({ latitude, longitude, height })));
  const found = await batch(points.map((position) => write({ position })));
  places.forEach(([latitude, longitude, height], i) => {
    near(apart(placed[i].eye, points[i]), 0, 1e-3, `the point of ${places[i]}`);
    near(vertical(found[i]).distanceTo(vertical({ latitude, longitude })) * RADIUS, 0, 1e-3, `the place of ${places[i]}`);
    near(found[i].height, height, 1e-3, `the height of ${places[i]}`);
  });
});

test('a place and angles read as they were written, from the local north and horizon', async () => {
  const camera = await start({ yaw: 30, roll: 5 });
  assert.deepEqual(pick(camera, 'globe', 'latitude', 'longitude', 'height', 'yaw', 'pitch', 'roll'), { globe: 'wgs84', ...PARIS, yaw: 30, pitch: -45, roll: 5 });
  near(camera.distance, 1000 * Math.SQRT2, 0.2, 'the way to the ground');
  assert.deepEqual(pick(await daemon.patch(MAIN, NEW_YORK), 'yaw', 'pitch', 'roll'), { yaw: 30, pitch: -45, roll: 5 });

  // On the equator at longitude 0, with Z up, the east is +Y and the north +Z.
  const east = await daemon.put(`${MAIN}?axes=z-up`, { globe: 1000, latitude: 0, longitude: 0, height: 10, yaw: -90, pitch: 0, distance: 5 });
  near(apart(east.center, [1010, 5, 0]) + apart(east.up, [1, 0, 0]), 0, 1e-9);
  const top = await daemon.patch(`${MAIN}?axes=z-up`, { center: [1000, 0, 0], view: 'top', distance: 7 });
  near(apart(top.eye, [1007, 0, 0]) + apart(top.up, [0, 0, 1]), 0, 1e-9);
  assert.deepEqual(pick(await daemon.put(MAIN, { globe: 1000, latitude: 10 }), 'height', 'yaw', 'pitch'), { height: 2000, yaw: 0, pitch: -90 });
});

test('putting back a document changes nothing, and one edit in it is made', async () => {
  const random = seeded(5);
  for (const latitude of [90, -90, 0, 48, -33, 89.99]) {
    for (const pitch of [-90, -30, 0]) {
      const limits = { pitch: [-90, -10], height: [2000, 1e8], yaw: [-60, 60] };
      await start({ latitude, longitude: 360 * random() - 180, yaw: 360 * random() - 180, pitch, limits: random() < 0.5 ? limits : null });
      await daemon.put('/v1/presets/here', { from: 'main' });
      await daemon.put('/v1/paths/here', { keys: [{ time: 0, preset: 'here' }, { time: 1, latitude: 5 }] });
      const backup = await daemon.get('/v1/backup');
      for (const url of [MAIN, '/v1/presets/here', '/v1/paths/here']) await daemon.put(`${url}?axes=z-up`, await daemon.get(`${url}?axes=z-up`));
      await daemon.put('/v1/backup', backup);
      assert.deepEqual(await daemon.get('/v1/backup'), backup, `${latitude} ${pitch}`);
    }
  }
  const camera = await start();
  assert.deepEqual(pick(await daemon.put(MAIN, { ...camera, latitude: 10 }), 'latitude', 'longitude', 'pitch'), { latitude: 10, longitude: PARIS.longitude, pitch: -45 });
  assert.deepEqual(pick(await daemon.put(MAIN, { ...(await start()), yaw: 12 }), 'eye', 'yaw'), { eye: camera.eye, yaw: 12 });
  assert.deepEqual(pick(await daemon.put('/v1/cameras/copy', camera), 'latitude', 'height', 'pitch'), pick(camera, 'latitude', 'height', 'pitch'));
});

test('an orbit keeps its height, its center and a level horizon', async () => {
  const before = await start();
  for (const yaw of [90, 180, -90, 0]) {
    const camera = await move({ orbit: [90, 0] });
    near(camera.height, 1000, 0.01);
    near(((camera.yaw - yaw + 540) % 360) - 180, 0, 0.02);
    assert.deepEqual([camera.roll, camera.center], [0, before.center]);
  }
  assert.equal((await move({ orbit: [0, 80] })).pitch, -90);
  assert.deepEqual(pick(await move({ turn: [20, 30, 0] }), 'pitch', 'roll'), { pitch: -60, roll: 0 });

  await start({ latitude: 0, longitude: 0, height: 2e7, center: [0, 0, 0], pitch: undefined });
  const spun = await move({ orbit: [40, 30] });
  near(Math.hypot(spun.longitude - 40, spun.latitude - 30, spun.yaw, spun.roll), 0, 0.1);
});

test('a truck follows the ground, also over a pole and the date line', async () => {
  const quarter = (Math.PI / 2) * RADIUS;
  await start({ latitude: 0, longitude: 170, yaw: -90, pitch: 0 });
  assert.deepEqual(pick(await move({ truck: [0, 0, quarter] }), 'latitude', 'longitude', 'height', 'yaw', 'pitch'), { latitude: 0, longitude: -100, height: 1000, yaw: -90, pitch: 0 });
  await start({ latitude: 45, longitude: 10, pitch: -90 });
  assert.deepEqual(pick(await move({ truck: [0, quarter, 400] }), 'latitude', 'longitude', 'height', 'yaw', 'pitch'), { latitude: 45, longitude: -170, height: 600, yaw: 180, pitch: -90 });
});

test('limits go by the local vertical, and hold the height', async () => {
  const { center } = await start({ limits: { height: [300, 5000], yaw: [-20, 20], pitch: [-80, 10] } });
  near((await move({ orbit: [90, 90] })).yaw, 20, 0.1);
  near((await daemon.get(MAIN)).pitch, -80, 0.01);
  for (const step of [{ dolly: 100 }, { orbit: [0, -85] }]) {
    const camera = await move(step);
    near(camera.height, 300, 1e-3);
    near(apart(camera.center, center), 0, 0.01);
  }
  assert.deepEqual(pick(await daemon.patch(MAIN, { height: -50, yaw: -70, pitch: 40 }), 'height', 'yaw', 'pitch'), { height: 300, yaw: -20, pitch: 10 });
  assert.equal((await move({ truck: [0, 1e5, 0] })).height, 5000);
});

/** Holds the steps of a flight to a great circle above the ground, with no jolt. */
function assertFlight(steps, from, to) {
  const ends = [vertical(from), vertical(to)];
  const length = ends[0].angleTo(ends[1]) * RADIUS;
  let covered = 0;
  steps.forEach((step, i) => {
    assert.ok(step.height > 999, `the height falls to ${step.height}`);
    near(step.roll, 0, 1e-3, 'the roll');
    covered += i > 0 ? vertical(step).distanceTo(vertical(steps[i - 1])) * RADIUS : 0;
  });
  near(covered / length, 1, 2e-3, 'the share of the great circle');
  near(Math.max(...steps.map(({ height }) => height)) / length, 0.5, 0.02, 'the peak');
}

const ROUTES = {
  'Paris to New York': [PARIS, NEW_YORK],
  'over the date line': [{ ...PARIS, longitude: 175 }, { ...PARIS, longitude: -175 }],
  'over a pole': [{ ...PARIS, longitude: 0 }, { ...PARIS, longitude: 180 }],
  'from pole to pole': [{ ...PARIS, latitude: 90 }, { ...PARIS, latitude: -90 }],
  'to the antipodes': [PARIS, { latitude: -PARIS.latitude, longitude: PARIS.longitude - 180, height: 1000 }],
};

for (const [name, [from, to]] of Object.entries(ROUTES)) {
  test(`a path ${name} follows the great circle and climbs`, async () => {
    await start();
    const steps = await scrub({ keys: [{ time: 0, ...from, pitch: -45 }, { time: 10, ...to }] }, evenly(10, 400));
    assertFlight(steps, from, to);
    steps.slice(1).forEach((step, i) => assert.ok(turnBetween(step, steps[i]) < 8, `it turns by ${turnBetween(step, steps[i])} in a step`));
  });
}

test('in a transition the ground passes at an even pace', async () => {
  await start();
  const watcher = await daemon.connect(MAIN);
  await watcher.update();
  await daemon.patch(`${MAIN}?wait=true`, { ...NEW_YORK, transition: { duration: 1, easing: 'linear' } });
  const steps = (await watcher.drain()).map(({ body }) => body);
  watcher.close();
  const { start: begin } = steps[0].motion;
  // At a speed in proportion to the height, the logarithm of the way gone over the way left grows evenly.
  const [from, to] = [vertical(PARIS), vertical(NEW_YORK)];
  const phase = (step) => Math.log(from.angleTo(vertical(step)) / to.angleTo(vertical(step))) / 2;
  const whole = 2 * Math.asinh((from.angleTo(to) * RADIUS) / 2000);
  const high = steps.filter(({ height }) => height > 3e4);
  assert.ok(high.length > 0);
  for (const step of high) near(phase(step), (step.time - begin - 0.5) * whole, 0.01);
  for (const step of steps) assert.ok(step.height > 999 && Math.abs(step.roll) < 1e-3 && step.pitch <= -45);
  assert.deepEqual(pick(steps.at(-1), 'latitude', 'longitude', 'height', 'pitch'), { ...NEW_YORK, pitch: -45 });
});

test('a transition about the center swings round it', async () => {
  const { center } = await start();
  const watcher = await daemon.connect(MAIN);
  await daemon.post(`${MAIN}/move?wait=true`, { orbit: [170, 0], transition: 0.3 });
  for (const { body } of await watcher.drain()) near(apart(body.center, center) + Math.abs(body.height - 1000) + Math.abs(body.roll), 0, 0.01);
  watcher.close();
});

test('a loop round the world is smooth at every key, the first too', async () => {
  await start();
  const keys = [0, 1, 2, 3, 4, 5].map((i) => ({ time: 10 * i, latitude: 40, longitude: 60 * i, height: 3e6, pitch: -70 }));
  const times = [10, 30, 60].flatMap((time) => [time - 1e-3, time % 60, (time % 60) + 1e-3]);
  const steps = await scrub({ loop: true, keys }, times);
  for (let i = 0; i < steps.length; i += 3) {
    const [arriving, leaving] = [0, 1].map((k) => vector(steps[i + k + 1].eye).sub(vector(steps[i + k].eye)));
    assert.ok(arriving.length() > 100);
    near(arriving.distanceTo(leaving) / arriving.length(), 0, 0.01, `the jolt at ${times[i + 1]}`);
  }
});

test('a path of plain vectors flies on the globe of its camera, and an even speed goes by how long legs seem', async () => {
  const keys = [];
  for (const place of [PARIS, { ...PARIS, latitude: 49 }, NEW_YORK]) keys.push({ time: keys.length * 5, ...pick(await start(place), 'eye', 'center', 'up') });
  assertFlight(await scrub({ keys: [keys[0], keys[2]] }, evenly(10, 200)), PARIS, NEW_YORK);
  assert.equal((await daemon.get('/v1/paths/tour')).globe, undefined);
  const seeming = (metres) => 2 * Math.asinh(metres / 2000);
  const [first, second] = [seeming(15763), seeming(5834e3)];
  const [arrived] = await scrub({ keys, even_speed: true }, [(10 * first) / (first + second)]);
  near(arrived.latitude, 49, 1e-3);
});

test('bad places are refused by name, and change nothing', async () => {
  const camera = await start({ limits: { height: [1, 1e7] } });
  const refused = async (body, field, url = MAIN) => assertProblem(await daemon.request('PATCH', url, body), 422, field).detail;
  assert.match(await refused({ latitude: 91 }, 'latitude'), /-90 to 90/);
  await refused({ longitude: 400 }, 'longitude');
  await refused({ height: -7e6 }, 'height');
  await refused({ globe: 'mars' }, 'globe');
  await refused({ globe: 0 }, 'globe');
  await refused({ globe: null }, 'limits.height');
  assert.match(await refused({ latitude: 1, eye: [7e6, 0, 0] }, 'latitude'), /disagrees with eye/);
  assert.deepEqual(await daemon.get(MAIN), camera);
  await daemon.put('/v1/cameras/flat');
  assert.match(await refused({ latitude: 1 }, 'latitude', '/v1/cameras/flat'), /needs a globe/);
  assert.equal('latitude' in (await daemon.get('/v1/cameras/flat')), false);
});
