// Daemons of the last release and of this tree in one cluster, as during an upgrade.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { Etcd, bulkWrite, health, memberDaemon, settled } from '../cluster/support.mjs';
import { Workload } from '../cluster/workload.mjs';
import { BUILD, ROOT, assertProblem } from '../system/support/daemon.mjs';
import { until } from '../system/support/wait.mjs';
import { OLD_DAEMON } from './release.mjs';

const MAIN = '/v1/cameras/main';
const NEW_DAEMON = join(BUILD, 'camrigd');
const FORMATS = join(ROOT, 'tests/fixtures/formats');
const OLD_BACKUP = readFileSync(join(ROOT, 'tests/fixtures/0.1.0/backup.json'));

/** For each thing that the last release cannot store, the requests that use it. */
const features = readdirSync(FORMATS, { recursive: true })
  .filter((file) => file.endsWith('.json'))
  .map((file) => ({ file, requests: JSON.parse(readFileSync(join(FORMATS, file))) }));

/** The response to the first of the requests that is refused. */
async function firstRefusal(daemon, requests) {
  for (const request of requests) {
    const response = await daemon.request(...request);
    if (response.status >= 400) return response;
  }
  assert.fail('nothing was refused');
}

async function replace(daemon, program) {
  await daemon.stop();
  daemon.program = program;
  await daemon.start();
}

describe('a mixed cluster', () => {
  let etcd;
  before(async () => (etcd = await Etcd.start(1)));
  after(() => etcd.close());

  /** The first one leads. */
  async function startMixed(t, ...programs) {
    await etcd.wipe();
    const daemons = [];
    for (const program of programs) {
      daemons.push(await memberDaemon(t, etcd.urls, { program }).start());
      assert.equal((await settled(daemons)).leader, daemons[0]);
    }
    return daemons;
  }

  test('is upgraded one daemon at a time, under writes, and loses nothing', async (t) => {
    const daemons = await startMixed(t, OLD_DAEMON, OLD_DAEMON, OLD_DAEMON);
    await daemons[1].put('/v1/backup', OLD_BACKUP);
    const workload = await Workload.start(t, daemons);
    for (const daemon of [daemons[1], daemons[0], daemons[2]]) {
      await replace(daemon, NEW_DAEMON);
      await settled(daemons);
      await workload.progress();
    }
    await workload.verify([]);
  });

  for (const [title, programs] of [
    ['an old daemon follows a new one', [NEW_DAEMON, OLD_DAEMON]],
    ['a new daemon follows an old one', [OLD_DAEMON, NEW_DAEMON]],
  ]) {
    test(`${title} through all that the old one knows, and takes over`, async (t) => {
      const [leader, follower] = await startMixed(t, ...programs);
      await follower.put('/v1/backup', OLD_BACKUP);
      await follower.put('/v1/paths/line', { keys: [0, 1000].map((time) => ({ time, position: [time, 0, 10] })) });
      for (const name of ['tour', 'slow', 'smooth']) await follower.put(`/v1/cameras/${name}`, {});
      await follower.post('/v1/cameras/tour/play', { path: 'line' });
      await follower.patch('/v1/cameras/slow', { yaw: 70, transition: 600 });
      await follower.patch('/v1/cameras/smooth', { smoothing: 0.2 });
      await follower.patch('/v1/cameras/smooth', { yaw: 10 });
      await follower.put('/v1/rigs/cube', { camera: 'tour', layout: { type: 'cube' } });
      const { key } = await follower.post(`${MAIN}/lock`, { seconds: 300 });

      const node = await follower.connect();
      assert.equal((await node.call('POST', '/v1/rigs/cube/join', { displays: ['front'] })).status, 200);
      const { frame } = await node.next(({ type }) => type === 'frame');
      node.send('POST', '/v1/rigs/cube/ready', { frame });
      await node.next((message) => message.type === 'swap' && message.frame === frame);
      node.send('PATCH', '/v1/cameras/slow', { yawn: 1 });
      assertProblem(await node.next(({ type }) => type === 'error'), 422, 'yawn');
      assert.doesNotMatch(follower.log, /lost the leader/);

      await leader.kill();
      await settled([follower]);
      assert.equal((await follower.get('/v1/cameras/tour')).motion.path, 'line');
      assertProblem(await follower.request('PATCH', MAIN, { label: 'x' }), 423);
      await follower.patch(`${MAIN}?key=${key}`, { label: 'x' });
    });
  }

  test('an old daemon reads a journal whose whole entry was written beside the saves', async (t) => {
    const [leader, old] = await startMixed(t, NEW_DAEMON, OLD_DAEMON);
    await bulkWrite(leader, 200);
    let writes = 0;
    await until(async () => {
      await leader.patch(MAIN, { data: ++writes });
      return (await etcd.keys('/camrig/journal/', { limit: 1 }))[0].value.includes('bulk0');
    }, 'a whole entry');
    await leader.kill();
    await settled([old]);
    assert.equal((await old.get('/v1/cameras')).cameras.length, 201);
    assert.equal((await old.get(MAIN)).data, writes);
  });

  for (const { file, requests } of features) {
    test(`${file} is refused with the reason until all are upgraded`, async (t) => {
      const [leader, old] = await startMixed(t, NEW_DAEMON, OLD_DAEMON);
      const empty = await leader.get('/v1/backup');
      const { detail } = assertProblem(await firstRefusal(leader, requests), 409);
      assert.match(detail, new RegExp(`until every daemon of the cluster is upgraded: ${old.url} runs an older`));
      await old.put('/v1/backup', empty);
      assert.doesNotMatch(old.log, /lost the leader/);

      await replace(old, NEW_DAEMON);
      await settled([leader, old]);
      // The leader's roster may name the old release for a moment longer.
      await until(async () => {
        for (const request of requests) if ((await leader.request(...request)).status === 409) return false;
        return true;
      });
      await leader.put('/v1/backup', empty);
      for (const request of requests) await old.ok(...request);
    });
  }

  if (features.length > 0) {
    test('an old leader is named as the reason, and an old latecomer calls the state newer', async (t) => {
      const [first, second] = await startMixed(t, OLD_DAEMON, NEW_DAEMON);
      const [{ requests }] = features;
      const empty = await second.get('/v1/backup');
      assert.match((await firstRefusal(second, requests)).body.detail, /the leader .* runs an older camrig/);

      await first.stop();
      await settled([second]);
      await second.put('/v1/backup', empty);
      for (const request of requests) await second.ok(...request);
      await first.start();
      assert.match((await health(first)).detail, /from a newer camrig/);
      await second.stop();
      await until(async () => /cannot take over.*from a newer camrig/.test((await health(first)).detail));
    });
  }
});
