import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { BUILD, assertProblem, run, tempFolder } from '../system/support/daemon.mjs';
import { Faults } from '../system/support/faults.mjs';
import { startReceiver } from '../system/support/udp.mjs';
import { until, within } from '../system/support/wait.mjs';
import { Etcd, agreed, assertNeverFalls, freePorts, health, memberDaemon, settled, startCluster } from './support.mjs';

const MAIN = '/v1/cameras/main';
const now = async (daemon) => (await daemon.get('/v1/time')).time;

/** The environment of a process whose wall clock is off by that many seconds. */
function wallClockOff(seconds) {
  const faults = new Faults();
  faults.stepWallClock(seconds);
  return faults.env;
}

describe('followers', () => {
  let etcd;
  before(async () => (etcd = await Etcd.start(1)));
  after(() => etcd.close());

  test('answer as the leader would, and show a write at once to whoever made it', async (t) => {
    const { daemons, leader, followers: [follower, other] } = await startCluster(t, etcd);
    const watcher = await other.connect(`${MAIN}?clip=vulkan`);
    for (let yaw = 1; yaw <= 20; yaw++) {
      const written = await follower.request('PATCH', `${MAIN}?client=desk`, { yaw });
      assert.equal(written.headers.etag, `"${written.body.rev}"`);
      assert.deepEqual(await follower.get(MAIN), written.body);
    }
    assert.deepEqual(await watcher.update(({ yaw }) => yaw === 20), await leader.get(`${MAIN}?clip=vulkan`));
    assert.equal((await agreed(daemons, MAIN)).source, 'desk');

    assertProblem(await follower.request('PATCH', MAIN, { projection: { near: -1 } }), 422, 'projection.near');
    assertProblem(await follower.request('PATCH', MAIN, { yaw: 1 }, { headers: { 'if-match': '"1"' } }), 412);
    const live = await follower.connect('/v1/stream?client=pad');
    live.send('PATCH', MAIN, { yawn: 1 });
    assertProblem(await live.next(({ type }) => type === 'error'), 422, 'yawn');
    live.send('PATCH', MAIN, { pitch: 7, cut: true });
    const pushed = await watcher.update(({ pitch }) => pitch === 7);
    assert.deepEqual([pushed.source, pushed.cut], ['pad', true]);

    const arrived = await follower.patch(`${MAIN}?wait=true`, { yaw: 80, transition: 0.2 });
    assert.deepEqual([arrived.yaw, arrived.cancelled], [80, false]);
    await watcher.update(({ motion }) => motion?.type === 'transition');

    await follower.put('/v1/rigs/wall', { camera: 'main', layout: { type: 'wall', rows: 1, columns: 2, panel: [1, 1] } });
    await agreed(daemons, '/v1/rigs/wall/views?stereo=both');
    await follower.delete('/v1/rigs/wall');
    assert.deepEqual(await agreed(daemons, '/v1/rigs'), { rigs: [] });

    const { status, stdout } = await run(join(BUILD, 'camrigctl'), ['--url', follower.url, 'status']);
    assert.equal(status, 0);
    assert.ok(daemons.every(({ url }) => stdout.includes(url)), stdout);
  });

  test('one that stalls catches up to the newest state', async (t) => {
    const { daemons, leader, followers: [follower] } = await startCluster(t, etcd);
    const socket = await leader.connect();
    follower.process.child.kill('SIGSTOP');
    for (let i = 0; i < 2500; i++) socket.send('PUT', `/v1/cameras/c${i % 20}`, { data: [i, 'x'.repeat(4000)] });
    socket.send('DELETE', '/v1/cameras/c3');
    await socket.drain();
    follower.process.child.kill('SIGCONT');
    const { cameras } = await agreed(daemons, '/v1/backup');
    assert.equal(cameras.length, 20);
  });

  test('share the clock, a lock, a playing path and lockstep, all of which outlive the leader', async (t) => {
    await etcd.wipe();
    const leader = await memberDaemon(t, etcd.urls, { env: wallClockOff(1000) }).start();
    await settled([leader]);
    const followers = await Promise.all([-500, 5000].map((off) => memberDaemon(t, etcd.urls, { env: wallClockOff(off) }).start()));
    await settled([leader, ...followers]);
    const readings = [await now(leader), await now(followers[0]), await now(followers[1]), await now(leader)];
    assert.ok(Math.abs(readings[0] - Date.now() / 1000 - 1000) < 60);
    assertNeverFalls(readings.map((time, i) => time + i * 0.05), 'the time from daemon to daemon');

    // One unit a second, so that the position tells the time.
    const keys = [0, 1000].map((time) => ({ time, position: [time, 0, 10] }));
    await leader.put('/v1/paths/line', { keys, even_speed: true });
    await leader.put('/v1/rigs/cube', { camera: 'main', layout: { type: 'cube' }, sync: { mode: 'lockstep', timeout: 5 } });
    const started = await leader.post(`${MAIN}/play`, { path: 'line' });
    const { key } = await followers[0].post(`${MAIN}/lock?client=director`, { seconds: 300 });
    const watchers = await Promise.all(followers.map((daemon) => daemon.connect(MAIN)));
    const nodes = await Promise.all(followers.map((daemon) => daemon.connect()));
    const swaps = nodes.map(() => []);
    for (const [index, node] of nodes.entries()) {
      node.ws.on('message', (text) => {
        const { type, frame } = JSON.parse(text);
        if (type === 'frame') node.send('POST', '/v1/rigs/cube/ready', { frame });
        if (type === 'swap') swaps[index].push(frame);
      });
      assert.equal((await node.call('POST', '/v1/rigs/cube/join', { displays: ['front'] })).status, 200);
    }
    const moreSwaps = (counts = swaps.map(({ length }) => length)) =>
      until(() => swaps.every(({ length }, i) => length > counts[i] + 5), 'frames to run');
    await moreSwaps();

    await leader.kill();
    await settled(followers);
    const resumed = await now(followers[0]);
    assert.ok(resumed > readings[3] && resumed < readings[3] + 120);
    await moreSwaps();
    swaps.forEach((frames) => assertNeverFalls(frames, 'the frame number'));
    assert.match(assertProblem(await followers[1].request('PATCH', MAIN, { yaw: 1 }), 423).detail, /director/);
    for (const watcher of watchers) {
      const bodies = [];
      while (!(bodies.at(-1)?.time > resumed)) bodies.push(await watcher.update());
      assertNeverFalls(bodies.map(({ eye }) => eye[0]), 'the position on the path');
      const { eye, time, motion } = bodies.at(-1);
      assert.equal(motion.path, 'line');
      assert.ok(Math.abs(eye[0] - (time - started.time)) < 1e-3, `${eye[0]} at ${time - started.time} s`);
    }
    await followers[1].post(`${MAIN}/stop?key=${key}`);
  });

  test('pass on what a UDP input receives', async (t) => {
    await etcd.wipe();
    const leader = await memberDaemon(t, etcd.urls).start();
    const [port] = await freePorts(1);
    const follower = await memberDaemon(t, etcd.urls, { args: ['--input', `osc://127.0.0.1:${port}`] }).start();
    assert.equal((await settled([leader, follower])).leader, leader);
    assert.equal((await run('oscsend', ['127.0.0.1', String(port), '/cameras/main/yaw', 'f', '25'])).status, 0);
    await until(async () => (await leader.get(MAIN)).yaw === 25);
  });

  test('leave the outputs to the leader, and take them over', async (t) => {
    await etcd.wipe();
    const { port, packets } = await startReceiver(t);
    const daemons = [];
    for (const id of [1, 2]) {
      daemons.push(await memberDaemon(t, etcd.urls, { args: ['--output', `freed://127.0.0.1:${port}/cameras/main?id=${id}`] }).start());
    }
    assert.equal((await settled(daemons)).leader, daemons[0]);
    await until(() => packets.length > 20);
    const [{ state, packets: sent }] = (await daemons[1].get('/v1/nodes')).outputs;
    assert.deepEqual([state, sent], ['standby', 0]);

    // A leader that was only held up must not send once more when it wakes.
    daemons[0].process.child.kill('SIGSTOP');
    await until(() => packets.at(-1)[1] === 2);
    daemons[0].process.child.kill('SIGCONT');
    const count = packets.length;
    await until(() => packets.length > count + 30);
    assertNeverFalls(packets.map((packet) => packet[1]), 'the id of the sender');
  });

  test("ask for the tokens that another daemon was given, and keep to each one's role", async (t) => {
    const file = join(tempFolder(), 'tokens');
    writeFileSync(file, 'view looker\ncontrol mover\n');
    await etcd.wipe();
    const leader = await memberDaemon(t, etcd.urls).start();
    const early = await leader.connect(MAIN);
    const follower = await memberDaemon(t, etcd.urls, { args: ['--token-file', file] }).start();
    assert.equal(await within(early.closed, 'a client from before the tokens to be shut out'), 1008);
    await settled([leader, follower]);
    assert.equal(readFileSync(join(leader.state, 'tokens'), 'utf8'), readFileSync(file, 'utf8'));

    const batch = { requests: [{ method: 'PATCH', path: MAIN, body: { yaw: 9 } }] };
    for (const daemon of [leader, follower]) {
      assertProblem(await daemon.request('GET', MAIN), 401);
      assert.equal((await daemon.request('GET', MAIN, undefined, { token: 'looker' })).status, 200);
      assertProblem(await daemon.request('PATCH', MAIN, { yaw: 9 }, { token: 'looker' }), 403);
      assertProblem(await daemon.request('POST', '/v1/batch', batch, { token: 'looker' }), 403);
      assert.equal((await daemon.request('POST', '/v1/batch', batch, { token: 'mover' })).status, 200);
      assert.equal((await health(daemon)).status, 'ok');
      assert.doesNotMatch(daemon.log, /looker|mover/);
    }
  });
});
