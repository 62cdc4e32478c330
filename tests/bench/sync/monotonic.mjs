// Both count CLOCK_MONOTONIC, from different zeros. An interruption between the two readings can
// only make their difference larger.
const differences = Array.from({ length: 100 }, () => -performance.now() / 1000 + Number(process.hrtime.bigint()) / 1e9);
const zero = Math.min(...differences);

/** CLOCK_MONOTONIC in seconds: now, or at a `performance.now()` time. */
export const monotonic = (timestamp = performance.now()) => zero + timestamp / 1000;
