import { fullPath, streamUrls } from './address.js';
import { localNow } from './clock.js';
import type { View } from './documents.js';
import { linkError, notify, type CamrigError } from './error.js';
import { EventReader, type Events, type EventsOptions } from './events.js';
import { Link, refusal, type Pushed, type Request } from './link.js';
import { Member, type Lockstep, type LockstepOptions } from './lockstep.js';
import type { Platform } from './platform.js';
import { Subscriptions, type SubscribeOptions, type Subscription } from './subscriptions.js';
import { WarpLoader, type WarpOptions, type WarpSubscription } from './warp-loader.js';

/** `disconnected` lasts from the first failure until a daemon answers; only `close` ends trying. */
export type State = 'connecting' | 'connected' | 'disconnected' | 'closed';

export type Method = 'GET' | 'PUT' | 'PATCH' | 'POST' | 'DELETE';

export interface ClientOptions {
  token?: string;
  /** How this client appears in `source` and `nodes`. */
  name?: string;
  /** The state or its reason changed. An `error` with `status` 401 asks for another token. */
  onState?: (state: State, error?: CamrigError) => void;
  /** A refusal that nothing else hears of, as of a `send`. Default: a warning on the console. */
  onError?: (error: CamrigError) => void;
  /**
   * For what a person does, which must happen now or never. Calls then wait for no connection, and
   * the daemon refuses a write that took more than this many seconds to reach it.
   */
  deadline?: number;
}

export interface CallOptions {
  /** Refuse with 412 unless the document still has this `rev`. */
  ifRev?: number;
  /** Seconds to wait for a connection, if there is none. Default 5, or 0 with a `deadline`. */
  connectTimeout?: number;
}

type AnyMember = Pick<Member<unknown>, 'join' | 'interrupt' | 'leave' | 'frame' | 'swap'>;

/** A connection that mends itself. Paths may leave out `/v1/`, and may have a query. */
export class Client {
  private currentState: State = 'connecting';
  private lastError: CamrigError | undefined;
  private readonly link: Link;
  private readonly subscriptions: Subscriptions;
  private readonly members = new Map<string, AnyMember>();
  private readonly eventReaders = new Set<EventReader>();
  private readonly warps = new Set<WarpSubscription>();
  /** Calls that wait for a connection. */
  private readonly waiting = new Set<(error?: CamrigError) => void>();
  private readonly onError: (error: CamrigError) => void;

  /** Use `connect`. */
  constructor(
    urls: string | readonly string[],
    private readonly options: ClientOptions,
    private readonly platform: Platform,
  ) {
    this.onError = options.onError ?? ((error) => console.warn(`camrig: ${error.message}`));
    this.link = new Link(streamUrls(urls, options.name), platform, {
      up: () => this.connected(),
      down: (error) => this.disconnected(error),
      pushed: (message) => this.receive(message),
    });
    this.subscriptions = new Subscriptions(this.link, () => this.now(), this.onError);
  }

  get state(): State {
    return this.currentState;
  }

  /** Why the state is `disconnected`. */
  get error(): CamrigError | undefined {
    return this.lastError;
  }

  /** The daemon in use, or being tried. */
  get url(): string {
    const { origin, pathname } = this.link.url;
    return origin + pathname.replace(/\/v1\/stream$/, '');
  }

  /** Of the last `time` call, in seconds. */
  get roundTrip(): number | undefined {
    return this.link.roundTrip;
  }

  /**
   * The daemon's clock in seconds: now, or at a `performance.now()` time such as the one that
   * `requestAnimationFrame` passes. Until the first connection it is the local Unix time.
   */
  now(timestamp?: number): number {
    return this.link.clock.at(timestamp === undefined ? localNow() : timestamp / 1000);
  }

  /** Resolves to the body of the reply, or rejects with a `CamrigError`. It is never repeated. */
  call<Body = unknown>(
    method: Method,
    path: string,
    body?: unknown,
    { ifRev, connectTimeout = this.options.deadline === undefined ? 5 : 0 }: CallOptions = {},
  ): Promise<Body> {
    return new Promise((resolve, reject) => {
      this.whenConnected(connectTimeout, reject, () => {
        this.link.send({ ...this.request(method, path, body), if_rev: ifRev }, (error, answer) =>
          error ? reject(error) : resolve(answer as Body),
        );
      });
    });
  }

  /**
   * A call with no reply, for live input: it does not wait for the disk, and a refusal goes to
   * `onError`. Without a connection it is dropped, and the result is false.
   */
  send(method: Method, path: string, body?: unknown): boolean {
    if (this.link.up) {
      this.link.send(this.request(method, path, body));
    }
    return this.link.up;
  }

  /** Follows anything that can be read, across reconnections. */
  subscribe<Body = unknown>(
    path: string,
    options: SubscribeOptions<Body> | ((body: Body) => void) = {},
  ): Subscription<Body> {
    const handlers = typeof options === 'function' ? { onUpdate: options } : options;
    return this.subscriptions.add(fullPath(path), handlers);
  }

  /**
   * Follows what is needed to draw a view through its display's warp. `viewPath` is the one that
   * `subscribe` gets. This also tells the daemon that the node can warp.
   */
  subscribeWarp(viewPath: string, options: WarpOptions = {}): WarpSubscription {
    return new WarpLoader(viewPath, { ...options, onError: options.onError ?? this.onError }, {
      subscribe: (path, handlers) => this.subscribe(path, handlers),
      download: (path, signal) => this.platform.download(new URL(path, this.link.url), signal),
      loaders: this.warps,
    });
  }

  /** Gathers the events of a camera from now on, across reconnections. `path` may be a rig's or a view's. */
  events(path: string, options: EventsOptions = {}): Events {
    const reader = new EventReader(path, options, this.subscriptions);
    this.eventReaders.add(reader);
    return {
      take: (time = this.now()) => reader.take(time),
      close: () => {
        this.eventReaders.delete(reader);
        reader.close();
      },
    };
  }

  /** Draws in step with the other nodes of a rig, across reconnections. */
  lockstep<Each = View>(rig: string, options: LockstepOptions<Each>): Lockstep {
    if (this.members.has(rig)) {
      throw new Error(`This client has joined "${rig}" already; list all its displays at once`);
    }
    const onError = options.onError ?? this.onError;
    const member = new Member(rig, { ...options, onError }, this.link, this.platform);
    this.members.set(rig, member);
    member.join();
    return {
      leave: () => {
        if (this.members.get(rig) === member) {
          this.members.delete(rig);
          member.leave();
        }
      },
    };
  }

  /** Rejects the calls under way, and leaves nothing that keeps a process alive. */
  close(): void {
    const error = linkError('closed', 'The client is closed');
    this.link.close(error);
    this.warps.forEach((warp) => warp.close());
    this.subscriptions.close();
    this.members.forEach((member) => member.leave());
    this.members.clear();
    this.waiting.forEach((proceed) => proceed(error));
    this.enter('closed');
  }

  private request(method: Method, path: string, body: unknown): Request {
    // A late read surprises nobody.
    const deadline = method === 'GET' ? undefined : this.options.deadline;
    return { method, path: fullPath(path), body, deadline: deadline && this.now() + deadline };
  }

  private whenConnected(seconds: number, reject: (error: unknown) => void, run: () => void): void {
    if (this.currentState === 'closed') {
      reject(linkError('closed', 'The client is closed'));
      return;
    }
    if (this.link.up) {
      run();
      return;
    }
    const proceed = (error?: CamrigError) => {
      clearTimeout(timer);
      this.waiting.delete(proceed);
      if (error) {
        reject(error);
        return;
      }
      try {
        run();
      } catch (unsendable) {
        reject(unsendable);
      }
    };
    const giveUp = () => {
      proceed(linkError('unreachable', this.lastError?.message ?? `${this.url} does not answer`));
    };
    // A longer timeout than this would overflow, and fire at once.
    const timer = setTimeout(giveUp, Math.min(seconds * 1000, 2 ** 31 - 1));
    this.waiting.add(proceed);
  }

  private connected(): void {
    this.subscriptions.renew();
    this.members.forEach((member) => member.join());
    this.waiting.forEach((proceed) => proceed());
    this.enter('connected');
  }

  private disconnected(error: CamrigError): void {
    this.members.forEach((member) => member.interrupt());
    this.eventReaders.forEach((reader) => reader.interrupt());
    if (error.status === 401 || error.status === 403) {
      this.waiting.forEach((proceed) => proceed(error));
    }
    this.enter('disconnected', error);
  }

  private enter(state: State, error?: CamrigError): void {
    const same = state === this.currentState && error?.message === this.lastError?.message;
    if (!same && this.currentState !== 'closed') {
      this.currentState = state;
      this.lastError = error;
      notify(this.options.onState, state, error);
    }
  }

  private receive(message: Pushed): void {
    switch (message.type) {
      case 'update':
        return this.subscriptions.receive(message.path, message.body, message.future);
      case 'tick':
        return this.subscriptions.receiveTick(message.path, message.body);
      case 'gone':
        return message.rig === undefined
          ? this.subscriptions.receive(message.path, undefined)
          : this.members.get(message.rig)?.interrupt();
      case 'frame':
        return this.members.get(message.rig)?.frame(message.frame, message.time, message.body);
      case 'swap':
        return this.members.get(message.rig)?.swap(message.frame);
      case 'error':
        return message.path === undefined
          ? notify(this.onError, refusal(message.status, message.body))
          : this.subscriptions.report(message.path, refusal(message.status, message.body));
    }
  }
}
