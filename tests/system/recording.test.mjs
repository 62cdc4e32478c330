import assert from 'node:assert/strict';
import { test } from 'node:test';
import { camrigctl } from './support/camrigctl.mjs';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { osc, startInputs } from './support/udp.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const RECORD = `${MAIN}/record`;
const apart = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));
const untilState = (daemon, wanted, path = RECORD) =>
  until(async () => {
    const recording = await daemon.get(path);
    return recording.state === wanted && recording;
  }, `a recording that is ${wanted}`);

/** Every version of the camera from a write up to the end of its motion. */
async function fly(daemon, body) {
  const socket = await daemon.connect(MAIN);
  await socket.update();
  await daemon.patch(MAIN, body);
  const seen = [await socket.update()];
  while (seen.at(-1).motion) seen.push(await socket.update());
  socket.close();
  return seen;
}

/** The path, played by another camera, is where this one was. */
async function assertRetraces(daemon, { path, start }, seen, tolerance, settings = {}) {
  await daemon.put('/v1/cameras/replay', settings);
  // The last of two within 1/120 s stands for both.
  for (const was of seen.filter(({ time }, i) => !(seen[i + 1]?.time - time < 0.009))) {
    const is = await daemon.post('/v1/cameras/replay/play', { path, at: was.time - start, rate: 0 });
    assert.ok(apart(is.eye, was.eye) <= tolerance, `${apart(is.eye, was.eye)} apart at ${was.time - start} s`);
    assert.ok(Math.abs(is.projection.fovy - was.projection.fovy) < 0.21);
  }
}

test('a recording', async (t) => {
  const daemon = await startDaemon(t);

  await t.test('retraces a flight, a zoom and a cut in few keys', async () => {
    await daemon.post(RECORD, { path: 'take', tolerance: 0.02 });
    const seen = await fly(daemon, { azimuth: 80, elevation: 20, projection: { fovy: 35 }, transition: 1 });
    seen.push(...(await fly(daemon, { eye: [30, 0, 0], cut: true })), ...(await fly(daemon, { eye: [30, 5, 0], transition: 0.3 })));
    const recording = await daemon.delete(RECORD);
    const { keys, duration } = await daemon.get('/v1/paths/take');
    assert.deepEqual([recording.state, recording.key_count], ['stored', keys.length]);
    assert.ok(keys.length < 35 && Math.abs(duration - recording.seconds) < 0.002, `${keys.length} keys`);
    assert.ok(recording.deviation.position <= 0.02 && recording.deviation.angle <= 0.1);
    await assertRetraces(daemon, recording, seen, 0.021);
    assert.equal((await daemon.get('/v1/backup')).recordings, undefined);
  });

  await t.test('goes on through a restart and a crash', async () => {
    await daemon.post(RECORD, { path: 'take', tolerance: 0.02 });
    const seen = await fly(daemon, { eye: [1, 2, 3], transition: 0.2 });
    await daemon.stop();
    await daemon.start();
    seen.push(...(await fly(daemon, { eye: [4, 2, 3], transition: 0.2 })));
    // Only a clip changes the store now. The write waits for the disk.
    const { rev } = seen.at(-1);
    await until(async () => (await daemon.get('/v1/backup')).rev > rev);
    await daemon.put('/v1/presets/saved');
    await daemon.kill();
    await daemon.start();
    seen.push(...(await fly(daemon, { eye: [4, 9, 3], transition: 0.2 })));
    await assertRetraces(daemon, await daemon.delete(RECORD), seen, 0.021);
  });

  await t.test('on a globe gives a path on that globe', async () => {
    await daemon.patch(MAIN, { globe: 'wgs84', latitude: 10, longitude: 179.9, height: 3000, yaw: 0, pitch: -50 });
    await daemon.post(RECORD, { path: 'earth', tolerance: 20 });
    const seen = await fly(daemon, { longitude: -179.9, transition: 0.7 });
    await assertRetraces(daemon, await daemon.delete(RECORD), seen, 21, { globe: 'wgs84' });
    const { globe, keys } = await daemon.get('/v1/paths/earth');
    assert.equal(globe, 'wgs84');
    assert.ok(Math.abs(keys.at(-1).longitude + 179.9) < 1e-6);
    await daemon.put(MAIN);
  });

  await t.test('ends by itself when its time is up, or its camera goes', async () => {
    await daemon.put('/v1/cameras/brief');
    await daemon.post('/v1/cameras/brief/record', { path: 'brief' });
    await daemon.post(RECORD, { path: 'forgotten', seconds: 0.05 });
    await daemon.delete('/v1/cameras/brief');
    assert.match((await untilState(daemon, 'stored')).warnings[0], /time was up/);
    assert.equal((await daemon.get('/v1/paths/forgotten')).duration, 0.05);
    assert.match(assertProblem(await daemon.request('DELETE', RECORD), 404).detail, /stored as the path forgotten/);
    await until(async () => (await daemon.request('GET', '/v1/cameras/brief/record')).status === 404);
    await daemon.get('/v1/paths/brief');
  });

  await t.test('is refused with the cause, and kept if it cannot be stored', async () => {
    for (const [body, field] of [[{}, 'path'], [{ path: 'a b' }, 'path'], [{ path: 'a', tolerance: 0 }, 'tolerance'], [{ path: 'a', seconds: 1e5 }, 'seconds']]) {
      assertProblem(await daemon.request('POST', RECORD, body), 422, field);
    }
    assertProblem(await daemon.request('POST', '/v1/cameras/absent/record', { path: 'a' }), 404);
    const starts = [1, 2, 3, 4, 5].flatMap((i) => [
      { method: 'PUT', path: `/v1/cameras/c${i}` },
      { method: 'POST', path: `/v1/cameras/c${i}/record`, body: { path: 'a' } },
    ]);
    assert.equal(assertProblem(await daemon.request('POST', '/v1/batch', { requests: starts }), 422).index, 9);

    await daemon.post(RECORD, { path: 'late' });
    assertProblem(await daemon.request('POST', RECORD, { path: 'other' }), 409);
    assertProblem(await daemon.request('DELETE', RECORD, { smooth: -1 }), 422, 'smooth');
    const { paths } = await daemon.get('/v1/paths');
    const body = { keys: [{ time: 0 }, { time: 1 }] };
    await daemon.post('/v1/batch', { requests: Array.from({ length: 1000 - paths.length }, (_, i) => ({ method: 'PUT', path: `/v1/paths/p${i}`, body })) });
    assert.match(assertProblem(await daemon.request('DELETE', RECORD), 409).detail, /kept.*1000 paths/);
    assert.equal((await daemon.ok('DELETE', RECORD, { path: 'p0' })).state, 'stored');
  });
});

test('OSC and camrigctl record, and OSC sets idle and visitors', async (t) => {
  const { daemon, send } = await startInputs(t, 'osc://127.0.0.1:0');
  await send(osc('/cameras/main/record', 'desk'));
  await send(osc('/cameras/main/yaw', 30));
  await send(osc('/cameras/main/record/stop', 1));
  await untilState(daemon, 'stored');
  assert.equal((await daemon.get('/v1/paths/desk')).keys.at(-1).yaw, 30);
  await send(osc('/cameras/main/idle/path', 'desk'), osc('/cameras/main/idle/after', 900), osc('/cameras/main/visitors', 0));
  const { idle, visitors } = await daemon.get(MAIN);
  assert.deepEqual([idle.path, idle.after, visitors], ['desk', 900, false]);
  await send(osc('/cameras/main/idle', 0));
  assert.equal((await daemon.get(MAIN)).idle, undefined);

  const ctl = camrigctl({ CAMRIG_URL: daemon.url });
  await ctl.text('record start still');
  assert.match(await ctl.text('record stop --smooth 1'), /stored paths\/still: .* in 2 keys/);
  await ctl.text('record start never');
  await ctl.text('record stop --discard');
  await ctl.fails('record stop', 1, /not being recorded/);
  assertProblem(await daemon.request('GET', '/v1/paths/never'), 404);
});
