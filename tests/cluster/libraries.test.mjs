// Both client libraries, given every URL of a cluster whose leader dies.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openC, openJavaScript } from '../clients/libraries.mjs';
import { until } from '../system/support/wait.mjs';
import { Etcd, settled, startCluster } from './support.mjs';

test('nodes of the leader and of a follower go on sampling and stepping', async (t) => {
  const etcd = await Etcd.start(1);
  const { leader, followers } = await startCluster(t, etcd);
  t.after(() => etcd.close());
  await leader.put('/v1/rigs/wall', { layout: { type: 'wall', rows: 1, columns: 4, panel: [1, 1] } });

  const nodes = [];
  for (const daemons of [[leader, ...followers], [...followers, leader]]) {
    for (const open of [openC, openJavaScript]) {
      const client = await open(t, daemons.map(({ url }) => url));
      const display = `r1c${nodes.length + 1}`;
      nodes.push({ client, id: await client.subscribe(`rigs/wall/views/${display}`) });
      await client.join('wall', display);
      await client.next('swap');
    }
  }

  await leader.kill();
  await settled(followers);
  const { rev } = await followers[1].patch('/v1/cameras/main', { position: [7, 0, 10] });
  for (const { client, id } of nodes) {
    await until(async () => (await client.sample(id)).eye[0] === 7);
    await client.next('swap', ({ view }) => view.rev === rev);
    assert.equal((await client.call('GET', 'cameras/main')).rev, rev);
  }
});
