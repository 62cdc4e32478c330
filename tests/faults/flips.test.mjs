// One flipped bit anywhere in the store or its log is refused, or else changes nothing.
import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { Daemon, startDaemon, tempFolder } from '../system/support/daemon.mjs';
import { seededRandom } from '../system/support/faults.mjs';
import { flipBit, showOf, storeFile } from '../system/support/store.mjs';

const FLIPS = 200;

for (const [ending, end] of [['', 'stop'], ['-wal', 'kill']]) {
  test(`${FLIPS} flips in camrig.db${ending}`, async (t) => {
    const sound = await startDaemon(t);
    for (let n = 0; n < 50; n++) await sound.put(`/v1/cameras/c${n}`, { yaw: n, label: `camera ${n}` });
    const show = showOf(await sound.get('/v1/backup'));
    await sound[end]();
    const random = seededRandom(1);
    const { length } = readFileSync(storeFile(sound, ending));
    let refused = 0;
    for (let flip = 0; flip < FLIPS; flip++) {
      const daemon = new Daemon({ state: tempFolder() });
      cpSync(sound.state, daemon.state, { recursive: true });
      const [offset, bit] = [length, 8].map((range) => Math.floor(random() * range));
      flipBit(storeFile(daemon, ending), offset, bit);
      if (await daemon.start().catch(() => false)) {
        assert.deepEqual(showOf(await daemon.get('/v1/backup')), show, `bit ${bit} of byte ${offset}`);
        await daemon.kill();
      } else {
        assert.equal(daemon.process.status, 1, daemon.log);
        assert.match(daemon.log, /^error: .*the store .*automatic backup/);
        refused++;
      }
    }
    t.diagnostic(`${refused} were refused, and ${FLIPS - refused} changed nothing`);
    assert.ok(refused > 0);
  });
}
