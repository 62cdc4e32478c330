// What a CAVE needs of its tracker: VRPN and DTrack, a wand, a filter and a calibration.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { camrigctl } from './support/camrigctl.mjs';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { dtrack, dtrackBody, freeUdpPort, osc, startInputs } from './support/udp.mjs';
import * as vrpn from './support/vrpn.mjs';
import { until } from './support/wait.mjs';

const RIG = '/v1/rigs/cave';
const DTRACK = 'dtrack://127.0.0.1:0/rigs/cave';
const HALF = Math.SQRT1_2;
const QUARTER_TURN_ABOUT_Z = '0 1 0 -1 0 0 0 0 1';

async function startCave(t, ...urls) {
  const input = await startInputs(t, ...urls);
  await input.daemon.put(RIG, { layout: { type: 'cave', size: [8, 8, 8] } });
  const head = async () => Object.values((await input.daemon.get(RIG)).head).flat();
  const wand = async () => (await input.daemon.get(RIG)).tracked?.wand;
  const says = (reason) => until(async () => reason.test((await input.status()).last_error), `${reason}`);
  return { ...input, head, wand, says };
}

async function startVrpn(t, rest) {
  const server = await vrpn.startVrpnServer(t);
  return { server, ...(await startCave(t, `vrpn://127.0.0.1:${server.port}/rigs/cave${rest}`)) };
}

describe('VRPN', { concurrency: 3 }, () => {
  test("a real server's stream moves the head, with z up", async (t) => {
    const { server, expect, head, status } = await startVrpn(t, '?device=DTrack&sensor=0&up=z');
    const socket = await server.accept();
    assert.deepEqual(socket.cookie, vrpn.CAPTURE.subarray(0, 24));
    await expect(2, () => socket.write(vrpn.CAPTURE));
    assertNear(await head(), [0.1, 1.65, -0.2, 0, HALF, 0, HALF], 1e-6);
    const { connected, bad_packets, last_error } = await status();
    assert.deepEqual([connected, bad_packets, last_error], [true, 0, null]);
  });

  test('it may start before the server, and comes back to one with other ids', async (t) => {
    const absent = await vrpn.startVrpnServer(t);
    await absent.stop();
    const { expect, head, says, status } = await startCave(t, `vrpn://127.0.0.1:${absent.port}/rigs/cave?device=DTrack&sensor=1`);
    await says(/no connection: connection refused/);
    assert.equal((await status()).connected, false);

    const server = await vrpn.startVrpnServer(t, absent.port);
    const first = await server.accept();
    await expect(1, () => first.write(vrpn.CAPTURE));
    assertNear((await head()).slice(0, 3), [0.3, 0.4, 1.1], 1e-6);
    first.end(vrpn.pose(0, 1, [9, 9, 9]).subarray(0, 50));

    const second = await server.accept();
    const poses = [vrpn.pose(1, 1, [1, 2, 3]), vrpn.pose(0, 1, [7, 7, 7]), vrpn.pose(1, 0, [8, 8, 8])];
    await expect(1, () => second.write(Buffer.concat([vrpn.greeting('Other', 'DTrack'), ...poses])));
    assertNear(await head(), [1, 2, 3, 0, 0, 0, 1]);
  });

  test('it names the right devices, and what is wrong with a server', async (t) => {
    const { server, says, head } = await startVrpn(t, '?device=Tracker0');
    const socket = await server.accept();
    socket.write(vrpn.greeting('Head', 'Wand'));
    await says(/no device "Tracker0"; it has Head, Wand/);
    socket.write(Buffer.alloc(24, 0x7f));
    await says(/claims a length/);
    (await server.accept()).write('HTTP/1.1 400 Bad Request\r\n');
    await says(/not a VRPN server/);
    (await server.accept()).write(Buffer.concat([vrpn.greeting('Tracker0'), vrpn.pose(0, 0, [1, NaN, 0])]));
    await says(/NaN/);
    assert.deepEqual(await head(), [0, 0, 0, 0, 0, 0, 1]);
  });

  test('a wand shows each press, and lets go when its server does', async (t) => {
    const { server, daemon, expect, wand } = await startVrpn(t, '/tracked/wand?device=Wand&analog=Stick');
    const socket = await server.accept();
    const start = [vrpn.greeting('Wand', 'Stick'), vrpn.pose(0, 0, [1, 2, 3]), vrpn.buttons(0, 0, 1), vrpn.analog(1, 0.5, -1)];
    await expect(3, () => socket.write(Buffer.concat(start)));
    assert.deepEqual(await wand(), { position: [1, 2, 3], quaternion: [0, 0, 0, 1], buttons: [false, true], analog: [0.5, -1] });

    const watcher = await daemon.connect(`${RIG}/views/front`);
    await watcher.update();
    await expect(2, () => socket.write(Buffer.concat([vrpn.button(0, 0, 1), vrpn.button(0, 0, 0)])));
    assert.deepEqual((await watcher.drain()).map(({ body }) => body.tracked.wand.buttons[0]), [true, false]);

    await server.stop();
    const { buttons, analog, position } = (await watcher.update()).tracked.wand;
    assert.deepEqual([buttons, analog, position], [[false, false], [0, 0], [1, 2, 13]]);
  });
});

describe('DTrack', { concurrency: 3 }, () => {
  test('a body moves the head, by its id on the wire', async (t) => {
    const { send, post, head, says } = await startCave(t, `${DTRACK}?body=2&up=z`);
    await post([dtrack(`6d 1 ${dtrackBody(0, [1, 1, 1])}`)]);
    await says(/ids start at 0/);
    const bodies = `${dtrackBody(0, [1, 1, 1])} ${dtrackBody(2, [100, 200, 1650], QUARTER_TURN_ABOUT_Z)}`;
    await send(dtrack(`6d 2 ${bodies}`, '3d 1 [2 1.0][5 5 5]'));
    assertNear(await head(), [0.1, 1.65, -0.2, 0, HALF, 0, HALF]);
  });

  test('bad frames change nothing', async (t) => {
    const { send, head, status } = await startCave(t, DTRACK);
    for (const [packet, reason] of [
      [dtrack(`6d 2 ${dtrackBody(0, [1, 1, 1])}`), /cut short/],
      [dtrack(`6d 1 ${dtrackBody(0, [1, 'nan', 1])}`), /wrong number/],
      [dtrack(`6d 1 ${dtrackBody(0, [1, 1, 1], '1 0 0 0 1 0 0 0 -1')}`), /no rotation/],
      [dtrack(`6d 1 ${dtrackBody(0, [1e300, 1, 1])}`), /too far/],
      [osc('/head', 1), /not DTrack's/],
    ]) {
      await send(packet);
      assert.match((await status()).last_error, reason);
    }
    assert.deepEqual(await head(), [0, 0, 0, 0, 0, 0, 1]);
  });

  test('a head and a Flystick share a port, and a stick is let go in silence', async (t) => {
    const at = `dtrack://127.0.0.1:${await freeUdpPort()}/rigs/cave`;
    const { daemon, send } = await startCave(t, `${at}?body=0`, `${at}/tracked/wand?flystick=0`);
    const watcher = await daemon.connect(RIG);
    await send(dtrack(`6d 1 ${dtrackBody(0, [0, 500, 0])}`, '6df2 1 1 [0 1.000 3 2][300 0 -400][1 0 0 0 1 0 0 0 1][5 0.25 -1.00]'));
    const { head, tracked } = (await watcher.next(({ body }) => body?.tracked)).body;
    assert.deepEqual(head.position, [0, 0.5, 0]);
    assert.deepEqual(tracked.wand, { position: [0.3, 0, -0.4], quaternion: [0, 0, 0, 1], buttons: [true, false, true], analog: [0.25, -1] });
    await watcher.next(({ body }) => body?.tracked?.wand.analog[1] === 0 && !body.tracked.wand.buttons[0]);
  });
});

describe('any tracker', { concurrency: 3 }, () => {
  test('the eyes are offset and turned along the axes of the sensor', async (t) => {
    const { send, head } = await startCave(t, `${DTRACK}?up=z&eye_offset=0,-0.1,-0.05&eye_rotation=-90,0,0`);
    await send(dtrack(`6d 1 ${dtrackBody(0, [0, 0, 1800], QUARTER_TURN_ABOUT_Z)}`));
    assertNear(await head(), [-0.05, 1.7, 0, 0, 0, 0, 1]);
  });

  test('a filter holds back a small step, and ends at the last report', async (t) => {
    const { daemon, burst, post } = await startCave(t, `${DTRACK}?filter=0.01`);
    const at = (x) => dtrack(`6d 1 ${dtrackBody(0, [x, 0, 0])}`);
    await burst(at(1000));
    const watcher = await daemon.connect(RIG);
    for (let i = 0; i <= 40; i++) {
      await post([at(1000 + (i % 2 ? 1 : -1))]);
      await sleep(2);
    }
    await watcher.next(({ body }) => body.head.position[0] > 0.9991 && body.head.position[0] < 1.0009 && body.head.position[0] !== 1);
    await until(async () => (await daemon.get(RIG)).head.position[0] === 0.999);
  });

  test('one command takes the present pose as a known one, for the wand too, and it lasts', async (t) => {
    const server = await vrpn.startVrpnServer(t);
    const at = `vrpn://127.0.0.1:${server.port}/rigs/cave`;
    const { daemon, head, wand } = await startCave(t, `${at}?device=T&offset=5,5,5`, `${at}/tracked/wand?device=T&sensor=1`);
    const ctl = camrigctl({ CAMRIG_URL: daemon.url });
    await ctl.fails('calibrate rigs/cave', 1, /no pose yet/);
    await ctl.fails('calibrate rigs/other', 1, /no tracker moves rigs\/other/);

    // The head faces the tracker's -x, with the wand a metre ahead of it.
    const left = [0, HALF, 0, HALF];
    const stream = Buffer.concat([vrpn.greeting('T'), vrpn.pose(0, 0, [2, 1.7, 1], left), vrpn.pose(0, 1, [1, 1.7, 1], left)]);
    const serve = async () => {
      for (let i = 0; i < 2; i++) (await server.accept()).write(stream);
    };
    const isLinedUp = async () => Math.hypot((await head())[0], (await wand())?.position[2] + 0.5) < 1e-9;
    await serve();
    await until(async () => (await wand()) && (await head())[0] === 7);
    assert.match(await ctl.text('calibrate rigs/cave position=0,0.2,0.5'), /heading=-90 offset=1,-1.5,-1.5/);
    await until(isLinedUp);
    assertNear(await head(), [0, 0.2, 0.5, 0, 0, 0, 1]);
    assertNear((await wand()).position, [0, 0.2, -0.5]);

    await daemon.patch(RIG, { head: { position: [1, 1, 1] } });
    await daemon.stop();
    await daemon.start();
    await serve();
    await until(isLinedUp);
    await camrigctl({ CAMRIG_URL: daemon.url }).text('calibrate rigs/cave --reset');
    await until(async () => (await head())[0] === 7);
  });

  test('a view has tracked things in the world, in the axes that it was asked for', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.patch('/v1/cameras/main', { eye: [10, 0, 0], yaw: 90, pitch: 0 });
    await daemon.put(RIG, { scale: 2, layout: { type: 'cube' }, tracked: { wand: { position: [0, 1, -1] }, hand: {} } });
    const { wand } = (await daemon.get(`${RIG}/views/front`)).tracked;
    assertNear([...wand.position, ...wand.quaternion], [8, 2, 0, 0, HALF, 0, HALF]);
    const { tracked, quaternion } = await daemon.get(`${RIG}/views/front?axes=z-up`);
    assertNear([tracked.wand.position, tracked.wand.quaternion], [[8, 0, 2], quaternion]);

    assert.deepEqual(Object.keys((await daemon.patch(RIG, { tracked: { hand: null } })).tracked), ['wand']);
    const nine = Object.fromEntries([...'abcdefgh'].map((name) => [name, {}]));
    assert.match(assertProblem(await daemon.request('PATCH', RIG, { tracked: nine }), 422).detail, /at most 8/);
    assertProblem(await daemon.request('PATCH', RIG, { tracked: { wand: { buttons: [1] } } }), 422, 'tracked.wand.buttons');
    assert.equal((await daemon.patch(RIG, { tracked: null })).tracked, undefined);
  });
});
