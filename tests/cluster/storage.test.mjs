import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { hashOf, meshBytes, pngBytes } from '../system/support/blobs.mjs';
import { BUILD, assertProblem, run, startDaemon, tempFolder } from '../system/support/daemon.mjs';
import { raysOf } from '../system/support/meshes.mjs';
import { assertNear } from '../system/support/numbers.mjs';
import { backupsOf } from '../system/support/store.mjs';
import { until } from '../system/support/wait.mjs';
import { Etcd, freePorts, health, memberDaemon, settled, startCluster } from './support.mjs';

const MAIN = '/v1/cameras/main';
const JOURNAL = '/camrig/journal/';

const withoutStamps = (backup) =>
  JSON.stringify(backup, function (key, value) {
    const isStamp = (key === 'rev' || key === 'time') && ('name' in this || 'format' in this);
    return isStamp ? undefined : value;
  });

async function camrigctl(daemon, ...words) {
  const { status, stderr } = await run(join(BUILD, 'camrigctl'), ['--url', daemon.url, ...words]);
  assert.equal(status, 0, stderr);
}

describe('the store in etcd', () => {
  let etcd;
  before(async () => (etcd = await Etcd.start(1)));
  after(() => etcd.close());

  async function startAlone(t) {
    await etcd.wipe();
    const daemon = await memberDaemon(t, etcd.urls).start();
    await settled([daemon]);
    return daemon;
  }

  test('a member takes automatic backups too', async (t) => {
    const daemon = await startAlone(t);
    const backup = await daemon.get('/v1/backup');
    await daemon.patch(MAIN, { label: 'replaced' });
    await daemon.put('/v1/backup', backup);
    const [replaced] = backupsOf(daemon, 'before-restore');
    assert.equal(JSON.parse(readFileSync(replaced)).cameras[0].label, 'replaced');
    await daemon.stop();
    assert.equal(withoutStamps(JSON.parse(readFileSync(backupsOf(daemon).at(-1)))), withoutStamps(backup));
  });

  test("a warp's mesh and map outlast the leader, and then every daemon", async (t) => {
    const { daemons, leader, followers } = await startCluster(t, etcd);
    const [mesh, map] = [meshBytes(257, (x, y) => [x / 2, y]), pngBytes(8, 8, () => 186)];
    for (const bytes of [mesh, map]) await followers[0].post('/v1/blobs', bytes);
    const warp = { mesh: hashOf(mesh), alpha_map: hashOf(map) };
    await followers[0].put('/v1/rigs/r', { displays: { d: { type: 'fisheye', pixels: [64, 64], warp } } });
    const rays = await raysOf(leader, 'r/d', [[0.7, 0.4]]);
    assertNear(rays[0].gain, 0.5, 0.01);
    async function assertKept(daemon) {
      assert.deepEqual(Buffer.from(await (await fetch(`${daemon.url}/v1/blobs/${warp.mesh}`)).arrayBuffer()), mesh);
      assert.deepEqual(await raysOf(daemon, 'r/d', [[0.7, 0.4]]), rays);
    }
    await leader.kill();
    await settled(followers);
    for (const daemon of followers) await assertKept(daemon);
    for (const daemon of daemons.filter((each) => each !== leader)) await daemon.kill();
    const heir = await memberDaemon(t, etcd.urls).start();
    await settled([heir]);
    await assertKept(heir);
  });

  test("a single daemon's backup, far past one transaction, goes into a cluster and back", async (t) => {
    const single = await startDaemon(t);
    const requests = Array.from({ length: 600 }, (_, i) => ({
      method: 'PUT',
      path: `/v1/cameras/c${i}?fields=name`,
      body: { eye: [i, 1 / 3, 7], label: `caméra ${i}`, data: 'é'.repeat(2000) },
    }));
    await single.post('/v1/batch', { requests });
    await single.put('/v1/presets/home', { from: 'c7' });
    await single.put('/v1/paths/tour', { keys: [{ time: 0, yaw: 0 }, { time: 2, yaw: 90 }] });
    await single.put('/v1/rigs/room', { camera: 'c1', layout: { type: 'cube' } });
    const original = withoutStamps(await single.get('/v1/backup'));
    assert.ok(Buffer.byteLength(original) > 2 << 20);
    const file = join(tempFolder(), 'backup.json');
    await camrigctl(single, 'backup', file);

    const { daemons, followers } = await startCluster(t, etcd);
    await camrigctl(followers[0], 'restore', file);
    for (const daemon of daemons) await daemon.kill();
    const heir = await memberDaemon(t, etcd.urls).start();
    await settled([heir]);
    await camrigctl(heir, 'backup', file);

    const fresh = await startDaemon(t);
    await camrigctl(fresh, 'restore', file);
    assert.equal(withoutStamps(await fresh.get('/v1/backup')), original);
  });

  test("the journal and etcd's history stay bounded under endless writes", async (t) => {
    const daemon = await startAlone(t);
    const early = (await etcd.put('/marker', '')).header.revision;
    const writes = 200;
    for (let i = 0; i < writes; i++) await daemon.patch(MAIN, { data: [i, 'x'.repeat(4000)] });

    assert.ok((await etcd.keys(JOURNAL)).length < writes / 3);
    const history = () => etcd.keys(JOURNAL, { revision: String(Number(early) + writes / 2) });
    await until(() => history().then(() => false, (error) => /compacted/.test(error.message)), 'compaction');
    await daemon.stop();
    await settled([await daemon.start()]);
    assert.equal((await daemon.get(MAIN)).data[0], writes - 1);
  });

  test('live changes are saved together, not one by one', async (t) => {
    const daemon = await startAlone(t);
    const socket = await daemon.connect();
    for (let i = 1; i <= 500; i++) socket.send('PATCH', MAIN, { yaw: i / 10 });
    await socket.drain();
    await daemon.stop();
    assert.ok((await etcd.keys(JOURNAL)).length < 50);
    await settled([await daemon.start()]);
    assert.equal((await daemon.get(MAIN)).yaw, 50);
  });

  test('a leader that was replaced behind its back can commit nothing', async (t) => {
    const daemon = await startAlone(t);
    const socket = await daemon.connect();
    // Frozen, it cannot learn of the change before it takes the write, and its lease stays good.
    daemon.process.child.kill('SIGSTOP');
    await etcd.remove('/camrig/cluster/leader');
    await etcd.put('/camrig/cluster/leader', daemon.url);
    const reply = socket.call('PATCH', MAIN, { label: 'fenced out' });
    daemon.process.child.kill('SIGCONT');
    assertProblem(await reply, 503);
    assert.doesNotMatch(JSON.stringify(await etcd.keys(JOURNAL)), /fenced out/);
  });

  test('an entry that lacks its last piece counts for nothing', async (t) => {
    const daemon = await startAlone(t);
    await daemon.patch(MAIN, { yaw: 5 });
    await daemon.stop();
    const term = (await etcd.keys(JOURNAL)).at(-1).key.split('.')[0];
    await etcd.put(`${term}.0000000000ff.000002.000000`, '{"version":1,"rev":9,"time":0}\ncameras/main');
    await settled([await daemon.start()]);
    assert.equal((await daemon.get(MAIN)).yaw, 5);
  });

  for (const [kind, entry, reason] of [
    ['newer', '{"version":1000,"rev":9,"time":0}', /newer camrig/],
    ['damaged', '{"version":1,"rev":9,"time":0}\ncameras/main:{"name":', /cameras\/main.*not JSON/],
  ]) {
    test(`a ${kind} store is refused with the reason, and left as it is`, async (t) => {
      await etcd.wipe();
      await etcd.put(`${JOURNAL}0000000000000001.000000000001.000001.000000`, entry);
      const stored = await etcd.keys(JOURNAL);
      const daemon = await memberDaemon(t, etcd.urls).start();
      await until(async () => reason.test((await health(daemon)).detail), 'the reason in health');
      assertProblem(await daemon.request('GET', MAIN), 503);
      assert.deepEqual(await etcd.keys(JOURNAL), stored);
    });
  }

  test('a daemon that starts before etcd says so, and joins when it is there', async (t) => {
    await etcd.wipe();
    await etcd.killMember(0);
    const daemon = await memberDaemon(t, etcd.urls).start();
    assert.match(assertProblem(await daemon.request('GET', MAIN), 503).detail, /etcd at .* unreachable/);
    await assert.rejects(daemon.connect(MAIN), { status: 503 });
    etcd.startMember(0);
    await settled([daemon]);
    assert.equal((await daemon.patch(MAIN, { yaw: 3 })).yaw, 3);
  });

  test('flags that cannot work get one clear line', async () => {
    const [port] = await freePorts(1);
    for (const [flags, reason] of [
      [['--etcd', `127.0.0.1:${port}`], /--etcd takes URLs/],
      [['--etcd', etcd.urls[0], '--advertise', 'http://0.0.0.0:1'], /give --advertise/],
      [['--advertise', 'http://127.0.0.1:1'], /needs --etcd/],
    ]) {
      const { status, stderr } = await run(join(BUILD, 'camrigd'), ['--listen', '127.0.0.1:0', '--state', tempFolder(), ...flags]);
      assert.notEqual(status, 0);
      assert.match(stderr, reason);
      assert.equal(stderr.trim().split('\n').length, 1);
    }
  });
});
