import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { Euler, Matrix4, Object3D, Quaternion, Vector3 } from 'three';
import { camrigctl } from './support/camrigctl.mjs';
import { ROOT, startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';

const fixture = (name) => join(ROOT, 'tests/fixtures/import', name);
const radians = (degrees) => (degrees * Math.PI) / 180;

async function start(t) {
  const daemon = await startDaemon(t);
  const ctl = camrigctl({ CAMRIG_URL: daemon.url });
  const importJson = (name, file) => ctl.json(`import - --name ${name}`, { input: JSON.stringify(file) });
  return { daemon, ctl, importJson };
}

/** An SGCT file with one viewport. */
const cluster = (projection, pos, more) => ({ nodes: [{ windows: [{ viewports: [{ projection }] }] }], users: [{ pos }], ...more });

describe('import', { concurrency: 3 }, () => {
  test("gives the matrices that SGCT's own code gives", async (t) => {
    const { daemon, importJson } = await start(t);
    const planar = (yaw) => ({ type: 'PlanarProjection', fov: { hfov: 80, vfov: 50.534015846724 }, orientation: { yaw, pitch: 0, roll: 0 } });
    const corner = (x, y) => ({ x: x * 1.7156, y: y * 0.965, z: 0 });
    const plane = { type: 'ProjectionPlane', lowerleft: corner(-1, -1), upperleft: corner(-1, 1), upperright: corner(1, 1) };
    for (const [name, projection, expected] of [
      ['ahead', planar(0), [1.66846, 2.96614, 0, 0, 0, 0, -4]],
      ['plane', plane, [2.33155, 4.14508, 0, 0, 0, 0, -4]],
      ['turned', planar(-20), [1.63971, 2.91503, 0.16304, 0, 1.36808, 0, -3.75877]],
    ]) {
      await importJson(name, cluster(projection, { x: 0, y: 0, z: 4 }));
      const { projection_matrix: p, view_matrix: v } = await daemon.get(`/v1/rigs/${name}/views/n1w1v1`);
      assertNear([p[0], p[5], p[8], p[9], ...v.slice(12, 15)], expected, 1e-4);
    }
  });

  test('shows each point where SGCT does when the scene is moved, turned and scaled', async (t) => {
    const { daemon, importJson } = await start(t);
    const projection = { type: 'PlanarProjection', fov: { hfov: 70, vfov: 40 }, orientation: { yaw: 15, pitch: 5, roll: -8 } };
    const head = { x: 0.3, y: 1.5, z: 2 };
    const scene = { offset: { x: 1, y: -2, z: -9 }, orientation: { yaw: 25, pitch: 10, roll: 35 }, scale: 0.5 };
    await importJson('plain', cluster(projection, head));
    await importJson('moved', cluster(projection, head, { scene }));
    const worldToRoom = new Matrix4()
      .makeRotationFromEuler(new Euler(radians(10), radians(-25), radians(-35), 'YXZ'))
      .multiply(new Matrix4().makeTranslation(1, -2, -9))
      .multiply(new Matrix4().makeScale(0.5, 0.5, 0.5));
    const matrixOf = async (rig) => new Matrix4().fromArray((await daemon.get(`/v1/rigs/${rig}/views/n1w1v1`)).view_projection_matrix);
    const point = new Vector3(2, 3, -1);
    const expected = point.clone().applyMatrix4(worldToRoom).applyMatrix4(await matrixOf('plain'));
    assertNear(point.applyMatrix4(await matrixOf('moved')).toArray(), expected.toArray());
  });

  test('makes a rig and its camera from SGCT', async (t) => {
    const { daemon, ctl } = await start(t);
    const { stdout, stderr } = await ctl.run(['import', fixture('corner.json')]);
    assert.match(stdout, /^made cameras\/corner from SGCT\nmade rigs\/corner from SGCT, with 3 displays/);
    assert.match(stderr, /warning: n1w1v1: its warp mesh/);
    const { camera, head, eye_separation, displays } = await daemon.get('/v1/rigs/corner');
    assert.deepEqual([camera, head.position, eye_separation], ['corner', [0, 1.5, 0], 0.065]);
    assert.deepEqual([displays.n1w1v1.lower_right, displays.n1w1v1.pixels], [[2, 0, -2], [1600, 1200]]);
    const { lower_left, lower_right, upper_left } = displays.n2w1v1;
    assertNear([...lower_left, ...lower_right, ...upper_left], [2, 0.5, -2, 2, 0.5, 2, 2, 2.5, -2]);
  });

  test('makes projectors and tiles from MPCDI, also in UTF-16 with CRLF', async (t) => {
    const { daemon, ctl } = await start(t);
    const text = readFileSync(fixture('projectors.xml'), 'utf8').replaceAll('\n', '\r\n');
    await ctl.text('import - --name stage', { input: Buffer.from(`\ufeff${text}`, 'utf16le') });
    const { displays } = await daemon.get('/v1/rigs/stage');
    assert.deepEqual(Object.keys(displays).sort(), ['Stage_left_c_t', 'centre']);
    const { label, yaw, pitch, roll, left, right, down, up } = displays.Stage_left_c_t;
    assert.deepEqual([label, yaw, pitch, roll, left, right, down, up], ['Stage left (côté)', 35, 10, -4, -30, 20, -5, 25]);
    assertNear((await daemon.get('/v1/rigs/stage/views/Stage_left_c_t')).eye, [1, 3, -2]);

    await ctl.text(['import', fixture('strip.xml')]);
    const strip = await daemon.get('/v1/rigs/strip');
    assert.deepEqual([strip.aspect, strip.displays.b.rect], [3, [0.45, 0, 0.55, 1]]);
  });

  test('reads what real files hold as their own programs do', async (t) => {
    const { daemon, ctl, importJson } = await start(t);
    const planar = { type: 'PlanarProjection', fov: { hfov: 80, vfov: 50.534 } };
    await importJson('spout', cluster({ type: 'SpoutFlatProjection', planarprojection: { fov: planar.fov } }));
    assertNear((await daemon.get('/v1/rigs/spout/views/n1w1v1')).projection_matrix[0], 1.19175, 1e-5);
    await importJson('turned', cluster(planar, undefined, { users: [{ pos: { x: 0, y: 0, z: 4 }, orientation: { yaw: 90 } }] }));
    assertNear((await daemon.get('/v1/rigs/turned')).head.position, [-4, 0, 0]);
    const loose = readFileSync(fixture('projectors.xml'), 'utf8').replace('<files>', '<files/>').replace('</files>', '');
    await ctl.text('import - --name loose', { input: loose });
    assertNear((await daemon.get('/v1/rigs/loose')).displays.Stage_left_c_t.position, [1, 3, -2]);
  });

  test("shows the report's warnings, in a dry run too, which also works with no daemon", async (t) => {
    const { daemon, ctl } = await start(t);
    const input = readFileSync(fixture('projectors.xml'), 'utf8').replace('>-25<', '>24.999<');
    const dry = await ctl.json('import - --dry-run', { input });
    assert.match(dry.warnings.join('\n'), /the view of centre is 0.001 by 32 degrees/);
    assert.deepEqual((await ctl.json('import -', { input })).warnings, dry.warnings);
    await daemon.stop();
    const { status, stdout, stderr } = await ctl.run('import - --dry-run', { input });
    assert.deepEqual([status, /would make rigs/.test(stdout), /only the file was checked/.test(stderr)], [0, true, true]);
  });

  test("makes screens from Unreal's nDisplay", async (t) => {
    const { daemon, ctl } = await start(t);
    await ctl.text(['import', fixture('corner.ndisplay')]);
    const { displays, head, eye_separation } = await daemon.get('/v1/rigs/corner');
    const corners = ({ lower_left, lower_right, upper_left }) => [lower_left, lower_right, upper_left];
    assertNear(corners(displays.Front), [[-1.5, 0, -1.5], [1.5, 0, -1.5], [-1.5, 2, -1.5]]);
    assertNear(corners(displays.Right), [[1.5, 0, -1.5], [1.5, 0, 1.5], [1.5, 2, -1.5]]);
    assertNear(corners(displays.Floor), [[-1.5, 0, 1.5], [1.5, 0, 1.5], [-1.5, 0, -1.5]]);
    assertNear([head.position, eye_separation, displays.Front.pixels], [[0.2, 1.6, 0.5], 0.065, [1800, 1200]]);
  });

  test('makes cameras from glTF', async (t) => {
    const { daemon, ctl } = await start(t);
    await ctl.text(['import', fixture('studio.gltf')]);
    const wide = await daemon.get('/v1/cameras/studio-Wide_shot');
    assertNear([...wide.eye, wide.yaw, wide.projection.fovy, wide.projection.aspect], [16, 2, 0, 90, 45, 2]);
    assert.deepEqual([wide.label, wide.projection.near, wide.projection.far], ['Wide shot', 0.25, null]);
    const plan = await daemon.get('/v1/cameras/studio-Plan');
    const p = plan.projection_matrix;
    assertNear([...plan.eye, plan.pitch, p[0], p[5], p[10], p[14]], [0, 20, 0, -90, 1 / 4, 1 / 3, -2 / 50, -1]);
  });

  test("places a camera under a chain of parents as three.js does", async (t) => {
    const { daemon, importJson } = await start(t);
    const chain = [1, 2, 3, 4].map((n) => {
      const node = new Object3D();
      node.position.set(n, -2 * n, 5 - n);
      node.quaternion.copy(new Quaternion(Math.sin(n), Math.cos(3 * n), n / 4, 0.7).normalize());
      node.scale.setScalar(n / 2);
      return node;
    });
    chain.reduce((child, parent) => parent.add(child));
    const nodes = chain.map((node, i) => ({
      ...(i ? { children: [i - 1] } : { camera: 0 }),
      translation: node.position.toArray(),
      rotation: node.quaternion.toArray(),
      scale: node.scale.toArray(),
    }));
    const cameras = [{ type: 'perspective', perspective: { yfov: 1, znear: 1 } }];
    await importJson('deep', { asset: { version: '2.0' }, nodes, cameras });
    const pose = [chain[0].getWorldPosition(new Vector3()), chain[0].getWorldQuaternion(new Quaternion())];
    const expected = new Matrix4().compose(...pose, new Vector3(1, 1, 1)).invert();
    assertNear((await daemon.get('/v1/cameras/deep')).view_matrix, expected.elements);
  });

  test('is all or nothing, and replaces only with --force', async (t) => {
    const { daemon, ctl } = await start(t);
    await daemon.put('/v1/rigs/corner', { layout: { type: 'cube' } });
    const before = await daemon.get('/v1/backup');
    const command = ['import', fixture('corner.json')];
    await ctl.fails(command, 1, /rigs\/corner exists already.*--force/);
    assert.match(await ctl.text([...command, '--dry-run', '--force']), /would make rigs\/corner/);
    await ctl.fails([...command, '--dry-run'], 1, /rigs\/corner exists already/);
    const wide = JSON.stringify(cluster({ type: 'FisheyeProjection' }, undefined, { users: [{ eyeseparation: 1e9 }] }));
    for (const option of ['--force', '--dry-run']) {
      await ctl.fails(`import - --name wide ${option}`, 1, /rigs\/wide: eye_separation.*nothing was imported/, { input: wide });
    }
    await ctl.fails('import -', 1, /camrigctl restore/, { input: JSON.stringify(before) });
    assert.deepEqual(await daemon.get('/v1/backup'), before);
    await ctl.text([...command, '--force']);
    assert.deepEqual(Object.keys((await daemon.get('/v1/rigs/corner')).displays), ['n1w1v1', 'n1w1v2', 'n2w1v1']);
  });
});
