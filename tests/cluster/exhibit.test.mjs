import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem } from '../system/support/daemon.mjs';
import { visitor, withTokens } from '../system/support/visitors.mjs';
import { until } from '../system/support/wait.mjs';
import { Etcd, settled, startCluster } from './support.mjs';

const MAIN = '/v1/cameras/main';
const NUDGE = { orbit: [10, 0] };

test('visitors, a recording and idling go on through the death of the leader', async (t) => {
  const etcd = await Etcd.start(1);
  const options = withTokens();
  const { leader, followers } = await startCluster(t, etcd, () => options);
  t.after(() => etcd.close());
  await leader.put('/v1/paths/tour', { loop: true, keys: [{ time: 0 }, { time: 900, yaw: 9 }] });
  await followers[0].post(`${MAIN}/record`, { path: 'take' });
  const [ann, bob] = [visitor(followers[0], 'ann'), visitor(followers[1], 'bob')];
  assertProblem(await ann('PATCH', MAIN, { label: 'Mine' }), 403, 'label');
  assert.equal((await ann('POST', `${MAIN}/move`, NUDGE)).status, 200);
  assertProblem(await bob('POST', `${MAIN}/move`, NUDGE), 409);
  const { rev, turns } = await until(async () => {
    const camera = await followers[0].get(MAIN);
    return camera.turns?.waiting.length === 1 && camera;
  });
  assert.deepEqual([turns.holder, turns.waiting], ['ann', ['bob']]);
  await until(async () => (await leader.get('/v1/backup')).rev > rev, 'the next clip');
  await leader.put('/v1/cameras/wall', { idle: { after: 0.5, path: 'tour' } });
  await leader.kill();

  const next = await settled(followers);
  await until(async () => (await next.leader.get('/v1/cameras/wall')).motion?.path === 'tour');
  await next.followers[0].post(`${MAIN}/move?wait=true`, { ...NUDGE, transition: 0.1 });
  assert.equal((await next.followers[0].delete(`${MAIN}/record`)).state, 'stored');
  const yaws = (await next.leader.get('/v1/paths/take')).keys.map(({ yaw }) => Math.round(yaw));
  assert.ok(yaws[0] === 0 && yaws.includes(10) && yaws.at(-1) === 20, `${yaws}`);
  await Promise.all(followers.map((daemon) => daemon.close()));
});
