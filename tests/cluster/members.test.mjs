// What the daemons of a cluster tell of each other, and of joining and leaving it.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { BUILD, assertProblem, run, startDaemon, tempFolder } from '../system/support/daemon.mjs';
import { until, within } from '../system/support/wait.mjs';
import { Etcd, health, memberDaemon, proxiedDaemon, settled, startCluster, startInTurn } from './support.mjs';

const MAIN = '/v1/cameras/main';
const JOIN = '/v1/rigs/cube/join';
const CUBE = { camera: 'main', layout: { type: 'cube' } };

describe('members', () => {
  let etcd;
  before(async () => (etcd = await Etcd.start(1)));
  after(() => etcd.close());

  test('each list the nodes of all, once each', async (t) => {
    const { daemons, leader, followers } = await startCluster(t, etcd);
    await followers[0].put('/v1/rigs/cube', CUBE);
    const sockets = await Promise.all(daemons.map((daemon, i) => daemon.connect(`${MAIN}?client=n${i}`)));
    const stepper = daemons.indexOf(followers[0]);
    await sockets[stepper].call('POST', JOIN, { displays: ['front'] });
    const expected = daemons.map(({ url }, i) => [`n${i}`, url, 1, i === stepper ? 'front' : undefined, i === stepper]);
    for (const daemon of daemons) {
      const nodes = await until(async () => {
        const listed = (await daemon.get('/v1/nodes')).nodes;
        return listed.length >= 3 && listed.some(({ late }) => late) && new Set(listed.map(({ id }) => id)).size === listed.length && listed;
      });
      const rows = nodes.map((node) => [node.name, node.daemon, node.subscriptions.length, node.lockstep[0]?.displays[0], node.late]);
      assert.deepEqual(rows.sort(), expected);
    }
    const { stdout } = await run(join(BUILD, 'camrigctl'), ['--url', leader.url, 'nodes']);
    assert.ok(daemons.every(({ url }) => stdout.includes(url)), stdout);

    await followers[0].kill();
    await until(async () => (await followers[1].get('/v1/nodes')).nodes.length === 2);
  });

  test('keep only valid joins for the next leader, and take one while there is none', async (t) => {
    await etcd.wipe();
    const [leader, follower] = await startInTurn([memberDaemon(t, etcd.urls), await proxiedDaemon(t, etcd)]);
    await follower.put('/v1/rigs/cube', CUBE);
    const [joined, refused, meanwhile] = await Promise.all([0, 1, 2].map(() => follower.connect()));
    assert.equal((await joined.call('POST', JOIN, { displays: ['front'] })).status, 200);
    assertProblem(await joined.call('POST', JOIN, { display: 'left' }), 422);
    assert.ok((await refused.call('POST', JOIN, { displays: ['later'] })).status >= 400);
    const { displays } = await follower.get('/v1/rigs/cube');
    await follower.put('/v1/rigs/cube', { camera: 'main', displays: { ...displays, later: displays.front } });

    // Without etcd the follower cannot take over.
    follower.line.reject(true);
    await leader.stop();
    await until(() => /lost the leader/.test(follower.log));
    assert.equal((await meanwhile.call('POST', JOIN, { displays: ['left'] })).status, 200);
    follower.line.reject(false);
    await settled([follower]);
    for (const socket of [joined, meanwhile]) {
      await socket.drain();
      await socket.next(({ type }) => type === 'frame');
    }
    assert.deepEqual(await refused.drain(), []);
  });

  test('shut out the WebSockets of a token that was replaced, and no others', async (t) => {
    await etcd.wipe();
    const file = join(tempFolder(), 'tokens');
    writeFileSync(file, 'view looker\ncontrol old\ncontrol other\n');
    const given = { args: ['--token-file', file] };
    const [adopter, owner, forgotten] = await startInTurn([{}, given, given].map((options) => memberDaemon(t, etcd.urls, options)));
    await until(async () => (await adopter.request('GET', MAIN)).status === 401);
    const [old, other, looker] = await Promise.all(['old', 'other', 'looker'].map((token) => adopter.connect(MAIN, { token })));
    writeFileSync(file, 'view looker\ncontrol new\ncontrol other\n');
    await owner.stop();
    await owner.start();
    await until(async () => (await adopter.request('GET', MAIN, undefined, { token: 'old' })).status === 401);

    old.send('PATCH', MAIN, { label: 'by the old token' });
    assert.equal(await within(old.closed, 'the old token to be shut out'), 1008);
    assert.equal((await other.call('PATCH', MAIN, { yaw: 2 })).status, 200);
    assert.equal((await looker.update(({ yaw }) => yaw === 2)).label, undefined);
    assert.match((await health(forgotten)).warnings.join(), /still takes those of its own token file/);
    assert.deepEqual((await health(owner)).warnings, []);
  });

  test('say so when --etcd is added or dropped', async (t) => {
    await etcd.wipe();
    const daemon = await startDaemon(t);
    await daemon.patch(MAIN, { label: 'own' });
    const restart = async (...args) => {
      await daemon.stop();
      daemon.args = args;
      return (await health(await daemon.start())).warnings.join();
    };
    assert.match(await restart('--etcd', etcd.urls[0]), /last ran without --etcd/);
    await settled([daemon]);
    assert.equal(await restart('--etcd', etcd.urls[0]), '');
    assert.match(await restart(), /last ran with --etcd/);
    assert.match(daemon.log, /last ran with --etcd/);
    assert.equal((await daemon.get(MAIN)).label, 'own');
    assert.equal(await restart(), '');
  });

  test('read a copied journal in which the last release wrote keys that sort too early', async (t) => {
    await etcd.wipe();
    const [daemon] = await startInTurn([memberDaemon(t, etcd.urls)]);
    await daemon.patch(MAIN, { label: 'before the move' });
    await daemon.stop();
    const entries = await etcd.keys('/camrig/journal/');
    const later = entries.findLast(({ value }) => value.includes('before the move')).value;
    await etcd.put('/camrig/journal/0000000000000001.000000000001.000001.000000', later.replace(/"rev":\d+/, '"rev":100000009').replace('before', 'after'));
    await settled([await daemon.start()]);
    assert.equal((await daemon.get(MAIN)).label, 'after the move');
  });
});
