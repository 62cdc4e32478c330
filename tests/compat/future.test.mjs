// This tree's libraries ask for the future, which the last release's daemon does not know.
import assert from 'node:assert/strict';
import { testBoth } from '../clients/libraries.mjs';
import { Daemon, startDaemon } from '../system/support/daemon.mjs';
import { until } from '../system/support/wait.mjs';
import { OLD_DAEMON } from './release.mjs';

const VIEW = '/v1/rigs/rig/views/all';
const subscribed = async (daemon) => String((await daemon.get('/v1/nodes')).nodes.flatMap((node) => node.subscriptions));

testBoth('a library falls back to plain updates, and asks again after an upgrade', async (t, open) => {
  const old = await startDaemon(t, { program: OLD_DAEMON });
  await old.put('/v1/rigs/rig', { displays: { all: { type: 'tile', rect: [0, 0, 1, 1] } } });
  const library = await open(old.url);
  const ids = [await library.subscribe(VIEW, { silent: true }), await library.subscribe(VIEW), await library.subscribe(`${VIEW}?ahead=2`)];
  await old.patch('/v1/cameras/main', { position: [7, 0, 10] });
  for (const id of ids) await until(async () => (await library.sample(id))?.eye[0] === 7);
  assert.equal(await subscribed(old), VIEW);

  await old.stop();
  const upgraded = new Daemon({ state: old.state, listen: old.listen });
  t.after(() => upgraded.close());
  await upgraded.start();
  await until(async () => (await subscribed(upgraded)).match(/ahead=/g)?.length === 3);
  assert.deepEqual(library.all('error'), []);
});
