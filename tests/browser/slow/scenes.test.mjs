// Scenes as people export them, on displays and in the console.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { ROOT, startDaemon } from '../../system/support/daemon.mjs';
import { compassPhoto, squareGlb, writeScene } from '../../system/support/scenes.mjs';
import { until } from '../../system/support/wait.mjs';
import { button, enter, menu, PHONE, tab, untilDocument, useBrowser } from '../support/browser.mjs';
import { canvasPicture, untilPicture } from '../support/pictures.mjs';

const open = useBrowser();
const SMALL = { size: [160, 90] };
const [RED, GREEN, BLUE, WHITE, BLACK] = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255], [0, 0, 0]];

const startOnFolder = (t, files) => startDaemon(t, { args: ['--scene', dirname(writeScene(files))] });
const stillSquare = (edit) =>
  squareGlb((gltf) => {
    delete gltf.animations;
    edit?.(gltf);
  });

/** Tone mapping takes a little from a pure colour. */
function hasColour({ data, width, height }, colour, [x, y] = [0.5, 0.5]) {
  const at = (Math.floor(y * height) * width + Math.floor(x * width)) * 4;
  return colour.every((value, i) => Math.abs(data[at + i] - value) < 50);
}

const untilColour = (page, colour, place) =>
  until(async () => hasColour(await canvasPicture(page), colour, place), `the colour ${colour}`);

const problemsOfNodes = async (daemon) =>
  (await daemon.get('/v1/nodes')).nodes.flatMap(({ scene }) => scene?.problems ?? []);

test('Draco, meshopt and KTX2 are drawn, and each fetches only its own decoder', async (t) => {
  const decoders = { draco: ['draco.wasm'], meshopt: ['meshopt.js'], ktx2: ['ktx2.js', 'basis.wasm'] };
  const fixtures = Object.keys(decoders).map((name) => [`${name}.glb`, readFileSync(join(ROOT, `tests/fixtures/scenes/${name}.glb`))]);
  const daemon = await startOnFolder(t, { 'a.glb': stillSquare(), ...Object.fromEntries(fixtures) });
  const page = await open(t, `${daemon.url}/display/main`, SMALL);
  await untilColour(page, GREEN);
  const expected = [];
  for (const [i, [name, files]] of Object.entries(decoders).entries()) {
    const fetched = () =>
      page.evaluate(() => performance.getEntriesByType('resource').flatMap(({ name }) => name.match(/\w+\.wasm|(meshopt|ktx2)\.js/g) ?? []));
    assert.deepEqual(await fetched(), expected);
    await daemon.patch('/v1/scene', { file: `${name}.glb`, background: i % 2 ? '#0000ff' : '#ff0000' });
    await untilPicture(page, (picture) => hasColour(picture, i % 2 ? BLUE : RED, [0, 0]) && hasColour(picture, GREEN));
    expected.push(...files);
    assert.deepEqual(await fetched(), expected);
    assert.deepEqual(await problemsOfNodes(daemon), []);
  }
});

test('a 360° photo surrounds the camera, wherever that is', async (t) => {
  const daemon = await startDaemon(t, { args: ['--scene', writeScene({ 'round.png': compassPhoto() })] });
  const page = await open(t, `${daemon.url}/display/main`, SMALL);
  const eye = [500, 20, 30];
  const looks = [[[0, 0, -1], GREEN], [[1, 0, 0], BLUE], [[0, -3, 1], BLACK], [[-1, 0, 0], RED], [[0, 0, 1], WHITE]];
  for (const [ahead, colour] of looks) {
    await daemon.patch('/v1/cameras/main', { eye, center: eye.map((value, i) => value + ahead[i]), up: [0, 1, 0] });
    await untilColour(page, colour);
  }
  await daemon.patch('/v1/scene', { exposure: -2 });
  await untilColour(page, [137, 137, 137]);
});

for (const mode of ['timed', 'lockstep']) {
  test(`in ${mode} mode, no display changes scene before the slowest has loaded it`, async (t) => {
    const daemon = await startOnFolder(t, { 'a.glb': stillSquare(), 'b.glb': stillSquare() });
    await daemon.put('/v1/rigs/wall', { layout: { type: 'wall', rows: 1, columns: 2, panel: [1.6, 0.9] }, sync: { mode } });
    await daemon.patch('/v1/scene', { background: '#ff0000' });
    const [quick, slow] = [await open(t, `${daemon.url}/display/wall/r1c1`, SMALL), await open(t, `${daemon.url}/display/wall/r1c2`, SMALL)];
    const untilBoth = (colour) => Promise.all([quick, slow].map((page) => untilColour(page, colour, [0.5, 0])));
    await untilBoth(RED);
    let held;
    await slow.route('**/scene/b.glb', (route) => (held = route));
    await daemon.patch('/v1/scene', { file: 'b.glb', background: '#0000ff' });
    const { version } = await untilDocument(daemon, '/v1/scene', ({ file }) => file === 'b.glb');
    await untilDocument(daemon, '/v1/nodes', ({ nodes }) => nodes.some(({ scene }) => scene?.version === version));
    await quick.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    assert.ok(hasColour(await canvasPicture(quick), RED, [0.5, 0]));
    await (await until(() => held, 'the slow display to ask for the scene')).continue();
    await untilBoth(BLUE);
  });
}

test('what cannot be drawn is told to the console and to nodes, and not to the audience', async (t) => {
  const glossy = 'KHR_materials_pbrSpecularGlossiness';
  const flawed = stillSquare((gltf) => {
    gltf.extensionsUsed = gltf.extensionsRequired = [glossy, 'KHR_materials_unlit', 'VENDOR_magic'];
    gltf.images = [{ name: 'bricks', uri: 'data:image/png;base64,AAAA' }];
    gltf.materials = [{ extensions: { KHR_materials_unlit: {}, [glossy]: { diffuseFactor: [0, 0, 1, 1], diffuseTexture: { index: 0 } } } }];
  });
  const daemon = await startOnFolder(t, { 'a.glb': flawed, 'b.glb': stillSquare((gltf) => (gltf.nodes[0].mesh = 7)) });
  const display = await open(t, `${daemon.url}/display/main`, SMALL);
  await untilColour(display, BLUE);
  const { nodes } = await untilDocument(daemon, '/v1/nodes', ({ nodes }) => nodes[0].scene);
  assert.match(nodes[0].scene.problems.join('\n'), /^.*pbrSpecularGlossiness.*\n.*VENDOR_magic.*\n.*texture bricks is broken.*$/);
  const page = await open(t, `${daemon.url}/?panel=nodes`, { size: PHONE });
  await page.getByRole('banner').getByText(glossy).waitFor();
  await page.getByRole('tabpanel').getByText('texture bricks is broken').waitFor();

  await daemon.patch('/v1/scene', { file: 'b.glb' });
  await until(async () => /cannot be loaded/.test(await problemsOfNodes(daemon)));
  assert.ok(hasColour(await canvasPicture(display), BLUE));
  await display.reload();
  await display.getByText('Loading the scene').waitFor({ state: 'attached' });
  await until(async () => /cannot be loaded/.test(await problemsOfNodes(daemon)));
  assert.doesNotMatch(await display.locator('body').textContent(), /cannot|broken/i);
});

test('the console switches scenes, offers to frame one, and sets its look', async (t) => {
  const far = squareGlb((gltf) => {
    gltf.animations[0].name = 'Slide';
    gltf.nodes[0].translation = [100, 0, 0];
  });
  const daemon = await startOnFolder(t, { 'a.png': compassPhoto(), 'far.glb': far });
  const page = await open(t, daemon.url, { size: PHONE });
  await tab(page, 'Scene');
  await button(page, 'Show far.glb').click();
  await button(page, 'Frame it').click();
  await untilDocument(daemon, '/v1/cameras/main', ({ center, motion }) => center[0] === 100 && !motion?.type);
  assert.equal(await button(page, 'Frame it').count(), 0);

  // Its animation keeps it near the origin, so only without that is it in the frame.
  assert.ok(!hasColour(await canvasPicture(page), GREEN));
  await menu(page, 'Animation').selectOption({ label: 'None' });
  await untilColour(page, GREEN);
  await page.getByLabel('Background').fill('#ff0000');
  await untilColour(page, RED, [0, 0.5]);
  await enter(page, 'Exposure', '-10');
  await untilColour(page, BLACK);
  await menu(page, 'Animation').selectOption({ label: 'Slide' });
  await untilColour(page, RED);
});
