import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../system/support/daemon.mjs';

const [, commit] = /^RELEASE_COMMIT := (\w+)$/m.exec(readFileSync(join(ROOT, 'tests/compat/build.mk'), 'utf8'));

/** The source tree of the last release, which `make compat-tests` builds. */
export const RELEASE = join(ROOT, `build/release-${commit}`);
export const RELEASE_BUILD = join(RELEASE, 'build');
export const OLD_DAEMON = join(RELEASE_BUILD, 'camrigd');
