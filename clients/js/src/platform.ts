import type { CamrigError } from './error.js';

export interface SocketEvents {
  open(): void;
  message(text: string): void;
  /** The socket could not be opened, or has closed. */
  end(error: CamrigError): void;
}

export interface Socket {
  send(text: string): void;
  /** Lets go of the socket at once. Events may still follow. */
  close(): void;
}

/** What differs between a browser and Node.js. */
export interface Platform {
  /** Opens a WebSocket to an http or https URL. No event comes before it returns. */
  open(url: URL, events: SocketEvents): Socket;
  /** Fetches a file over HTTP. It rejects unless the status is 200. */
  download(url: URL, signal: AbortSignal): Promise<ArrayBuffer>;
  /** Runs `task` as soon as the messages that have already arrived are handled. */
  defer(task: () => void): void;
  /** Calls `wake` when timers may have stood still, until the result is called. */
  watchWaking?(wake: () => void): () => void;
}

export function authorization(token: string | undefined): Record<string, string> {
  return token ? { Authorization: `Bearer ${token}` } : {};
}

export function webSocketUrl(url: URL): string {
  return url.href.replace(/^http/, 'ws');
}
