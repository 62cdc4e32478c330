// Who may take over from a leader, and what it and the others must fetch to do so.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { hashOf, meshBytes, pngBytes } from '../../system/support/blobs.mjs';
import { assertProblem } from '../../system/support/daemon.mjs';
import { until } from '../../system/support/wait.mjs';
import { Etcd, agreed, bulkWrite, health, memberDaemon, proxiedDaemon, settled, startInTurn } from '../support.mjs';
import { Workload } from '../workload.mjs';

const MAIN = '/v1/cameras/main';
const JOURNAL = '/camrig/journal/';

/** All of a backup but what each new leader changes. */
const show = (backup) => JSON.stringify(backup, (key, value) => (key === 'rev' ? undefined : value)).replace(/"time":[\d.]+/, '');

/** Asks all in turn, twice over. A daemon that leads before and after another did so at the same time. */
function watchForTwoLeaders(daemons) {
  let isWatching = true;
  const overlaps = [];
  const watching = (async () => {
    while (isWatching) {
      const leaders = [];
      for (const daemon of [...daemons, ...daemons]) if ((await health(daemon)).role === 'leader') leaders.push(daemon.url);
      if (leaders.filter((url, i) => url !== leaders[i - 1]).length > 2) overlaps.push(leaders);
      await sleep(5);
    }
  })();
  watching.catch(() => {});
  return async () => {
    isWatching = false;
    await watching;
    assert.deepEqual(overlaps, []);
  };
}

describe('a change of leader', () => {
  let etcd;
  before(async () => (etcd = await Etcd.start(1)));
  after(() => etcd.close());

  async function startProxied(t, count, options) {
    await etcd.wipe();
    return startInTurn(await Promise.all(Array.from({ length: count }, () => proxiedDaemon(t, etcd, options))));
  }

  async function coldState(t, daemons) {
    await Promise.all(daemons.map((daemon) => daemon.kill()));
    const heir = await memberDaemon(t, etcd.urls).start();
    await settled([heir]);
    return heir;
  }

  test('does not wait for the lease, and moves no whole state', async (t) => {
    const [leader, ...followers] = await startProxied(t, 3);
    await bulkWrite(leader, 300);
    await leader.patch(MAIN, { yaw: 1 });
    await until(async () => (await etcd.keys(JOURNAL))[0].value.includes('bulk0'), 'a whole entry');
    await leader.patch(MAIN, { yaw: 2 });
    const before = await agreed(followers, '/v1/backup');
    const watchers = await Promise.all(followers.map((daemon) => daemon.connect('/v1/cameras/bulk7')));
    const fetched = () => followers.reduce((sum, { door, line }) => sum + door.returned + line.returned, 0);
    const fetchedBefore = fetched();

    // Its lease now outlives it.
    const { kvs } = await etcd.call('kv/range', { key: btoa('/camrig/cluster/leader') });
    const renewals = setInterval(() => etcd.call('lease/keepalive', { ID: kvs[0].lease }).catch(() => {}), 200);
    t.after(() => clearInterval(renewals));
    await leader.kill();
    for (const daemon of followers) await until(async () => (await daemon.request('PATCH', MAIN, {})).status === 200);

    assert.ok(fetched() - fetchedBefore < 500_000, `${fetched() - fetchedBefore} bytes, of a state of 1.2 MB`);
    const after = await agreed(followers, '/v1/backup');
    assert.equal(show(after), show(before));
    assert.ok(after.cameras.every(({ rev }) => rev > before.rev));
    for (const watcher of watchers) await watcher.update(({ rev }) => rev > before.rev);
  });

  test('takes from the journal what the new leader had not heard of', async (t) => {
    const [leader, follower] = await startProxied(t, 2);
    await leader.put('/v1/cameras/deleted');
    await agreed([leader, follower], '/v1/cameras');
    leader.door.isCut = true;
    await leader.delete('/v1/cameras/deleted');
    await leader.put('/v1/cameras/added');
    const { key } = await leader.post(`${MAIN}/lock`, { seconds: 300 });
    const before = await leader.get('/v1/backup');
    await leader.kill();
    await settled([follower]);
    assert.equal(show(await follower.get('/v1/backup')), show(before));
    await follower.patch(`${MAIN}?key=${key}`, { yaw: 3 });
  });

  test('saves what the new leader had heard of and the journal had not', async (t) => {
    const [leader, follower] = await startProxied(t, 2);
    await follower.put('/v1/cameras/deleted');
    const socket = await leader.connect();
    leader.line.isCut = true;
    socket.send('DELETE', '/v1/cameras/deleted');
    socket.send('PATCH', MAIN, { label: 'unsaved' });
    await until(async () => (await follower.get(MAIN)).label === 'unsaved');
    assert.doesNotMatch(JSON.stringify(await etcd.keys(JOURNAL)), /unsaved/);
    await leader.kill();
    await settled([follower]);
    const heir = await coldState(t, [follower]);
    assert.equal((await heir.get(MAIN)).label, 'unsaved');
    assertProblem(await heir.request('GET', '/v1/cameras/deleted'), 404);
  });

  test('keeps meshes and maps, through a follower, a whole entry and a cold start', async (t) => {
    const [leader, ...followers] = await startProxied(t, 3, { hasLine: false });
    const blobs = [meshBytes(160), pngBytes(64, 32, (column) => 4 * column)];
    const assertServed = async (daemon) => {
      for (const bytes of blobs) {
        const response = await fetch(`${daemon.url}/v1/blobs/${hashOf(bytes)}`);
        assert.equal(hashOf(Buffer.from(await response.arrayBuffer())), hashOf(bytes));
      }
    };
    for (const bytes of blobs) await followers[0].post('/v1/blobs', bytes);
    await until(async () => (await etcd.keys(JOURNAL))[0].value.includes('blobs/'), 'a whole entry');
    await leader.kill();
    await settled(followers);
    await Promise.all([...followers, await leader.start()].map(assertServed));
    await assertServed(await coldState(t, [leader, ...followers]));
  });

  test('is not brought about by a partition between the daemons alone', async (t) => {
    const daemons = await startProxied(t, 3, { hasLine: false });
    const [leader, ...followers] = daemons;
    const workload = await Workload.start(t, daemons);
    const assertOneLeader = watchForTwoLeaders(daemons);
    const fail = (reason) =>
      until(async () => (await Promise.all(daemons.map(health))).filter(({ detail }) => reason.test(detail)).length === followers.length, `${reason} in health`);

    daemons.forEach(({ door }) => door.reject(true));
    await fail(/no leader in reach/);
    await etcd.outlastLease(2);
    await workload.progress();
    daemons.forEach(({ door }) => door.reject(false));
    await settled(daemons);
    // An overloaded machine may cost the leader its term, but no one takes over by turns.
    assert.ok(daemons.flatMap(({ log }) => log.match(/leading the cluster/g) ?? []).length <= 2, leader.log);

    daemons.forEach(({ door }) => (door.isCut = true));
    await fail(/leader is silent/);
    daemons.forEach(({ door }) => Object.assign(door, { isCut: false }).reject(true));
    daemons.forEach(({ door }) => door.reject(false));
    await settled(daemons);
    await workload.progress();
    await assertOneLeader();
    await workload.verify();
  });

  test('finds a leader that is shut off from everything no longer leading', async (t) => {
    const daemons = await startProxied(t, 3);
    const [leader, ...followers] = daemons;
    const workload = await Workload.start(t, daemons);
    const assertOneLeader = watchForTwoLeaders(daemons);
    leader.line.isCut = true;
    leader.door.reject(true);
    await settled(followers);
    assert.equal((await health(leader)).role, 'follower');
    await workload.progress();
    leader.line.isCut = false;
    leader.door.reject(false);
    await settled(daemons);
    await assertOneLeader();
    await workload.verify();
  });
});
