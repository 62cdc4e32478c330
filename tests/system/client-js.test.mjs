// What only the JavaScript client has to show: the shared vectors and the three.js adapter.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import * as THREE from 'three';
import { Clock } from '../../clients/js/dist/clock.js';
import { applyToThree, CamrigError } from '../../clients/js/dist/node.js';
import { Timeline } from '../../clients/js/dist/timeline.js';
import { openJavaScript } from '../clients/libraries.mjs';
import { casesOf } from '../clients/vectors.mjs';
import { ROOT, run, startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';

for (const { name, path, delay, steps } of casesOf('interpolation')) {
  test(`interpolation: ${name}`, () => {
    const timeline = new Timeline(path, delay);
    for (const step of steps) {
      if (step.update) timeline.add(step.update, step.future);
      else if (step.restart) timeline.restart();
      else assertNear(timeline.sample(step.sample), step.expect, 1e-8);
    }
  });
}

for (const { name, steps } of casesOf('clock')) {
  test(`clock: ${name}`, () => {
    const clock = new Clock();
    for (const step of steps) {
      if ('sent' in step) {
        clock.measure(step.sent, step.answer, step.received);
        assert.equal(clock.jittery, step.jittery);
      } else if (step.restart) {
        clock.restart();
      } else {
        assertNear(clock.at(step.local), step.expect);
      }
    }
  });
}

test('a three.js camera gets the matrices of the daemon, and keeps them', async (t) => {
  const daemon = await startDaemon(t);
  const library = await openJavaScript(t, daemon.url);
  const id = await library.subscribe('cameras/main?clip=vulkan&order=row');
  const camera = new THREE.PerspectiveCamera();
  assert.equal(applyToThree(camera, undefined), false);

  const projections = [{ shift: [0.2, -0.1] }, { type: 'oblique', style: 'cabinet', height: 5 }, { far: null }];
  for (const projection of projections) {
    const expected = await daemon.put('/v1/cameras/main', { eye: [1, 2, 3], yaw: 40, pitch: -10, roll: 5, projection });
    await library.update(id, ({ rev }) => rev === expected.rev);
    assert.equal(applyToThree(camera, await library.sample(id)), true);
    camera.aspect = 3;
    camera.updateProjectionMatrix();
    assertNear(camera.projectionMatrix.elements, expected.projection_matrix);
    assertNear(camera.matrixWorldInverse.elements, expected.view_matrix);

    const caster = new THREE.Raycaster();
    caster.setFromCamera(new THREE.Vector2(0, 0), camera);
    assertNear(caster.ray.direction.length(), 1);
    const culling = new THREE.Frustum().setFromProjectionMatrix(camera.projectionMatrix);
    assert.ok(culling.planes.every(({ constant }) => Number.isFinite(constant)));
  }

  camera.coordinateSystem = THREE.WebGPUCoordinateSystem;
  camera.updateProjectionMatrix();
  assertNear(camera.projectionMatrix.elements, (await daemon.get('/v1/cameras/main?clip=webgpu')).projection_matrix);
});

test('closing rejects what is under way with a typed error', async (t) => {
  const daemon = await startDaemon(t);
  const { client } = await openJavaScript(t, daemon.url);
  await client.call('GET', 'time');
  const call = client.call('GET', 'time');
  client.close();
  await assert.rejects(call, (error) => error instanceof CamrigError && error.code === 'closed');
  await assert.rejects(client.call('GET', 'time'), { code: 'closed' });
  assert.equal(client.state, 'closed');
});

test('a handler that throws disturbs nothing else, and a closed client lets its process end', async (t) => {
  const daemon = await startDaemon(t);
  const program = `
    import { connect } from 'camrig';
    process.on('uncaughtException', (error) => console.log(error.message));
    const client = connect('${daemon.url}');
    client.lockstep('absent', { draw() {} });
    client.subscribe('cameras/main', () => { throw new Error('thrown'); });
    await new Promise((resolve) => client.subscribe('cameras/main', resolve));
    console.log((await client.call('GET', 'cameras/main')).name);
    client.close();`;
  const result = await run(process.execPath, ['--input-type=module', '-e', program], { cwd: join(ROOT, 'clients/js') });
  assert.deepEqual([result.stdout, result.stderr, result.status], ['thrown\nmain\n', '', 0]);
});
