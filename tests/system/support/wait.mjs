import { setTimeout as sleep } from 'node:timers/promises';

/** Only there to end a hang, so long enough for a loaded machine. */
export const DEADLINE_MS = 30_000;

/** Asks `probe` until it gives something truthy, and returns that. */
export async function until(probe, what = probe.toString(), ms = DEADLINE_MS) {
  const deadline = Date.now() + ms;
  for (;;) {
    const value = await probe();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`timed out waiting for ${what}`);
    await sleep(10);
  }
}

/** The promise's result, or a failure that names what did not happen. */
export function within(promise, what, ms = DEADLINE_MS) {
  let timer;
  const expiry = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`timed out waiting for ${what}`)), ms);
  });
  return Promise.race([promise, expiry]).finally(() => clearTimeout(timer));
}
