// RFC 6455, case by case, over a bare socket.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { callFrame, closeFrame, frame, handshake, head, OPCODE, Raw, SENDERS } from './support/raw.mjs';
import { until } from './support/wait.mjs';

const { continuation, text, binary, close, ping, pong } = OPCODE;
const call = (id) => JSON.stringify({ id, method: 'GET', path: '/v1/time' });
const bytes = (...values) => Buffer.from(values);
const open = { fin: false };

const VIOLATIONS = {
  'no mask': [1002, frame(text, call(1), { masked: false })],
  ...Object.fromEntries([1, 2, 4].map((rsv) => [`reserved bits ${rsv}`, [1002, frame(text, call(1), { rsv })]])),
  'a reserved bit on a ping': [1002, frame(ping, '', { rsv: 4 })],
  ...Object.fromEntries([3, 4, 5, 6, 7, 11, 12, 13, 14, 15].map((code) => [`opcode ${code}`, [1002, frame(code)]])),
  'a ping of 126 bytes': [1002, frame(ping, Buffer.alloc(126))],
  'a fragmented ping': [1002, frame(ping, 'a', open), frame(continuation, 'b')],
  'a fragmented pong': [1002, frame(pong, 'a', open), frame(continuation, 'b')],
  'a fragmented close': [1002, frame(close, '', open)],
  'a continuation of nothing': [1002, frame(continuation, call(1))],
  'a new message inside another': [1002, frame(text, '{', open), frame(text, call(1))],
  'a short length in 16 bits': [1002, frame(text, call(1), { width: 2 })],
  'a short length in 64 bits': [1002, frame(text, call(1).padEnd(200), { width: 8 })],
  'a length with its top bit set': [1002, frame(text, '', { length: 2n ** 63n + 5n })],
  'a close of one byte': [1002, frame(close, 'a')],
  'a close of 126 bytes': [1002, closeFrame(1000, 'a'.repeat(124))],
  'a close reason that is not UTF-8': [1007, closeFrame(1000, bytes(0xed, 0xa0, 0x80))],
  'a close reason that ends in mid-character': [1007, closeFrame(1000, bytes(0x61, 0xe2, 0x82))],
  'a stray continuation byte': [1007, frame(text, bytes(0x80))],
  'an overlong character': [1007, frame(text, bytes(0xc0, 0xaf))],
  'a surrogate': [1007, frame(text, bytes(0xed, 0xa0, 0x80))],
  'a character past U+10FFFF': [1007, frame(text, bytes(0xf4, 0x90, 0x80, 0x80))],
  'text that ends in mid-character': [1007, frame(text, bytes(0x22, 0xe2, 0x82))],
  'bad UTF-8 in a first fragment, at once': [1007, frame(text, bytes(0xff), open)],
  'a header that claims too much, at once': [1009, frame(text, ' ', { length: 2 ** 24 + 1 })],
  'fragments that add up to too much': [1009, frame(text, ' ', open), frame(continuation, ' ', { length: 2 ** 24 })],
};

const CLOSE_CODES = {
  echoed: [1000, 1001, 1002, 1003, 1007, 1008, 1009, 1010, 1011, 3000, 3999, 4000, 4999],
  refused: [0, 999, 1004, 1005, 1006, 1015, 1016, 1100, 2000, 2999, 5000, 65535],
};

async function assertReplies(raw, ...ids) {
  for (const id of ids) {
    const { type, status, id: given } = await raw.message();
    assert.deepEqual([type, status, given], ['reply', 200, id]);
  }
}

async function assertPong(raw, payload) {
  assert.deepEqual(await raw.frame(), { opcode: pong, payload: Buffer.from(payload) });
}

/** Each gets an open WebSocket, and the daemon. */
const CASES = {
  async 'text and binary messages at each boundary of the length'(raw) {
    for (const length of [125, 126, 127, 4090, 4096, 32768, 32769, 65535, 65536, 300000]) {
      await raw.write(frame(text, call(length).padEnd(length)), frame(binary, call('b').padEnd(length)));
      await assertReplies(raw, length, 'b');
    }
  },

  async 'replies at each boundary of the length'(raw) {
    const lengths = new Set();
    for (let size = 55; size < 85; size++) {
      await raw.write(callFrame({ id: 'x'.repeat(size), method: 'SUBSCRIBE', path: '/v1/stream' }));
      await raw.write(callFrame({ id: 'x'.repeat(size + 30), method: 'SUBSCRIBE', path: '/v1/stream' }));
      lengths.add((await raw.frame()).payload.length).add((await raw.frame()).payload.length);
    }
    assert.ok([125, 126, 127].every((length) => lengths.has(length)));
    const body = { points: Array(3000).fill([1, 2, 3]), viewport: [640, 480] };
    await raw.write(callFrame({ id: 1, method: 'POST', path: '/v1/cameras/main/project', body }));
    const { payload } = await raw.frame();
    assert.ok(payload.length > 65535);
    assert.equal(JSON.parse(payload).body.points.length, 3000);
  },

  async 'an empty message is an error, and the connection goes on'(raw) {
    await raw.write(frame(text), frame(text, call(1)));
    assertProblem(await raw.message(), 400);
    await assertReplies(raw, 1);
  },

  async 'a frame split at every byte, while another client talks'(raw, daemon) {
    const other = await daemon.connect();
    for (const byte of frame(text, call('é€😀').padEnd(126))) {
      await raw.write(bytes(byte));
      assert.equal((await other.call('GET', '/v1/time')).status, 200);
    }
    await assertReplies(raw, 'é€😀');
  },

  async 'a read that ends in the next header'(raw, daemon) {
    const second = frame(text, call(2));
    await raw.write(frame(text, call(1)), second.subarray(0, 1));
    await assertReplies(raw, 1);
    await (await daemon.connect()).drain();
    await raw.write(second.subarray(1));
    await assertReplies(raw, 2);
  },

  async 'fragments of one byte and of none, with pings between them'(raw) {
    await raw.write(frame(text, '', open));
    for (const byte of Buffer.from(call('€'))) {
      await raw.write(frame(continuation, bytes(byte), open), frame(ping, bytes(byte)));
      await assertPong(raw, bytes(byte));
    }
    await raw.write(frame(continuation));
    await assertReplies(raw, '€');
  },

  async 'back-to-back calls, small and large, are answered in order'(raw) {
    const ids = Array.from({ length: 2000 }, (_, id) => id);
    const sent = raw.write(...ids.map((id) => frame(text, call(id).padEnd(id % 400 === 7 ? 100000 : 0))));
    await assertReplies(raw, ...ids);
    await sent;
  },

  async 'each ping is echoed, and a pong that nobody asked for is ignored'(raw) {
    const payloads = ['', 'a', bytes(0, 0xff, 0xfe), Buffer.alloc(125, 0xfe)];
    await raw.write(frame(pong, 'unasked'), ...payloads.map((payload) => frame(ping, payload)));
    for (const payload of payloads) await assertPong(raw, payload);
  },

  async 'a close without a code'(raw) {
    await raw.write(frame(close));
    assert.ok([1000, 1005].includes(await raw.closeCode()));
  },

  async 'a close in mid-message'(raw) {
    await raw.write(frame(text, '{"id"', open), closeFrame(1000, 'a'.repeat(123)));
    assert.equal(await raw.closeCode(), 1000);
  },

  async 'what comes before a close is answered, and what follows it is not'(raw, daemon) {
    const late = callFrame({ method: 'PUT', path: '/v1/cameras/late' });
    await raw.write(frame(ping, 'a'), frame(text, call(1).padEnd(50000)), closeFrame(1000), frame(ping), late);
    const frames = [await raw.frame(), await raw.frame()];
    assert.deepEqual(frames.map(({ opcode }) => opcode).sort(), [pong, text].sort());
    assert.equal(await raw.closeCode(), 1000);
    assertProblem(await daemon.request('GET', '/v1/cameras/late'), 404);
  },

  async 'a client that sends and hangs up at once loses no call'(raw, daemon) {
    const put = (name, length) => frame(text, JSON.stringify({ method: 'PUT', path: `/v1/cameras/${name}` }).padEnd(length));
    raw.tcp.end(Buffer.concat([put('large', 200000), put('small', 0)]));
    await raw.rest();
    await daemon.get('/v1/cameras/large');
    await daemon.get('/v1/cameras/small');
  },
};

for (const [sender, args] of Object.entries(SENDERS)) {
  test(`frames, with ${sender}`, async (t) => {
    const daemon = await startDaemon(t, { args });
    for (const [name, check] of Object.entries(CASES)) {
      await t.test(name, async (t) => check(await Raw.websocket(t, daemon), daemon));
    }
    for (const [name, [code, ...frames]] of Object.entries(VIOLATIONS)) {
      await t.test(`${name} closes with ${code}`, async (t) => {
        const raw = await Raw.websocket(t, daemon);
        await raw.write(frame(text, call('before')), ...frames);
        await assertReplies(raw, 'before');
        assert.equal(await raw.closeCode(), code);
      });
    }
    for (const [outcome, codes] of Object.entries(CLOSE_CODES)) {
      await t.test(`close codes that are ${outcome}`, async (t) => {
        for (const code of codes) {
          const raw = await Raw.websocket(t, daemon);
          await raw.write(closeFrame(code, 'bye'));
          assert.equal(await raw.closeCode(), outcome === 'echoed' ? code : 1002, `code ${code}`);
        }
      });
    }
  });

  // We keep a copy of the socket and let the library close its own. Its manual does not promise that
  // it then leaves the connection alone.
  test(`a WebSocket outlives libmicrohttpd's close, with ${sender}`, async (t) => {
    const daemon = await startDaemon(t, { args });
    const descriptors = () => readdirSync(`/proc/${daemon.pid}/fd`).length;
    const before = descriptors();
    const raw = await Raw.websocket(t, daemon, '/v1/cameras/main');
    assert.equal((await raw.message()).type, 'update');
    await until(() => descriptors() === before + 1);
    await raw.write(callFrame({ method: 'PATCH', path: '/v1/cameras/main', body: { yaw: 5 } }));
    assert.equal((await raw.message()).body.yaw, 5);
    raw.reset();
    await until(() => descriptors() === before);
  });
}

test('handshakes', async (t) => {
  const daemon = await startDaemon(t);
  const ask = async (...parts) => (await Raw.open(t, daemon)).ask(...parts);

  await t.test("the RFC's own example, with no extension or protocol taken up", async () => {
    const offers = { 'Sec-WebSocket-Extensions': 'permessage-deflate', 'Sec-WebSocket-Protocol': 'chat' };
    const { status, headers } = await ask(handshake('/v1/stream', offers));
    assert.equal(status, 101);
    assert.equal(headers['sec-websocket-accept'], 's3pPLMBiTxaQ9kYGzzhZRbK+xOo=');
    assert.match(`${headers.upgrade} ${headers.connection}`, /^websocket upgrade$/i);
    assert.deepEqual(Object.keys(headers).filter((name) => /extensions|protocol/.test(name)), []);
  });

  await t.test('lists and any case, as Firefox sends them', async () => {
    const headers = { Upgrade: 'WebSocket', Connection: 'keep-alive, UPGRADE', 'Sec-WebSocket-Protocol': 'a, camrig' };
    const response = await ask(handshake('/v1/stream', headers));
    assert.deepEqual([response.status, response.headers['sec-websocket-protocol']], [101, 'camrig']);
  });

  await t.test('a handshake in pieces', async (t) => {
    const raw = await Raw.open(t, daemon);
    for (const piece of handshake().match(/.{1,7}/gs)) {
      await raw.write(piece);
      await daemon.get('/v1/time');
    }
    assert.equal((await raw.response()).status, 101);
  });

  await t.test('frames right behind the handshake, the last one cut short', async (t) => {
    const raw = await Raw.open(t, daemon);
    const ids = Array.from({ length: 1000 }, (_, id) => id);
    const frames = Buffer.concat(ids.map((id) => frame(text, call(id))));
    assert.equal((await raw.ask(handshake('/v1/cameras/main'), frames.subarray(0, -3))).status, 101);
    assert.equal((await raw.message()).type, 'update');
    await assertReplies(raw, ...ids.slice(0, -1));
    await raw.write(frames.subarray(-3));
    await assertReplies(raw, ids.at(-1));
  });

  await t.test('a close right behind the handshake', async (t) => {
    const raw = await Raw.open(t, daemon);
    assert.equal((await raw.ask(handshake(), closeFrame(1000))).status, 101);
    assert.equal(await raw.closeCode(), 1000);
  });

  await t.test('an upgrade on a connection that has served HTTP', async (t) => {
    const raw = await Raw.open(t, daemon);
    assert.equal((await raw.ask(head('GET /v1/time'))).status, 200);
    assert.equal((await raw.ask(handshake(), frame(text, call(1)))).status, 101);
    await assertReplies(raw, 1);
  });

  await t.test('wrong headers are named', async () => {
    const faults = [
      [400, /Connection/, { Connection: 'keep-alive' }],
      [426, /Version/, { 'Sec-WebSocket-Version': 8 }],
      [426, /Version/, { 'Sec-WebSocket-Version': undefined }],
      [400, /Key/, { 'Sec-WebSocket-Key': undefined }],
      [400, /Key/, { 'Sec-WebSocket-Key': 'c2hvcnQ=' }],
      [400, /Key/, { 'Sec-WebSocket-Key': 'dGhlIHNhbXBsZSBub25j*Q==' }],
      [426, /WebSocket/, { Upgrade: 'h2c' }],
    ];
    for (const [status, detail, headers] of faults) {
      const response = await ask(handshake('/v1/stream', headers));
      assert.match(assertProblem(response, status).detail, detail);
      if (status === 426) assert.equal(response.headers['sec-websocket-version'], '13');
    }
    assert.match(assertProblem(await ask(handshake().replace('HTTP/1.1', 'HTTP/1.0')), 400).detail, /HTTP\/1.1/);
    assertProblem(await ask(handshake().replace('GET', 'POST')), 405);
  });

  await t.test('a URL that cannot be subscribed to is refused before the upgrade', async () => {
    assertProblem(await ask(handshake('/v1/nothing')), 404);
    assertProblem(await ask(handshake('/v1/batch')), 405);
    assertProblem(await ask(handshake('/metrics')), 400);
    assertProblem(await ask(handshake('/v1/cameras/main?clip=glide')), 422, 'clip');
  });
});
