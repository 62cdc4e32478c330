// Each limit of the transports: what is just inside works, and what is beyond is refused.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { Faults } from './support/faults.mjs';
import { callFrame, frame, handshake, head, OPCODE, Raw } from './support/raw.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const MIB = 2 ** 20;
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

describe('limits', { concurrency: 2 }, () => {
  it('16 MiB a body or a message, and 512 MiB a restore', async (t) => {
    const daemon = await startDaemon(t);
    const declare = async (line, length) => (await Raw.open(t, daemon)).ask(head(line, { 'Content-Length': length, Expect: '100-continue' }));
    assert.equal((await daemon.patch(MAIN, '{"yaw":1}'.padEnd(16 * MIB))).yaw, 1);
    assert.match(assertProblem(await declare(`PATCH ${MAIN}`, 16 * MIB + 1), 413).detail, /16 MiB/);
    assert.equal((await declare('PUT /v1/backup', 512 * MIB)).status, 100);
    assert.match(assertProblem(await declare('PUT /v1/backup', 512 * MIB + 1), 413).detail, /512 MiB/);

    const tooLarge = '{"yaw":2}'.padEnd(16 * MIB + 1);
    const unasked = [head(`PATCH ${MAIN}`, { 'Content-Length': tooLarge.length }), tooLarge];
    const chunked = [head(`PATCH ${MAIN}`, { 'Transfer-Encoding': 'chunked' }), `1000001\r\n${tooLarge}\r\n0\r\n\r\n`];
    for (const parts of [unasked, chunked]) assertProblem(await (await Raw.open(t, daemon)).ask(...parts), 413);

    const socket = await daemon.connect();
    socket.ws.send(JSON.stringify({ id: 0, method: 'GET', path: MAIN }).padEnd(16 * MIB));
    assert.equal((await socket.next()).body.yaw, 1);
    socket.ws.send(tooLarge);
    assert.equal(await socket.closed, 1009);
  });

  it('64 levels and a million values; what was let in can be restored', async (t) => {
    const daemon = await startDaemon(t);
    const socket = await daemon.connect();
    await daemon.patch(MAIN, `{"data":${nested(63)}}`);
    await daemon.put('/v1/backup', await daemon.get('/v1/backup'));
    const values = (count) => `{"data":[${'null,'.repeat(count - 3)}null]}`;
    assertProblem(await daemon.request('PATCH', MAIN, values(1e6)), 422, 'data');
    const faults = [[`{"data":${nested(64)}}`, 400, /64 deep/], ['['.repeat(MIB), 400, /64 deep/], [values(1e6 + 1), 413, /1000000 values/]];
    for (const [text, status, detail] of faults) {
      assert.match(assertProblem(await daemon.request('PATCH', MAIN, text), status).detail, detail);
      socket.ws.send(text);
      assert.match(assertProblem(await socket.next(), status).detail, detail);
    }
  });

  it('64 MiB of input from all clients; small calls still pass', async (t) => {
    const daemon = await startDaemon(t);
    const start = (length, headers) => head(`PATCH ${MAIN}`, { 'Content-Length': length, ...headers });
    const hogs = await times(4, () => Raw.open(t, daemon));
    for (const hog of hogs) await hog.write(start(16 * MIB), Buffer.alloc(16 * MIB - 9, ' '));
    const refusal = await until(async () => {
      const response = await (await Raw.open(t, daemon)).ask(start(20000, { Expect: '100-continue' }));
      return response.status !== 100 && response;
    });
    assert.match(assertProblem(refusal, 503).detail, /too many large requests/);
    assert.equal(refusal.headers['retry-after'], '1');
    const chunked = [head(`PATCH ${MAIN}`, { 'Transfer-Encoding': 'chunked' }), `10000\r\n${'{}'.padEnd(65536)}\r\n0\r\n\r\n`];
    assertProblem(await (await Raw.open(t, daemon)).ask(...chunked), 503);
    const websocket = await Raw.websocket(t, daemon);
    await websocket.write(frame(OPCODE.text, '{}'.padEnd(MIB)));
    assert.equal(await websocket.closeCode(), 1013);
    assert.equal((await (await daemon.connect()).call('PATCH', MAIN, { yaw: 1 })).status, 200);
    await daemon.patch(MAIN, { yaw: 2 });

    assert.equal((await hogs[0].ask('{"yaw":3}')).body.yaw, 3);
    await daemon.patch(MAIN, '{"yaw":4}'.padEnd(MIB));
  });

  it('128 MiB that all clients have left unread; the rest are served', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.patch(MAIN, { data: 'x'.repeat(4000) });
    const body = { requests: Array(4000).fill({ method: 'GET', path: `${MAIN}?fields=data` }) };
    const text = JSON.stringify(body);
    const asks = [
      (raw) => raw.write(head('POST /v1/batch', { 'Content-Length': text.length }), text),
      async (raw) => (await raw.ask(handshake()), raw.write(callFrame({ id: 1, method: 'POST', path: '/v1/batch', body }))),
    ];
    const watcher = await daemon.connect(MAIN);
    const drops = () => daemon.log.match(/dropping .* unread/g) ?? [];
    const hogs = [];
    while (hogs.length < 8) await asks[hogs.length % 2]((hogs[hogs.length] = await Raw.open(t, daemon)));
    await daemon.post('/v1/batch', `{"requests":[]}`.padEnd(MIB));
    assert.deepEqual(drops(), []);
    while (hogs.length < 14) await asks[hogs.length % 2]((hogs[hogs.length] = await Raw.open(t, daemon)));
    await until(() => drops().length >= 6, 'six to be dropped');
    assert.equal((await daemon.post('/v1/batch', body)).responses.length, 4000);
    await daemon.patch(MAIN, { yaw: 5 });
    await watcher.update(({ yaw }) => yaw === 5);
    assert.ok(drops().length <= 7, daemon.log);
  });

  it('4,096 calls that wait for their replies; the next ones wait their turn', async (t) => {
    const faults = new Faults();
    const daemon = await startDaemon(t, { env: faults.env });
    const socket = await daemon.connect();
    faults.holdDisk(true);
    const path = `${MAIN}?fields=data`;
    for (let id = 1; id <= 4200; id++) socket.ws.send(JSON.stringify({ id, method: 'PATCH', path, body: { data: id } }));
    await until(async () => (await daemon.get(MAIN)).data >= 4096);
    assert.equal((await daemon.get(MAIN)).data, 4096);
    faults.holdDisk(false);
    await until(() => socket.inbox.length === 4200);
    assert.ok(socket.inbox.every(({ id, body }, index) => id === index + 1 && body.data === id));
  });

  it('8 MiB of replies that wait for the disk', async (t) => {
    const faults = new Faults();
    const daemon = await startDaemon(t, { env: faults.env });
    const socket = await daemon.connect();
    faults.holdDisk(true);
    const data = (count) => String(count).padEnd(4000);
    for (let id = 1; id <= 2500; id++) socket.ws.send(JSON.stringify({ id, method: 'PATCH', path: MAIN, body: { data: data(id) } }));
    const handled = async () => Number((await daemon.get(MAIN)).data);
    await until(async () => (await handled()) * 5000 > 8 * MIB);
    await until(async () => (await handled()) === (await handled()));
    assert.ok((await handled()) * 4000 < 8 * MIB);
    faults.holdDisk(false);
    await until(() => socket.inbox.length === 2500);
  });

  it('connections: 503 at the limit, which follows that on open files', async (t) => {
    const daemon = await startDaemon(t, { wrapper: ['prlimit', '--nofile=100:300'] });
    assert.match(daemon.log, /taking up to 172 connections/);
    const sockets = [];
    while (sockets.length < 172) sockets.push(await daemon.connect(MAIN));
    await sockets.at(-1).drain();
    await assert.rejects(daemon.connect(MAIN), { status: 503 });
    const refusals = await times(60, async () => (await Raw.open(t, daemon)).ask(head('GET /v1/time')));
    for (const refusal of refusals) assert.match(assertProblem(refusal, 503).detail, /limit of 172 connections/);
    assert.equal((await sockets[0].call('PATCH', MAIN, { yaw: 1 })).status, 200);
    await sockets.at(-1).update(({ yaw }) => yaw === 1);
    sockets.pop().close();
    await until(async () => (await (await Raw.open(t, daemon)).ask(head('GET /v1/time'))).status === 200);
    await daemon.stop();
    assert.ok(daemon.log.match(/refused a connection/g).length < 61, 'the log is limited in rate');
  });
});
