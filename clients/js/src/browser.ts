import { Client, type ClientOptions } from './client.js';
import { CamrigError, handshakeError, linkError } from './error.js';
import { authorization, webSocketUrl, type Socket, type SocketEvents } from './platform.js';

export * from './common.js';

/** Connects to the first daemon of `urls` that answers, and keeps a connection until `close`. */
export function connect(urls: string | readonly string[], options: ClientOptions = {}): Client {
  return new Client(urls, options, {
    open: (url, events) => open(url, options.token, events),
    download: (url, signal) => download(url, options.token, signal),
    defer,
    watchWaking,
  });
}

function open(url: URL, token: string | undefined, events: SocketEvents): Socket {
  let socket: WebSocket;
  try {
    socket = new WebSocket(webSocketUrl(url), token ? ['camrig', `bearer.${token}`] : ['camrig']);
  } catch (error) {
    queueMicrotask(() => events.end(explainThrow(url, error)));
    return { send() {}, close() {} };
  }
  socket.onmessage = (event) => events.message(String(event.data));
  socket.onclose = () => void explainRefusal(url, token).then(events.end);
  socket.onopen = () => {
    socket.onclose = () => events.end(linkError('connection_lost', `Lost the link to ${url.host}`));
    events.open();
  };
  return {
    send: (text) => socket.send(text),
    close() {
      socket.onclose = null;
      socket.close();
    },
  };
}

async function download(url: URL, token: string | undefined, signal: AbortSignal) {
  const response = await fetch(url, { headers: authorization(token), signal });
  if (!response.ok) {
    throw new Error(`the daemon answered ${response.status}`);
  }
  return response.arrayBuffer();
}

/** The browser's own message would quote the token. */
function explainThrow(url: URL, error: unknown): CamrigError {
  if (error instanceof DOMException && error.name === 'SyntaxError') {
    const detail = 'The token has characters that a browser cannot send';
    return new CamrigError({ status: 401, code: 'unauthorized', detail });
  }
  return linkError('unreachable', `This page may not connect to ${url.origin}; try https`);
}

/** A page is not told why a handshake failed, but a plain request meets the same refusal. */
async function explainRefusal(url: URL, token: string | undefined): Promise<CamrigError> {
  try {
    const response = await fetch(new URL('time', url), {
      headers: authorization(token),
      signal: AbortSignal.timeout(1000),
    });
    if (!response.ok) {
      return handshakeError(url, response.status, await response.text());
    }
    return linkError('unreachable', `${url.host} answers, but not with a WebSocket`);
  } catch {
    return linkError('unreachable', `Cannot reach ${url.host}`);
  }
}

/** Unlike a timer, a message is neither delayed nor throttled. */
function defer(task: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    task();
  };
  port2.postMessage(null);
}

/** A hidden tab's timers may fire only once a minute. A worker has no document. */
function watchWaking(wake: () => void): () => void {
  const page = globalThis.document as Document | undefined;
  const listener = () => {
    if (!page?.hidden) {
      wake();
    }
  };
  page?.addEventListener('visibilitychange', listener);
  return () => page?.removeEventListener('visibilitychange', listener);
}
