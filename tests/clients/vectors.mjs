// The shared vectors, for a client that runs a whole case at a time and gives a list of results.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../system/support/daemon.mjs';

export const casesOf = (name) => JSON.parse(readFileSync(join(ROOT, `protocol/vectors/${name}.json`))).cases;

/** What each step of a case must give, leaving out those that give nothing. */
export const expectedOf = ({ steps }) => steps.map((step) => step.jittery ?? step.expect).filter((value) => value !== undefined);
