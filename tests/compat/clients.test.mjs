// The last release's own tests of its clients, run against this tree's daemon and shared library.
import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { BUILD, launch, tempFolder } from '../system/support/daemon.mjs';
import { within } from '../system/support/wait.mjs';
import { RELEASE, RELEASE_BUILD } from './release.mjs';

const SUITE_DEADLINE_MS = 300_000;

/** Runs some of the release's test files with this daemon, the release's camrigctl and that driver. */
async function passes(files, driver, env) {
  const build = tempFolder();
  mkdirSync(join(build, 'tests'));
  symlinkSync(join(BUILD, 'camrigd'), join(build, 'camrigd'));
  symlinkSync(join(RELEASE_BUILD, 'camrigctl'), join(build, 'camrigctl'));
  symlinkSync(join(RELEASE_BUILD, 'tests', driver), join(build, 'tests/client-driver'));
  const words = ['--test', '--test-reporter=tap', '--test-concurrency=1', ...files.map((file) => `tests/system/${file}.test.mjs`)];
  const running = launch(process.execPath, words, { cwd: RELEASE, env: { TEST_BUILD: build, NODE_TEST_CONTEXT: undefined, ...env } });
  assert.equal(await within(running.exited, `${files} to end`, SUITE_DEADLINE_MS), 0, running.stdout + running.stderr);
  assert.ok(Number(/^# pass (\d+)$/m.exec(running.stdout)[1]) > 10, running.stdout);
}

test('the old camrigctl works with this daemon', () =>
  passes(['camrigctl-commands', 'camrigctl-connection', 'import'], 'client-driver'));

test('the old C and JavaScript libraries work with this daemon', () =>
  passes(['client-link', 'client-sync'], 'client-driver'));

test('a program that was linked with the old libcamrig.so.0 works with this one', () =>
  passes(['client-link', 'client-sync'], 'shared-driver', { LD_LIBRARY_PATH: BUILD }));
