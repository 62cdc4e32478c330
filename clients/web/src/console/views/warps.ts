import type { LoadedWarp } from 'camrig';
import { useEffect, useState } from 'preact/hooks';
import { viewPath } from '../../common/link';
import { useSession } from '../session';

export type Warps = Map<string, LoadedWarp | undefined>;

/** The warps of some of a rig's displays, by name. It is a new map whenever one has changed. */
export function useWarps(rig: string | undefined, displays: string[]): Warps {
  const { client } = useSession();
  const [warps, setWarps] = useState<Warps>(new Map());
  useEffect(() => {
    const subscriptions = displays.map((name) =>
      client.subscribeWarp(viewPath(rig!, name), {
        onUpdate: (warp) => setWarps((before) => new Map(before).set(name, warp)),
      }),
    );
    return () => {
      subscriptions.forEach((subscription) => subscription.close());
      setWarps(new Map());
    };
  }, [client, rig, displays.join()]);
  return warps;
}
