import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { camrigctl } from './support/camrigctl.mjs';
import { BUILD, launch, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { freed, freeUdpPort, osc, startInputs, startReceiver } from './support/udp.mjs';
import { until } from './support/wait.mjs';

const CAMERA = '/v1/cameras/main';
const outputOf = async (daemon) => (await daemon.get('/v1/nodes')).outputs[0];

async function startOutput(t, protocol, rest = '/cameras/main') {
  const receiver = await startReceiver(t);
  const input = await startInputs(t, 'osc://127.0.0.1:0', ['--output', `${protocol}://127.0.0.1:${receiver.port}${rest}`]);
  /** Waits for this packet, and takes it and those before it. */
  async function receive(packet) {
    const count = await until(() => receiver.packets.findIndex((each) => each.equals(packet)) + 1, `${packet}`);
    return receiver.packets.splice(0, count);
  }
  return { ...input, receiver, receive };
}

describe('FreeD', { concurrency: 3 }, () => {
  test('a camera that stands still is sent again and again', async (t) => {
    const { daemon, receive } = await startOutput(t, 'freed');
    await daemon.patch(CAMERA, { eye: [1, 1.5, 2], yaw: -90, pitch: -10, roll: 5, projection: { fovy: 40 } });
    const packet = freed({ pan: 90, tilt: -10, roll: -5, x: 1000, y: -2000, z: 1500, zoom: 40000 });
    for (let i = 0; i < 5; i++) await receive(packet);
    assert.match(await camrigctl({ CAMRIG_URL: daemon.url }).text('nodes'), /^OUTPUT.*\nfreed:\S+ +sending +\d+ Hz/m);
  });

  test('an input with the same options reads it back', async (t) => {
    const options = '/cameras/main?id=7&zoom=0:60,9000:10&scale=100&heading=30&offset=5000,0,0';
    const { daemon: follower, port } = await startInputs(t, `freed://127.0.0.1:0${options}`);
    const daemon = await startDaemon(t, { args: ['--output', `freed://127.0.0.1:${port}${options}`] });
    await daemon.patch(CAMERA, { eye: [5100, 20, -300], yaw: -170, pitch: 12, roll: 3, projection: { fovy: 35 } });
    await until(async () => (await follower.get(CAMERA)).pitch > 11);
    const { eye, yaw, pitch, roll, projection } = await follower.get(CAMERA);
    assertNear([...eye, yaw, pitch, roll, projection.fovy], [5100, 20, -300, -170, 12, 3, 35], 2e-3);
  });

  test('a pose beyond its range is reported, and never sent', async (t) => {
    const { daemon, receive } = await startOutput(t, 'freed');
    const warnings = async () => (await daemon.get('/v1/health')).warnings ?? [];
    await daemon.patch(CAMERA, { position: [131, 0, 0] });
    await receive(freed({ x: 131000, zoom: 60000 }));
    await daemon.patch(CAMERA, { position: [132, 0, 0] });
    await until(async () => (await outputOf(daemon)).state === 'failing');
    assert.match((await outputOf(daemon)).last_error, /beyond FreeD's range/);
    assert.match((await warnings()).join(), /beyond FreeD's range/);

    await daemon.patch(CAMERA, { position: [1, 0, 0] });
    const before = (await receive(freed({ x: 1000, zoom: 60000 }))).slice(0, -1);
    assert.deepEqual(before.filter((packet) => packet.readIntBE(11, 3) !== 131 * 64000), []);
    assert.doesNotMatch((await warnings()).join(), /FreeD/);
  });

  test('a receiver may be away, and come later', async (t) => {
    const port = await freeUdpPort();
    const daemon = await startDaemon(t, { args: ['--output', `freed://localhost:${port}/cameras/main`] });
    await until(async () => (await outputOf(daemon)).packets > 5);
    const { state, last_error } = await outputOf(daemon);
    assert.deepEqual([state, last_error], ['sending', null]);
    const { packets } = await startReceiver(t, port);
    await until(() => packets.length > 0);
  });
});

describe('OSC', { concurrency: 3 }, () => {
  test("liblo's oscdump reads a camera and a rig", async (t) => {
    const port = await freeUdpPort();
    const dump = launch('oscdump', ['-L', String(port)]);
    t.after(() => dump.child.kill());
    const args = ['cameras/main', 'rigs/cave'].flatMap((target) => ['--output', `osc://127.0.0.1:${port}/${target}?refresh=0.2`]);
    const daemon = await startDaemon(t, { args });
    await daemon.put('/v1/rigs/cave', { show: { pattern: true } });
    await daemon.put('/v1/presets/wide', { eye: [1, 2, 3], yaw: 30, projection: { fovy: 42.5 } });
    await daemon.patch(CAMERA, { preset: 'wide' });
    for (const line of [
      '/cameras/main/eye fff 1.000000 2.000000 3.000000',
      '/cameras/main/yaw f 30.000000',
      '/cameras/main/projection/fovy f 42.500000',
      '/cameras/main/preset s "wide"',
      '/cameras/main/preset/wide f 1.000000',
      '/rigs/cave/show/pattern f 1.000000',
    ]) {
      await until(() => dump.stdout.includes(line), line);
    }
  });

  test('only changes are sent, and a button goes dark when its preset is left', async (t) => {
    const { daemon, receive } = await startOutput(t, 'osc');
    await daemon.put('/v1/presets/wide', { from: 'main' });
    await daemon.patch(CAMERA, { preset: 'wide' });
    await receive(osc('/cameras/main/preset/wide', 1));
    await daemon.patch(CAMERA, { roll: 5 });
    const dark = osc('/cameras/main/preset/wide', 0);
    assert.deepEqual(await receive(dark), [osc('/cameras/main/roll', 5), osc('/cameras/main/preset', ''), dark]);
  });

  test('a fader that is pushed beyond a limit is put back', async (t) => {
    const { daemon, receive, send } = await startOutput(t, 'osc');
    await daemon.patch(CAMERA, { pitch: 10, limits: { pitch: [-10, 10] } });
    await receive(osc('/cameras/main/pitch', 10));
    await send(osc('/cameras/main/pitch', 45));
    await receive(osc('/cameras/main/pitch', 10));
  });

  test('a receiver that sends everything back stops no motion, and makes no loop', async (t) => {
    const { daemon, receiver, port, status, send } = await startOutput(t, 'osc');
    await until(async () => receiver.packets.length > 0 && receiver.packets.length === (await outputOf(daemon)).packets);
    const unechoed = receiver.packets.length;
    receiver.socket.on('message', (packet) => receiver.socket.send(packet, Number(port), '127.0.0.1'));
    const { yaw, rev } = await daemon.patch(`${CAMERA}?wait=true`, { yaw: 40, transition: 0.3 });
    assert.equal(yaw, 40);
    await until(() => receiver.packets.some((packet) => packet.equals(osc('/cameras/main/azimuth', 40))));
    await until(async () => {
      const { packets, echoes } = await outputOf(daemon);
      return echoes === packets - unechoed;
    });
    assert.deepEqual([(await daemon.get(CAMERA)).rev, (await status()).bad_packets], [rev, 0]);
    await send(osc('/cameras/main/smoothing', 0));
  });

  test('a person may turn a switch on, off and on again', async (t) => {
    const { daemon, receive, send } = await startOutput(t, 'osc', '/rigs/cave');
    await daemon.put('/v1/rigs/cave');
    await receive(osc('/rigs/cave/show/pattern', 0));
    await send(osc('/rigs/cave/scale', 2));
    for (const value of [1, 0, 1, 0]) {
      await send(osc('/rigs/cave/show/pattern', value));
      assert.equal((await daemon.get('/v1/rigs/cave')).show.pattern, value === 1);
      await receive(osc('/rigs/cave/show/pattern', value));
    }
  });
});

test('a wrong URL is one line at the start', async () => {
  for (const [url, reason] of [
    ['vrpn://127.0.0.1:9/cameras/main', /osc or freed/],
    ['osc://127.0.0.1:9', /needs a target/],
    ['osc://127.0.0.1:0/cameras/main', /port above 0/],
    ['freed://127.0.0.1:9/rigs/cave', /only a camera/],
    ['freed://127.0.0.1:9/cameras/main?rate=0', /1 to 1000/],
    ['freed://127.0.0.1:9/cameras/main?zoom=0:60,1:10,2:30', /only rise or only fall/],
  ]) {
    const { status, stderr } = await run(join(BUILD, 'camrigd'), ['--listen', '127.0.0.1:0', '--state', tempFolder(), '--output', url]);
    assert.deepEqual([status, stderr.trim().split('\n').length, stderr.includes(url)], [1, 1, true], stderr);
    assert.match(stderr, reason);
  }
});
