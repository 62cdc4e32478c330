import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { assertProblem } from '../system/support/daemon.mjs';
import { Faults } from '../system/support/faults.mjs';
import { until } from '../system/support/wait.mjs';
import { Etcd, agreed, health, memberDaemon, settled, startCluster, startProxy } from './support.mjs';
import { Workload } from './workload.mjs';

const MAIN = '/v1/cameras/main';
const failing = (daemon) =>
  until(async () => {
    const { status, detail } = await health(daemon);
    return status === 'failing' && /etcd/.test(detail);
  }, 'health to name etcd');

describe('a cluster under writes', () => {
  let etcd;
  before(async () => (etcd = await Etcd.start(3)));
  after(() => etcd.close());

  test('outlives the death of its leader, and then the clean stop of the next', async (t) => {
    const { daemons, leader, followers } = await startCluster(t, etcd);
    const workload = await Workload.start(t, daemons);
    await leader.kill();
    const second = await settled(followers);
    await workload.progress();
    await leader.start();
    await settled(daemons);
    await second.leader.stop();
    await workload.progress();
    await second.leader.start();
    await settled(daemons);
    await workload.verify(second.followers);
  });

  test('a leader that was paused commits and pushes nothing when it wakes', async (t) => {
    const { daemons, leader, followers } = await startCluster(t, etcd);
    const workload = await Workload.start(t, daemons);
    const watcher = await leader.connect(MAIN);
    const stale = await watcher.update();
    leader.process.child.kill('SIGSTOP');
    // This waits in its socket, with a precondition that holds for the state in its memory.
    const late = watcher.call('PATCH', MAIN, { yaw: 11 }, { if_rev: stale.rev });
    const next = await settled(followers);
    await next.leader.patch(MAIN, { yaw: 22 });
    leader.process.child.kill('SIGCONT');

    assert.ok([412, 503].includes((await late).status));
    assert.equal((await watcher.update()).yaw, 22);
    assert.equal((await settled(daemons)).leader, next.leader);
    await workload.progress();
    await workload.verify();
  });

  test('a leader whose loop is busy stays, and one whose loop hangs gives way', async (t) => {
    const faults = [0, 1, 2].map(() => new Faults());
    const { daemons, leader, followers } = await startCluster(t, etcd, (index) => ({ env: faults[index].env }));
    const { holdLoop, passTime } = faults[daemons.indexOf(leader)];
    const before = await leader.patch(MAIN, { yaw: 11 });
    try {
      holdLoop(true);
      await etcd.outlastLease(4);
      holdLoop(false);
      // A new term would have raised the revision.
      assert.equal((await settled(daemons)).leader, leader);
      assert.equal((await agreed(daemons, MAIN)).rev, before.rev);

      holdLoop(true);
      await etcd.outlastLease(2);
      passTime(15);
      await (await settled(followers)).leader.patch(MAIN, { yaw: 22 });
    } finally {
      holdLoop(false);
    }
    assert.notEqual((await settled(daemons)).leader, leader);
    assert.equal((await agreed(daemons, MAIN)).yaw, 22);
  });

  test('a leader cut off from etcd gives way, and still serves its subscribers', async (t) => {
    await etcd.wipe();
    const proxies = await Promise.all(etcd.urls.map((url) => startProxy(url)));
    const leader = await memberDaemon(t, proxies.map(({ url }) => url)).start();
    await settled([leader]);
    const followers = await Promise.all([1, 2].map(() => memberDaemon(t, etcd.urls).start()));
    const daemons = [leader, ...followers];
    assert.equal((await settled(daemons)).leader, leader);
    const workload = await Workload.start(t, daemons);
    const watcher = await leader.connect(MAIN);

    proxies.forEach((proxy) => (proxy.isCut = true));
    await until(async () => {
      const roles = (await Promise.all(followers.map(health))).map(({ role }) => role);
      return roles.includes('leader');
    }, 'another to lead');
    assert.equal((await health(leader)).role, 'follower');
    const next = await settled(followers);
    assert.match(assertProblem(await leader.request('PATCH', MAIN, { yaw: 1 }), 503).detail, /etcd/);
    await next.leader.patch(MAIN, { yaw: 33 });
    await watcher.update(({ yaw }) => yaw === 33);

    proxies.forEach((proxy) => (proxy.isCut = false));
    await settled(daemons);
    await workload.progress();
    await workload.verify();
  });

  test('goes on without one etcd member, only reads without two, and recovers', async (t) => {
    const { daemons } = await startCluster(t, etcd);
    await daemons[0].patch(MAIN, { yaw: 44 });
    const workload = await Workload.start(t, daemons);
    const first = await etcd.leader();
    const second = (first + 1) % 3;
    await etcd.killMember(first);
    await workload.progress();
    await settled(daemons);

    await etcd.killMember(second);
    for (const daemon of daemons) {
      await failing(daemon);
      assert.match(assertProblem(await daemon.request('PATCH', MAIN, { yaw: 1 }), 503).detail, /etcd/);
      assert.equal((await daemon.get(MAIN)).yaw, 44);
      assert.equal((await (await daemon.connect(MAIN)).update()).yaw, 44);
    }

    etcd.startMember(first);
    etcd.startMember(second);
    await workload.progress();
    await settled(daemons);
    await workload.verify();
    assert.equal((await agreed(daemons, MAIN)).yaw, 44);
  });
});
