import { once } from 'node:events';
import net from 'node:net';
import { OPCODE, frame } from '../system/support/raw.mjs';

/** A TCP proxy on loopback that can delay a link, or cut it without a word. */
export class Proxy {
  /** How many connections it has taken. */
  accepted = 0;
  #links = new Set();

  /** It forwards to `port` or the Unix socket `path`, or else hangs up. `delay()` is in milliseconds. */
  constructor({ port, path, delay } = {}) {
    Object.assign(this, { port, path, delay });
    this.server = net.createServer({ noDelay: true }, (socket) => this.#accept(socket));
  }

  async start() {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${this.server.address().port}`;
    return this;
  }

  /** The present connections stay open but carry nothing more, as when a cable is pulled. */
  freeze() {
    this.#links.forEach((link) => (link.frozen = true));
  }

  /** Sends every client a WebSocket message, as if from the daemon. */
  inject(message) {
    const bytes = frame(OPCODE.text, JSON.stringify(message), { masked: false });
    this.#links.forEach(({ sockets: [near] }) => near.write(bytes));
  }

  close() {
    this.server.close();
    this.#links.forEach(({ sockets }) => sockets.forEach((socket) => socket.destroy()));
  }

  #accept(near) {
    this.accepted++;
    if (!this.port && !this.path) {
      near.destroy();
      return;
    }
    const far = net.connect({ host: '127.0.0.1', port: this.port, path: this.path, noDelay: true });
    const link = { sockets: [near, far], frozen: false };
    this.#links.add(link);
    this.#forward(link, near, far);
    this.#forward(link, far, near);
  }

  /** As on any TCP link, a chunk never overtakes an earlier one. */
  #forward(link, from, to) {
    const queue = [];
    const deliver = (chunk) => {
      if (link.frozen) return;
      if (chunk) to.write(chunk);
      else to.end();
    };
    const carry = (chunk) => {
      if (!this.delay) return deliver(chunk);
      const entry = { chunk, due: false };
      queue.push(entry);
      setTimeout(() => {
        entry.due = true;
        while (queue[0]?.due) deliver(queue.shift().chunk);
      }, this.delay());
    };
    from.on('data', carry).on('close', () => carry(null)).on('error', () => {});
  }
}

export function startProxy(t, options) {
  const proxy = new Proxy(options);
  t.after(() => proxy.close());
  return proxy.start();
}
