import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { BUILD, ROOT, run, tempFolder } from '../system/support/daemon.mjs';
import { RELEASE, RELEASE_BUILD } from './release.mjs';

const HEADERS = 'clients/c/include';

/** Functions may be added. Nothing that the old header shows may change. */
const abidiff = (older, olderHeaders, newer, newerHeaders) =>
  run('abidiff', ['--no-added-syms', '--fail-no-debug-info', '--hd1', olderHeaders, '--hd2', newerHeaders, older, newer]);

test("libcamrig keeps the last release's ABI", async () => {
  const { status, stdout, stderr } = await abidiff(
    join(RELEASE_BUILD, 'libcamrig.so'),
    join(RELEASE, HEADERS),
    join(BUILD, 'libcamrig.so'),
    join(ROOT, HEADERS),
  );
  assert.equal(status, 0, stdout + stderr);
});

test('a public struct that grows is noticed', async () => {
  const header = readFileSync(join(RELEASE, HEADERS, 'camrig.h'), 'utf8');
  const libraries = [];
  for (const text of [header, header.replace(/^struct camrig_view {/m, '$& double more;')]) {
    const cwd = tempFolder();
    mkdirSync(join(cwd, 'include'));
    writeFileSync(join(cwd, 'include/camrig.h'), text);
    writeFileSync(join(cwd, 'use.c'), '#include "include/camrig.h"\nint use(struct camrig_view *view) { return !view; }\n');
    assert.equal((await run('cc', ['-g', '-shared', '-o', 'use.so', 'use.c'], { cwd })).status, 0);
    libraries.push(join(cwd, 'use.so'), join(cwd, 'include'));
  }
  const { status, stdout } = await abidiff(...libraries);
  assert.notEqual(status, 0);
  assert.match(stdout, /double more/);
});
