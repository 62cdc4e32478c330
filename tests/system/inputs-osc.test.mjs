import assert from 'node:assert/strict';
import { test } from 'node:test';
import { camrigctl } from './support/camrigctl.mjs';
import { run } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { bundle, osc, startInputs } from './support/udp.mjs';

const CAMERA = '/v1/cameras/main';
const OSC = 'osc://127.0.0.1:0';
const raw = (text) => Buffer.from(text, 'latin1');

async function startWithOscsend(t) {
  const input = await startInputs(t, OSC);
  async function oscsend(line) {
    await input.expect(1, () => run('oscsend', ['127.0.0.1', input.port, ...line.split(' ')]));
    assert.equal((await input.status()).last_error, null);
    return input.daemon.get(CAMERA);
  }
  return { ...input, oscsend };
}

test('oscsend sets fields, with any type of number', async (t) => {
  const { daemon, oscsend } = await startWithOscsend(t);
  const camera = await oscsend('/cameras/main/eye fid 0.1 2 3.25');
  assert.deepEqual([camera.eye, camera.source], [[0.1, 2, 3.25], 'osc']);
  assert.equal((await oscsend('/cameras/main/yaw h -30')).yaw, -30);
  assert.equal((await oscsend('/cameras/main/projection/fovy f 42.3')).projection.fovy, 42.3);
  assert.equal((await oscsend('/cameras/main/projection/far N')).projection.far, null);

  await daemon.put('/v1/rigs/cave');
  await oscsend('/rigs/cave/head/position fff 0.5 -0.25 1');
  await oscsend('/rigs/cave/show/pattern i 1');
  await oscsend('/rigs/cave/show/overlay T');
  const { head, show } = await daemon.get('/v1/rigs/cave');
  assert.deepEqual([head.position, show], [[0.5, -0.25, 1], { pattern: true, overlay: true }]);
});

test('oscsend moves, saves and recalls presets, plays and stops', async (t) => {
  const { daemon, oscsend } = await startWithOscsend(t);
  await oscsend('/presets/3/from s main');
  assertNear((await oscsend('/cameras/main/move/orbit ff 90 0')).eye, [10, 0, 0]);
  const { motion } = await oscsend('/cameras/main/preset sf 3 100');
  assert.deepEqual([motion.type, motion.duration], ['transition', 100]);
  assert.ok((await oscsend('/cameras/main/stop f 0')).motion, 'letting a button go does nothing');
  assert.equal((await oscsend('/cameras/main/stop')).motion, undefined);
  assert.deepEqual((await oscsend('/cameras/main/preset i 3')).eye, [0, 0, 10]);

  await daemon.put('/v1/paths/tour', { keys: [{ time: 0 }, { time: 100, yaw: 90 }] });
  assert.equal((await oscsend('/cameras/main/play s tour')).motion.path, 'tour');
});

test('limits and locks hold for OSC too', async (t) => {
  const { daemon, send, status } = await startInputs(t, OSC);
  await daemon.patch(CAMERA, { limits: { pitch: [-10, 10] } });
  await send(osc('/cameras/main/pitch', 45));
  assertNear((await daemon.get(CAMERA)).pitch, 10);
  await daemon.post(`${CAMERA}/lock?client=director`, { seconds: 600 });
  await send(osc('/cameras/main/pitch', 0));
  assertNear((await daemon.get(CAMERA)).pitch, 10);
  assert.match((await status()).last_error, /director/);
});

test('a bundle is one change, or none', async (t) => {
  const { daemon, send, status } = await startInputs(t, OSC);
  await daemon.put('/v1/rigs/cave');
  const watcher = await daemon.connect(CAMERA);
  await watcher.update();
  // Taken one by one, the first would put the eye on the center.
  const swap = [osc('/cameras/main/eye', 0, 0, 0), osc('/cameras/main/center', 0, 0, 10)];
  await send(bundle(...swap, bundle(osc('/rigs/cave/scale', 2))));
  const [{ body: camera }, ...others] = await watcher.drain();
  assert.deepEqual([camera.eye, camera.center, camera.source, others], [[0, 0, 0], [0, 0, 10], 'osc', []]);
  assert.equal((await daemon.get('/v1/rigs/cave')).rev, camera.rev);

  await send(bundle(osc('/cameras/main/yaw', 5), osc('/rigs/cave/scale', -1)));
  assert.match((await status()).last_error, /scale must be above 0/);
  assert.deepEqual(await watcher.drain(), []);
});

test("another program's message in a bundle is skipped, and counted", async (t) => {
  const { daemon, send, status } = await startInputs(t, OSC);
  await send(bundle(osc('/_samplerate', 60), osc('/cameras/main/yaw', 5), raw('/my thing*\0\0,b\0\0\0\0\0\0')));
  const { skipped, last_skipped, bad_packets } = await status();
  assert.deepEqual([(await daemon.get(CAMERA)).yaw, skipped, last_skipped, bad_packets], [5, 2, '/my thing*', 0]);
  assert.match(await camrigctl({ CAMRIG_URL: daemon.url }).text('nodes'), /2 skipped as foreign, such as +\/my thing/);
  await send(bundle(osc('/cameras/main/yaw', 6), osc('/cameras/main/yew', 1)));
  assert.equal((await daemon.get(CAMERA)).yaw, 5, 'a mistake in one of ours still spoils the bundle');
});

test('the forms that senders really use are taken', async (t) => {
  const { daemon, send, status } = await startInputs(t, OSC);
  async function after(packet) {
    await send(packet);
    assert.equal((await status()).last_error, null);
    return daemon.get(CAMERA);
  }
  const floats = osc('/a', 1, 2, 3).subarray(8 + 4);
  assert.deepEqual((await after(Buffer.concat([raw('/cameras/main/eye\0\0\0,[fff]\0\0'), floats]))).eye, [1, 2, 3]);
  assert.deepEqual((await after(osc('/cameras/main/eye', '4', '-5.5', '6e0'))).eye, [4, -5.5, 6]);
  assert.equal((await after(Buffer.concat([raw('/cameras/main/yaw\0\0\0'), floats.subarray(8)]))).yaw, 3);

  await daemon.put('/v1/presets/wide', { yaw: 70 });
  for (const stop of ['/cameras/main/stop\0\0', '/cameras/main/stop\0\0,I\0\0']) {
    assert.equal((await after(osc('/cameras/main/preset', '"wide"', '100'))).motion.duration, 100);
    assert.equal((await after(raw(stop))).motion, undefined);
  }
  assert.notEqual((await after(osc('/cameras/main/preset/wide', 0))).yaw, 70, 'letting a button go does nothing');
  assert.equal((await after(osc('/cameras/main/preset/wide', 1))).yaw, 70);
  assert.equal((await after(osc('/cameras/main/label', '12'))).label, '12');
});

test('a burst collapses to the newest message of each address', async (t) => {
  const { daemon, burst } = await startInputs(t, OSC);
  const watcher = await daemon.connect(CAMERA);
  await watcher.update();
  const turns = Array.from({ length: 50 }, (_, i) => osc('/cameras/main/yaw', i + 1));
  const lenses = [osc('/cameras/main/projection/fovy', 30), osc('/cameras/main/projection/fovy', 500)];
  await burst(osc('/cameras/main/pitch', 7), ...turns, ...lenses);
  const updates = await watcher.drain();
  const { yaw, pitch, projection } = updates.at(-1).body;
  assert.deepEqual([yaw, pitch, projection.fovy], [50, 7, 30]);
  assert.ok(updates.length <= 4, `${updates.length} updates`);
});

test('a burst loses no relative move, nor what that starts from', async (t) => {
  const { daemon, burst } = await startInputs(t, OSC);
  const step = osc('/cameras/main/move/truck', 0, 0, 1);
  await burst(osc('/cameras/main/yaw', 90), step, step, bundle(step, step), osc('/cameras/main/yaw', 0));
  assertNear((await daemon.get(CAMERA)).eye, [-4, 0, 10]);
});

test('bad packets change nothing, and are logged once', async (t) => {
  const { daemon, send, status } = await startInputs(t, OSC);
  const before = await daemon.get(CAMERA);
  const good = osc('/cameras/main/yaw', 5);
  const retagged = (tag) => Buffer.from(good.toString('latin1').replace(',f', `,${tag}`), 'latin1');
  const cases = [
    [Buffer.alloc(0), /length/],
    [good.subarray(0, -1), /length/],
    [good.subarray(0, -4), /do not match/],
    [good.subarray(0, -8), /needs an argument/],
    [retagged('b'), /type tag 'b'/],
    [retagged('d'), /do not match/],
    [bundle(good).subarray(0, -4), /cut short/],
    [bundle(good, osc('/cameras/main/pitch', NaN)), /NaN/],
    [osc('/cameras/main/yaw', 'left'), /must be a number/],
    [osc('/cameras/main/yaw'), /needs an argument/],
    [osc('/cameras/main/eye', 1, 2), /3 numbers/],
    [osc('/cameras/main/yew', 1), /did you mean "yaw"/],
    [osc('/cameras/other/yaw', 1), /other/],
    [osc('/cameras/*/yaw', 1), /patterns/],
    [osc('/cameras/main/lock/seconds', 30), /no reply/],
    [osc('/1/fader1', 1), /not an address like/],
  ];
  for (const [packet, reason] of cases) {
    await send(packet);
    assert.match((await status()).last_error, reason);
  }
  assert.equal((await status()).bad_packets, cases.length);
  assert.equal(await daemon.metric('camrig_bad_input_packets_total'), cases.length);
  assert.deepEqual(await daemon.get(CAMERA), before);
  await daemon.stop();
  assert.equal(daemon.log.match(/bad packet/g).length, 1);
});
