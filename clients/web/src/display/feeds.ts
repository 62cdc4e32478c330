// The two ways in which views reach the screen. Each returns the function that ends it.
import { sceneTime, type Client, type StereoView, type View } from 'camrig';
import { documentPath, viewPath } from '../common/link';
import type { Address } from './address';
import { panesOf, type Pane } from './panes';
import type { Screen } from './screen';

function pathOf({ subject }: Address, { display, eye }: Pane): string {
  if (!display) {
    return documentPath('cameras', subject);
  }
  return viewPath(subject, display) + (eye ? `?stereo=${eye}` : '');
}

/** For `latest` and `timed`: the view for each of the browser's own frames. */
export function sampleEachFrame(client: Client, address: Address, screen: Screen): () => void {
  const subscriptions = panesOf(address).map((pane) => client.subscribe(pathOf(address, pane)));
  let request = requestAnimationFrame(function frame(timestamp) {
    request = requestAnimationFrame(frame);
    const now = client.now(timestamp);
    const views = subscriptions.map((subscription) => subscription.sample(now));
    if (views.every((view) => view !== undefined)) {
      screen.prepare(views, sceneTime(views[0]!, now), now);
      screen.show();
    }
  });
  return () => {
    cancelAnimationFrame(request);
    subscriptions.forEach((subscription) => subscription.close());
  };
}

export function joinLockstep(client: Client, address: Address, screen: Screen): () => void {
  const panes = panesOf(address);
  const member = client.lockstep<View | StereoView>(address.subject, {
    displays: [...new Set(address.displays)],
    query: address.eyes[0] ? 'stereo=both' : undefined,
    draw(frame) {
      const views = panes.map(({ display = '', eye }) => {
        const view = frame.views[display];
        return eye ? (view as StereoView | undefined)?.[eye] : (view as View | undefined);
      });
      if (views.every((view) => view !== undefined)) {
        screen.prepare(views, sceneTime(frame, frame.moment), frame.moment);
        screen.finish();
      }
    },
    swap: () => screen.show(),
  });
  return () => member.leave();
}
