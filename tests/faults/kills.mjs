// Kills daemons under writes, and fails if an answered write is lost.
// Usage: kills.mjs ROUNDS
import { Daemon } from '../system/support/daemon.mjs';
import { killRepeatedly } from '../system/support/kills.mjs';

const STORES = 4;
const rounds = Math.ceil(Number(process.argv[2]) / STORES);

const tallies = await Promise.all(
  Array.from({ length: STORES }, async (_, index) => {
    const daemon = await new Daemon().start();
    const tally = await killRepeatedly(daemon, { rounds, seed: index + 1, idleEvery: 100 });
    await daemon.close();
    return tally;
  }),
);
const total = (name) => tallies.reduce((sum, tally) => sum + tally[name], 0);
console.log(`${rounds * STORES} rounds of kill -9: ${total('lost')} of ${total('answered')} answered writes were lost`);
if (total('lost') > 0) process.exitCode = 1;
