// Sampling and lockstep in both client libraries, against the real daemon.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Matrix4, Vector3 } from 'three';
import { openC, openJavaScript, testBoth } from '../clients/libraries.mjs';
import { startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { until } from './support/wait.mjs';

const WALL = { type: 'wall', rows: 1, columns: 2, panel: [1, 1] };
const PROJECTIONS = [
  { fovy: 50, shift: [0.1, -0.2] },
  { focal_length: 35, sensor: [36, 24], far: null },
  { type: 'frustum', left: -0.2, right: 0.1, bottom: -0.05, top: 0.1, near: 0.2, far: 90 },
  { type: 'intrinsics', fx: 900, fy: 910, cx: 600, cy: 400, width: 1280, height: 720 },
  { type: 'orthographic', left: -3, right: 5, bottom: -1, top: 2, near: -5, far: 20 },
  { type: 'oblique', style: 'cabinet', angle: 30, height: 6 },
  { type: 'oblique', theta: 70, phi: 50, plane: 2, height: 5 },
];
const QUERIES = ['opengl', 'direct3d', 'metal', 'webgpu', 'vulkan'].flatMap((clip) =>
  ['y-up', 'z-up', 'y-up-left', 'z-up-left'].flatMap((axes) =>
    ['', '&depth=reversed', '&order=row', '&depth=reversed&order=row'].map((more) => `clip=${clip}&axes=${axes}${more}`),
  ),
);

/** The daemon time at which a subscription with this delay is halfway between two updates. */
const halfway = (from, to, delay) => (Math.max(from.time, to.time - delay / 2) + to.time) / 2 + delay;

// Halfway through a straight move and a turn about one axis is a pose that the daemon can be given.
testBoth('an interpolated view is what the daemon gives for that pose, in every projection and convention', async (t, open) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/whole', { displays: { all: { type: 'tile', rect: [0, 0, 1, 1] } } });
  const client = await open(daemon.url);
  const paths = QUERIES.flatMap((query) => [`/v1/cameras/main?${query}`, `/v1/rigs/whole/views/all?${query}`]);
  const ids = [];
  for (const path of paths) ids.push(await client.subscribe(path, { delay: 1000 }));
  const heard = async (rev) => {
    const told = () => new Set(client.all('update').filter(({ body }) => body.rev === rev).map(({ id }) => id));
    await until(() => told().size === ids.length);
    client.events.length = 0;
  };
  const place = async (x, projection) => {
    const camera = await daemon.put('/v1/cameras/main', { eye: [x, 2 * x, 5], yaw: 20 * x, pitch: -25, roll: 10, projection });
    await heard(camera.rev);
    return camera;
  };

  for (const projection of PROJECTIONS) {
    const from = await place(1, projection);
    const to = await place(3, projection);
    const samples = await Promise.all(ids.map((id) => client.sample(id, halfway(from, to, 1000))));
    await place(2, projection);
    const documents = await Promise.all(paths.map((path) => client.call('GET', path)));
    const { frustum } = documents[1];
    for (const [index, { eye, view_matrix, projection_matrix, view_projection_matrix }] of documents.entries()) {
      // A Unix time resolves 0.24 microseconds, and the updates may be only a millisecond apart.
      assertNear(samples[index], { eye, view_matrix, view_projection_matrix }, 0.01, paths[index]);
      assertNear(samples[index], { rev: from.rev, frustum, projection_matrix }, 1e-9, paths[index]);
    }
  }
});

testBoth('two screens meet at their shared edge in the middle of a jump of the head', async (t, open) => {
  const daemon = await startDaemon(t);
  const layout = { type: 'cave', size: [2, 2, 2], faces: ['front', 'left'] };
  const rig = await daemon.put('/v1/rigs/cave', { layout, sync: { delay: 0.5 } });
  const client = await open(daemon.url);
  const ids = [await client.subscribe('rigs/cave/views/front'), await client.subscribe('rigs/cave/views/left')];
  const [from] = await Promise.all(ids.map((id) => client.update(id)));
  await daemon.patch('/v1/rigs/cave', { head: { position: [0.6, 0.3, -0.7] } });
  const [to] = await Promise.all(ids.map((id) => client.update(id)));

  const corner = new Vector3(...rig.displays.front.upper_left).add(new Vector3(...from.eye));
  for (const [index, id] of ids.entries()) {
    const view = await client.sample(id, halfway(from, to, 0.5));
    assertNear(view.eye[0], 0.3, 0.01);
    const shown = corner.clone().applyMatrix4(new Matrix4().fromArray(view.view_projection_matrix));
    assertNear(shown, { x: index === 0 ? -1 : 1, y: 1 });
  }
});

test('both libraries show the same view for the same moment of a motion', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { layout: WALL });
  const clients = [await openC(t, daemon.url), await openJavaScript(t, daemon.url)];
  for (const client of clients) await client.update(await client.subscribe('rigs/wall/views/r1c2'));
  const start = (await daemon.get('/v1/time')).time;
  const target = { yaw: 70, projection: { fovy: 30 }, transition: 0.3 };
  const end = await daemon.patch('/v1/cameras/main?wait=true', target);
  for (const client of clients) await client.update(1, ({ rev }) => rev === end.rev);

  for (let time = Math.max(start, end.time - 0.5); time < end.time + 0.1; time += 0.007) {
    const [native, script] = await Promise.all(clients.map((client) => client.sample(1, time)));
    assertNear(script, native);
  }
  for (const client of clients) {
    const before = (await daemon.get('/v1/time')).time;
    const now = await client.now();
    assert.ok(now > before - 0.25 && now < (await daemon.get('/v1/time')).time + 0.25);
  }
});

const nodeNamed = async (daemon, name) => (await daemon.get('/v1/nodes')).nodes.find((node) => node.name === name);

testBoth('in lockstep no node swaps until all are ready', async (t, open) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { layout: WALL, sync: { mode: 'lockstep', timeout: 10 } });
  const [quick, slow] = [await open(daemon.url), await open(daemon.url, { name: 'slow' })];
  await quick.join('wall', 'r1c1');
  await slow.join('wall', 'r1c2', { query: 'stereo=both&order=row', eye: 'right' });
  await assert.rejects(slow.join('wall', 'r1c1'), /joined/);
  await until(() => slow.all('swap').length > 3);

  await slow.hang();
  const { frame, moment, view } = await slow.next('hang');
  const expected = await daemon.get('/v1/rigs/wall/views/r1c2?stereo=right&order=row');
  assertNear(view, expected);
  assert.equal((await quick.next('draw', (event) => event.frame === frame)).moment, moment);
  await quick.call('GET', 'time');
  assert.ok(quick.all('swap').every((event) => event.frame < frame));
  await slow.release();
  await quick.next('swap', (event) => event.frame === frame);

  await slow.leave();
  await until(async () => (await nodeNamed(daemon, 'slow')).lockstep.length === 0);
  await quick.next('swap', (event) => event.frame > frame + 5);
  assert.deepEqual([...quick.all('error'), ...slow.all('error')], []);
});

testBoth('a hung node is left behind, skips to the newest frame and is waited for again', async (t, open) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { layout: WALL, sync: { mode: 'lockstep' } });
  const [steady, hung] = [await open(daemon.url), await open(daemon.url, { name: 'hung' })];
  await steady.join('wall', 'r1c1');
  await hung.join('wall', 'r1c2');
  await hung.hang();
  const { frame } = await hung.next('hang');
  await steady.next('swap', (event) => event.frame > frame + 10);
  assert.equal((await nodeNamed(daemon, 'hung')).late, true);

  await hung.call('GET', 'time');
  await hung.release();
  await hung.next('swap', (event) => event.frame === frame);
  assert.ok((await hung.next('draw', (event) => event.frame > frame)).frame > frame + 10);
  await until(async () => !(await nodeNamed(daemon, 'hung')).late);
});

testBoth('a node joins before its display exists, and again after a restart', async (t, open) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { layout: { ...WALL, columns: 1 }, sync: { mode: 'lockstep' } });
  const client = await open(daemon.url);
  await client.join('wall', 'r1c2');
  assertNear((await client.next('error')).error, { status: 404 });
  await daemon.patch('/v1/rigs/wall', { layout: WALL });
  await client.next('swap');

  await daemon.kill();
  await client.next('disconnected');
  await daemon.start();
  const { rev } = await daemon.patch('/v1/cameras/main', { yaw: 10 });
  await client.next('swap', ({ view }) => view.rev === rev);

  await daemon.delete('/v1/rigs/wall');
  const rig = await daemon.put('/v1/rigs/wall', { layout: WALL, sync: { mode: 'lockstep' } });
  await client.next('swap', ({ view }) => view.rev === rig.rev);
});
