import type { Future, View } from './documents.js';
import { notify, type CamrigError } from './error.js';
import type { Link } from './link.js';
import { Timeline } from './timeline.js';

const RETRY_MS = 1000;
const AHEAD_SECONDS = 4;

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
  /**
   * The newest document. It stays while the link is down, and is `undefined` while gone. Once it
   * has been read, the daemon sends every update, as it does for `onUpdate`.
   */
  readonly value: Body | undefined;
  /**
   * The view to draw when the daemon's clock reads `time`, by default now. It is `undefined` until
   * the first update of a camera or view. Without a link it plays what is known of the future, and
   * then holds the last view. Do not change the result.
   */
  sample(time?: number): View | undefined;
  close(): void;
}

interface Reader extends SubscribeOptions<unknown> {
  path: string;
  timeline: Timeline;
  needsTicks: boolean;
  value?: unknown;
  /** None once it is closed. */
  topic?: Topic;
}

/** The daemon keeps one subscription for each path, so its readers share it. */
interface Topic {
  path: string;
  readers: Set<Reader>;
  /** The last update; its `body` is `undefined` for a document that is gone. */
  update?: { body: unknown; future?: Future };
  /** That body, or a later tick's. */
  value?: unknown;
  /** Of `value`, if that came since the last request. */
  rev?: number;
  retry?: ReturnType<typeof setTimeout>;
}

/** The reader's path, with a request for the future if it draws from a clock. */
function pathToAsk({ path, delay, needsTicks }: Reader, daemonSendsFuture: boolean): string {
  const [route, query = ''] = path.split(/\?(.*)/s);
  const isView = /^\/v1\/rigs\/[^/]+\/views\/[^/]+\/?$/.test(route);
  if (!isView && !/^\/v1\/cameras\/[^/]+\/?$/.test(route)) {
    return path;
  }
  const pairs = query.split('&').filter((pair) => pair !== '');
  const join = (list: string[]) => (list.length > 0 ? `${route}?${list.join('&')}` : route);
  if (!daemonSendsFuture) {
    return join(pairs.filter((pair) => !/^(ahead|ticks)=/.test(pair)));
  }
  const trails = delay === undefined ? isView : delay > 0;
  if (!trails || pairs.some((pair) => /^(ahead|ticks|max_rate)=/.test(pair))) {
    return path;
  }
  return join([...pairs, `ahead=${AHEAD_SECONDS}`, ...(needsTicks ? ['ticks=true'] : [])]);
}

export class Subscriptions {
  private readonly topics = new Map<string, Topic>();
  /** False once this connection's daemon has refused `ahead`, as release 0.1.0 does. */
  private daemonSendsFuture = true;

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
    const timeline = new Timeline(path, delay);
    const reader = { ...options, path, timeline, needsTicks: options.onUpdate !== undefined } as Reader;
    this.place(reader);
    const readValue = () => this.readValue(reader) as Body | undefined;
    return {
      path,
      get value() {
        return readValue();
      },
      sample: (time = this.now()) => timeline.sample(time),
      close: () => this.remove(reader),
    };
  }

  /** On a new connection. */
  renew(): void {
    const topics = [...this.topics.values()];
    this.daemonSendsFuture = true;
    for (const reader of topics.flatMap((topic) => [...topic.readers])) {
      reader.timeline.restart();
      this.place(reader);
    }
    topics.filter((topic) => topic.readers.size > 0).forEach((topic) => this.request(topic));
  }

  /** `body` is `undefined` for a document that is gone. */
  receive(path: string, body: unknown, future?: Future): void {
    const topic = this.topics.get(path);
    if (!topic) {
      return;
    }
    topic.update = { body, future };
    topic.readers.forEach((reader) => reader.timeline.add(body, future));
    // A future may come with a state that has been told already.
    if (!future || revOf(body) !== topic.rev) {
      this.pass(topic, body);
    }
  }

  /** A state that was foretold. */
  receiveTick(path: string, body: unknown): void {
    const topic = this.topics.get(path);
    if (topic) {
      topic.readers.forEach((reader) => reader.timeline.confirm(body));
      this.pass(topic, body);
    }
  }

  private pass(topic: Topic, body: unknown): void {
    topic.value = body;
    topic.rev = revOf(body);
    const readers = [...topic.readers];
    readers.forEach((reader) => (reader.value = body));
    readers.forEach(tell);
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

  private readValue(reader: Reader): unknown {
    if (!reader.needsTicks && reader.topic && this.topics.has(reader.topic.path)) {
      reader.needsTicks = true;
      // Until the ticks come, the future says where it has got to.
      const step = reader.value && reader.timeline.foretold(this.now());
      if (step) {
        const known = Object.entries(step).filter(([key]) => key in (reader.value as object) && key !== 'delay');
        reader.value = { ...(reader.value as object), ...Object.fromEntries(known) };
      }
      this.place(reader);
    }
    return reader.value;
  }

  /** Puts the reader on the topic that suits it now. */
  private place(reader: Reader): void {
    const path = pathToAsk(reader, this.daemonSendsFuture);
    if (reader.topic?.path === path) {
      return;
    }
    this.remove(reader);
    const topic = this.topics.get(path) ?? { path, readers: new Set() };
    this.topics.set(path, topic);
    topic.readers.add(reader);
    reader.topic = topic;
    if (topic.update) {
      reader.timeline.add(topic.update.body, topic.update.future);
      reader.value = topic.value;
      queueMicrotask(() => tell(reader));
    } else {
      this.request(topic);
    }
  }

  private remove(reader: Reader): void {
    const { topic } = reader;
    reader.topic = undefined;
    if (topic?.readers.delete(reader) && topic.readers.size === 0) {
      clearTimeout(topic.retry);
      this.topics.delete(topic.path);
      if (this.link.up) {
        // It fails only where the subscription was refused, which has been reported.
        this.link.send({ method: 'UNSUBSCRIBE', path: topic.path }, () => {});
      }
    }
  }

  private request(topic: Topic): void {
    clearTimeout(topic.retry);
    topic.rev = undefined;
    if (!this.link.up) {
      return;
    }
    const { path } = topic;
    this.link.send({ method: 'SUBSCRIBE', path }, (error) => {
      if (!error || error.status === 0 || this.topics.get(path) !== topic) {
        return;
      }
      const readers = [...topic.readers];
      if (error.code === 'unknown_option' && error.field === 'ahead' && pathToAsk(readers[0], false) !== path) {
        this.daemonSendsFuture = false;
        readers.forEach((reader) => this.place(reader));
        return;
      }
      if (error.status >= 500) {
        clearTimeout(topic.retry);
        topic.retry = setTimeout(() => this.request(topic), RETRY_MS);
      }
      this.report(path, error);
    });
  }
}

function revOf(body: unknown): number | undefined {
  return (body as { rev?: number } | undefined)?.rev;
}

function tell(reader: Reader): void {
  if (!reader.topic) {
    return;
  }
  if (reader.value === undefined) {
    notify(reader.onGone);
  } else {
    notify(reader.onUpdate, reader.value);
  }
}
