import { join } from 'node:path';
import { ROOT } from '../system/support/daemon.mjs';

/** Debian's, which has the packages that `make deps` installs. */
export const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
export const PYTHON_ENV = { PYTHONPATH: join(ROOT, 'clients/python') };
