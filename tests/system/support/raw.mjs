import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { until, within } from './wait.mjs';

export const OPCODE = { continuation: 0, text: 1, binary: 2, close: 8, ping: 9, pong: 10 };

/** A client's frame, right or wrong. `length` is what its header claims, in `width` extra bytes. */
export function frame(opcode, payload = '', { fin = true, rsv = 0, masked = true, length, width } = {}) {
  const bytes = Buffer.from(payload);
  length ??= bytes.length;
  width ??= length < 126 ? 0 : length < 65536 ? 2 : 8;
  const header = Buffer.alloc(2 + width);
  header[0] = (fin ? 0x80 : 0) | (rsv << 4) | opcode;
  header[1] = (masked ? 0x80 : 0) | { 0: Number(length), 2: 126, 8: 127 }[width];
  if (width === 2) header.writeUInt16BE(length, 2);
  if (width === 8) header.writeBigUInt64BE(BigInt(length), 2);
  if (!masked) return Buffer.concat([header, bytes]);
  const mask = Buffer.from([0x37, 0xfa, 0x21, 0x3d]);
  for (let i = 0; i < bytes.length; i++) bytes[i] ^= mask[i & 3];
  return Buffer.concat([header, mask, bytes]);
}

export const callFrame = (call) => frame(OPCODE.text, JSON.stringify(call));

export function closeFrame(code, reason = '') {
  return frame(OPCODE.close, Buffer.concat([Buffer.from([code >> 8, code & 255]), Buffer.from(reason)]));
}

/** A request's head. A header that is `undefined` is left out. */
export function head(line, headers = {}) {
  const given = Object.entries({ Host: '127.0.0.1', ...headers }).filter(([, value]) => value !== undefined);
  return `${line} HTTP/1.1\r\n${given.map(([name, value]) => `${name}: ${value}\r\n`).join('')}\r\n`;
}

export function handshake(path = '/v1/stream', headers = {}) {
  const usual = { Upgrade: 'websocket', Connection: 'Upgrade', 'Sec-WebSocket-Version': 13 };
  return head(`GET ${path}`, { ...usual, 'Sec-WebSocket-Key': 'dGhlIHNhbXBsZSBub25jZQ==', ...headers });
}

/** A bare TCP connection, for saying what no library would. It reads only when asked to. */
export class Raw {
  #input = Buffer.alloc(0);
  hasEnded = false;

  /** It is closed when the test `t` ends. */
  static async open(t, daemon) {
    const raw = new Raw(net.connect({ port: daemon.port, host: '127.0.0.1', noDelay: true }));
    t.after(() => raw.tcp.destroy());
    await within(once(raw.tcp, 'connect'), 'a connection');
    return raw;
  }

  static async websocket(t, daemon, path) {
    const raw = await Raw.open(t, daemon);
    assert.equal((await raw.ask(handshake(path))).status, 101);
    return raw;
  }

  constructor(tcp) {
    this.tcp = tcp;
    tcp.on('error', () => {}).on('close', () => (this.hasEnded = true));
  }

  /** Resolves once the kernel has it all, or the connection has broken. */
  write(...parts) {
    return new Promise((done) => this.tcp.write(Buffer.concat(parts.map((part) => Buffer.from(part))), done));
  }

  /** Reads until there are `length` bytes. False if the connection ends first. */
  async #fill(length, ms) {
    const chunks = [this.#input];
    for (let size = this.#input.length; size < length && !this.hasEnded; ) {
      const chunk = this.tcp.read();
      if (chunk) {
        chunks.push(chunk);
        size += chunk.length;
      } else {
        await within(this.#change(), 'bytes from the daemon', ms);
      }
    }
    if (chunks.length > 1) this.#input = Buffer.concat(chunks);
    return this.#input.length >= length;
  }

  #change() {
    return new Promise((resolve) => {
      const done = () => resolve(void this.tcp.off('readable', done).off('close', done));
      this.tcp.on('readable', done).on('close', done);
    });
  }

  async #take(length, ms) {
    assert.ok(await this.#fill(length, ms), 'the daemon ended the connection');
    const bytes = this.#input.subarray(0, length);
    this.#input = this.#input.subarray(length);
    return bytes;
  }

  /** `{status, headers, body}` */
  async response(ms) {
    while (!this.#input.includes('\r\n\r\n')) {
      assert.ok(await this.#fill(this.#input.length + 1, ms), 'the daemon ended the connection');
    }
    const [first, ...lines] = String(await this.#take(this.#input.indexOf('\r\n\r\n') + 4)).trim().split('\r\n');
    const headers = Object.fromEntries(lines.map((line) => line.split(/: (.*)/)).map(([a, b]) => [a.toLowerCase(), b]));
    const text = String(await this.#take(Number(headers['content-length'] ?? 0)));
    const body = /json/.test(headers['content-type']) ? JSON.parse(text) : text;
    return { status: Number(first.split(' ')[1]), headers, body };
  }

  async ask(...parts) {
    await this.write(...parts);
    return this.response();
  }

  /** The next frame, checked against what a server may send. */
  async anyFrame(ms) {
    const [first, second] = await this.#take(2, ms);
    assert.equal(first & 0xf0, 0x80, 'final, with no reserved bit');
    assert.ok(second < 128, 'not masked');
    let length = second;
    if (second === 126) length = (await this.#take(2)).readUInt16BE();
    if (second === 127) length = Number((await this.#take(8)).readBigUInt64BE());
    assert.equal(second, length < 126 ? length : length < 65536 ? 126 : 127, 'the shortest length');
    return { opcode: first & 15, payload: await this.#take(length) };
  }

  /** The next frame but the daemon's own pings, which go unanswered. */
  async frame() {
    const next = await this.anyFrame();
    return next.opcode === OPCODE.ping ? this.frame() : next;
  }

  async message() {
    const { opcode, payload } = await this.frame();
    assert.equal(opcode, OPCODE.text, `opcode ${opcode}: ${payload.toString('hex')}`);
    return JSON.parse(payload);
  }

  /** Expects a close frame and then the end, with nothing between. 1005 stands for no code. */
  async closeCode() {
    const { opcode, payload } = await this.frame();
    assert.equal(opcode, OPCODE.close, String(payload));
    assert.equal((await this.rest()).length, 0);
    return payload.length ? payload.readUInt16BE() : 1005;
  }

  /** All bytes up to the end of the connection. */
  async rest(ms) {
    await this.#fill(Infinity, ms);
    return this.#take(this.#input.length);
  }

  reset() {
    this.tcp.resetAndDestroy();
  }
}

/** Waits until the daemon has `count` WebSocket clients. */
export function untilNodes(daemon, count, ms) {
  return until(async () => (await daemon.metric('camrig_nodes')) === count, `${count} nodes`, ms);
}

/** The flags for each way of broadcasting. Where io_uring is forbidden, both take the second way. */
export const SENDERS = { io_uring: [], 'send()': ['--no-io-uring'] };
