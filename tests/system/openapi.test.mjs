import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { markerPicture } from '../rooms/computed.mjs';
import { toPgm } from '../rooms/photo.mjs';
import { meshBytes } from './support/blobs.mjs';
import { daemonTables, startDaemon, tempFolder } from './support/daemon.mjs';
import { assertFits, misfit, operationFor, operations, resolved, spec } from './support/openapi.mjs';
import { startReceiver } from './support/udp.mjs';

const schema = (name) => ({ $ref: `#/components/schemas/${name}` });
const queryOf = (operation) => operation.parameters.filter((parameter) => parameter.in === 'query');

test('the operations are the route table, with its roles and needs', () => {
  const routes = daemonTables().routes.map((route) => ({
    route: `${route.method} ${route.path}`,
    role: route.role === 'none' ? undefined : route.role,
    needsBody: route.needs_body,
    needsWebSocket: route.needs_websocket,
    takesStereo: route.takes_stereo,
    takesFields: route.takes_fields,
  }));
  const described = operations.map((operation) => ({
    route: `${operation.method} ${operation.path.startsWith('/v1/') ? operation.path : operation.path.replace(/{.*/, '*')}`,
    role: operation.security[0]?.token[0],
    needsBody: operation.requestBody?.required ?? false,
    needsWebSocket: operation['x-websocket-only'] ?? false,
    takesStereo: queryOf(operation).some(({ name }) => name === 'stereo'),
    takesFields: queryOf(operation).some(({ name }) => name === 'fields'),
  }));
  const keyed = (list) => Object.fromEntries(list.map(({ route, ...facts }) => [route, facts]));
  assert.deepEqual(keyed(described), keyed(routes));
  assert.equal(new Set(operations.map(({ operationId }) => operationId)).size, routes.length);
});

test('it lists every problem code and every query option', () => {
  const { problems, options } = daemonTables();
  assert.deepEqual(new Set(spec.components.schemas.Problem.properties.code.enum), new Set(problems));
  assert.deepEqual(new Set(operations.flatMap(queryOf).map(({ name }) => name)), new Set(options));
});

test('its schemas refuse what is wrong', () => {
  assert.match(misfit(schema('CameraWrite'), { eye: [1, 2] }), /minItems/);
  assert.match(misfit(schema('LockstepReply'), { rig: 'a', frame: 1, extra: 1 }), /additionalProperties/);
  assert.match(misfit(schema('Camera'), { name: 'main' }), /required/);
});

/** Checks each request and its reply against the description, and notes which operations succeeded. */
class Tour {
  succeeded = new Set();

  constructor(daemon) {
    this.daemon = daemon;
  }

  #check(operation, url, body, reply) {
    const what = `${operation.method} ${url}`;
    const expected = resolved(operation.responses[reply.status] ?? operation.responses.default);
    if (reply.status < 400) {
      assert.ok(operation.responses[reply.status], `${what}: ${reply.status} is not described`);
      for (const option of new URLSearchParams(url.split('?')[1]).keys()) {
        assert.ok(queryOf(operation).some(({ name }) => name === option), `${what}: ${option} is not described`);
      }
      if (body && !Buffer.isBuffer(body)) assertFits(operation.requestBody.content['application/json'].schema, body, `the body of ${what}`);
      this.succeeded.add(operation.operationId);
    }
    const [type, content] = Object.entries(expected.content ?? {})[0] ?? [];
    if (reply.headers) {
      assert.ok(type === '*/*' || reply.headers['content-type']?.split(';')[0] === type, `${what} is not ${type}`);
      assert.ok(!expected.headers?.ETag || reply.headers.etag, `${what} has no ETag`);
    }
    if (content?.schema) assertFits(content.schema, reply.body, `the reply to ${what}`);
    return reply.body;
  }

  async http(status, method, url, body, headers) {
    const reply = await this.daemon.request(method, url, body, { headers });
    assert.equal(reply.status, status, `${method} ${url}: ${reply.text}`);
    return this.#check(operationFor(method, url), url, body, reply);
  }

  async call(socket, url, body) {
    assertFits(schema('ClientMessage'), { id: 1, method: 'POST', path: url, body }, url);
    const reply = await socket.call('POST', url, body);
    assertFits(schema('ServerMessage'), reply, url);
    assert.equal(reply.status, 200);
    return this.#check(operationFor('POST', url), url, body, reply);
  }

  /** Creates a document, then lists it and writes it back, which its schemas must allow. */
  async document(kind, name, body, methods = ['PUT', 'PATCH']) {
    const url = `/v1/${kind}/${name}`;
    const { rev } = await this.http(201, 'PUT', url, { label: 'A label', ...body });
    await this.http(200, 'GET', `/v1/${kind}`);
    await this.http(304, 'GET', url, undefined, { 'if-none-match': `"${rev}"` });
    for (const method of methods) {
      assert.equal((await this.http(200, method, url, await this.http(200, 'GET', url))).rev, rev, `${method} ${url}`);
    }
    return url;
  }
}

const MAIN = '/v1/cameras/main';
const BOX = { min: [-1, -1, -1], max: [1, 1, 1] };

async function visitCameras(tour) {
  const projections = [
    { fovx: 2, shift: [0, 0.1], far: null },
    { focal_length: 35, sensor: [36, 24] },
    { type: 'frustum' },
    { type: 'intrinsics' },
    { type: 'orthographic', left: -1 },
    { type: 'oblique', style: 'cabinet', angle: 30 },
    { type: 'oblique', theta: 60, phi: 70, plane: 0 },
  ];
  for (const projection of projections) {
    const url = await tour.document('cameras', 'spare', { view: 'trimetric', data: [1], projection });
    await tour.http(200, 'GET', `${url}/geometry?axes=z-up`);
    await tour.http(200, 'POST', `${url}/project`, { points: [[0, 0, 0], [99, 99, 99]], viewport: [4, 3] });
    await tour.http(200, 'POST', `${url}/unproject`, { pixels: [[1, 1]], viewport: [4, 3] });
    await tour.http(204, 'DELETE', url);
  }
}

async function visitMotion(tour) {
  await tour.document('presets', 'home', { from: 'main', azimuth: 10, order: 1 });
  await tour.http(200, 'GET', '/v1/presets/home/matrices');
  await tour.document('paths', 'tour', { keys: [{ time: 0, preset: 'home', label: 'Home', pause: 2 }, { time: 900, yaw: 50 }], loop: true });
  const limits = { pitch: [-80, 80], yaw: [-170, 170], distance: [1, 99], fovy: [5, 120], box: BOX };
  await tour.document('cameras', 'limited', { preset: 'home', limits, smoothing: 0.2 });
  await tour.http(200, 'PATCH', `${MAIN}?client=tour`, { yaw: 9, transition: { duration: 900, easing: [0, 0, 1, 1] } });
  await tour.http(200, 'POST', `${MAIN}/move?wait=true`, { orbit: [5, 5], zoom: 2, fit: BOX, transition: 0.01 });
  await tour.http(200, 'POST', `${MAIN}/drive`, { turn: [1, 0, 0], truck: [0, 0, 1], dolly: 1.1 });
  await tour.http(200, 'POST', `${MAIN}/play`, { path: 'tour', at: 1, rate: 0 });
  await tour.http(201, 'POST', `${MAIN}/record`, { path: 'take', tolerance: 0.1, seconds: 900 });
  await tour.http(200, 'GET', `${MAIN}/record`);
  await tour.http(200, 'DELETE', `${MAIN}/record`, { smooth: 1 });
  const { key } = await tour.http(200, 'POST', `${MAIN}/lock`, { seconds: 900, holder: 'desk' });
  await tour.http(200, 'GET', MAIN);
  await tour.http(423, 'POST', `${MAIN}/stop`);
  await tour.http(204, 'DELETE', `${MAIN}/lock?key=${key}`);
}

async function visitScene(tour) {
  await tour.http(200, 'PATCH', '/v1/scene', { file: 'empty.gltf', background: '#102030', exposure: 1, clip: 'Walk' });
  await tour.http(200, 'PATCH', `${MAIN}/data`, { doors: 'open' });
  await tour.http(200, 'PATCH', `${MAIN}/clock`, { time: 4, rate: 2, playing: true });
  await tour.http(200, 'PATCH', `${MAIN}/clock`, { follow_path: true });
  await tour.http(201, 'POST', `${MAIN}/events`, { name: 'doors', data: [1] });
  await tour.http(202, 'POST', `${MAIN}/events`, { name: 'doors', in: 900 });
  await tour.document('cameras', 'earth', { globe: 'wgs84', latitude: 48, longitude: 2, height: 900, limits: { height: [9, 1e8] } });
  await tour.document('presets', 'paris', { from: 'earth' });
  await tour.document('paths', 'flight', { keys: [{ time: 0, preset: 'paris' }, { time: 1, longitude: -74 }] });
  await tour.document('presets', 'night', { data: { sun: 0 } });
  await tour.document('paths', 'cued', { keys: [{ time: 0, events: [{ name: 'begin', data: 1 }] }, { time: 1 }] });
  for (const part of ['', '/data', '/clock', '/events?after=0']) await tour.http(200, 'GET', MAIN + part);
  for (const part of ['events', 'views']) await tour.http(200, 'GET', `/v1/rigs/wall/${part}`);
  await tour.http(204, 'DELETE', `${MAIN}/events`);
}

async function visitRigs(tour) {
  const layouts = [
    { type: 'wall', rows: 2, columns: 2, panel: [1.2, 0.7], bezel: 0.01, pixels: [1024, 1024] },
    { type: 'ring', count: 3, span: 180, fovy: 40 },
    { type: 'cave', size: [3, 3, 3], faces: ['front', 'floor'] },
    { type: 'cube' },
    { type: 'projectors', columns: 2, overlap: 0.2, pixels: [64, 36] },
    { type: 'dome', fov: 180, tilt: 27 },
  ];
  for (const layout of layouts) {
    const url = await tour.document('rigs', layout.type, { layout, head: { position: [0, 0, -9] }, tracked: { wand: { buttons: [true] } } });
    const { views } = await tour.http(200, 'GET', `${url}/views`);
    await tour.http(200, 'GET', `${url}/views?stereo=both`);
    const view = `${url}/views/${Object.keys(views)[0]}`;
    await tour.http(200, 'GET', `${view}?stereo=left`);
    await tour.http(200, 'GET', `${view}/warp`);
    await tour.http(200, 'POST', `${view}/project`, { points: [[0, 0, 0], [0, 0, 99]], viewport: [4, 4] });
    await tour.http(200, 'POST', `${view}/unproject`, { pixels: [[0, 0], [2, 2]], viewport: [4, 4] });
    await tour.http(200, 'GET', `${url}/report`);
  }
  const warp = { corners: [[0, 0], [1, 0.1], [1, 1], [0, 1]], grid: { columns: 2, rows: 3 }, rotate: 90, gamma: null };
  await tour.http(200, 'PATCH', '/v1/rigs/cube', { displays: { up: null, front: { label: 'Ahead', stereo: 'left', warp } } });
}

async function visitAlignment(tour) {
  const displays = { a: { type: 'tile', rect: [0, 0, 1, 1], pixels: [480, 480] } };
  const url = await tour.document('rigs', 'lone', { displays, show: { markers: true } });
  await tour.http(200, 'GET', `${url}/views/a/markers.png`);
  const photo = await tour.http(200, 'POST', '/v1/markers', toPgm(await markerPicture(tour.daemon, `${url}/views/a`)));
  const corners = [[0.1, 0.1], [0.9, 0.1], [0.9, 0.9], [0.1, 0.9, 0]];
  const { change } = await tour.http(200, 'POST', `${url}/alignment/solve`, { photos: [photo], corners, aspect: 1 });
  await tour.http(200, 'PUT', `${url}/alignment`, change);
  const undone = await tour.http(200, 'POST', `${url}/alignment/undo`);
  assert.equal((await tour.http(200, 'PUT', url, undone)).rev, undone.rev);
  await tour.http(204, 'DELETE', url);
}

async function visitWebSocket(tour) {
  const socket = await tour.daemon.connect('/v1/stream?client=tour');
  tour.succeeded.add('openStream');
  await tour.call(socket, '/v1/rigs/wall/join', { displays: ['r1c1'] });
  const frame = await socket.next(({ type }) => type === 'frame');
  await tour.call(socket, '/v1/rigs/wall/ready', { frame: frame.frame });
  const swap = await socket.next(({ type }) => type === 'swap');
  for (const path of [MAIN, '/v1/cameras/absent']) await socket.call('SUBSCRIBE', path);
  await tour.call(socket, '/v1/scene/loaded', { version: null, problems: ['No textures'] });
  await tour.http(200, 'GET', '/v1/nodes');
  await tour.call(socket, '/v1/rigs/wall/leave');
  socket.send('PATCH', MAIN, { yaw: 'left' });
  const others = await Promise.all(['update', 'gone', 'error'].map((wanted) => socket.next(({ type }) => type === wanted)));
  for (const message of [frame, swap, ...others]) assertFits(schema('ServerMessage'), message, message.type);
}

async function visitScreens(tour) {
  const announce = () => tour.http(200, 'POST', '/v1/pair', { secret: '0'.repeat(32), pixels: [800, 600] });
  const { code } = await announce();
  await tour.http(200, 'GET', '/v1/pair');
  await tour.http(204, 'POST', `/v1/pair/${code}/flash`);
  await tour.document('screens', code, { rig: 'wall', display: 'r1c1' }, ['PUT']);
  await tour.http(200, 'POST', `/v1/screens/${code}/reload`);
  await announce();
  await tour.http(200, 'PATCH', '/v1/rigs/wall', { show: { blackout: true, identify: { r1c1: true } } });
  await tour.http(200, 'GET', '/v1/backup');
  await tour.http(204, 'DELETE', `/v1/screens/${code}`);
}

async function visitCalibrations(tour) {
  const url = '/v1/calibrations/rig.cave.vrpn';
  const body = await tour.http(201, 'PUT', url, { reported: { position: [1, 2, 3], yaw: 4 }, known: { yaw: 90 } });
  await tour.http(200, 'PUT', url, body);
  for (const path of [url, '/v1/calibrations', '/v1/backup']) await tour.http(200, 'GET', path);
  await tour.http(204, 'DELETE', url);
}

async function visitTheRest(tour) {
  const { name } = await tour.http(201, 'POST', '/v1/blobs', meshBytes(2));
  for (const url of ['/v1/blobs', `/v1/blobs/${name}`, '/v1/backup']) await tour.http(200, 'GET', url);
  await tour.http(204, 'DELETE', `/v1/blobs/${name}`);
  await tour.http(200, 'PUT', '/v1/backup', await tour.http(200, 'GET', '/v1/backup'));
  await tour.http(200, 'POST', `${MAIN}/stop`);
  const requests = [{ method: 'PATCH', path: MAIN, body: { yaw: 1 } }, { method: 'DELETE', path: '/v1/rigs/cube' }];
  await tour.http(200, 'POST', '/v1/batch', { requests });
  await tour.http(404, 'POST', '/v1/batch', { requests });
  await tour.http(400, 'PATCH', MAIN, '{"yaw":');
  await tour.http(422, 'PATCH', MAIN, { yaww: 1 });
  await tour.http(426, 'GET', '/v1/stream');
  for (const url of ['presets/home', 'paths/tour', 'rigs/ring']) await tour.http(204, 'DELETE', `/v1/${url}`);
  const pages = ['/', '/display/wall/r1c1', '/lab', '/remote/main', '/pair', '/camrig.js', '/assets/console.js', '/scene/empty.gltf'];
  for (const url of ['/v1/time', '/v1/role', '/v1/health', '/v1/scene', '/metrics', ...pages]) await tour.http(200, 'GET', url);
  assert.deepEqual(await tour.http(200, 'GET', '/v1/openapi.json'), spec);
}

test('real requests and replies of every operation fit it', async (t) => {
  const scene = join(tempFolder(), 'empty.gltf');
  writeFileSync(scene, JSON.stringify({ asset: { version: '2.0' }, scenes: [{ nodes: [] }] }));
  const devices = ['--input', 'osc://127.0.0.1:0', '--input', 'dtrack://127.0.0.1:0/rigs/wall'];
  devices.push('--output', `osc://127.0.0.1:${(await startReceiver(t)).port}/cameras/main`);
  const tour = new Tour(await startDaemon(t, { args: ['--scene', scene, ...devices] }));
  for (const visit of [visitCameras, visitMotion, visitRigs, visitAlignment, visitScene, visitScreens, visitCalibrations, visitWebSocket, visitTheRest]) await visit(tour);
  assert.deepEqual(tour.succeeded, new Set(operations.map(({ operationId }) => operationId)));
});

test('the daemon takes every listed value of an option', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/rigs/cube', { layout: { type: 'cube' } });
  const choices = queryOf(operationFor('GET', '/v1/rigs/cube/views')).flatMap(({ name, schema: { enum: values = [] } }) =>
    values.map((value) => `${name}=${value}`),
  );
  assert.ok(choices.includes('clip=vulkan'));
  for (const choice of choices) await daemon.get(`/v1/rigs/cube/views?${choice}`);
});
