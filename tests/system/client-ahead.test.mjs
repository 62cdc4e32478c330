// Both libraries, and camrigctl follow, playing the future.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { connect } from '../../clients/js/dist/node.js';
import { testBoth } from '../clients/libraries.mjs';
import { startProxy } from '../clients/proxy.mjs';
import { BUILD, launch, startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { CAMERA, startSlide } from './support/tours.mjs';
import { until } from './support/wait.mjs';

const VIEW = '/v1/rigs/rig/views/all';
const DELAY = 0.05;

async function startRig(t) {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/rig', { displays: { all: { type: 'tile', rect: [0, 0, 1, 1] } } });
  return daemon;
}

const subscribed = async (daemon) => (await daemon.get('/v1/nodes')).nodes.flatMap((node) => node.subscriptions).sort();

/** Waits until it knows where the slide that began at `start` will be in 3 s, and gives that time. */
const knowsFuture = (library, id, start) =>
  until(async () => {
    const time = (await library.now()) + 3;
    return Math.abs((await library.sample(id, time))?.eye[0] - (time - DELAY - start)) < 1e-4 && time;
  }, 'the future');

testBoth('a transition plays on while the daemon is away, and joins up with no cut', async (t, open) => {
  const daemon = await startRig(t);
  const library = await open(daemon.url);
  const [silent, hearing] = [await library.subscribe(VIEW, { silent: true }), await library.subscribe(VIEW)];
  await library.update(hearing);
  assert.deepEqual(await subscribed(daemon), [`${VIEW}?ahead=4`, `${VIEW}?ahead=4&ticks=true`]);
  const start = await startSlide(daemon);
  await knowsFuture(library, hearing, start);
  const known = await knowsFuture(library, silent, start);
  await daemon.kill();
  await library.next('disconnected');
  for (const id of [silent, hearing]) assertNear((await library.sample(id, known)).eye[0], known - DELAY - start, 1e-4);

  library.events.length = 0;
  await daemon.start();
  const { time } = await library.update(hearing);
  // On a loaded machine the restart may outlast the future, and then it must be a cut.
  const first = await library.sample(hearing, time + DELAY + 1e-6);
  if (time < known) assert.equal(first.cut, false);
  await knowsFuture(library, silent, start);
});

testBoth('a change that was missed while the link was down is a cut', async (t, open) => {
  const daemon = await startRig(t);
  const proxy = await startProxy(t, { port: daemon.port });
  const library = await open(proxy.url);
  const id = await library.subscribe(VIEW);
  await knowsFuture(library, id, await startSlide(daemon));
  proxy.freeze();
  const { rev } = await daemon.patch(CAMERA, { position: [-50, 0, 10] });
  assert.equal((await library.update(id, (body) => body.rev === rev)).cut, false);
  const view = await library.sample(id, (await library.now()) + 10);
  assert.deepEqual([view.eye[0], view.cut], [-50, true]);
});

testBoth('a callback hears each update once', async (t, open) => {
  const daemon = await startRig(t);
  const library = await open(daemon.url);
  const id = await library.subscribe(VIEW);
  const socket = await daemon.connect(VIEW);
  await until(() => library.all('update').length > 0);
  const { rev } = await daemon.patch(`${CAMERA}?wait=true`, { yaw: 40, transition: 1.3 });
  await until(() => library.all('update').at(-1).body.rev === rev);
  assert.deepEqual(library.all('update').map(({ body }) => body), (await socket.drain()).map(({ body }) => body));
  assert.equal((await library.sample(id, (await library.now()) + 1)).rev, rev);
});

testBoth('what draws the newest update asks for no future', async (t, open) => {
  const daemon = await startRig(t);
  const library = await open(daemon.url);
  const paths = [CAMERA, `${VIEW}?ahead=0`, `${VIEW}?max_rate=5`];
  for (const path of paths) await library.update(await library.subscribe(path));
  await library.update(await library.subscribe(`${CAMERA}?clip=vulkan`, { delay: 0.1 }));
  assert.deepEqual(await subscribed(daemon), [...paths, `${CAMERA}?clip=vulkan&ahead=4&ticks=true`].sort());
});

test('a program that reads `value` finds it current', async (t) => {
  const daemon = await startRig(t);
  const start = await startSlide(daemon);
  const client = connect(daemon.url);
  t.after(() => client.close());
  const view = client.subscribe(VIEW);
  await until(() => view.sample(client.now() + 3)?.eye[0] > 2.9);
  await until(() => client.now() % 1 > 0.5);
  const now = client.now();
  assert.ok(view.value.time > now - 0.02);
  assertNear(view.value.eye[0], view.value.time - start, 1e-4);
  await until(async () => String(await subscribed(daemon)) === `${VIEW}?ahead=4&ticks=true`);
});

test('camrigctl follow goes on without the daemon', async (t) => {
  const daemon = await startRig(t);
  await startSlide(daemon);
  const follow = launch(join(BUILD, 'camrigctl'), ['--url', daemon.url, 'follow', VIEW, '--rate', '20']);
  t.after(() => follow.child.kill());
  const last = () => JSON.parse(follow.stdout.split('\n').at(-2) ?? 'null');
  await until(last);
  assert.ok((await subscribed(daemon)).includes(`${VIEW}?ahead=4`));
  const { eye } = await daemon.get(CAMERA);
  await daemon.kill();
  await until(() => last().eye[0] > eye[0] + 2);
});
