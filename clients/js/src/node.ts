import http from 'node:http';
import https from 'node:https';
import { buffer as readBytes, text as readText } from 'node:stream/consumers';
import WebSocket from 'ws';

import { Client, type ClientOptions } from './client.js';
import { handshakeError, linkError } from './error.js';
import { authorization, webSocketUrl, type Socket, type SocketEvents } from './platform.js';

export * from './common.js';

export interface NodeClientOptions extends ClientOptions {
  /** For https: the certificates to trust in place of the usual ones, as PEM text. */
  ca?: string;
}

/** A goodbye that takes longer, in milliseconds, is on a dead link. */
const CLOSING_PATIENCE = 500;

/** Connects to the first daemon of `urls` that answers, and keeps a connection until `close`. */
export function connect(urls: string | readonly string[], options: NodeClientOptions = {}): Client {
  if (options.token && !/^[!-~]+$/.test(options.token)) {
    throw new TypeError('The token has a space, a line end or a character that is not ASCII');
  }
  return new Client(urls, options, {
    open: (url, events) => open(url, options, events),
    download: (url, signal) => download(url, options, signal),
    defer: (task) => setImmediate(task),
  });
}

/** Not with `fetch`, which takes no `ca`. */
async function download(url: URL, { token, ca }: NodeClientOptions, signal: AbortSignal) {
  const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
    const options = { headers: authorization(token), ca, signal, agent: false };
    (url.protocol === 'https:' ? https : http).get(url, options, resolve).on('error', reject);
  });
  const bytes = await readBytes(response);
  if (response.statusCode !== 200) {
    throw new Error(`the daemon answered ${response.statusCode}`);
  }
  return new Uint8Array(bytes).buffer;
}

function open(url: URL, { token, ca }: NodeClientOptions, events: SocketEvents): Socket {
  const socket = new WebSocket(webSocketUrl(url), 'camrig', {
    headers: authorization(token),
    ca,
    perMessageDeflate: false,
    maxPayload: 2 ** 30,
  });
  let opened = false;
  const lost = () => events.end(linkError('connection_lost', `Lost the link to ${url.host}`));
  socket.on('open', () => {
    opened = true;
    events.open();
  });
  socket.on('message', (data) => events.message(data.toString()));
  socket.on('close', lost);
  socket.on('error', (error: NodeJS.ErrnoException) => {
    if (opened) {
      lost();
    } else {
      const reason = error.message || error.code;
      events.end(linkError('unreachable', `Cannot reach ${url.host}: ${reason}`));
    }
  });
  socket.on('unexpected-response', (_request, response) => {
    const status = response.statusCode ?? 0;
    const refused = (body: string) => events.end(handshakeError(url, status, body));
    readText(response).then(refused, () => refused(''));
  });
  return {
    send: (text) => socket.send(text),
    close() {
      socket.close(1000);
      setTimeout(() => socket.terminate(), CLOSING_PATIENCE).unref();
    },
  };
}
