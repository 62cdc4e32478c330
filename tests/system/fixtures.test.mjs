// Each folder of tests/fixtures that is named for a release holds a store and a backup that it
// wrote, and what it answered then. Every later release must open both whole. Never rewrite them.
import assert from 'node:assert/strict';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, startDaemon, tempFolder } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';

const FIXTURES = join(ROOT, 'tests/fixtures');
const releases = readdirSync(FIXTURES).filter((name) => /^\d/.test(name));

async function assertWhole(daemon, release) {
  const replies = JSON.parse(readFileSync(join(FIXTURES, release, 'replies.json')));
  for (const [path, expected] of Object.entries(replies)) assertNear(await daemon.get(path), expected, 1e-9, path);
  const touring = await daemon.connect('/v1/cameras/touring');
  const first = await touring.update();
  assertNear(first.motion, { type: 'path', path: 'tour', loop: true, rate: 0.5 });
  await touring.update(({ eye }) => eye[0] !== first.eye[0]);
}

assert.ok(releases.length > 0);
for (const release of releases) {
  test(`the store of ${release}`, async (t) => {
    const state = tempFolder();
    copyFileSync(join(FIXTURES, release, 'camrig.db'), join(state, 'camrig.db'));
    await assertWhole(await startDaemon(t, { state }), release);
  });

  test(`the backup of ${release}, also after a restart`, async (t) => {
    const daemon = await startDaemon(t);
    await daemon.put('/v1/backup', readFileSync(join(FIXTURES, release, 'backup.json')));
    await assertWhole(daemon, release);
    await daemon.kill();
    await assertWhole(await daemon.start(), release);
  });
}
