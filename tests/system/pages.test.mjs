// Serving the pages and the scene. What the pages do is tested in tests/browser.
import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import http from 'node:http';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { assertProblem, BUILD, ROOT, run, startDaemon, tempFolder } from './support/daemon.mjs';
import {
  GREEN_PNG,
  SQUARE_BUFFER,
  squareFiles,
  squareGlb,
  squareGltf,
  writeScene,
} from './support/scenes.mjs';

const hasPages = process.env.WEB !== '0';
const TOKENS = 'view view-0123456789abcdef\ncontrol control-0123456789abcdef\n';

async function download(url, headers) {
  const response = await new Promise((done, fail) =>
    http.get(url, { headers, agent: false }, done).on('error', fail),
  );
  return {
    status: response.statusCode,
    headers: response.headers,
    bytes: Buffer.concat(await response.toArray()),
  };
}

test(
  'each file comes plain or compressed, under a strict policy',
  { skip: !hasPages },
  async (t) => {
    const daemon = await startDaemon(t);
    const files = [
      ['/', 'console.html', 'text/html'],
      ['/display/no-rig/yet?stereo=left', 'display.html', 'text/html'],
      ['/camrig.js', 'camrig.js', 'text/javascript'],
      ['/assets/shared.js', 'shared.js', 'text/javascript'],
      ['/assets/console.css', 'console.css', 'text/css'],
    ];
    for (const [path, name, type] of files) {
      const plain = await download(daemon.url + path);
      const packed = await download(daemon.url + path, { 'accept-encoding': 'br, gzip' });
      const built = readFileSync(join(ROOT, 'build/gen/web', name), 'utf8');
      if (type === 'text/html') {
        assert.equal(String(packed.bytes), built.replaceAll('"/assets/', path === '/' ? '"assets/' : '"../../assets/'));
      } else {
        assert.equal(String(plain.bytes), built);
        assert.ok(gunzipSync(packed.bytes).equals(plain.bytes), path);
        assert.equal(packed.headers['content-encoding'], 'gzip');
        assert.notEqual(plain.headers.etag, packed.headers.etag);
      }
      assert.equal(plain.headers['content-encoding'], undefined);
      assert.ok(plain.headers['content-type'].startsWith(type));
      assert.match(
        plain.headers['content-security-policy'],
        /^default-src 'none'; script-src 'self' 'wasm-unsafe-eval';/,
      );
      assert.doesNotMatch(plain.headers['content-security-policy'], /'unsafe|\*|ws:/);
      assert.equal(
        /frame-ancestors 'none'/.test(plain.headers['content-security-policy']),
        name !== 'display.html',
      );
      const again = await download(daemon.url + path, { 'if-none-match': plain.headers.etag });
      assert.deepEqual([again.status, again.bytes.length], [304, 0]);
    }
    assertProblem(await daemon.request('GET', '/assets/nothing.js'), 404);
  },
);

test('a daemon without pages says so', { skip: hasPages }, async (t) => {
  const daemon = await startDaemon(t);
  assert.match(assertProblem(await daemon.request('GET', '/'), 404).detail, /WEB=0/);
});

test('without --scene there is none to fetch', async (t) => {
  const daemon = await startDaemon(t);
  const { file, files, version } = await daemon.get('/v1/scene');
  assert.deepEqual([file, files, version], [null, [], null]);
  assert.match(assertProblem(await daemon.request('GET', '/scene/a.glb'), 404).detail, /--scene/);
});

test('a scene is served with the files that it names, and no others', async (t) => {
  const scene = writeScene({
    ...squareFiles(),
    'notes.txt': 'private',
    'green paint/b.png': GREEN_PNG,
  });
  const daemon = await startDaemon(t, { args: ['--scene', scene] });
  const { file, files } = await daemon.get('/v1/scene');
  assert.deepEqual(
    [file, files],
    ['square.gltf', ['green paint/a.png', 'square.bin', 'square.gltf']],
  );
  assert.deepEqual((await download(`${daemon.url}/scene/square.bin`)).bytes, SQUARE_BUFFER);
  const image = await download(`${daemon.url}/scene/green%20paint/a.png`);
  assert.deepEqual([image.headers['content-type'], image.bytes], ['image/png', GREEN_PNG]);
  for (const name of [
    'notes.txt',
    'green%20paint/b.png',
    'green%20paint/../notes.txt',
    'green%20paint',
  ]) {
    assertProblem(await daemon.request('GET', `/scene/${name}`), 404);
  }
});

test("the scene's version follows the content of every file", async (t) => {
  const versions = [];
  for (const change of [{}, {}, { 'green paint/a.png': 'other' }]) {
    const daemon = await startDaemon(t, {
      args: ['--scene', writeScene({ ...squareFiles(), ...change })],
    });
    versions.push((await daemon.get('/v1/scene')).version);
  }
  assert.equal(versions[0], versions[1]);
  assert.notEqual(versions[0], versions[2]);
});

test('the scene needs a token where tokens are required, and the pages do not', async (t) => {
  const args = [
    '--scene',
    writeScene({ 'a.glb': squareGlb() }),
    '--token-file',
    writeScene({ tokens: TOKENS }),
  ];
  const daemon = await startDaemon(t, { args });
  for (const path of ['/v1/scene', '/scene/a.glb']) {
    assertProblem(await daemon.request('GET', path), 401);
    assert.equal(
      (await daemon.request('GET', path, undefined, { token: 'view-0123456789abcdef' })).status,
      200,
    );
  }
  for (const path of ['/', '/display/main', '/camrig.js', '/assets/display.js']) {
    assert.equal((await daemon.request('GET', path)).status, hasPages ? 200 : 404);
  }
});

test('a scene that cannot be shown stops the start with one line that says why', async () => {
  const changed = (change) => writeScene({ ...squareFiles(), ...change });
  const naming = (uris) => changed({ 'square.gltf': squareGltf(uris) });
  const linking = naming({ buffer: 'link.bin' });
  symlinkSync(writeScene({ elsewhere: SQUARE_BUFFER }), join(dirname(linking), 'link.bin'));
  const cases = [
    [join(tempFolder(), 'absent.glb'), /absent\.glb: No such file/],
    ['/dev/null', /not a file/],
    [writeScene({ 'a.gltf': '' }), /neither GLB nor glTF/],
    [writeScene({ 'a.obj': 'v 0 0 0\n' }), /it is an OBJ model; a scene is glTF/],
    [writeScene({ 'a.gltf': { asset: { version: '1.0' } } }), /not glTF 2/],
    [writeScene({ 'a.gltf': { asset: { version: '2.0' } } }), /no scene/],
    [writeScene({ 'a.glb': squareGlb().subarray(0, -9) }), /cut off/],
    [writeScene({ 'a.glb': 'glTF' }), /cut off/],
    [writeScene({ 'a.glb': GREEN_PNG }), /a PNG image of 1 x 1 pixels; a 360° photo is twice as wide/],
    [writeScene({ 'a.jpg': Buffer.from('ffd8ffe00010', 'hex') }), /a JPEG image that is cut off/],
    [writeScene({ 'a.mp4': '\0\0\0 ftypisom' }), /it is an MP4 video; a scene is glTF/],
    [changed({ 'square.bin': 'short' }), /square\.bin: it is cut off at 5 of 152 bytes/],
    [naming({ image: '100%.png' }), /100%\.png: No such file/],
    [naming({ image: 'lost.png' }), /lost\.png: No such file/],
    [naming({ buffer: '../square.bin' }), /not in the scene's folder/],
    [naming({ buffer: 'a/%2e%2e/%2E%2E/square.bin' }), /not in the scene's folder/],
    [naming({ buffer: writeScene({ elsewhere: SQUARE_BUFFER }) }), /not in the scene's folder/],
    [linking, /link\.bin: it is a link to a file outside/],
    [naming({ image: 'https://example.invalid/a.png' }), /not in the scene's folder/],
  ];
  for (const [scene, reason] of cases) {
    const args = ['--listen', '127.0.0.1:0', '--state', tempFolder(), '--scene', scene];
    const { status, stderr } = await run(join(BUILD, 'camrigd'), args);
    assert.equal(status, 1, stderr);
    assert.match(stderr, reason);
    assert.ok(stderr.includes(scene), stderr);
    assert.equal(stderr.trim().split('\n').length, 1, stderr);
  }
});
