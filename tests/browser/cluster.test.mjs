import { test } from 'node:test';
import { Etcd, settled, startCluster } from '../cluster/support.mjs';
import { PHONE, useBrowser } from './support/browser.mjs';
import { untilChanged, untilPicture } from './support/pictures.mjs';

const open = useBrowser();

test('the pages show a cluster, and outlive the member that served them', async (t) => {
  const etcd = await Etcd.start(1);
  t.after(() => etcd.close());
  const { leader, followers } = await startCluster(t, etcd);
  const [own, other] = followers;
  const page = await open(t, `${own.url}/?panel=nodes`, { size: PHONE });
  const display = await open(t, `${own.url}/display/main`, { size: [160, 90] });
  const before = await untilPicture(display);
  const member = ({ url }) =>
    page.getByRole('list', { name: 'Members' }).getByRole('listitem').filter({ hasText: url });
  await member(leader).getByText('leader').waitFor();
  await member(other).getByText('follower').waitFor();

  await own.stop();
  await member(own).waitFor({ state: 'detached' });
  await settled([leader, other]);
  await leader.patch('/v1/cameras/main', { view: 'left' });
  await untilChanged(display, before);

  await etcd.close();
  await page.getByRole('banner').getByRole('alert').getByText(/etcd/).waitFor();
  // Before the daemons go, or the pages would try each in turn.
  await Promise.all([page.close(), display.close()]);
});
