import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './daemon.mjs';

export const storeFile = (daemon, ending = '') => join(daemon.state, `camrig.db${ending}`);
export const warningsOf = async (daemon) => (await daemon.request('GET', '/v1/health')).body.warnings.join('\n');

/** A backup's lists, without what a crash or a restore changes. */
export const showOf = (backup) => JSON.parse(JSON.stringify(backup).replace(/"rev":\d+,"time":[\d.]+,?/g, ''));

export function flipBit(path, offset, bit = 0) {
  const bytes = readFileSync(path);
  bytes[offset] ^= 1 << bit;
  writeFileSync(path, bytes);
}

/** The paths of the automatic backups whose names end so, oldest first. */
export function backupsOf(daemon, ending = '') {
  const folder = join(daemon.state, 'backups');
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.filter((name) => name.endsWith(`${ending}.json`)).map((name) => join(folder, name));
}

/** The one line with which the daemon refuses to start. */
export async function refusalOf(daemon) {
  const [program, ...words] = [...daemon.wrapper, daemon.program, '--listen', '127.0.0.1:0', '--state', daemon.state];
  const { status, stderr } = await run(program, words);
  assert.equal(status, 1, stderr);
  assert.match(stderr, /^error: [^\n]+\n$/);
  return stderr;
}
