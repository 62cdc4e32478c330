import { fullPath } from './address.js';
import type { View, Views } from './documents.js';
import { notify, throwLater, type CamrigError } from './error.js';
import type { Link } from './link.js';
import type { Platform } from './platform.js';

/** How long frames may stay away before the node joins again, in milliseconds. */
const REJOIN_MS = 1000;

export interface Frame<Each = View> extends Views<Each> {
  frame: number;
  /** The frame's own time, the same on every node. Unlike `time`, it runs while nothing moves. */
  moment: number;
}

export interface LockstepOptions<Each = View> {
  /** Default: all. */
  displays?: string[];
  /** The options of `views`, such as `clip=webgpu&stereo=both`. */
  query?: string;
  /** Draws out of sight. The node is ready when this returns, or when its promise settles. */
  draw: (frame: Frame<Each>) => void | Promise<void>;
  /** Shows what was drawn. It follows each `draw` once, before the next. */
  swap?: (frame: Frame<Each>) => void;
  /** Joining was refused, as when the rig lacks a display. The node keeps trying. */
  onError?: (error: CamrigError) => void;
}

export interface Lockstep {
  leave(): void;
}

/** One node's part in the frames of one rig. A node that falls behind draws only the newest. */
export class Member<Each> {
  /** Told and not yet drawn. */
  private next: Frame<Each> | undefined;
  /** Being drawn, or drawn and waiting for its swap. */
  private current: Frame<Each> | undefined;
  private drawing = false;
  /** The highest frame that the others have swapped. */
  private swapped = -1;
  private interruptions = 0;
  private lastRefusal = '';
  private left = false;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly rig: string,
    private readonly options: LockstepOptions<Each>,
    private readonly link: Link,
    private readonly platform: Platform,
  ) {}

  /** Joins now, and again whenever frames stay away. */
  join(): void {
    if (!this.link.up) {
      return;
    }
    const { displays, query, onError } = this.options;
    const path = this.path('join') + (query ? `?${query}` : '');
    this.link.send({ method: 'POST', path, body: { displays } }, (error) => {
      const repeated = error?.message === this.lastRefusal;
      this.lastRefusal = error?.message ?? '';
      if (error && error.status !== 0 && !repeated && !this.left) {
        notify(onError, error);
      }
    });
    this.expectFrame();
  }

  /** The link or the rig is gone: no swap will come, and frame numbers may start anew. */
  interrupt(): void {
    this.interruptions++;
    this.next = undefined;
    this.swapped = -1;
    this.show();
  }

  leave(): void {
    this.left = true;
    clearTimeout(this.timer);
    this.interrupt();
    if (this.link.up) {
      // It fails only if the node had not joined.
      this.link.send({ method: 'POST', path: this.path('leave') }, () => {});
    }
  }

  frame(frame: number, moment: number, body: unknown): void {
    this.next = { ...(body as Views<Each>), frame, moment };
    this.swapped = Math.min(this.swapped, frame - 1);
    this.expectFrame();
    this.platform.defer(() => void this.draw());
  }

  swap(frame: number): void {
    this.swapped = frame;
    if (this.current && this.current.frame <= frame) {
      this.show();
    }
  }

  private path(action: string): string {
    return fullPath(`rigs/${encodeURIComponent(this.rig)}/${action}`);
  }

  private expectFrame(): void {
    clearTimeout(this.timer);
    // The second wait lets a program that stood still read the frames that came meanwhile.
    this.timer = setTimeout(() => {
      this.timer = setTimeout(() => this.join(), REJOIN_MS / 2);
    }, REJOIN_MS / 2);
  }

  private show(): void {
    const { current } = this;
    if (current && !this.drawing) {
      this.current = undefined;
      notify(this.options.swap, current);
    }
  }

  private async draw(): Promise<void> {
    if (this.next) {
      this.show();
    }
    const { next: frame, interruptions } = this;
    if (!frame || this.drawing) {
      return;
    }
    this.next = undefined;
    this.current = frame;
    this.drawing = true;
    try {
      await this.options.draw(frame);
    } catch (error) {
      throwLater(error);
    }
    this.drawing = false;
    const awaited = interruptions === this.interruptions;
    if (awaited) {
      this.link.send({ method: 'POST', path: this.path('ready'), body: { frame: frame.frame } });
    }
    if (!awaited || this.swapped >= frame.frame) {
      this.show();
    }
    if (this.next) {
      this.platform.defer(() => void this.draw());
    }
  }
}
