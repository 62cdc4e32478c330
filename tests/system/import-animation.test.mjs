// A glTF camera's animation, held against three.js playing the same file.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { AnimationMixer, Quaternion, Vector3 } from '../../clients/web/node_modules/three/build/three.module.js';
import { GLTFLoader } from '../../clients/web/node_modules/three/examples/jsm/loaders/GLTFLoader.js';
import { camrigctl } from './support/camrigctl.mjs';
import { startDaemon } from './support/daemon.mjs';

const aboutY = (degrees) => [0, Math.sin((degrees * Math.PI) / 360), 0, Math.cos((degrees * Math.PI) / 360)];
const LISTS = [
  ['SCALAR', [0.5, 2, 4]],
  ['VEC4', [0, 100, 130].flatMap(aboutY)],
  ['VEC3', [0, 0, 0, 0, 1, 6, 2, 0, 0, 0, 1, -1, 1, 3, 4, 0, 1, -1, 0, 0, 0, -1, 0, 8, 0, 0, 0]],
  ['VEC3', [0, 0, 0, 5, 0, 0, 5, 0, 5]],
  ['SCALAR', [0.5, 1, 1]],
];
const BYTES = Buffer.from(new Float32Array(LISTS.flatMap(([, numbers]) => numbers)).buffer);

/** A camera on a curve, on a turning crane that jumps. Each has an animation of its own, as from Blender. */
function crane(uri) {
  let byteOffset = 0;
  const accessors = LISTS.map(([type, numbers]) => {
    const accessor = { bufferView: 0, componentType: 5126, type, count: numbers.length / (Number(type[3]) || 1), byteOffset };
    byteOffset += 4 * numbers.length;
    return accessor;
  });
  const animation = (node, path, output, interpolation) => ({
    samplers: [{ input: 0, output, interpolation }],
    channels: [{ sampler: 0, target: { node, path } }],
  });
  return {
    asset: { version: '2.0' },
    scenes: [{ nodes: [0] }],
    nodes: [{ name: 'crane', children: [1] }, { name: 'eye', camera: 0, rotation: [-0.1, 0, 0, Math.sqrt(0.99)] }],
    cameras: [{ type: 'perspective', perspective: { yfov: 0.5, znear: 0.3 } }],
    animations: [animation(0, 'rotation', 1, 'LINEAR'), animation(1, 'translation', 2, 'CUBICSPLINE'), animation(0, 'translation', 3, 'STEP')],
    accessors,
    bufferViews: [{ buffer: 0, byteLength: BYTES.length }],
    buffers: [{ uri, byteLength: BYTES.length }],
  };
}

function glb(document) {
  const text = JSON.stringify(document);
  const json = Buffer.from(text.padEnd(Math.ceil(text.length / 4) * 4));
  const words = (...numbers) => Buffer.from(new Uint32Array(numbers).buffer);
  const header = words(2, 28 + json.length + BYTES.length, json.length);
  return Buffer.concat([Buffer.from('glTF'), header, Buffer.from('JSON'), json, words(BYTES.length), Buffer.from('BIN\0'), BYTES]);
}

test('a glTF animation', async (t) => {
  const daemon = await startDaemon(t);
  const ctl = camrigctl({ CAMRIG_URL: daemon.url });
  function importFile(name, content) {
    writeFileSync(join(ctl.cwd, name), Buffer.isBuffer(content) ? content : JSON.stringify(content));
    return ctl.json(`import ${name}`);
  }
  const keysOf = async (name) => (await daemon.get(`/v1/paths/${name}`)).keys;
  writeFileSync(join(ctl.cwd, 'my data.bin'), BYTES);

  await t.test('becomes a path that flies as three.js does', async () => {
    const file = glb(crane());
    assert.deepEqual((await importFile('flight.glb', file)).warnings, []);
    const { scene, animations, cameras } = await new GLTFLoader().parseAsync(new Uint8Array(file).buffer, '');
    const mixer = new AnimationMixer(scene);
    animations.forEach((clip) => mixer.clipAction(clip).play());
    for (let at = 0.013; at < 3.99; at += 0.0731) {
      mixer.setTime(at);
      const camera = await daemon.post('/v1/cameras/flight/play', { path: 'flight', at, rate: 0 });
      const apart = cameras[0].getWorldPosition(new Vector3()).distanceTo(new Vector3(...camera.eye));
      const turned = cameras[0].getWorldQuaternion(new Quaternion()).normalize().angleTo(new Quaternion(...camera.quaternion));
      assert.ok(apart < 0.05 && turned < 0.01, `at ${at} s: ${apart} units, ${turned} radians`);
      assert.equal(camera.projection.near, 0.3);
    }
  });

  await t.test('is the same from a file beside it, and embedded', async () => {
    await importFile('beside.gltf', crane('my%20data.bin'));
    await importFile('within.gltf', crane(`data:application/octet-stream;base64,${BYTES.toString('base64')}`));
    assert.deepEqual([await keysOf('beside'), await keysOf('within')], [await keysOf('flight'), await keysOf('flight')]);
  });

  await t.test('can zoom', async () => {
    const target = { path: 'pointer', extensions: { KHR_animation_pointer: { pointer: '/cameras/0/perspective/yfov' } } };
    await importFile('zoom.glb', glb({ ...crane(), animations: [{ samplers: [{ input: 0, output: 4 }], channels: [{ sampler: 0, target }] }] }));
    const keys = await keysOf('zoom');
    assert.deepEqual([keys[0], keys.at(-1)].map(({ projection }) => Math.round(projection.fovy)), [29, 57]);
  });

  await t.test('that is broken leaves the camera, and says why', async () => {
    const faults = [
      [(file) => (file.buffers[0].uri = 'absent.bin'), /absent.bin/],
      [(file) => (file.accessors[1].count = 1e6), /past the end/],
      [(file) => (file.accessors[1].count = 2), /2 values for 3 times/],
      [(file) => (file.accessors[0].byteOffset = 4), /do not rise/],
      [(file) => (file.animations[0].samplers = []), /accessor is missing/],
    ];
    for (const [i, [spoil, reason]] of faults.entries()) {
      const file = crane('my%20data.bin');
      spoil(file);
      const { warnings, documents } = await importFile(`bad${i}.gltf`, file);
      assert.match(warnings[0], reason);
      assert.deepEqual(Object.keys(documents), [`cameras/bad${i}`]);
    }
  });
});
