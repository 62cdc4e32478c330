// The two ways in which views reach the screen. Each returns the function that ends it.
import type { Client, StereoView, View } from 'camrig';
import { documentPath } from '../common/link';
import type { Address, Eye } from './address';
import type { Screen } from './screen';

function viewPath({ subject, display }: Address, eye: Eye | undefined): string {
  if (!display) {
    return documentPath('cameras', subject);
  }
  const path = `${documentPath('rigs', subject)}/${documentPath('views', display)}`;
  return eye ? `${path}?stereo=${eye}` : path;
}

/** For `latest` and `timed`: the view for each of the browser's own frames. */
export function sampleEachFrame(client: Client, address: Address, screen: Screen): () => void {
  const subscriptions = address.eyes.map((eye) => client.subscribe(viewPath(address, eye)));
  let request = requestAnimationFrame(function frame(timestamp) {
    request = requestAnimationFrame(frame);
    const now = client.now(timestamp);
    const views = subscriptions.map((subscription) => subscription.sample(now));
    if (views.every((view) => view !== undefined)) {
      screen.prepare(views, now - views[0]!.delay);
      screen.show();
    }
  });
  return () => {
    cancelAnimationFrame(request);
    subscriptions.forEach((subscription) => subscription.close());
  };
}

export function joinLockstep(client: Client, address: Address, screen: Screen): () => void {
  const { subject, display = '', eyes } = address;
  const member = client.lockstep<View | StereoView>(subject, {
    displays: [display],
    query: eyes[0] ? 'stereo=both' : undefined,
    draw({ views, moment }) {
      const view = views[display];
      if (view) {
        screen.prepare(
          eyes.map((eye) => (eye ? (view as StereoView)[eye] : (view as View))),
          moment,
        );
        screen.finish();
      }
    },
    swap: () => screen.show(),
  });
  return () => member.leave();
}
