// What a camera's document says about its view and its place on a path.
import type { Camera, Motion } from 'camrig';

/** A write that gives any camera, preset or key this camera's pose and lens. */
export function shotOf({ eye, center, up, quaternion, projection }: Camera) {
  // A write merges into the lens, so the members that a document leaves out have to be reset.
  const resets: Record<string, object> = {
    perspective: { shift: [0, 0] },
    oblique: { plane: null },
  };
  // Looking along `up`, the three vectors alone would lose the heading.
  return { eye, center, up, quaternion, projection: { ...resets[projection.type], ...projection } };
}

/** How far into its path a motion of that type is when the daemon's clock reads `time`. */
export function timeOnPath(
  { at = 0, rate = 1, start, duration = 0, loop }: Motion,
  time: number,
): number {
  const seconds = at + rate * Math.max(0, time - start);
  if (loop && rate !== 0 && duration > 0) {
    return ((seconds % duration) + duration) % duration;
  }
  return Math.min(Math.max(seconds, 0), duration);
}
