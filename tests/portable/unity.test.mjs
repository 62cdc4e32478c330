// The Unity package under Mono, with UnityEngine.cs in place of the engine.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Matrix4, Quaternion, Vector3 } from 'three';
import { launch, ROOT, startDaemon, tempFolder } from '../system/support/daemon.mjs';
import { assertNear } from '../system/support/numbers.mjs';
import { until, within } from '../system/support/wait.mjs';
import { assertProjects, CAVE, sh, startCave } from './support.mjs';

const { version } = JSON.parse(readFileSync(join(ROOT, 'clients/unity/package.json')));
const unpacked = join(tempFolder(), 'package');
await sh(`tar -xf build/unity/org.camrig.client-${version}.tgz -C ${unpacked.replace(/package$/, '')}`, ROOT);

const start = (name, url) => launch('mono', [join(ROOT, 'build/unity/tests.exe'), name, url], { env: { LD_LIBRARY_PATH: join(unpacked, 'Plugins') } });

async function outputOf(running) {
  assert.equal(await within(running.exited, 'the case to end', 60_000), 0, running.stderr);
  return running.stdout;
}

test('the tarball has both libraries, and a .meta with a GUID of its own for everything', async () => {
  const files = (await sh("find . -mindepth 1 ! -name '*.meta' -printf '%P\\n'", unpacked)).split('\n');
  for (const name of ['package.json', 'Plugins/camrig.dll', 'Plugins/libcamrig.so']) assert.ok(files.includes(name), name);
  const guidOf = (name) => /^guid: ([0-9a-f]{32})$/m.exec(readFileSync(join(unpacked, `${name}.meta`), 'utf8'))[1];
  assert.equal(new Set(files.map(guidOf)).size, files.length);
  assert.equal(guidOf('Runtime/CamrigCamera.cs'), 'a119e493dde81f22f2494a71864e7f8b', "users' scenes refer to this");
});

test('the core compiles without the engine', () => sh('mcs -unsafe -target:library -out:../core.dll Runtime/Core/*.cs', unpacked));

test("the component's camera puts points where `project` does", async (t) => {
  const daemon = await startCave(t);
  const [position, rotation, projection, rest] = JSON.parse(await outputOf(start('PrintCamera', daemon.url)));
  // Unity's worldToCameraMatrix is the inverse of the transform, with Z then negated.
  const transform = new Matrix4().compose(new Vector3(...position), new Quaternion(...rotation), new Vector3(1, 1, -1));
  const worldToClip = new Matrix4().fromArray(projection).multiply(transform.invert());
  await assertProjects(daemon, ([x, y, z]) => new Vector3(x, y, -z).applyMatrix4(worldToClip).toArray());
  assertNear(rest, [0.25, 300, 4 / 2.4], 1e-6);
});

test('calls, sends and samples, and what fails after disposal', async (t) => {
  await outputOf(start('Calls', (await startDaemon(t)).url));
});

test('scene time, events and a wand reach the component, timed and in lockstep', async (t) => {
  await outputOf(start('TimedScene', (await startCave(t)).url));
  await outputOf(start('LockstepScene', (await startCave(t, { sync: { mode: 'lockstep' } })).url));
});

test('frames go on while there is no daemon and then no display', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.stop();
  const running = start('LateDaemon', daemon.url);
  await until(() => running.stdout.includes('unreachable'));
  await daemon.start();
  await until(() => running.stdout.includes('missing'));
  await daemon.put('/v1/rigs/cave', { ...CAVE, sync: { mode: 'lockstep' } });
  await outputOf(running);
});

test('a wrong URL throws, and a wrong token is a state', async (t) => {
  const tokens = join(tempFolder(), 'tokens');
  writeFileSync(tokens, 'view view-token-0123456789\n', { mode: 0o600 });
  await outputOf(start('WrongSettings', (await startDaemon(t, { args: ['--token-file', tokens] })).url));
});
