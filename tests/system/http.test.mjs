// What every route has in common over HTTP: conditions, problems, encodings, batch and backup.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { head, Raw } from './support/raw.mjs';

const MAIN = '/v1/cameras/main';

function utf32le(text) {
  return Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);
}

test('HTTP', async (t) => {
  const daemon = await startDaemon(t);
  const ask = (method, path, body, headers) => daemon.request(method, path, body, { headers });

  await t.test('create, replace, read and delete', async () => {
    const path = '/v1/cameras/a';
    const statuses = [];
    for (const method of ['GET', 'PUT', 'PUT', 'HEAD', 'DELETE', 'DELETE']) statuses.push((await ask(method, path)).status);
    assert.deepEqual(statuses, [404, 201, 200, 200, 204, 404]);
    assert.equal((await ask('GET', '/v1/cameras/')).headers['content-type'], 'application/json');
  });

  await t.test('ETags and conditions', async () => {
    const { headers, body } = await ask('GET', MAIN);
    assert.equal(headers.etag, `"${body.rev}"`);
    for (const tag of [headers.etag, `W/${headers.etag}`, `"999", ${headers.etag}`, '*']) {
      const unchanged = await ask('GET', MAIN, undefined, { 'if-none-match': tag });
      assert.deepEqual([unchanged.status, unchanged.text, unchanged.headers.etag], [304, '', headers.etag]);
    }
    assert.equal((await ask('GET', MAIN, undefined, { 'if-none-match': `"${body.rev}0"` })).status, 200);
    const written = await ask('PATCH', MAIN, { yaw: 10 }, { 'if-match': headers.etag });
    assert.ok(written.body.rev > body.rev);
    assert.equal(written.headers.etag, `"${written.body.rev}"`);
    assertProblem(await ask('PATCH', MAIN, { yaw: 20 }, { 'if-match': headers.etag }), 412);
    assertProblem(await ask('DELETE', MAIN, undefined, { 'if-match': 'nonsense' }), 412);
    assertProblem(await ask('PUT', MAIN, {}, { 'if-none-match': '*' }), 412);
    assertProblem(await ask('PUT', '/v1/cameras/absent', {}, { 'if-match': '*' }), 412);
    assert.deepEqual(await daemon.get(MAIN), written.body);
  });

  await t.test('of racing conditional writes exactly one wins', async () => {
    const { etag } = (await ask('GET', MAIN)).headers;
    const writes = [1, 2, 3, 4, 5, 6].map((yaw) => ask('PATCH', MAIN, { yaw }, { 'if-match': etag }));
    assert.deepEqual((await Promise.all(writes)).map(({ status }) => status).sort(), [200, 412, 412, 412, 412, 412]);
  });

  await t.test('each fault in a URL is named', async () => {
    const faults = [
      ['GET', '/cameras', 404, /start with \/v1\//],
      ['GET', '/v1/camera', 404, /openapi\.json/],
      ['GET', '/v1/cameras/main%2Fgeometry', 404, /not a valid name/],
      ['PUT', '/v1/cameras/a%20b', 422, /label/],
      ['PUT', `/v1/cameras/${'a'.repeat(65)}`, 422, /64/],
      ['PUT', '/v1/cameras/..', 422, /not a valid name/],
      ['GET', '/v1/cameras/main%00', 400, /escape/],
      ['GET', '/v1/cameras/main?client=%zz', 400, /escape/],
      ['GET', `${MAIN}?axis=z-up`, 422, /did you mean "axes"/],
      ['GET', `${MAIN}?clip=gl`, 422, /opengl, direct3d, metal, webgpu or vulkan/],
      ['GET', `${MAIN}?clip=metal&clip=vulkan`, 422, /twice/],
      ['GET', `${MAIN}?aspect=nan`, 422, /aspect must be a number/],
      ['GET', `${MAIN}?aspect=16:9`, 422, /aspect must be a number/],
      ['GET', `${MAIN}?fields=eye,yew`, 422, /did you mean "yaw"/],
      ['GET', `${MAIN}?stereo=left`, 422, /rig's views/],
      ['GET', '/v1/time?fields=time', 422, /not an option/],
      ['GET', `${MAIN}?client=${'a'.repeat(65)}`, 422, /64 bytes/],
      ['GET', `${MAIN}?key=${'a'.repeat(8200)}`, 413, /8192/],
      ['TRACE', MAIN, 405, /TRACE/],
      ['GET', '/v1/stream', 426, /WebSocket/],
    ];
    for (const [method, path, status, detail] of faults) {
      assert.match(assertProblem(await ask(method, path), status).detail, detail);
    }
    const wrongMethod = await ask('POST', MAIN, {});
    assertProblem(wrongMethod, 405);
    assert.deepEqual(wrongMethod.headers.allow.split(', ').sort(), ['DELETE', 'GET', 'PATCH', 'PUT']);
  });

  await t.test('each fault in a body is named, and changes nothing', async () => {
    const before = await daemon.get(MAIN);
    const broken = assertProblem(await ask('PATCH', MAIN, '{\n  "yaw": 1,\n}'), 400);
    assert.deepEqual([broken.line, broken.column], [3, 1]);
    const faults = [
      ['', 400, /needs a JSON object/],
      ['{"yaw":1', 400, /cut off/],
      ['{"yaw":1,"yaw":2}', 400, /duplicate/],
      ['{"yaw":1}{}', 400, /end of file/],
      ['{"yaw":1e999}', 400, /overflow/],
      ['{"yaw":NaN}', 400, /NaN/],
      ['{"label":"\\u0000"}', 400, /may not hold/],
      ['yaw=1', 400, /not JSON/],
      ['[1]', 422, /not an array/],
      [Buffer.from('{"label":"caf\xe9"}', 'latin1'), 400, /save it as UTF-8/],
      [Buffer.from('\ufeff{"yaw":1}', 'utf16le').subarray(0, -1), 400, /UTF-16LE/],
    ];
    for (const [body, status, detail] of faults) {
      assert.match(assertProblem(await ask('PATCH', MAIN, body), status).detail, detail);
    }
    const emptyFile = await ask('PUT', MAIN, '', { 'content-type': 'application/x-www-form-urlencoded' });
    assert.match(assertProblem(emptyFile, 400).detail, /empty/);
    assert.deepEqual(await daemon.get(MAIN), before);
  });

  await t.test('a body is JSON in any Unicode encoding, whatever its Content-Type', async () => {
    const utf16le = (text) => Buffer.from(text, 'utf16le');
    const encoders = [Buffer.from, utf16le, (text) => utf16le(text).swap16(), utf32le, (text) => utf32le(text).swap32()];
    let count = 0;
    for (const encode of encoders) {
      for (const [mark, padding] of [['', ''], ['\ufeff', ''], ['\ufeff', ' '.repeat(40000)]]) {
        const label = `Saal é€😀 ${count++}`;
        const body = encode(`${mark}${JSON.stringify({ label })}${padding}\r\n`);
        const response = await ask('PATCH', MAIN, body, { 'content-type': 'application/x-www-form-urlencoded' });
        assert.equal(response.body.label, label, response.text);
      }
    }
  });

  await t.test('numbers go out in their shortest form', async () => {
    const { text } = await ask('PATCH', `${MAIN}?fields=data`, '{"data":[0.10,-0.0,1e20,100000000000000000000000,1E-7]}');
    assert.match(text, /^\{"rev":\d+,"time":[\d.]+,"data":\[0\.1,0,100000000000000000000,1e\+23,1e-7\]\}$/);
  });

  await t.test('chunks, 100-continue and pipelined requests', async (t) => {
    const raw = await Raw.open(t, daemon);
    const chunked = [head(`PATCH ${MAIN}`, { 'Transfer-Encoding': 'chunked' }), '4\r\n{"ya\r\n6\r\nw":41}\r\n0\r\n\r\n'];
    assert.equal((await raw.ask(...chunked)).body.yaw, 41);
    assert.equal((await raw.ask(head(`PATCH ${MAIN}`, { 'Content-Length': 10, Expect: '100-continue' }))).status, 100);
    assert.equal((await raw.ask('{"yaw":42}')).body.yaw, 42);
    const write = (yaw, length) => head(`PATCH ${MAIN}`, { 'Content-Length': length }) + `{"yaw":${yaw}}`.padEnd(length);
    await raw.write(write(43, 10), head(`GET ${MAIN}`), write(44, 100000), head(`GET ${MAIN}`));
    for (const yaw of [43, 43, 44, 44]) assert.equal((await raw.response()).body.yaw, yaw);
  });

  await t.test('what is not HTTP ends only its own connection', async (t) => {
    for (const junk of ['\x16\x03\x01\x02\x00\r\n\r\n', 'GET\r\n\r\n', head('GET /', { 'Content-Length': '-1' }), head('GET /', { X: 'x'.repeat(40000) })]) {
      const raw = await Raw.open(t, daemon);
      await raw.write(junk);
      assert.doesNotMatch(String(await raw.rest()), /^HTTP\/1\.1 2/);
    }
    await daemon.get(MAIN);
  });

  await t.test('time and health', async () => {
    const [first, second] = [await daemon.get('/v1/time'), await daemon.get('/v1/time')];
    assert.ok(second.time > first.time && Math.abs(first.time - Date.now() / 1000) < 60);
    const { status, role } = await daemon.get('/v1/health');
    assert.deepEqual([status, role], ['ok', 'single']);
  });

  await t.test("metrics are in Prometheus's format, and count", async () => {
    const { text, headers } = await ask('GET', '/metrics');
    assert.match(headers['content-type'], /^text\/plain; version=0\.0\.4/);
    for (const line of text.trimEnd().split('\n').filter((line) => !line.startsWith('#'))) {
      const [, name] = /^([a-z_]+)(?:\{[a-z]+="[a-z]+"\})? [\d.e+-]+$/.exec(line);
      assert.match(text, new RegExp(`^# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}$`, 'm'));
    }
    const refusals = await daemon.metric('camrig_refusals_total');
    await ask('GET', '/v1/nothing');
    await ask('PATCH', MAIN, '{');
    assert.equal(await daemon.metric('camrig_refusals_total'), refusals + 2);
    assert.equal(await daemon.metric('camrig_revision'), (await daemon.get(MAIN)).rev);
    assert.equal(await daemon.metric('camrig_documents{kind="camera"}'), 1);
  });
});

test('batch', async (t) => {
  const daemon = await startDaemon(t);
  const batch = (requests, query = '') => daemon.request('POST', `/v1/batch${query}`, { requests });

  await t.test('each request sees those before it, and all share one rev and time', async () => {
    const { body } = await batch([
      { method: 'PUT', path: '/v1/cameras/a', body: { yaw: 1 } },
      { method: 'PATCH', path: MAIN, body: { yaw: 2 } },
      { method: 'GET', path: '/v1/cameras/a?fields=yaw' },
      { method: 'DELETE', path: '/v1/cameras/a' },
    ]);
    assert.deepEqual(body.responses.map(({ status }) => status), [201, 200, 200, 204]);
    assert.deepEqual(body.responses[2].body, { rev: body.responses[1].body.rev, time: body.time, yaw: 1 });
  });

  await t.test('a dry run answers as usual, and changes nothing', async () => {
    const before = await daemon.get('/v1/backup');
    const requests = [{ method: 'PUT', path: '/v1/cameras/a', body: { yaw: 1 } }, { method: 'GET', path: '/v1/cameras/a' }];
    const { responses } = await daemon.post('/v1/batch', { requests, dry_run: true });
    assert.deepEqual(responses.map(({ status, body }) => [status, body.yaw]), [[201, 1], [200, 1]]);
    assertProblem(await daemon.request('POST', '/v1/batch', { requests: requests.slice(1), dry_run: true }), 404);
    assert.deepEqual(await daemon.get('/v1/backup'), before);
  });

  await t.test('one refusal undoes all, and says which it was', async () => {
    const before = await daemon.get('/v1/backup');
    const start = [{ method: 'PUT', path: '/v1/cameras/b' }, { method: 'DELETE', path: MAIN }];
    const faults = [
      [{ method: 'GET', path: MAIN }, 404],
      [{ method: 'PATCH', path: '/v1/cameras/b', body: { yaw: 'x' } }, 422, 'yaw'],
      [{ method: 'PATCH', path: '/v1/cameras/b', body: {}, if_rev: 1 }, 412],
      [{ method: 'PATCH', path: '/v1/cameras/b?wait=true', body: {} }, 422, 'wait'],
      [{ method: 'POST', path: '/v1/batch', body: { requests: [] } }, 422, 'path'],
      [{ method: 'GET', path: '/v1/backup' }, 422, 'path'],
      [{ method: 'GET', url: MAIN }, 422, 'url'],
      [7, 422],
    ];
    for (const [request, status, field] of faults) {
      assert.equal(assertProblem(await batch([...start, request]), status, field).index, 2);
    }
    assert.deepEqual(await daemon.get('/v1/backup'), before);
  });

  await t.test("the batch's options hold for each request that does not give its own", async () => {
    const requests = [{ method: 'PATCH', path: MAIN, body: { eye: [1, 2, 3] } }, { method: 'GET', path: `${MAIN}?axes=y-up` }];
    const [written, read] = (await batch(requests, '?axes=z-up&client=desk')).body.responses.map(({ body }) => body);
    assert.deepEqual([written.eye, read.eye, read.source], [[1, 2, 3], [1, 3, -2], 'desk']);
  });
});

test('backup', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put('/v1/cameras/a', { label: 'A', yaw: 0.1, pitch: -33.3, data: { list: [1, null] } });
  await daemon.put('/v1/rigs/wall', { camera: 'a', layout: { type: 'cube' } });
  const backup = await daemon.get('/v1/backup');
  const withoutStamps = (value) => JSON.stringify(value, (key, member) => (['rev', 'time'].includes(key) ? undefined : member));

  await t.test('restoring what is there changes nothing', async () => {
    assert.deepEqual(await daemon.put('/v1/backup', backup), { presets: 0, paths: 0, cameras: 2, rigs: 1 });
    assert.deepEqual(await daemon.get('/v1/backup'), backup);
  });

  await t.test('a restore puts back, takes away and tells subscribers, and rev only grows', async () => {
    const camera = await daemon.get('/v1/cameras/a');
    await daemon.patch('/v1/cameras/a', { yaw: 50 });
    const { rev } = await daemon.put('/v1/cameras/extra');
    const [changed, removed] = [await daemon.connect('/v1/cameras/a'), await daemon.connect('/v1/cameras/extra')];
    await daemon.put('/v1/backup', backup);
    const restored = await changed.update((body) => body.rev > rev);
    assert.deepEqual(restored.view_projection_matrix, camera.view_projection_matrix);
    await removed.next(({ type }) => type === 'gone');
    assert.equal(withoutStamps(await daemon.get('/v1/backup')), withoutStamps(backup));
  });

  await t.test('a locked camera is not restored over, and its key is in no backup', async () => {
    await daemon.patch('/v1/cameras/a', { yaw: 60 });
    const { key } = await daemon.post('/v1/cameras/a/lock');
    assert.ok(!(await daemon.request('GET', '/v1/backup')).text.includes(key));
    assertProblem(await daemon.request('PUT', '/v1/backup', backup), 423);
    await daemon.delete(`/v1/cameras/a/lock?key=${key}`);
  });

  await t.test('a faulty backup is refused whole, with the place of the fault', async () => {
    const before = await daemon.get('/v1/backup');
    const [a, main] = backup.cameras;
    const faults = [
      [a, 'format'],
      [{ ...backup, version: 1000 }, 'version'],
      [{ ...backup, rigs: undefined }, 'rigs'],
      [{ ...backup, camras: [] }, 'camras'],
      [{ ...backup, cameras: [{ ...a, label: 'changed' }, { ...main, eye: 'here' }] }, 'cameras[1].eye'],
      [{ ...backup, cameras: [a, a] }, 'cameras[1].name'],
      [{ ...backup, cameras: [main] }, 'rigs[0].camera'],
    ];
    for (const [body, field] of faults) assertProblem(await daemon.request('PUT', '/v1/backup', body), 422, field);
    assertProblem(await daemon.request('PUT', '/v1/backup', backup, { headers: { 'if-match': '"1"' } }), 412);
    assert.deepEqual(await daemon.get('/v1/backup'), before);
  });
});
