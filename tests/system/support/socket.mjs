import { once } from 'node:events';
import WebSocket from 'ws';
import { within } from './wait.mjs';

/** A client on Node's `ws`. It keeps every message, so a test cannot miss one by asking late. */
export class Socket {
  /** Messages that no `next` or `call` has taken yet. */
  inbox = [];
  #waiters = [];
  #lastId = 0;

  /** Rejects with `status` and `body` if the handshake is refused. */
  static async open(url, { protocols, ...options } = {}) {
    const socket = new Socket(new WebSocket(url.replace(/^http/, 'ws'), protocols, options));
    const refusal = once(socket.ws, 'unexpected-response').then(async ([, response]) => {
      const text = Buffer.concat(await response.toArray()).toString();
      const status = response.statusCode;
      socket.ws.terminate();
      throw Object.assign(new Error(`refused with ${status}: ${text}`), { status, body: JSON.parse(text) });
    });
    await within(Promise.race([once(socket.ws, 'open'), refusal]), `a WebSocket on ${url}`);
    return socket;
  }

  constructor(ws) {
    this.ws = ws;
    /** Resolves with the close code. */
    this.closed = new Promise((resolve) => ws.on('close', resolve));
    ws.on('error', () => {});
    ws.on('message', (data) => {
      const message = JSON.parse(data);
      const index = this.#waiters.findIndex(({ wanted }) => wanted(message));
      if (index < 0) this.inbox.push(message);
      else this.#waiters.splice(index, 1)[0].resolve(message);
    });
  }

  /** Takes the first message, old or new, that `wanted` accepts. */
  next(wanted = () => true) {
    const index = this.inbox.findIndex(wanted);
    if (index >= 0) return Promise.resolve(this.inbox.splice(index, 1)[0]);
    return within(new Promise((resolve) => this.#waiters.push({ wanted, resolve })), `a message ${wanted}`);
  }

  /** The body of the first update that `wanted` accepts. */
  async update(wanted = () => true) {
    return (await this.next((message) => message.type === 'update' && wanted(message.body))).body;
  }

  /** A call without an id. */
  send(method, path, body) {
    this.ws.send(JSON.stringify({ method, path, body }));
  }

  /** Resolves with the whole reply, whatever its status. */
  call(method, path, body, extra = {}) {
    const id = ++this.#lastId;
    this.ws.send(JSON.stringify({ id, method, path, body, ...extra }));
    return this.next((message) => message.type === 'reply' && message.id === id);
  }

  /** Waits until the daemon has handled all that was sent, then takes the whole inbox. */
  async drain() {
    await this.call('GET', '/v1/time');
    return this.inbox.splice(0);
  }

  close() {
    this.ws.terminate();
  }
}
