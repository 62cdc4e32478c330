import type { SceneClock } from './documents.js';

/**
 * The time to animate by, which follows the camera's scene clock. Give it a sample and the time
 * that it was taken for, or a lockstep frame and its `moment`.
 */
export function sceneTime({ clock, delay = 0 }: { clock?: SceneClock; delay?: number }, time: number): number {
  const moment = time - delay;
  if (!clock) {
    return moment;
  }
  const { at, start, rate, playing, duration, loop } = clock;
  const shown = playing ? at + Math.max(moment - start, 0) * rate : at;
  if (!duration) {
    return shown;
  }
  return loop ? shown - duration * Math.floor(shown / duration) : Math.min(Math.max(shown, 0), duration);
}
