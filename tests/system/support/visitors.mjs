import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './daemon.mjs';

export const TOKENS = { view: 'view-0123456789', visit: 'visit-0123456789', control: 'control-0123456789' };

/** The options of a daemon that has a token of each role, and is called with the control token. */
export function withTokens() {
  const path = join(tempFolder(), 'tokens');
  writeFileSync(path, Object.entries(TOKENS).map(([role, token]) => `${role} ${token}\n`).join(''));
  return { args: ['--token-file', path], token: TOKENS.control };
}

/** Requests by the visitor of that name. */
export const visitor = (daemon, name) => (method, path, body) =>
  daemon.request(method, `${path}?client=${name}`, body, { token: TOKENS.visit });
