// Writes to the chosen camera, with the key of its lock if this console holds it.
import type { Camera, Method } from 'camrig';
import { useEffect, useState } from 'preact/hooks';
import { documentPath, remembered } from '../common/link';
import { useSession } from './session';

const LOCK_SECONDS = 30;
const RENEW_MS = 8000;

export interface Remote {
  /** `action` is what follows the camera's path, such as `/move`. */
  call(method: Method, action: string, body?: unknown): Promise<Camera>;
  patch(body: unknown): Promise<Camera>;
  /** For live input: no reply, and dropped without a connection. */
  send(action: string, body?: unknown): void;
  holdsLock: boolean;
  lock(force: boolean): Promise<void>;
  unlock(): Promise<void>;
}

/** `holder` is who has the camera's lock, as its document says. */
export function useRemote(camera: string, holder: string | null | undefined): Remote {
  const { client, name } = useSession();
  const [, noteKey] = useState<string>();
  const stored = remembered('sessionStorage', `key.${camera}`);
  // A key is good only while the lock is ours. Renewing with a stale one would lock anew.
  const key = holder === name ? stored.get() : undefined;

  const query = key ? `?key=${encodeURIComponent(key)}` : '';
  const path = (action: string) => documentPath('cameras', camera) + action + query;
  const remote: Remote = {
    call: (method, action, body) => client.call(method, path(action), body),
    patch: (body) => client.call('PATCH', path(''), body),
    send: (action, body) => void client.send('POST', path(action), body),
    holdsLock: key !== undefined,
    async lock(force) {
      const body = { seconds: LOCK_SECONDS, force };
      const granted = await client.call<{ key: string }>('POST', path('/lock'), body);
      stored.set(granted.key);
      noteKey(granted.key);
    },
    unlock: () => client.call('DELETE', path('/lock')),
  };

  useEffect(() => {
    // If it fails, the header shows who has the lock now.
    const renew = () => remote.lock(false).catch(() => undefined);
    const timer = key ? setInterval(renew, RENEW_MS) : undefined;
    return () => clearInterval(timer);
  }, [client, camera, key]);
  return remote;
}

/** What most panels work on. */
export interface CameraProps {
  camera: Camera;
  remote: Remote;
}
