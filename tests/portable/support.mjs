import assert from 'node:assert/strict';
import { launch, startDaemon } from '../system/support/daemon.mjs';
import { assertNear } from '../system/support/numbers.mjs';
import { along, placesOf, raysAt } from '../system/support/warps.mjs';
import { within } from '../system/support/wait.mjs';

const BUILD_DEADLINE_MS = 200_000;
export const VIEW = '/v1/rigs/cave/views/left';
export const CAVE = { layout: { type: 'cave', size: [3, 2.4, 4] }, head: { position: [0.6, 0.3, -0.9] } };

/** The output of a shell command that must succeed. It inherits nothing from the make above us. */
export async function sh(command, cwd, env) {
  const running = launch('bash', ['-eo', 'pipefail', '-c', command], { cwd, env: { MAKEFLAGS: '', MAKELEVEL: '', ...env } });
  assert.equal(await within(running.exited, command, BUILD_DEADLINE_MS), 0, `${command}\n${running.stdout}${running.stderr}`);
  return running.stdout.trim();
}

/** A CAVE with its head off centre, and a rolled camera. */
export async function startCave(t, rig) {
  const daemon = await startDaemon(t);
  await daemon.patch('/v1/cameras/main', { eye: [3, 2, -5], yaw: 25, pitch: -15, roll: 20, projection: { near: 0.25, far: 300 } });
  await daemon.put('/v1/rigs/cave', { ...CAVE, ...rig });
  return daemon;
}

/** `toNdc` takes a point in camrig's axes to an engine's picture, from -1 to 1 with Y up. It must agree with `project`. */
export async function assertProjects(daemon, toNdc) {
  const rays = await raysAt(daemon, VIEW, [[0.1, 0.1], [0.9, 0.2], [0.15, 0.8], [0.7, 0.95]]);
  const points = rays.map((ray, index) => along(ray, 2 + 7 * index));
  for (const [index, { pixel }] of (await placesOf(daemon, VIEW, points)).entries()) {
    const [x, y] = toNdc(points[index]);
    assertNear([(x + 1) / 2, (1 - y) / 2], pixel, 1e-5);
  }
}
