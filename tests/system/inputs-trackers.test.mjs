import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { BUILD, run, tempFolder } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { freed, freeUdpPort, opentrack, startInputs, startReceiver } from './support/udp.mjs';
import { until } from './support/wait.mjs';

const CAMERA = '/v1/cameras/main';
const FREED = 'freed://127.0.0.1:0/cameras/main';

async function pose(daemon, path = CAMERA) {
  const { eye, yaw, pitch, roll } = await daemon.get(path);
  return [...eye, yaw, pitch, roll];
}

test('FreeD drives a camera and its lens', async (t) => {
  const { daemon, send } = await startInputs(t, `${FREED}?zoom=1000:60,2000:20,4000:10`);
  await send(Buffer.from('d1012d0000fb000000000000fa00fe0c000177000000000000000000ca', 'hex'));
  assert.deepEqual(await pose(daemon), [1, 1.5, 2, -90, -10, 0]);
  for (const [zoom, fovy] of [[0, 60], [1500, 40], [2000, 20], [3000, 15], [9000, 10]]) {
    await send(freed({ zoom, roll: 5 }));
    const { projection, roll, source } = await daemon.get(CAMERA);
    assert.deepEqual([projection.fovy, roll, source], [fovy, -5, 'freed']);
  }
});

test("a tracker's axes are inverted, scaled, turned and then moved", async (t) => {
  const options = 'invert=y,pitch&scale=2&heading=90&offset=10,20,30&client=crane';
  const { daemon, send } = await startInputs(t, `${FREED}?${options}`);
  await send(freed({ x: 1000, y: 3000, z: 500, pan: 30, tilt: 10 }));
  assertNear(await pose(daemon), [4, 19, 28, 60, -10, 0]);
  assert.equal((await daemon.get(CAMERA)).source, 'crane');
});

test('two FreeD cameras share a port and a datagram', async (t) => {
  const at = `freed://127.0.0.1:${await freeUdpPort()}`;
  const { daemon, send, post, status } = await startInputs(t, `${at}/cameras/main?id=1`, `${at}/cameras/b?id=2`);
  await daemon.put('/v1/cameras/b');
  await post([freed({ id: 9, pan: 9 })]);
  await until(async () => /camera id/.test((await status()).last_error));
  await send(Buffer.concat([freed({ pan: 1 }), freed({ pan: 2 }), freed({ id: 2, pan: 3 })]));
  assert.deepEqual([(await pose(daemon))[3], (await pose(daemon, '/v1/cameras/b'))[3]], [-2, -3]);
  assert.equal((await status(1)).bad_packets, 0);
});

test("opentrack moves a rig's head, once the rig is there", async (t) => {
  const { daemon, send, status } = await startInputs(t, 'opentrack://127.0.0.1:0/rigs/cave');
  const packet = opentrack(10, 20, 30, 90, 0, 0);
  await send(packet);
  assert.match((await status()).last_error, /cave/);
  await daemon.put('/v1/rigs/cave', { layout: { type: 'cave', size: [2, 2, 2] } });
  await send(packet);
  const { head } = await daemon.get('/v1/rigs/cave');
  assertNear([...head.position, ...head.quaternion], [-0.1, 0.2, 0.3, 0, -Math.SQRT1_2, 0, Math.SQRT1_2]);
  assertNear((await daemon.get('/v1/rigs/cave/views/front')).eye, [-0.1, 0.2, 10.3]);
});

test('a FreeD checksum of 0 needs the option that its error names', async (t) => {
  const packet = freed({ pan: 5 }).fill(0, 28);
  const strict = await startInputs(t, FREED);
  await strict.send(packet);
  const { daemon, send } = await startInputs(t, `${FREED}?${/checksum=\w+/.exec((await strict.status()).last_error)}`);
  await send(packet);
  assert.equal((await daemon.get(CAMERA)).yaw, -5);
});

test('a burst collapses to its newest good packet', async (t) => {
  const { daemon, burst } = await startInputs(t, FREED);
  const watcher = await daemon.connect(CAMERA);
  await watcher.update();
  await burst(...Array.from({ length: 100 }, (_, i) => freed({ pan: i + 1 })), Buffer.alloc(29));
  const yaws = (await watcher.drain()).map(({ body }) => body.yaw);
  assert.ok(yaws.length <= 2 && yaws.at(-1) === -100, `${yaws}`);
});

test('smoothing applies to a tracker', async (t) => {
  const { daemon, send } = await startInputs(t, FREED);
  await daemon.patch(CAMERA, { smoothing: 10 });
  await send(freed({ pan: 90 }));
  const { yaw, motion } = await daemon.get(CAMERA);
  assert.ok(yaw > -90 && motion.type === 'smoothing');
});

test('nodes shows the rate, and then that the tracker is silent', async (t) => {
  const { daemon, port, send, status } = await startInputs(t, FREED);
  const url = `freed://127.0.0.1:${port}/cameras/main`;
  const counts = { rate: 0, packets: 0, bad_packets: 0, last_packet: null, last_error: null, silent: true };
  const calibration = { calibration: 'camera.main.freed', calibrated: false };
  assert.deepEqual(await status(), { url, protocol: 'freed', target: 'cameras/main', ...counts, ...calibration });
  const sending = await until(async () => {
    await send(...Array(20).fill(freed({ pan: 4 })));
    const now = await status();
    return !now.silent && now.rate >= 18 && now;
  });
  assert.ok(sending.rate <= sending.packets && sending.last_packet <= (await daemon.get('/v1/time')).time);

  await until(() => /gone silent/.test(daemon.log));
  assert.deepEqual(await status(), { ...sending, rate: 0, silent: true });
  assert.equal((await daemon.get(CAMERA)).yaw, -4);
});

test('bad packets and strange senders change nothing', async (t) => {
  const good = freed({ pan: 5 });
  const garbled = Buffer.from(good).fill(1, 5, 6);
  for (const [url, cases] of [
    [FREED, [[good.subarray(1), /length/], [Buffer.concat([good, garbled]), /checksum/], [freed({ type: 0xd0 }), /D0/]]],
    [`${FREED}?allow=127.0.0.2,127.0.0.128/25,::1`, [[good, /sender 127.0.0.1:\d+ is not in allow/]]],
    [
      'opentrack://127.0.0.1:0/cameras/main?scale=1000',
      [
        [opentrack(1, 2, 3), /length/],
        [opentrack(0, 0, 0, 0, NaN, 0), /NaN/],
        [opentrack(1e308, 0, 0, 0, 0, 0), /too far/],
        [opentrack(10, 20, 30, 90, 0, 0).swap64(), /byte order/],
        [opentrack(1.2345, -0.731, 3.3, 12.01, -4.4, 0.17).swap64(), /byte order/],
      ],
    ],
  ]) {
    const { daemon, send, status } = await startInputs(t, url);
    const before = await daemon.get(CAMERA);
    for (const [packet, reason] of cases) {
      await send(packet);
      assert.match((await status()).last_error, reason);
    }
    assert.equal((await status()).bad_packets, cases.length);
    assert.deepEqual(await daemon.get(CAMERA), before);
  }
  const { daemon, send } = await startInputs(t, `${FREED}?allow=::1,127.0.0.0/25`);
  await send(good);
  assert.equal((await daemon.get(CAMERA)).yaw, -5);
});

test('a wrong URL or a busy port is one line at the start', async (t) => {
  const busy = await startReceiver(t);
  for (const [url, reason] of [
    [`osc://127.0.0.1:${busy.port}`, /Address already in use/],
    ['127.0.0.1:0', /PROTOCOL:\/\/HOST:PORT/],
    ['midi://127.0.0.1:0', /osc, freed, opentrack, vrpn or dtrack/],
    ['osc://127.0.0.1', /not HOST:PORT/],
    ['osc://127.0.0.1:0/cameras/main', /no target/],
    ['osc://127.0.0.1:0?allow=desk', /not an IP address/],
    ['freed://127.0.0.1:0', /needs a target/],
    ['freed://127.0.0.1:0/rigs/r?zoom=0:60', /no lens/],
    [`${FREED}?zoom=5:60,5:30`, /rising/],
    [`${FREED}?ofset=1,2,3`, /did you mean "offset"/],
    [`${FREED}?offset=1,2`, /three numbers/],
    [`${FREED}?scale=nan`, /above 0/],
    ['vrpn://127.0.0.1:9/rigs/r', /device=Tracker0/],
    ['vrpn://127.0.0.1:9/rigs/r?device=Tracker0@host', /without @HOST/],
    ['dtrack://127.0.0.1:0/rigs/r?body=0&flystick=0', /not both/],
    ['dtrack://127.0.0.1:0/rigs/r?up=x', /y or z/],
    [`${FREED}?id=256`, /0 to 255/],
  ]) {
    const flags = ['--listen', '127.0.0.1:0', '--state', tempFolder(), '--input', url];
    const { status, stderr } = await run(join(BUILD, 'camrigd'), flags);
    assert.ok(status === 1 || status === 2, `${url}: ${status}`);
    assert.equal(stderr.trim().split('\n').length, 1, stderr);
    assert.ok(stderr.includes(url), stderr);
    assert.match(stderr, reason);
  }
});
