// The Python adapters, in the real VTK and Blender.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { PYTHON, PYTHON_ENV } from '../clients/python.mjs';
import { launch, ROOT, startDaemon, tempFolder } from '../system/support/daemon.mjs';
import { assertNear } from '../system/support/numbers.mjs';
import { within } from '../system/support/wait.mjs';
import { assertMarkers, assertRays, SIZE, stageShots } from './support/markers.mjs';

const script = (name) => join(ROOT, 'tests/engines/python', name);

/** Runs a program on a job file, checks its pictures, and gives its output. */
async function shoot(t, daemon, shots, [program, ...words]) {
  const folder = tempFolder();
  const job = join(folder, 'job.json');
  writeFileSync(job, JSON.stringify({ url: daemon.url, size: SIZE, folder, shots }));
  // Blender takes the first Python on the PATH for its own, and writes to the home folder.
  const running = launch(program, [...words, job], { env: { ...PYTHON_ENV, PATH: `/usr/bin:${process.env.PATH}`, HOME: folder, TMPDIR: folder } });
  t.after(() => running.child.kill('SIGKILL'));
  assert.equal(await within(running.exited, `${program} to end`, 120_000), 0, running.stderr);
  for (const shot of shots) assertMarkers(t, readFileSync(join(folder, `${shot.name}.png`)), shot);
  return running.stdout;
}

test('VTK draws and picks where the daemon projects, and follows a move by itself', async (t) => {
  const daemon = await startDaemon(t);
  const shots = await stageShots(daemon, ['cave', 'endless', 'parallel', 'oblique']);
  const { rays, eye } = JSON.parse(await shoot(t, daemon, shots, [PYTHON, script('in_vtk.py')]));
  shots.forEach((shot, index) => assertRays(rays[index], shot));
  assert.deepEqual(eye, [4, 5, 6]);
});

test('Blender draws where the daemon projects, and publishes the same camera', async (t) => {
  const daemon = await startDaemon(t);
  const shots = await stageShots(daemon, ['cave', 'endless', 'parallel'], 'z-up');
  const flags = ['--factory-startup', '-noaudio', '--python-use-system-env', '--window-geometry', '0', '0', '320', '240'];
  await shoot(t, daemon, shots, [process.env.BLENDER ?? 'blender', ...flags, '--python', script('in_blender.py'), '--']);
  for (const { name, markers } of shots) {
    const body = { points: markers.map(({ middle }) => middle), viewport: SIZE };
    const { points } = await daemon.post(`/v1/cameras/${name}-back/project?axes=z-up`, body);
    assertNear(points, markers.map(({ pixel }) => ({ pixel })), 0.01, name);
  }
});
