import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { hashOf, pngBytes } from './support/blobs.mjs';
import { camrigctl } from './support/camrigctl.mjs';
import { ROOT, startDaemon } from './support/daemon.mjs';
import { bourke, domeProjection, obj, pfm, raysOf, sgc, writeFiles, zip } from './support/meshes.mjs';
import { assertNear } from './support/numbers.mjs';

const SQUARE = { type: 'angles', left: -45, right: 45, down: -45, up: 45, pixels: [200, 100] };
const GREY = pngBytes(8, 8, () => 186);
const same = (x, y) => [x, y];
/** It tells apart every flip and swap of the axes. */
const slanted = (x, y) => [0.1 + 0.6 * x + 0.1 * y, 0.3 + 0.5 * y];
const POINT = [0.25, 0.625];

const unit = (vector) => vector.map((number) => number / Math.hypot(...vector));
/** The direction of a point of a view that is 90 degrees wide and high. */
const inSquare = ([u, v]) => unit([2 * u - 1, 1 - 2 * v, -1]);

async function start(t) {
  const daemon = await startDaemon(t);
  const ctl = camrigctl({ CAMRIG_URL: daemon.url });
  await daemon.put('/v1/cameras/origin', { position: [0, 0, 0] });
  await daemon.put('/v1/rigs/r', { camera: 'origin', displays: { d: SQUARE } });
  const ray = async (display, point = POINT) => (await raysOf(daemon, display, [point]))[0];
  const importViewport = (viewport, window = { size: { x: 500, y: 500 } }) =>
    ctl.json('import - --name s --force', { input: JSON.stringify({ nodes: [{ windows: [{ ...window, viewports: [viewport] }] }] }) });
  return { daemon, ctl, ray, importViewport };
}

const FRUSTUM = '<frustum><yaw>0</yaw><pitch>0</pitch><roll>0</roll><leftAngle>-45</leftAngle><rightAngle>45</rightAngle><downAngle>-45</downAngle><upAngle>45</upAngle></frustum>';
const mpcdi = (profile, region, fileset) =>
  `<MPCDI profile="${profile}"><display><buffer><region id="p">${region}</region></buffer></display><files><fileset region="p">${fileset}</fileset></files></MPCDI>`;

describe('importing warps', { concurrency: 3 }, () => {
  test('puts a lone mesh of each format onto a display', async (t) => {
    const { daemon, ctl, ray } = await start(t);
    const inverse = (u, v) => [(u - 0.1 - 0.2 * (v - 0.3)) / 0.6, (v - 0.3) / 0.5];
    const moves = (axis) => [[0, 0], [1, 0], [0, 1], [1, 1]].map((point) => 100 * (inverse(...point)[axis] - point[axis])).join(' ');
    const simcad = `<GeometryFile><GeometryDefinition><X-FlatParameters range="100">${moves(0)}</X-FlatParameters><Y-FlatParameters range="100">${moves(1)}</Y-FlatParameters></GeometryDefinition></GeometryFile>`;
    for (const [format, input, ...options] of [
      ['Bourke', bourke(slanted, 2)],
      ['OBJ', obj(slanted)],
      ['OBJ', Buffer.from(`\ufeff${obj(slanted).toUpperCase().replaceAll('\n', '\r\n')}`, 'utf16le')],
      ['DomeProjection', domeProjection(slanted)],
      ['DomeProjection', domeProjection(slanted).replaceAll('.', ',').replaceAll('\n', '\r')],
      ['SCISS', sgc(slanted)],
      ['SimCAD', simcad],
      ['PFM', pfm(slanted)],
      ['PFM', pfm((x, y) => slanted(x, 1 - y)), '--pfm', 'rows-up'],
      ['PFM', pfm(inverse), '--pfm', 'forward'],
    ]) {
      await daemon.patch('/v1/rigs/r', { displays: { d: { warp: null } } });
      assert.equal(await ctl.text(['import', '-', 'r/d', ...options], { input }), `set the display d of rigs/r from ${format}\n`);
      assertNear((await ray('r/d')).direction, inSquare(slanted(...POINT)), 1e-5, format);
    }
  });

  test("takes a lone map or view, and keeps the display's other numbers", async (t) => {
    const { daemon, ctl, ray } = await start(t);
    await daemon.patch('/v1/rigs/r', { displays: { d: { warp: { gamma: 2.4, black_level: 0.01 } } } });
    await ctl.text('import - rigs/r/views/d', { input: GREY });
    assertNear((await ray('r/d')).gain, 0.5, 2e-3);
    await ctl.text('import - r/d --black', { input: GREY });
    await ctl.text('import - r/d', { input: 'x;y;z;heading;pitch;bank;left;right;bottom;top\n0;0;0;30;5;0;20;25;-7;60\n' });
    const { yaw, pitch, left, right, down, up, warp, pixels } = (await daemon.get('/v1/rigs/r')).displays.d;
    assert.deepEqual([yaw, pitch, left, right, down, up, pixels], [-30, 5, -20, 25, 7, 60, [200, 100]]);
    assert.deepEqual(warp, { gamma: 2.4, alpha_map: hashOf(GREY), black_map: hashOf(GREY) });
    const { warnings } = await ctl.json('import - r/d', { input: pfm((x, y) => [x, 1 - y]) });
    assert.match(warnings.join(), /mirrors the picture.*--pfm/);
  });

  test('refuses a bad mesh with its cause, and changes nothing', async (t) => {
    const { daemon, ctl } = await start(t);
    const before = await daemon.get('/v1/backup');
    for (const [input, cause] of [
      [bourke(same, 2).slice(0, 300), /cut off/],
      [obj(same).slice(0, -400), /cut off/],
      [sgc(same).subarray(0, -4), /cut off/],
      [pfm(same).subarray(0, -4), /cut off/],
      [domeProjection(same).slice(0, -30), /cut off/],
      [domeProjection(same).split('\n').slice(0, 1 + 5 * 9).join('\n'), /ends 50% of the way/],
      ['2\n100000 100000\n0 0 0 0 1\n', /too large/],
      ['PF\n100000 100000\n-1\n0', /too large/],
      [obj((x, y) => [Math.abs(x - 0.5), y]), /folded/],
      [pfm(() => [NaN, NaN]), /NaN/],
      [GREY.subarray(0, -20), /PNG/],
    ]) {
      await ctl.fails('import - r/d', 1, cause, { input });
    }
    await ctl.fails('import -', 1, /OBJ file belongs to one display/, { input: obj(same) });
    await ctl.fails('import - r/other', 1, /has no display other/, { input: obj(same) });
    await ctl.fails('import - r/d --pfm upside', 2, /y-up/, { input: pfm(same) });
    await ctl.text('import - r/d --dry-run', { input: obj(same) });

    const room = readFileSync(join(ROOT, 'tests/fixtures/import/dome.xml'));
    writeFiles(ctl.cwd, { 'room.xml': room, 'Right.obj': obj(same), 'right.png': GREY.subarray(0, -20) });
    await ctl.fails('import room.xml', 1, /n1w1v2: .*right.png: .*cut off/);
    writeFiles(ctl.cwd, { 'right.png': GREY });
    await ctl.fails('import room.xml --name r', 1, /rigs\/r exists already/);
    assert.deepEqual(await daemon.get('/v1/backup'), before);
  });

  test("reads SGCT's XML, and finds the files that it names by another machine's paths", async (t) => {
    const { daemon, ctl, ray } = await start(t);
    const room = readFileSync(join(ROOT, 'tests/fixtures/import/dome.xml'));
    writeFiles(ctl.cwd, { 'site/dome.xml': room, 'site/MESHES/right.OBJ': obj(slanted), 'site/Right.obj': obj(same), 'site/right.png': GREY });
    await ctl.text('import site/dome.xml');
    const { displays, scale, eye_separation } = await daemon.get('/v1/rigs/dome');
    assert.deepEqual(Object.entries(displays).map(([name, { type, stereo }]) => [name, type, stereo]), [
      ['n1w1v1', 'screen', 'left'],
      ['n1w1v2', 'screen', 'right'],
      ['n1w2v1', 'fisheye', undefined],
    ]);
    assert.deepEqual([scale, eye_separation, displays.n1w1v1.label, displays.n1w1v1.pixels], [0.5, 0.065, '7', [1000, 1000]]);
    await daemon.patch('/v1/rigs/dome', { eye_separation: 0 });
    const { direction, gain } = await ray('dome/n1w1v2');
    const [x, y, z] = inSquare(slanted(...POINT));
    assertNear([...direction, gain], [-z, y, x, 0.5], 2e-3);
  });

  test("gives the directions that SGCT's shaders give", async (t) => {
    const { ray, importViewport } = await start(t);
    const wide = { size: { x: 1000, y: 500 } };
    for (const [projection, point, direction, window] of [
      [{ type: 'FisheyeProjection', tilt: 27 }, [0.75, 0.75], [0.6336, 0.108, -0.7661]],
      [{ type: 'FisheyeProjection', fov: 220 }, [0.625, 0.75], [0.6911, 0.2116, -0.6911], wide],
      [{ type: 'FisheyeProjection', fov: 220, keepaspectratio: false }, [0.75, 0.75], [0.6911, 0.2116, -0.6911], wide],
      [{ type: 'FisheyeProjection', fov: 220, crop: { top: 0.5 } }, [0.75, 0.5], [0.6911, 0.2116, -0.6911], wide],
      [{ type: 'FisheyeProjection', offset: { x: 0.75, y: 0, z: 0 } }, [0.5, 0.5], [-0.6, 0.8, 0]],
      [{ type: 'EquirectangularProjection' }, [0.25, 0.75], [-0.5, -0.7071, -0.5]],
      [{ type: 'CylindricalProjection' }, [0.625, 0.5], [0, 0.4472, -0.8944]],
      [{ type: 'CylindricalProjection', rotation: -45, heightoffset: -0.5 }, [0.5, 0.5], [0, 0, -1]],
      [{ type: 'SpoutOutputProjection', mapping: 'fisheye' }, [0.75, 0.5], [0.7071, 0.7071, 0]],
    ]) {
      await importViewport({ projection }, window);
      assertNear((await ray('s/n1w1v1', point)).direction, direction, 1e-3, JSON.stringify(projection));
    }
  });

  test('reads each mesh of an SGCT viewport as SGCT does', async (t) => {
    const { daemon, ctl, ray, importViewport } = await start(t);
    const planar = { type: 'PlanarProjection', fov: { hfov: 90, vfov: 90 } };
    const yUp = ([x, y]) => [x, 1 - y];
    writeFiles(ctl.cwd, {
      'turned.sgc': sgc(slanted, [0, Math.SQRT1_2, 0, Math.SQRT1_2, 0, 0, 0, 45, -45, -45, 45]),
      'mapped.pfm': pfm((x, y) => yUp(slanted(x, y))),
      'eyes.pfm': pfm((x, y) => [x < 0.5 ? (3 * x * 2) / 4 : 0.5 + (3 * x - 2) / 2, 1 - y], 4, 2),
      'mirror.data': bourke(same, 2, 0.5),
      'right.obj': obj(same, 2),
      'offsets.mpcdi': zip({ 'a.xml': mpcdi('3d', FRUSTUM, '<geometryWarpFile><path>w.pfm</path></geometryWarpFile>'), 'w.pfm': pfm(() => [0.25, 0.25]) }),
    });
    const [x, y, z] = inSquare(slanted(...POINT));
    const mirror = { type: 'SphericalMirrorProjection', geometry: { right: 'right.obj' } };
    const wide = { size: { x: 1000, y: 500 } };
    for (const [viewport, point, direction, window] of [
      [{ projection: planar, mesh: 'turned.sgc' }, POINT, [z, y, -x]],
      [{ projection: { ...planar, type: 'TextureMappedProjection' }, mesh: 'mapped.pfm' }, POINT, [x, y, z]],
      [{ projection: planar, mesh: 'eyes.pfm' }, [0.25, 0.5], [0, 0, -1]],
      [{ projection: mirror }, [0.25, 0.5], unit([1, Math.SQRT1_2 / 2, -Math.SQRT1_2 / 2]), wide],
      [{}, [0.75, 0.25], [0, 0, -1], { mpcdi: 'offsets.mpcdi' }],
      [{ projection: planar }, POINT, inSquare([0.75, 0.625]), { mirror: true }],
      [{ projection: { type: 'FisheyeProjection', fov: 220 }, mesh: 'mirror.data' }, [0.75, 0.75], [0.6911, 0.2116, -0.6911], { ...wide, res: { x: 2048, y: 2048 } }],
    ]) {
      await importViewport(viewport, window);
      assertNear((await ray('s/n1w1v1', point)).direction, direction, 2e-3, JSON.stringify(viewport));
    }
    assertNear((await ray('s/n1w1v1', [0.5, 0.5])).gain, 0.5 ** 2.2, 1e-3);
    assert.deepEqual((await daemon.get('/v1/rigs/s')).displays.n1w1v1.pixels, [1000, 500]);
  });

  test("takes MPCDI's warps and maps, in each profile", async (t) => {
    const { daemon, ctl, ray } = await start(t);
    const warp = (element, more = '') => `<${element}><path>warps\\P.pfm</path>${more}</${element}>`;
    const maps = '<alphaMap><path>a.png</path><gammaEmbedded>1</gammaEmbedded></alphaMap><betaMap><path>b.png</path></betaMap>';
    const black = pngBytes(2, 2, () => 1);
    const onWall = (x, y) => {
      const [u, v] = slanted(x, y);
      return [-2000 * (2 * u - 1), 2000 * (1 - 2 * v), 2000];
    };
    for (const [xml, values] of [
      [mpcdi('3d', FRUSTUM, warp('geometryWarpFile') + maps), slanted],
      [mpcdi('sl', FRUSTUM, warp('distortionMap') + maps), slanted],
      [mpcdi('a3', '', warp('geometryWarpFile', '<geometricUnit>mm</geometricUnit>') + maps), onWall],
    ]) {
      const input = zip({ 'show/room.xml': xml, '__MACOSX/._room.xml': '', 'show/warps/p.pfm': pfm(values), 'show/a.png': GREY, 'show/b.png': black });
      assert.deepEqual((await ctl.json('import - --name m --force', { input })).warnings, []);
      const { direction, gain } = await ray('m/p');
      assertNear([...direction, gain], [...inSquare(slanted(...POINT)), 186 / 255], 1e-4, xml);
      assert.equal((await daemon.get('/v1/rigs/m')).displays.p.warp.black_map, hashOf(black));
    }
    await daemon.patch('/v1/rigs/m', { head: { position: [0.1, 0, 0] } });
    const [x, y, z] = onWall(...POINT);
    assertNear((await ray('m/p')).direction, unit([-x - 100, y, -z]), 1e-4);

    const offsets = zip({ 'mpcdi.xml': mpcdi('3d', FRUSTUM, warp('geometryWarpFile')), 'p.pfm': pfm(() => [0, 0]) });
    assert.match((await ctl.json('import - --name m --force', { input: offsets })).warnings.join(), /cluster round zero/);
    assertNear((await ray('m/p')).direction, inSquare(POINT), 1e-5);
  });
});
