// Both libraries' warps: their passes in every convention, and what a node has while one loads.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { testBoth } from '../clients/libraries.mjs';
import { startDaemon, tempFolder } from './support/daemon.mjs';
import { project } from './support/rigs.mjs';
import { until } from './support/wait.mjs';

const VIEWPORT = [1200, 900];
const corners = [[0.1, 0.05], [0.9, 0.1], [0.95, 0.9], [0.05, 0.95]];
const bent = { corners, grid: { columns: 3, rows: 2, points: [[0, 0], [0.5, 0.1], [1, 0], [0, 1], [0.5, 0.95], [1, 1]] } };

/** Resolves to a function that gives the warp once `check` holds for it. */
async function follow(library, path) {
  const id = await library.subscribe(path);
  await library.subscribeWarp(id, path);
  return (check = () => true) => until(() => library.warp(id, ...VIEWPORT).then((warp) => warp && check(warp) && warp), `a warp ${check}`);
}

const transposed = (matrix) => matrix.map((_, i) => matrix[4 * (i % 4) + Math.floor(i / 4)]);

/** Where a pass has a vertex's source, from its top left, unless it would discard it. */
function placeIn({ textureMatrix: m, margin }, [, , ...source]) {
  const [s, t, q] = [0, 1, 3].map((row) => source.reduce((sum, value, column) => sum + m[4 * column + row] * value, 0));
  const place = [s / q, t / q];
  return q > 0 && place.every((share, axis) => Math.min(share, 1 - share) >= margin[axis]) ? place : undefined;
}

testBoth('a pass renders what its part of the mesh should show, in every convention', async (t, open) => {
  const daemon = await startDaemon(t);
  await daemon.patch('/v1/cameras/main', { eye: [1, 2, 3], yaw: 30, pitch: -10, roll: 5 });
  const screen = { type: 'screen', lower_left: [-1, -1, -1], lower_right: [1, -1, -2], upper_left: [-1, 1, -1], warp: { ...bent, rotate: 90 } };
  await daemon.put('/v1/rigs/room', { displays: { screen, dome: { type: 'fisheye', fov: 220, tilt: 27, warp: { corners } } }, head: { position: [0.2, 0.1, 0] } });
  const library = await open(daemon.url);
  for (const query of ['', 'order=row&clip=vulkan&depth=reversed', 'axes=z-up-left&clip=direct3d&stereo=left']) {
    for (const display of ['screen', 'dome']) {
      const path = `/v1/rigs/room/views/${display}`;
      const { passes, vertices } = await (await follow(library, `${path}?${query}`))();
      const pixels = vertices.map(([x, y]) => [x * VIEWPORT[0], y * VIEWPORT[1]]);
      const kept = query.split('&').filter((option) => /^(axes|stereo)=/.test(option));
      const { rays } = await daemon.post(`${path}/unproject?${kept.join('&')}`, { pixels, viewport: VIEWPORT });
      const lit = vertices.map((vertex, i) => [vertex, rays[i]]).filter(([, ray]) => ray.direction);
      assert.ok(lit.length >= 3, `${lit.length} vertices of ${display}`);
      for (const [vertex, { origin, direction }] of lit) {
        const pass = passes.find((each) => placeIn(each, vertex));
        const matrix = pass.view.view_projection_matrix;
        const [x, y] = project(query.includes('row') ? transposed(matrix) : matrix, origin.map((value, i) => value + 5 * direction[i]));
        const rendered = [(1 + x) / 2, (query.includes('vulkan') ? 1 + y : 1 - y) / 2];
        placeIn(pass, vertex).forEach((share, axis) => assert.ok(Math.abs(share - rendered[axis]) < 5e-4, `${display}?${query}: ${share}, not ${rendered[axis]}`));
      }
    }
  }
});

/** Stands before the daemon, and refuses blobs while `refuses` is set. */
async function startGate(t, port) {
  const gate = { refuses: false };
  const server = net.createServer((near) => {
    const far = net.connect(port, '127.0.0.1');
    for (const socket of [near, far]) socket.on('error', () => {}).on('close', () => [near, far].forEach((each) => each.destroy()));
    far.pipe(near);
    near.on('data', (bytes) => {
      if (gate.refuses && bytes.includes('GET /v1/blobs/')) near.end('HTTP/1.1 503 Busy\r\nContent-Length: 0\r\nConnection: close\r\n\r\n');
      else far.write(bytes);
    });
  });
  t.after(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(gate, { url: `127.0.0.1:${server.address().port}` });
}

testBoth('a node keeps its old mesh until the new one has loaded', async (t, open) => {
  const tokens = join(tempFolder(), 'tokens');
  writeFileSync(tokens, 'control control-token-0123456789\nview view-token-0123456789\n', { mode: 0o600 });
  const daemon = await startDaemon(t, { args: ['--token-file', tokens], token: 'control-token-0123456789' });
  const gate = await startGate(t, daemon.port);
  const library = await open(gate.url, { token: 'view-token-0123456789' });
  const untilWarp = await follow(library, 'rigs/room/views/a');
  const write = (warp) => daemon.put('/v1/rigs/room', { displays: { a: { type: 'tile', rect: [0, 0, 1, 1], warp } } });
  const startsAt = (x) => ({ vertices }) => Math.abs(vertices[0]?.[0] - x) < 1e-6;

  await write({ corners });
  await untilWarp(startsAt(0.1));
  gate.refuses = true;
  await write({ corners: [[0.2, 0.05], ...corners.slice(1)] });
  const { error } = await library.next('error');
  assert.match(error.detail ?? error.message, /Cannot load the warp of rigs\/room\/views\/a: the daemon answered 503/);
  assert.ok(startsAt(0.1)(await untilWarp()));
  gate.refuses = false;
  await untilWarp(startsAt(0.2));

  await daemon.kill();
  assert.ok(startsAt(0.2)(await untilWarp()));
  await daemon.start();
  await write(null);
  await untilWarp(({ passes }) => passes.length === 0);
  await library.unsubscribeWarp(1);
  assert.deepEqual((await (await follow(library, 'cameras/main'))()).passes, []);
});
