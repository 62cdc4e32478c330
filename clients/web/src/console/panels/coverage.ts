// Which displays of a rig somebody is drawing.
import type { ConnectedNode } from 'camrig';
import { decode } from '../../common/link';
import { previewPath } from '../views/wall-preview';

function subscribedDisplays(path: string, rig: string, all: string[]): string[] {
  const [, name = '', display, query] =
    /^\/v1\/rigs\/([^/?]+)\/views(?:\/([^/?]+))?\/?(\?.*)?$/.exec(path) ?? [];
  if (decode(name) !== rig || path === previewPath(rig)) {
    return [];
  }
  return display
    ? [decode(display)]
    : (new URLSearchParams(query).get('displays')?.split(',') ?? all);
}

export function servedDisplays(nodes: ConnectedNode[], rig: string, all: string[]): Set<string> {
  const wanted = new Set(
    nodes.flatMap(({ subscriptions, lockstep }) => [
      ...subscriptions.flatMap((path) => subscribedDisplays(path, rig, all)),
      ...lockstep.flatMap((joined) => {
        const displays = joined.displays?.length ? joined.displays : all;
        return joined.rig === rig ? displays : [];
      }),
    ]),
  );
  return new Set(all.filter((name) => wanted.has(name)));
}
