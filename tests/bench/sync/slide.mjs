// The camera slides along x at one unit a second, so a node's eye tells which moment it shows.
import { Proxy } from '../../clients/proxy.mjs';
import { Daemon } from '../../system/support/daemon.mjs';
import { Faults } from '../../system/support/faults.mjs';
import { monotonic } from './monotonic.mjs';

export const CLOCK_ERROR = 1000;

export async function startDaemonWithWrongClock() {
  const faults = new Faults();
  faults.stepWallClock(CLOCK_ERROR);
  const daemon = await new Daemon({ env: faults.env }).start();
  const error = (await daemon.get('/v1/time')).time - Date.now() / 1000;
  if (Math.abs(error - CLOCK_ERROR) > 1) throw new Error(`the daemon's clock is ${error} s off, not ${CLOCK_ERROR}`);
  return daemon;
}

/** Returns the time at which the eye was at x = 0. */
export async function startSliding(daemon) {
  const { motion } = await daemon.patch('/v1/cameras/main', {
    position: [100, 0, 10],
    transition: { duration: 100, easing: 'linear' },
  });
  return motion.start - CLOCK_ERROR - (Date.now() / 1000 - monotonic());
}

/** It delays each chunk by 1 to 20 ms, each way. */
export const startJitteryProxy = ({ port }) => new Proxy({ port, delay: () => 1 + Math.floor(Math.random() * 20) }).start();
