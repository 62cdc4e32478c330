// The camera's place on a path, which is kept when a move interrupts the tour.
import type { Camera } from 'camrig';
import { useEffect, useRef, useState } from 'preact/hooks';
import { documentPath } from '../common/link';
import { keyedPath } from './lock';
import type { Remote } from './remote';
import { useSession } from './session';
import { timeOnPath } from './shot';

const REJOIN_SECONDS = 1;

interface Place {
  path: string;
  at: number;
  state: 'playing' | 'paused' | 'interrupted';
}

export interface Tour extends Place {
  /** Forgets the place, so that the next Play starts from the beginning. */
  end(): void;
}

function placeOf(
  camera: Camera,
  last: Camera | undefined,
  before: Place | undefined,
): Place | undefined {
  const { motion, time } = camera;
  if (motion?.path) {
    return {
      path: motion.path,
      at: timeOnPath(motion, time),
      state: motion.rate === 0 ? 'paused' : 'playing',
    };
  }
  if (camera.name !== last?.name) {
    return undefined;
  }
  if (!last.motion?.path) {
    return before;
  }
  const at = timeOnPath(last.motion, time);
  const midway = at > 0 && at < last.motion.duration!;
  return midway ? { path: last.motion.path, at, state: 'interrupted' } : undefined;
}

/** A camera that was taken off the path flies back to it, so that the audience sees no jump. */
export function playFrom(
  remote: Remote,
  path: string,
  at: number,
  tour: Tour | undefined,
): Promise<Camera> {
  const transition = tour?.state === 'interrupted' ? REJOIN_SECONDS : undefined;
  return remote.call('POST', '/play', { path, at, rate: 1, transition }, 'playing the path');
}

export function useTour(camera: Camera | undefined): Tour | undefined {
  const { client, name, history, report } = useSession();
  const state = useRef<{ camera?: Camera; place?: Place; ended?: boolean }>({}).current;
  const [, redraw] = useState<symbol>();
  if (camera !== state.camera) {
    state.place = camera && placeOf(camera, state.camera, state.place);
    state.camera = camera;
  }
  if (state.ended && !camera?.motion?.path) {
    state.place = state.ended = undefined;
  }
  function end() {
    state.ended = true;
    redraw(Symbol());
  }

  // A camera plays a path as it was at `play`, so an edit from here has to be played anew.
  useEffect(
    () =>
      history.listen((paths) => {
        const { path, rate } = state.camera?.motion ?? {};
        if (path && paths.includes(documentPath('paths', path))) {
          client
            .call('POST', keyedPath(state.camera!, name, '/play'), { path, rate })
            .catch((failure: { status: number }) => failure.status === 404 || report(failure));
        }
      }),
    [history],
  );
  return state.place && { ...state.place, end };
}
