/** How fast two crystals may part, in seconds a second. */
const DRIFT = 50e-6;
/** How fast a correction is applied, in seconds a second. */
const SLEW = 0.05;
/** An error beyond this would take too long to slew away. */
const STEP = 0.25;
/** A call that is this much slower than the best shows a link on which more calls would help. */
const JITTER = 0.002;
/** But with bounds as close as this, they cannot help much. */
const TIGHT = 0.001;

/** The local steady clock, in seconds. */
export function localNow(): number {
  return performance.now() / 1000;
}

/**
 * Estimates the daemon's clock. Each `time` call bounds the offset from both sides; old bounds
 * loosen as the clocks may drift, and the estimate is the middle of the tightest two.
 */
export class Clock {
  /** Whether the last call met jitter. */
  jittery = false;

  private lower = -Infinity;
  private upper = Infinity;
  /** The offset in use at the local time `updated`, and the one that it slews toward. */
  private offset: number;
  private target: number;
  private updated = 0;
  private isNewConnection = true;

  constructor(guessedOffset = 0) {
    this.offset = guessedOffset;
    this.target = guessedOffset;
  }

  /** Whether more frequent calls would help. */
  get wantsCalls(): boolean {
    return this.jittery && this.upper - this.lower > TIGHT;
  }

  /** The bounds stay, unless the next measurement shows another clock: then it steps to that. */
  restart(): void {
    this.isNewConnection = true;
  }

  /** Takes a call that left at `sent`, was answered `answer` and came back at `received`. */
  measure(sent: number, answer: number, received: number): void {
    let steps = this.upper === Infinity;
    const current = this.offsetAt(received);
    const loosening = DRIFT * (received - this.updated);
    this.lower = Math.max(this.lower - loosening, answer - received);
    this.upper = Math.min(this.upper + loosening, answer - sent);
    if (this.lower > this.upper) {
      // One of the clocks jumped, as after a suspend: only the new call still holds.
      this.lower = answer - received;
      this.upper = answer - sent;
      steps = this.isNewConnection;
    }
    this.isNewConnection = false;
    this.jittery = received - sent - (this.upper - this.lower) > JITTER;
    this.target = (this.lower + this.upper) / 2;
    this.offset = steps || Math.abs(this.target - current) > STEP ? this.target : current;
    this.updated = received;
  }

  /** The daemon's time at a local one. */
  at(local: number): number {
    return local + this.offsetAt(local);
  }

  private offsetAt(local: number): number {
    const most = SLEW * Math.max(0, local - this.updated);
    return this.offset + Math.min(most, Math.max(-most, this.target - this.offset));
  }
}
