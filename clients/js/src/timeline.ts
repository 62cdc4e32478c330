import { interpolate, conventionsOf, viewOf, type Conventions } from './interpolate.js';
import type { View } from './documents.js';

/** How far into the past a caller may sample, in seconds. */
const SPARE = 1;
const MOST_UPDATES = 4096;

/** The recent updates of one camera or view, and the view that they give for any moment. */
export class Timeline {
  private readonly conventions: Conventions;
  private updates: View[] = [];

  /** `delay`, if given, replaces the documents' own. */
  constructor(
    path: string,
    private readonly delay?: number,
  ) {
    this.conventions = conventionsOf(path);
  }

  /** Takes the body of an update. One that is neither a camera nor a view is ignored. */
  add(body: unknown): void {
    const view = viewOf(body, this.conventions);
    if (!view) {
      return;
    }
    view.delay = this.delay ?? view.delay;
    const { updates } = this;
    while (updates.length > 0 && updates[updates.length - 1].time >= view.time) {
      updates.pop();
    }
    updates.push(view);
    const horizon = view.time - view.delay - SPARE;
    while (updates.length > MOST_UPDATES || (updates.length > 1 && updates[1].time <= horizon)) {
      updates.shift();
    }
  }

  /** Keeps only the newest update, since a new connection may bring a new clock. */
  restart(): void {
    this.updates = this.updates.slice(-1);
  }

  /** What to draw when the daemon's clock reads `time`. */
  sample(time: number): View | undefined {
    const { updates } = this;
    const newest = updates.at(-1);
    if (!newest || newest.delay === 0) {
      return newest;
    }
    const moment = time - newest.delay;
    let index = updates.length - 1;
    while (index > 0 && updates[index].time > moment) {
      index--;
    }
    const held = updates[index];
    const next = updates.at(index + 1);
    if (!next || next.cut || next.frustum.orthographic !== held.frustum.orthographic) {
      return held;
    }
    const start = Math.max(held.time, next.time - newest.delay / 2);
    if (moment <= start) {
      return held;
    }
    return interpolate(held, next, (moment - start) / (next.time - start), this.conventions);
  }
}
