// What does not fit in memory is refused, and the show goes on. ASan cannot run under such a limit.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { meshBytes } from '../system/support/blobs.mjs';
import { assertProblem, startDaemon } from '../system/support/daemon.mjs';
import { setLimit } from '../system/support/faults.mjs';

const MIB = 1 << 20;
const MAIN = '/v1/cameras/main';
const LIMITED = { wrapper: ['prlimit', `--data=${512 * MIB}`] };
const filled = (start, filler, mebibytes, end) =>
  Buffer.concat([Buffer.from(start), Buffer.alloc(filler.length * Math.floor((mebibytes * MIB) / filler.length), filler), Buffer.from(end)]);

async function assertRefused(daemon, response) {
  assert.match(assertProblem(response, 503).detail, /too little memory/);
  assert.equal((await daemon.patch(MAIN, { yaw: 3 })).yaw, 3);
  assert.match(daemon.log, /^warning: .*too little memory/m);
}

const BODIES = {
  '300 MiB of zeros': () => Buffer.alloc(300 * MIB),
  '500 MiB of spaces': () => Buffer.alloc(500 * MIB, ' '),
  'a string of 260 MiB': () => filled('["', 'x', 260, '"]'),
  'a number of 260 MiB': () => filled('[', '1', 260, ']'),
  '260 MiB of strings': () => filled('[', `"${'x'.repeat(4000)}",`, 260, '0]'),
  '260 MiB of UTF-16': () => filled('[\0', ' \0', 260, ']\0'),
  'ten million objects': () => filled('[', '{},', 30, '0]'),
  'fifteen million numbers': () => filled('[', '0,', 29, '0]'),
};

for (const [name, body] of Object.entries(BODIES)) {
  test(`a restore of ${name}, with 512 MiB`, async (t) => {
    const daemon = await startDaemon(t, LIMITED);
    await assertRefused(daemon, await daemon.request('PUT', '/v1/backup', body()));
  });
}

test('a show of 80 MiB is restored with 512 MiB, and its backup is refused when memory is short', async (t) => {
  const source = await startDaemon(t);
  const mesh = meshBytes(420);
  for (let n = 0; n < 8; n++) {
    mesh.writeFloatLE(1 - n / 100, 16 + 20);
    await source.post('/v1/blobs', mesh);
  }
  const { text } = await source.request('GET', '/v1/backup');
  assert.ok(text.length > 80 * MIB);
  const daemon = await startDaemon(t, LIMITED);
  assert.equal((await daemon.put('/v1/backup', text)).blobs, 8);
  await daemon.stop();
  await daemon.start();
  const held = Number(/VmData:\s*(\d+)/.exec(readFileSync(`/proc/${daemon.pid}/status`, 'utf8'))[1]) << 10;
  await setLimit(daemon, 'data', held + 60 * MIB);
  await assertRefused(daemon, await daemon.request('GET', '/v1/backup'));
  await setLimit(daemon, 'data', 512 * MIB);
});

test('a short backup that unfolds into more than fits is refused whole', async (t) => {
  const many = (length, make) => Array.from({ length }, (_, n) => ({ name: `n${n}`, ...make?.(n) }));
  const keys = Array.from({ length: 20000 }, (_, time) => ({ time, yaw: time % 90 }));
  const layout = { type: 'wall', rows: 32, columns: 32, panel: [1, 1] };
  const lists = { cameras: many(20000), presets: many(20000), paths: many(5, () => ({ keys })), rigs: many(48, () => ({ camera: 'n0', layout })) };
  for (const mebibytes of [150, 175, 200]) {
    const daemon = await startDaemon(t, { wrapper: ['prlimit', `--data=${mebibytes * MIB}`] });
    await assertRefused(daemon, await daemon.request('PUT', '/v1/backup', { format: 'camrig-backup', version: 1, ...lists }));
    assert.equal((await daemon.get('/v1/cameras')).cameras.length, 1);
  }
});
