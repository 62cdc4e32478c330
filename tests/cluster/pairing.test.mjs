import assert from 'node:assert/strict';
import { test } from 'node:test';
import { agreed, Etcd, settled, startCluster } from './support.mjs';

test('a screen is paired through any daemon, and stays so when the leader dies', async (t) => {
  const etcd = await Etcd.start(1);
  const { leader, followers } = await startCluster(t, etcd);
  t.after(() => etcd.close());
  const screen = { secret: 'a'.repeat(32), pixels: [800, 600] };
  await leader.put('/v1/rigs/cube', { layout: { type: 'cube' } });
  const { code } = await followers[0].post('/v1/pair', screen);
  assert.deepEqual((await followers[1].get('/v1/pair')).waiting.map((waiting) => waiting.code), [code]);
  await followers[1].put(`/v1/screens/${code}`, { rig: 'cube', display: 'front' });
  await leader.kill();
  await settled(followers);
  await agreed(followers, `/v1/screens/${code}`);
  for (const daemon of followers) {
    assert.equal((await daemon.post('/v1/pair', screen)).display, 'front');
    assert.equal((await daemon.request('GET', '/v1/role', undefined, { token: screen.secret })).body.role, 'view');
  }
  await Promise.all(followers.map((daemon) => daemon.close()));
});
