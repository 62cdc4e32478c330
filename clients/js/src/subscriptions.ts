import type { View } from './documents.js';
import { notify, type CamrigError } from './error.js';
import type { Link } from './link.js';
import { Timeline } from './timeline.js';

const RETRY_MS = 1000;

export interface SubscribeOptions<Body> {
  /** The current state first, again after each reconnection, and every change. */
  onUpdate?: (body: Body) => void;
  /** The document was deleted or is not there yet. The subscription stays. */
  onGone?: () => void;
  /** The daemon refused it, or cannot answer it just now. Default: the client's `onError`. */
  onError?: (error: CamrigError) => void;
  /** Seconds by which `sample` trails the daemon. Default: the rig's delay, or 0 for a camera. */
  delay?: number;
}

export interface Subscription<Body> {
  readonly path: string;
  /** The newest document. It stays while the link is down, and is `undefined` while gone. */
  readonly value: Body | undefined;
  /**
   * The view to draw when the daemon's clock reads `time`, by default now. It is `undefined` until
   * the first update of a camera or view; after that the last view is held, whatever happens.
   * Do not change the result.
   */
  sample(time?: number): View | undefined;
  close(): void;
}

interface Reader extends SubscribeOptions<unknown> {
  timeline: Timeline;
}

/** The daemon keeps one subscription for each path, so its readers share it. */
interface Topic {
  readers: Set<Reader>;
  value?: unknown;
  heard: boolean;
  retry?: ReturnType<typeof setTimeout>;
}

export class Subscriptions {
  private readonly topics = new Map<string, Topic>();

  constructor(
    private readonly link: Link,
    private readonly now: () => number,
    private readonly onError: (error: CamrigError) => void,
  ) {}

  add<Body>(path: string, options: SubscribeOptions<Body>): Subscription<Body> {
    const { delay } = options;
    if (delay !== undefined && !(Number.isFinite(delay) && delay >= 0)) {
      throw new RangeError(`delay must be 0 or more seconds, not ${delay}`);
    }
    const reader = { ...options, timeline: new Timeline(path, delay) } as Reader;
    const topic = this.topics.get(path) ?? { readers: new Set(), heard: false };
    this.topics.set(path, topic);
    topic.readers.add(reader);
    if (topic.heard) {
      reader.timeline.add(topic.value);
      queueMicrotask(() => tell(topic, reader));
    } else {
      this.request(path, topic);
    }
    return {
      path,
      get value() {
        return topic.value as Body | undefined;
      },
      sample: (time = this.now()) => reader.timeline.sample(time),
      close: () => this.remove(path, topic, reader),
    };
  }

  /** On a new connection. */
  renew(): void {
    for (const [path, topic] of this.topics) {
      topic.readers.forEach((reader) => reader.timeline.restart());
      this.request(path, topic);
    }
  }

  /** `body` is `undefined` for a document that is gone. */
  receive(path: string, body: unknown): void {
    const topic = this.topics.get(path);
    if (!topic) {
      return;
    }
    topic.value = body;
    topic.heard = true;
    const readers = [...topic.readers];
    readers.forEach((reader) => reader.timeline.add(body));
    readers.forEach((reader) => tell(topic, reader));
  }

  report(path: string, error: CamrigError): void {
    for (const reader of [...(this.topics.get(path)?.readers ?? [])]) {
      notify(reader.onError ?? this.onError, error);
    }
  }

  close(): void {
    this.topics.forEach((topic) => clearTimeout(topic.retry));
    this.topics.clear();
  }

  private remove(path: string, topic: Topic, reader: Reader): void {
    if (topic.readers.delete(reader) && topic.readers.size === 0) {
      clearTimeout(topic.retry);
      this.topics.delete(path);
      if (this.link.up) {
        // It fails only where the subscription was refused, which has been reported.
        this.link.send({ method: 'UNSUBSCRIBE', path }, () => {});
      }
    }
  }

  private request(path: string, topic: Topic): void {
    clearTimeout(topic.retry);
    if (!this.link.up) {
      return;
    }
    this.link.send({ method: 'SUBSCRIBE', path }, (error) => {
      if (!error || error.status === 0 || this.topics.get(path) !== topic) {
        return;
      }
      if (error.status >= 500) {
        clearTimeout(topic.retry);
        topic.retry = setTimeout(() => this.request(path, topic), RETRY_MS);
      }
      this.report(path, error);
    });
  }
}

function tell(topic: Topic, reader: Reader): void {
  if (!topic.readers.has(reader)) {
    return;
  }
  if (topic.value === undefined) {
    notify(reader.onGone);
  } else {
    notify(reader.onUpdate, topic.value);
  }
}
