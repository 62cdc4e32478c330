// An answered write survives kill -9, and rev never goes back.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { startDaemon } from './support/daemon.mjs';
import { killRepeatedly } from './support/kills.mjs';

const STORES = 2;
const KILLS_A_STORE = 100;

describe(`kill -9 under writes, ${STORES * KILLS_A_STORE} times`, { concurrency: STORES }, () => {
  for (let seed = 1; seed <= STORES; seed++) {
    it(`with seed ${seed}`, async (t) => {
      const { answered, lost } = await killRepeatedly(await startDaemon(t), { rounds: KILLS_A_STORE, seed });
      assert.ok(answered > KILLS_A_STORE);
      assert.equal(lost, 0);
    });
  }
});
