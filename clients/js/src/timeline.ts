import type { Future, View } from './documents.js';
import { stepsOf } from './future.js';
import { interpolate, conventionsOf, viewOf, type Conventions } from './interpolate.js';

/** How far into the past a caller may sample, in seconds. */
const SPARE = 1;
const MOST_UPDATES = 4096;
/** More than the daemon rounds a step by: in seconds, world units and radians. */
const ROUNDING = 1e-5;

/** The recent and the coming views of one camera or display, and what they give for any moment. */
export class Timeline {
  private readonly conventions: Conventions;
  /** In order of time: the newest update, what came before it, and the steps of its future. */
  private views: View[] = [];
  private newest: View | undefined;
  private isNewConnection = false;
  /** Ticks come on this connection, so a step that none confirmed was skipped by the daemon. */
  private hasTicks = false;

  /** `delay`, if given, replaces the documents' own. */
  constructor(
    path: string,
    private readonly delay?: number,
  ) {
    this.conventions = conventionsOf(path);
  }

  /** Takes an update. One that is neither a camera nor a view is ignored. */
  add(body: unknown, future?: Future): void {
    const view = viewOf(body, this.conventions);
    if (!view) {
      return;
    }
    view.delay = this.delay ?? view.delay;
    if (this.isNewConnection && this.newest) {
      view.cut = this.isCut(view);
    }
    this.isNewConnection = false;
    const { views } = this;
    if (this.hasTicks) {
      this.takeSteps();
    }
    while (views.length > 0 && views[views.length - 1].time >= view.time) {
      views.pop();
    }
    views.push(view);
    this.newest = view;
    const horizon = view.time - view.delay - SPARE;
    while (views.length > MOST_UPDATES || (views.length > 1 && views[1].time <= horizon)) {
      views.shift();
    }
    if (future) {
      views.push(...stepsOf(future, view, this.conventions));
    }
  }

  /** Takes a state that was foretold. It replaces the steps up to its time, and the rest stay. */
  confirm(body: unknown): void {
    this.hasTicks = true;
    const steps = this.takeSteps();
    this.add(body);
    this.views.push(...steps.filter((step) => step.time > (this.newest?.time ?? 0) + ROUNDING));
  }

  /** A new connection may bring a new clock, so only a future is worth more than the newest. */
  restart(): void {
    this.isNewConnection = true;
    this.hasTicks = false;
    if (this.views.at(-1) === this.newest) {
      this.views = this.views.slice(-1);
    }
  }

  /** The last step that is due at `time`, unless that is the newest update itself. */
  foretold(time: number): View | undefined {
    const step = this.views[this.indexAt(time)];
    return this.newest && step.time > this.newest.time ? step : undefined;
  }

  /** What to draw when the daemon's clock reads `time`. */
  sample(time: number): View | undefined {
    const { views, newest } = this;
    if (!newest || newest.delay === 0) {
      return this.foretold(time) ?? newest;
    }
    const moment = time - newest.delay;
    const index = this.indexAt(moment);
    const held = views[index];
    const next = views.at(index + 1);
    if (!next || next.cut || next.frustum.orthographic !== held.frustum.orthographic) {
      return held;
    }
    const start = Math.max(held.time, next.time - newest.delay / 2);
    if (moment <= start) {
      return held;
    }
    return interpolate(held, next, (moment - start) / (next.time - start), this.conventions);
  }

  /** Removes all that follows the newest update. */
  private takeSteps(): View[] {
    return this.newest ? this.views.splice(this.views.lastIndexOf(this.newest) + 1) : [];
  }

  /** Of the last view that is not after `moment`, or else of the first. */
  private indexAt(moment: number): number {
    let index = this.views.length - 1;
    while (index > 0 && this.views[index].time > moment) {
      index--;
    }
    return index;
  }

  /** For the first update after a gap: whether it is somewhere else than expected. */
  private isCut(view: View): boolean {
    const index = this.indexAt(view.time - ROUNDING);
    const held = this.views[index];
    const next = this.views.at(index + 1);
    const jumps = [distance, angle].some((apart) => apart(held, view) > apart(held, next ?? held) + ROUNDING);
    return jumps || (next ?? view).cut;
  }
}

function distance(a: View, b: View): number {
  return Math.hypot(...a.eye.map((value, index) => value - b.eye[index]));
}

/** Half the turn from one to the other. */
function angle(a: View, b: View): number {
  const cosine = a.quaternion.reduce((sum, value, index) => sum + value * b.quaternion[index], 0);
  return Math.acos(Math.min(1, Math.abs(cosine)));
}
