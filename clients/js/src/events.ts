import { fullPath } from './address.js';
import type { EventPage, SceneEvent } from './documents.js';
import type { SubscribeOptions, Subscription, Subscriptions } from './subscriptions.js';

/** What waits for a program that takes nothing. */
const MOST_WAITING = 65536;

export type EventsOptions = Pick<SubscribeOptions<EventPage>, 'delay' | 'onError'>;

export interface DueEvents {
  events: SceneEvent[];
  /** Events just before these were no longer kept. */
  missed: boolean;
}

export interface Events {
  /**
   * Takes the events that are due in the picture for `time`, by default now. Give it the time that
   * `sample` gets, or a lockstep frame's `moment`.
   */
  take(time?: number): DueEvents;
  close(): void;
}

/** Gathers the events of one camera, each once and in order. */
export class EventReader {
  private readonly path: string;
  private subscription: Subscription<EventPage>;
  /** `null` stands for events that were lost. */
  private readonly queue: (SceneEvent | null)[] = [];
  private last: number | undefined;
  private delay = 0;

  /** `path` names a camera, a rig or one of its views. */
  constructor(
    path: string,
    private readonly options: EventsOptions,
    private readonly subscriptions: Subscriptions,
  ) {
    this.path = `${fullPath(path).split(/[/?]/, 4).join('/')}/events`;
    this.subscription = this.subscribe(this.path);
  }

  /** The link is lost: the next one goes on from the last event. */
  interrupt(): void {
    if (this.last !== undefined) {
      this.subscription.close();
      this.subscription = this.subscribe(`${this.path}?after=${this.last}`);
    }
  }

  take(time: number): DueEvents {
    const { queue } = this;
    const moment = time - (this.options.delay ?? this.delay);
    const missed = queue[0] === null;
    const end = queue.findIndex((event, i) => (event ? event.time > moment : i > 0));
    return { events: queue.splice(0, end < 0 ? queue.length : end).filter((event) => event !== null), missed };
  }

  close(): void {
    this.subscription.close();
  }

  private subscribe(path: string): Subscription<EventPage> {
    return this.subscriptions.add(path, { ...this.options, onUpdate: (page: EventPage) => this.receive(page) });
  }

  private receive(page: EventPage): void {
    const { queue, last } = this;
    this.delay = page.delay;
    // A subscription that shares its path with another starts with that one's last page.
    this.last = Math.max(last ?? 0, page.last);
    if (last === undefined || page.last <= last) {
      return;
    }
    queue.push(...(page.missed ? [null] : []), ...page.events);
    if (queue.length > MOST_WAITING) {
      queue.splice(0, queue.length - MOST_WAITING + 1, null);
    }
  }
}
