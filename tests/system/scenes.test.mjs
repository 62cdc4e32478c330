// A folder of scenes: choosing, changes on the disk, and the moment at which displays change.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { assertProblem, BUILD, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { compassPhoto, GREEN_PNG, SQUARE_BUFFER, squareGlb, squareGltf, writeScene } from './support/scenes.mjs';
import { until } from './support/wait.mjs';

async function startOnFolder(t, files) {
  const folder = dirname(writeScene(files));
  return [await startDaemon(t, { args: ['--scene', folder] }), folder];
}

const untilScene = (daemon, check) =>
  until(async () => {
    const scene = await daemon.get('/v1/scene');
    return check(scene) && scene;
  }, `the scene to satisfy ${check}`);

/** The start of a JPEG: a segment that holds a small picture's frame, then its own frame. */
const jpegOf = (size) => Buffer.from(`ffd8ffe1000bffc000110800100010ffc2001108${size}03`, 'hex');

test('a folder lists its scenes and photos, says what the others are, and hides textures', async (t) => {
  const [daemon] = await startOnFolder(t, {
    'b.gltf': squareGltf({ image: 'a.png' }),
    'square.bin': SQUARE_BUFFER,
    'a.png': compassPhoto(),
    'bought/scene.glb': squareGlb(),
    'bought/preview.png': GREEN_PNG,
    'film.mp4': '\0\0\0 ftypisom',
    'holiday.jpg': jpegOf('0bb80fa0'),
    'round.JPG': jpegOf('0fa01f40'),
    '.hidden.glb': squareGlb(),
    'notes.txt': 'private',
  });
  const { chosen, scenes } = await daemon.get('/v1/scene');
  assert.equal(chosen, 'b.gltf');
  assert.deepEqual(scenes, [
    { file: 'b.gltf' },
    { file: 'bought/scene.glb' },
    { file: 'film.mp4', problem: 'it is an MP4 video; a scene is glTF, GLB, or a 360° photo as JPEG or PNG' },
    { file: 'holiday.jpg', problem: 'it is a JPEG image of 4000 x 3000 pixels; a 360° photo is twice as wide as high' },
    { file: 'round.JPG' },
  ]);
  const refused = [{ file: 'film.mp4' }, { file: 'notes.txt' }, { background: 'red' }, { exposure: 11 }, { clip: 1 }];
  for (const body of refused) {
    assertProblem(await daemon.request('PATCH', '/v1/scene', { file: 'round.JPG', ...body }), 422, Object.keys(body)[0]);
  }
  assert.equal((await daemon.get('/v1/backup')).scenes, undefined);
  assert.match((await daemon.request('PUT', '/v1/backup', GREEN_PNG)).body.detail, /not JSON, but a PNG image/);
});

test('the choice and the look of each scene outlast a restart', async (t) => {
  const [daemon] = await startOnFolder(t, { 'a.glb': squareGlb(), 'more/b.glb': squareGlb() });
  await daemon.patch('/v1/scene', { exposure: -1, clip: '' });
  const { status, stderr } = await run(join(BUILD, 'camrigctl'), ['--url', daemon.url, 'set', 'scene', 'file=more/b.glb']);
  assert.equal(status, 0, stderr);
  await daemon.patch('/v1/scene', { background: '#102030' });
  await daemon.stop();
  await daemon.start();
  const { chosen, file, files, background, exposure } = await daemon.get('/v1/scene');
  assert.deepEqual([chosen, file, files, background, exposure], ['more/b.glb', 'b.glb', ['b.glb'], '#102030', undefined]);
  assert.deepEqual(await daemon.patch('/v1/scene', { file: 'a.glb' }), { chosen: 'a.glb', exposure: -1, clip: '' });
  assert.deepEqual(await daemon.patch('/v1/scene', { exposure: 0, clip: null }), { chosen: 'a.glb' });
});

test('changes on the disk are noticed, and a bad one leaves the last good scene', async (t) => {
  const folder = tempFolder();
  const daemon = await startDaemon(t, { args: ['--scene', folder] });
  const socket = await daemon.connect('/v1/scene');
  const write = (name, content) => writeFileSync(join(folder, name), content);
  const warnings = async () => (await daemon.get('/v1/health')).warnings.length;
  write('b.gltf', JSON.stringify(squareGltf({ image: 'paint.png' })));
  write('square.bin', SQUARE_BUFFER);
  await socket.update(({ scenes }) => /paint.png: No such file/.test(scenes[0]?.problem));
  write('paint.png', GREEN_PNG);
  const first = await untilScene(daemon, ({ chosen }) => chosen === 'b.gltf');

  write('a.glb', squareGlb());
  write('square.bin', 'short');
  const broken = await untilScene(daemon, ({ scenes }) => /cut off/.test(scenes[1]?.problem));
  assert.equal(broken.version, first.version);
  assert.equal(await warnings(), 1);

  write('square.bin', Buffer.concat([SQUARE_BUFFER, Buffer.alloc(4)]));
  const mended = await untilScene(daemon, ({ version }) => version !== first.version);
  assert.deepEqual([mended.chosen, await warnings()], ['b.gltf', 0]);
  rmSync(join(folder, 'b.gltf'));
  await until(warnings);
  assert.equal((await daemon.get('/v1/scene')).version, mended.version);
});

test('a change of scene waits for the last display, and not for one that has left', async (t) => {
  const [daemon] = await startOnFolder(t, { 'a.glb': squareGlb(), 'b.png': compassPhoto() });
  const report = async (socket, body) => (await socket.call('POST', '/v1/scene/loaded', body)).body;
  const [quick, slow, leaving] = await Promise.all([0, 1, 2].map(() => daemon.connect()));
  const before = await daemon.get('/v1/scene');
  for (const socket of [quick, slow, leaving]) await report(socket, { version: before.version });

  await daemon.patch('/v1/scene', { file: 'b.png' });
  const { version } = await untilScene(daemon, ({ chosen }) => chosen === 'b.png');
  await report(quick, { version });
  leaving.close();
  await until(async () => (await daemon.get('/v1/nodes')).nodes.length === 2);
  assert.equal((await daemon.get('/v1/scene')).at, null);
  const { loaded } = await report(slow, { version, problems: ['Too large'] });
  assert.ok((await untilScene(daemon, ({ at }) => at)).at >= loaded + 0.3);
  const { nodes } = await daemon.get('/v1/nodes');
  assert.deepEqual(nodes.flatMap(({ scene }) => scene.problems), ['Too large']);

  assert.equal((await report(slow, { version, problems: [1] })).field, 'problems');
  assertProblem(await daemon.request('POST', '/v1/scene/loaded', { version }), 426);
});

test('a download outlives the change to another scene', async (t) => {
  const large = Buffer.concat([compassPhoto(), Buffer.alloc(32 << 20, 7)]);
  const [daemon] = await startOnFolder(t, { 'a.png': large, 'b.glb': squareGlb() });
  const [response] = await once(http.get(`${daemon.url}/scene/a.png`, { agent: false }), 'response');
  await daemon.patch('/v1/scene', { file: 'b.glb' });
  await untilScene(daemon, ({ chosen }) => chosen === 'b.glb');
  assert.ok(Buffer.concat(await response.toArray()).equals(large));
});
