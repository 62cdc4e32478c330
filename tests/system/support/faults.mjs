import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BUILD, run, tempFolder } from './daemon.mjs';

/** Steps the clocks and holds up the disk or the loop of a daemon that is started with `env`, and of no other. */
export class Faults {
  #path = join(tempFolder(), 'faults');
  #values = new Int32Array(6);
  env = {
    LD_PRELOAD: join(BUILD, 'tests/faults.so'),
    ASAN_OPTIONS: 'verify_asan_link_order=0',
    FAULTS_FILE: this.#path,
  };

  constructor() {
    assert.ok(existsSync(this.env.LD_PRELOAD), 'the loader would go on without it');
    writeFileSync(this.#path, this.#values);
  }

  #set(index, value) {
    this.#values[index] = value;
    writeFileSync(this.#path, this.#values, { flag: 'r+' });
  }

  stepWallClock = (seconds) => this.#set(0, this.#values[0] + seconds);
  /** As if that many whole seconds had passed. The daemon notices when it next wakes. */
  passTime = (seconds) => this.#set(1, this.#values[1] + seconds);
  /** Before the daemon starts. Its clock then moves only by `setStoppedClock`. */
  stopClock = () => this.#set(4, process.hrtime()[0]);
  /** The daemon needs its timers to stop cleanly. */
  runClock = () => this.#set(4, 0);
  /** Seconds since the stop, in whole milliseconds. The daemon notices when it next wakes. */
  setStoppedClock = (seconds) => this.#set(5, Math.round(seconds * 1000));
  holdDisk = (isHeld) => this.#set(2, Number(isHeld));
  /** From its next turn on. The daemon's other threads keep running. */
  holdLoop = (isHeld) => this.#set(3, Number(isHeld));
}

/** Sets a soft limit of a running daemon, such as `fsize` or `nofile`. */
export async function setLimit(daemon, resource, value) {
  const { status, stderr } = await run('prlimit', ['--pid', daemon.pid, `--${resource}=${value}:`]);
  assert.equal(status, 0, stderr);
}

/** Numbers from 0 up to 1, the same for the same seed. */
export function seededRandom(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
