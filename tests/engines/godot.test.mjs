// The Godot add-on, in the real engine.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { launchBrowser } from '../browser/support/browser.mjs';
import { startProxy } from '../clients/proxy.mjs';
import { casesOf, expectedOf } from '../clients/vectors.mjs';
import { startDaemon, tempFolder } from '../system/support/daemon.mjs';
import { countTo, sendEvents } from '../system/support/events.mjs';
import { assertNear } from '../system/support/numbers.mjs';
import { CAMERA, startSlide } from '../system/support/tours.mjs';
import { until } from '../system/support/wait.mjs';
import { startGodot } from './support/godot.mjs';
import { assertMarkers, assertRays, SIZE, stageShots } from './support/markers.mjs';

const WALL = { type: 'wall', rows: 1, columns: 2, panel: [4, 3] };
const browser = await launchBrowser();
after(() => browser.close());
const { run, complaints } = await startGodot(browser, SIZE);

/** Makes `main.kept.node` of a class, and gives a function that evaluates an expression about `node`. */
async function add(t, kind, settings) {
  t.after(() => run('main.clear()'));
  await run(`main.kept.node = main.add(${kind}.new(), a)`, settings);
  return (expression, values) => run(`var node = main.kept.node\nreturn ${expression}`, values);
}

test('it draws and picks where the daemon projects', async (t) => {
  const daemon = await startDaemon(t);
  t.after(() => run('main.clear()'));
  for (const shot of await stageShots(daemon, ['cave', 'endless', 'parallel', 'oblique'])) {
    const { picture, rays, picked, error } = await run('return await main.shoot(a.url, a.shot)', { url: daemon.url, shot });
    if (shot.name === 'oblique') {
      assert.match(error, /cannot draw an oblique view/);
      continue;
    }
    assert.equal(error, '');
    assertMarkers(t, Buffer.from(picture, 'base64'), shot);
    assertRays(rays, shot);
    assert.deepEqual(picked, shot.markers.map(({ color }) => color));
  }
});

test('it passes the shared vectors', async () => {
  for (const each of casesOf('interpolation')) {
    // Godot makes its own view matrix from the pose.
    const expected = expectedOf(each).map((view) => ({ ...view }));
    expected.forEach((view) => ['view_matrix', 'view_projection_matrix'].forEach((key) => delete view[key]));
    assertNear(await run('return main.interpolate(a)', each), expected, 1e-8, each.name);
  }
  for (const each of casesOf('clock')) assertNear(await run('return main.keep_clock(a)', each), expectedOf(each), 1e-9, each.name);
  for (const each of casesOf('scene-time')) {
    const times = await run('return a.steps.map(func(step): return CamrigView.Clock.scene_time(a.get("clock", {}), step.moment))', each);
    assertNear(times, expectedOf(each), 1e-9, each.name);
  }
});

test('a camera says what is wrong, and follows once that is mended', async (t) => {
  const daemon = await startDaemon(t);
  const proxy = await startProxy(t);
  const camera = await add(t, 'CamrigCamera3D', { url: proxy.url, display: 'wall/r1c2' });
  const untilError = (pattern) => until(async () => pattern.test(await camera('node.error')), pattern);
  await untilError(/^Cannot reach http:\/\/127/);
  proxy.port = daemon.port;
  await untilError(/no \/v1\/rigs\/wall\/views\/r1c2/);
  await daemon.put('/v1/rigs/wall', { layout: { ...WALL, panel: [2, 1] } });
  await untilError(/shape, such as 480 x 240/);
  await daemon.put('/v1/rigs/wall', { layout: WALL });
  await untilError(/^$/);
  assert.ok(complaints.some((line) => /camrig: Cannot reach/.test(line)));

  proxy.freeze();
  await daemon.patch(CAMERA, { position: [7, 0, 10] });
  await until(async () => (await camera('node.position.x')) === 7);
});

test('calls give the reply or the problem, and a wrong token or URL shows as the state', async (t) => {
  const tokens = join(tempFolder(), 'tokens');
  const token = 'control-token-0123456789';
  writeFileSync(tokens, `control ${token}\n`, { mode: 0o600 });
  const daemon = await startDaemon(t, { args: ['--token-file', tokens], token });
  const dead = await startProxy(t);
  const client = await add(t, 'CamrigClient', { url: `${dead.url}, ws://${daemon.listen}/v1/`, token, client_name: 'desk & 1' });
  const patch = (body, rev = -1) => client(`await node.request("PATCH", "cameras/main", a, ${rev})`, body);
  assertNear(await patch({ eye: [6378137.125, 1e-7, 3] }), { status: 200, body: { eye: [6378137.125, 1e-7, 3], source: 'desk & 1' } });
  assertNear(await patch({ projection: { near: -1 } }), { status: 422, body: { field: 'projection.near' } });
  assertNear(await patch({ yaw: 1 }, 99999), { status: 412 });
  assert.equal(await client('node.send("PATCH", "cameras/main", {"yoo": 1})'), true);
  await until(() => complaints.some((line) => /camrig:.*yoo/.test(line)));

  await add(t, 'CamrigClient', { url: daemon.url, token: 'wrong' });
  assertNear(await patch({ yaw: 1 }), { status: 401, body: { code: 'unauthorized' } });
  assertNear(await client('[node.state == CamrigClient.State.DISCONNECTED, node.error]'), [true, { status: 401 }]);
  for (const settings of [{ url: 'ftp://127.0.0.1:1' }, { url: '127.0.0.1:99999' }, { url: '' }, { url: daemon.url, token: 'pasted\n' }]) {
    await add(t, 'CamrigClient', settings);
    assertNear(await client('node.error'), { status: 0, code: 'invalid_argument' });
    assertNear(await patch({ yaw: 1 }), { status: 0, body: { code: 'unreachable' } });
  }
});

test('two subscriptions share a path, and a client goes on after leaving the tree', async (t) => {
  const daemon = await startDaemon(t);
  const client = await add(t, 'CamrigClient', { url: daemon.url });
  for (const name of ['first', 'second']) {
    await run(`main.kept.${name} = main.kept.node.subscribe("cameras/main")`);
    await until(() => client(`main.kept.${name}.sample() != null`));
  }
  await run('main.kept.first.close()');
  await daemon.patch(CAMERA, { position: [1, 0, 10] });
  await until(() => client('main.kept.second.sample().eye[0] == 1'));
  await run('main.remove_child(main.kept.node)\nmain.add_child(main.kept.node)');
  await daemon.patch(CAMERA, { position: [2, 0, 10] });
  await until(() => client('main.kept.second.sample().eye[0] == 2'));
  assert.equal(await client('main.kept.first.sample().eye[0]'), 0);
});

test('a transition plays on without the daemon, and each event comes once across the gap', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { layout: WALL, sync: { delay: 0.05 } });
  await daemon.patch(`${CAMERA}/clock`, { time: 7, playing: false });
  const proxy = await startProxy(t, { port: daemon.port });
  const camera = await add(t, 'CamrigCamera3D', { url: proxy.url, display: 'wall/r1c1' });
  await run('main.kept.seen = []\nmain.kept.node.event_due.connect(main.kept.seen.append)');
  await until(async () => (await camera('node.scene_time')) === 7);
  await sendEvents(daemon, 'main', 3);
  const start = await startSlide(daemon);
  const xAt = (time) => camera('node._subscription.sample(a.time).eye[0]', { time });
  const known = await until(async () => {
    const time = (await camera('node.client.now()')) + 3;
    return Math.abs((await xAt(time)) - (time - 0.05 - start)) < 1e-4 && time;
  });

  proxy.port = undefined;
  proxy.freeze();
  await until(() => camera('node.error'));
  assertNear(await xAt(known), known - 0.05 - start, 1e-4);
  await sendEvents(daemon, 'main', 3, 3);
  proxy.port = daemon.port;
  await until(async () => (await camera('main.kept.seen.size()')) >= 6);
  assert.deepEqual((await camera('main.kept.seen')).map(({ data }) => data), countTo(6));
});

test('in lockstep it waits for the others, and the camera answers each frame that it draws', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/wall', { layout: { ...WALL, columns: 1 }, sync: { mode: 'lockstep', timeout: 10 } });
  const camera = await add(t, 'CamrigCamera3D', { url: daemon.url, display: 'wall/r1c2', lockstep: true });
  await run('main.kept.swaps = []\nmain.kept.node._lockstep.swapped.connect(main.kept.swaps.append)\nRenderingServer.render_loop_enabled = true');
  t.after(() => run('RenderingServer.render_loop_enabled = false'));
  await until(async () => /r1c2/.test(await camera('node.error')));
  await daemon.patch('/v1/rigs/wall', { layout: WALL });
  await until(async () => (await camera('main.kept.swaps.size()')) > 5);
  assert.equal((await daemon.get('/v1/nodes')).nodes[0].late_frames, 0);

  await run('main.kept.other = main.add(CamrigClient.new(), a).join("wall", ["r1c1"], "stereo=both")', { url: daemon.url });
  const [frame, views] = await until(() => run('var frame = main.kept.other.take_frame()\nreturn [frame.number, frame.views.keys()] if frame else null'));
  assert.deepEqual(views, ['r1c1/left', 'r1c1/right']);
  await until(async () => (await camera('node._lockstep._awaited')) === frame);
  await camera('await node.client.request("GET", "time")');
  assert.ok((await camera('main.kept.swaps')).every((number) => number < frame));
  await run('main.kept.other.ready()');
  await until(async () => (await camera('main.kept.swaps')).includes(frame));
});
