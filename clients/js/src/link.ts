import { Clock, localNow } from './clock.js';
import type { Future, Problem } from './documents.js';
import { CamrigError, linkError } from './error.js';
import type { Platform, Socket } from './platform.js';

// In milliseconds. A dead link shows after a beat, the patience and the grace: under 3 s.
const BURST_CALLS = 32;
const BURST_BEAT = 50;
const BEAT = 1000;
// A future shows that the link lives. So while they come, calls are only for the clock.
const BEAT_AFTER_FUTURE = 1150;
const LONGEST_BEAT = 4000;
const PATIENCE = 1700;
const GRACE = 50;
const OPENING_PATIENCE = 2500;
const FIRST_BACKOFF = 100;
const LONGEST_BACKOFF = 2000;
// For as long after losing a link as a future may last, attempts follow each other quickly.
const HASTE = 5000;
const HASTY_PATIENCE = 750;
const HASTY_BACKOFF = 250;

export interface Request {
  method: string;
  path: string;
  body?: unknown;
  if_rev?: number;
  deadline?: number;
}

export type Pushed =
  | { type: 'update'; path: string; body: unknown; future?: Future }
  | { type: 'tick'; path: string; body: unknown }
  | { type: 'gone'; path: string; rig?: string }
  | { type: 'error'; status: number; body: Problem; path?: string }
  | { type: 'frame'; rig: string; frame: number; time: number; body: unknown }
  | { type: 'swap'; rig: string; frame: number };

interface Reply {
  type: 'reply';
  id: number;
  status: number;
  body: unknown;
}

export type Answer = (error: CamrigError | undefined, body?: unknown) => void;

export interface LinkEvents {
  up(): void;
  /** Also after each attempt that fails. */
  down(error: CamrigError): void;
  pushed(message: Pushed): void;
}

type Timer = ReturnType<typeof setTimeout>;

/** Keeps one WebSocket open to one of the daemons, with its clock, and pairs calls with replies. */
export class Link {
  readonly clock = new Clock(Date.now() / 1000 - localNow());
  /** True from the first reading of a daemon's clock until its socket is lost. */
  up = false;
  roundTrip: number | undefined;

  private socket: Socket | undefined;
  private attempts = 0;
  /** Attempts since a link last held for a while. */
  private failures = 0;
  private beats = 0;
  /** How far futures may put off the next beat, by `performance.now()`; 0 for not at all. */
  private latestBeat = 0;
  /** When a link that had held for a while was last lost, by `performance.now()`. */
  private lost = -Infinity;
  private lastId = 0;
  private readonly answers = new Map<number, Answer>();
  /** The next beat or, with no socket, the next attempt. */
  private timer: Timer | undefined;
  private watchdog: Timer | undefined;
  private readonly stopWatching: (() => void) | undefined;

  constructor(
    private readonly urls: URL[],
    private readonly platform: Platform,
    private readonly events: LinkEvents,
  ) {
    this.stopWatching = platform.watchWaking?.(() => this.wake());
    this.timer = setTimeout(() => this.open(), 0);
  }

  /** The daemon in use, or being tried. */
  get url(): URL {
    return this.urls[this.attempts % this.urls.length];
  }

  /** Without `answer` the request has no id. */
  send(request: Request, answer?: Answer): void {
    const id = answer && ++this.lastId;
    const text = JSON.stringify({ id, ...request });
    if (id) {
      this.answers.set(id, answer);
    }
    this.socket?.send(text);
  }

  close(error: CamrigError): void {
    this.stopWatching?.();
    this.release();
    this.abandonCalls(error);
  }

  private get isHasty(): boolean {
    return performance.now() < this.lost + HASTE;
  }

  private open(): void {
    const socket: Socket = this.platform.open(this.url, {
      open: () => {
        if (this.socket === socket) {
          this.clock.restart();
          this.beats = 0;
          this.heard();
          this.beat();
        }
      },
      message: (text) => {
        if (this.socket === socket) {
          this.receive(text);
        }
      },
      end: (error) => {
        if (this.socket === socket) {
          this.fail(error);
        }
      },
    });
    this.socket = socket;
    this.expectWithin(this.isHasty ? HASTY_PATIENCE : OPENING_PATIENCE);
  }

  private release(): void {
    clearTimeout(this.timer);
    this.heard();
    this.socket?.close();
    this.socket = undefined;
    this.up = false;
    this.roundTrip = undefined;
  }

  private abandonCalls(error: CamrigError): void {
    const answers = [...this.answers.values()];
    this.answers.clear();
    for (const answer of answers) {
      answer(error);
    }
  }

  /** Moves to the next URL, and pauses once all have been tried. */
  private fail(error: CamrigError): void {
    if (this.up && this.failures === 0) {
      this.lost = performance.now();
    }
    this.release();
    this.attempts++;
    this.failures++;
    const rounds = this.failures / this.urls.length;
    const backoff = Math.min(this.isHasty ? HASTY_BACKOFF : LONGEST_BACKOFF, FIRST_BACKOFF * 2 ** (rounds - 1));
    // The random part keeps a wall of nodes from coming back in one instant.
    const pause = Number.isInteger(rounds) ? backoff * (0.5 + Math.random() / 2) : 0;
    this.timer = setTimeout(() => this.open(), pause);
    this.abandonCalls(linkError('connection_lost', error.message));
    this.events.down(error);
  }

  private wake(): void {
    if (this.up) {
      clearTimeout(this.timer);
      this.beats = 0;
      this.beat();
    } else if (!this.socket) {
      clearTimeout(this.timer);
      this.open();
    }
  }

  /** The `time` calls keep the clock, and are the heartbeat too. */
  private beat(): void {
    const { socket } = this;
    const sent = localNow();
    this.send({ method: 'GET', path: '/v1/time' }, (error, body) => {
      if (this.socket !== socket) {
        return;
      }
      if (error) {
        this.fail(error);
      } else {
        this.measure(sent, (body as { time: number }).time);
      }
    });
    this.expectWithin(PATIENCE);
    const bursting = ++this.beats < BURST_CALLS;
    if (!bursting) {
      this.failures = 0;
    }
    const hurries = bursting || this.clock.wantsCalls;
    this.latestBeat = hurries ? 0 : performance.now() + LONGEST_BEAT;
    this.timer = setTimeout(() => this.beat(), hurries ? BURST_BEAT : BEAT);
  }

  private measure(sent: number, time: number): void {
    const received = localNow();
    this.clock.measure(sent, time, received);
    this.roundTrip = received - sent;
    if (!this.up) {
      this.up = true;
      this.events.up();
    }
  }

  /** If it was this program that stood still, the grace lets it read what came meanwhile. */
  private expectWithin(patience: number): void {
    const giveUp = () => {
      const code = this.up ? 'connection_lost' : 'unreachable';
      this.fail(linkError(code, `${this.url.host} does not answer`));
    };
    this.watchdog ??= setTimeout(() => {
      this.watchdog = setTimeout(giveUp, GRACE);
    }, patience);
  }

  private heard(): void {
    clearTimeout(this.watchdog);
    this.watchdog = undefined;
  }

  private receive(text: string): void {
    const message = parseMessage(text);
    if (!message) {
      this.fail(linkError('connection_lost', `${this.url.host} does not speak camrig's protocol`));
      return;
    }
    this.heard();
    if (message.type === 'update' && message.future && this.latestBeat > 0) {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.beat(), Math.max(0, Math.min(BEAT_AFTER_FUTURE, this.latestBeat - performance.now())));
    }
    if (message.type !== 'reply') {
      this.events.pushed(message);
      return;
    }
    const answer = this.answers.get(message.id);
    this.answers.delete(message.id);
    if (message.status < 400) {
      answer?.(undefined, message.body);
    } else {
      answer?.(refusal(message.status, message.body));
    }
  }
}

function parseMessage(text: string): Pushed | Reply | undefined {
  try {
    const message = JSON.parse(text) as Pushed | Reply;
    return typeof message.type === 'string' ? message : undefined;
  } catch {
    return undefined;
  }
}

/** Not every failure is a problem document: `health` answers 503 with its usual body. */
export function refusal(status: number, body: unknown): CamrigError {
  const defaults = { code: 'failed', detail: `The daemon answered ${status}` };
  return new CamrigError({ ...defaults, ...(body as Partial<Problem>), status });
}
