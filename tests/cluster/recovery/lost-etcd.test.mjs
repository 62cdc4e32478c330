// etcd comes back empty, as an older copy, or as a copy in another etcd.
import assert from 'node:assert/strict';
import { cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { assertProblem, launch, tempFolder } from '../../system/support/daemon.mjs';
import { until } from '../../system/support/wait.mjs';
import { agreed, etcdStarter, health, memberDaemon, proxiedDaemon, settled, startInTurn } from '../support.mjs';

const MAIN = '/v1/cameras/main';
const JOURNAL = '/camrig/journal/';
const LOSS = /went on from an etcd that was empty or an older copy/;

const startMembers = (t, etcd, count) => startInTurn(Array.from({ length: count }, () => memberDaemon(t, etcd.urls)));

/** Calls `change(folder)` on etcd's data while it is down. */
async function restartEtcd(etcd, change) {
  await etcd.killMember(0);
  await change(join(etcd.folder, 'etcd0'));
  etcd.startMember(0);
  await etcd.answers();
}

const erase = (folder) => rmSync(folder, { recursive: true });

/** Returns a change that puts the copy back. */
async function copyEtcd(etcd) {
  const copy = tempFolder();
  await restartEtcd(etcd, (folder) => cpSync(folder, copy, { recursive: true }));
  return (folder) => {
    erase(folder);
    cpSync(copy, folder, { recursive: true });
  };
}

const journalHas = (etcd, text) => until(async () => (await etcd.keys(JOURNAL)).some(({ value }) => value.includes(text)), `${text} in etcd`);

/** A daemon that knows only what etcd has. */
async function heirOf(t, etcd, daemons) {
  await Promise.all(daemons.map((daemon) => daemon.stop()));
  const heir = await memberDaemon(t, etcd.urls, { token: daemons[0].token }).start();
  await settled([heir]);
  return heir;
}

describe('a lost etcd', { concurrency: 2 }, () => {
  const startEtcd = etcdStarter(after);

  test('is filled again by a follower, though the leader has died with it and starts anew', async (t) => {
    const etcd = await startEtcd();
    const daemons = await startMembers(t, etcd, 2);
    await daemons[0].put('/v1/cameras/kept', { label: 'precious' });
    const { key } = await daemons[1].post(`${MAIN}/lock`, { seconds: 300 });
    const watcher = await daemons[1].connect('/v1/cameras/kept');
    await restartEtcd(etcd, async (folder) => {
      await daemons[0].kill();
      erase(folder);
    });
    await daemons[0].start();
    await settled(daemons);
    assert.match(daemons[1].log, /etcd has come back empty.*writing back the state/);
    assert.equal((await agreed(daemons, '/v1/cameras/kept')).label, 'precious');
    assert.deepEqual((await watcher.drain()).filter(({ type }) => type !== 'update'), []);

    const heir = await heirOf(t, etcd, daemons);
    assert.equal((await heir.get('/v1/cameras/kept')).label, 'precious');
    await heir.patch(`${MAIN}?key=${key}`, { yaw: 1 });
  });

  test('that is an older copy brings back no old state and no old token', async (t) => {
    const etcd = await startEtcd();
    const file = join(tempFolder(), 'tokens');
    writeFileSync(file, 'control first\n');
    const options = { token: 'first' };
    const daemons = await startInTurn([
      memberDaemon(t, etcd.urls, options),
      memberDaemon(t, etcd.urls, { ...options, args: ['--token-file', file] }),
    ]);
    await daemons[0].put('/v1/cameras/deleted');
    const putBack = await copyEtcd(etcd);
    writeFileSync(file, 'control second\n');
    await daemons[1].stop();
    await daemons[1].start();
    daemons.forEach((daemon) => (daemon.token = 'second'));
    await until(async () => (await daemons[0].request('GET', MAIN)).status === 200);
    await settled(daemons);
    await daemons[0].delete('/v1/cameras/deleted');
    await daemons[0].patch(MAIN, { label: 'newer' });

    await restartEtcd(etcd, putBack);
    await journalHas(etcd, 'newer');
    await settled(daemons);
    assert.match(daemons[0].log + daemons[1].log, /etcd has come back as an older copy/);
    const heir = await heirOf(t, etcd, daemons);
    assert.equal((await heir.get(MAIN)).label, 'newer');
    assertProblem(await heir.request('GET', '/v1/cameras/deleted'), 404);
    assertProblem(await heir.request('GET', MAIN, undefined, { token: 'first' }), 401);
  });

  test('is noticed by an idle leader that keeps its lease', async (t) => {
    const etcd = await startEtcd();
    const [daemon] = await startMembers(t, etcd, 1);
    await daemon.patch(MAIN, { label: 'last' });
    await etcd.remove((await etcd.keys(JOURNAL)).at(-1).key);
    await journalHas(etcd, 'last');
    assert.equal((await (await heirOf(t, etcd, [daemon])).get(MAIN)).label, 'last');
  });

  test('is not filled by a daemon that had fallen behind', async (t) => {
    const etcd = await startEtcd();
    const [leader, laggard] = await startInTurn([await proxiedDaemon(t, etcd), await proxiedDaemon(t, etcd)]);
    leader.door.isCut = true;
    await leader.patch(MAIN, { label: 'unseen by the laggard' });
    await restartEtcd(etcd, (folder) => {
      leader.line.reject(true);
      erase(folder);
    });
    await until(async () => (await etcd.keys('/camrig/cluster/')).some(({ key }) => key.endsWith('/leader')), 'the laggard to win');
    leader.line.reject(false);
    leader.door.isCut = false;
    await journalHas(etcd, 'unseen');
    await settled([leader, laggard]);
    assert.match(laggard.log, /has a newer state to write back/);
    assert.equal((await agreed([leader, laggard], MAIN)).label, 'unseen by the laggard');
  });

  test('is reported by a daemon that comes too late, which keeps its state as a backup', async (t) => {
    const etcd = await startEtcd();
    const [late] = await startInTurn([await proxiedDaemon(t, etcd)]);
    await late.patch(MAIN, { label: 'precious' });
    late.line.reject(true);
    await restartEtcd(etcd, erase);
    const [fresh] = await startMembers(t, etcd, 1);
    late.line.reject(false);
    await settled([fresh, late]);
    assert.match((await health(late)).warnings.join(), LOSS);
    const folder = join(late.state, 'backups');
    const name = await until(() => readdirSync(late.state).includes('backups') && readdirSync(folder).find((file) => /restore\.json$/.test(file)));
    await fresh.put('/v1/backup', readFileSync(join(folder, name)));
    assert.equal((await agreed([fresh, late], MAIN)).label, 'precious');
  });

  test('is reported at the next start if no daemon ran meanwhile', async (t) => {
    const etcd = await startEtcd();
    const [daemon] = await startMembers(t, etcd, 1);
    await daemon.patch(MAIN, { label: 'precious' });
    await daemon.stop();
    await settled([await daemon.start()]);
    assert.deepEqual((await health(daemon)).warnings, []);
    await daemon.stop();
    await etcd.wipe();
    await settled([await daemon.start()]);
    const [warning] = (await health(daemon)).warnings;
    assert.match(warning, LOSS);
    assert.match(warning, /backups\/.*\.json/);
  });

  test('is replaced with `etcdctl make-mirror`, and later writes last', async (t) => {
    const [old, mirror] = await Promise.all([startEtcd(), startEtcd()]);
    for (let i = 0; i < 100; i++) await old.put('/filler', '');
    const [daemon] = await startMembers(t, old, 1);
    await daemon.patch(MAIN, { yaw: 1 });
    // The leader's key comes along, without its lease.
    const copying = launch('etcdctl', ['--endpoints', old.urls[0], 'make-mirror', mirror.urls[0]], { env: { ETCDCTL_API: '3' } });
    const journal = await old.keys(JOURNAL);
    await until(async () => (await mirror.keys(JOURNAL)).length === journal.length, 'the mirror');
    copying.child.kill();
    await copying.exited;
    await daemon.stop();

    const [moved] = await startMembers(t, mirror, 1);
    assert.equal((await moved.get(MAIN)).yaw, 1);
    assert.deepEqual((await health(moved)).members.map(({ url }) => url), [moved.url]);
    await moved.patch(MAIN, { yaw: 2 });
    assert.equal((await (await heirOf(t, mirror, [moved])).get(MAIN)).yaw, 2);
  });
});
