// Writes to the chosen camera, with the key of its lock if this console holds it.
import { CamrigError, type Camera, type Method } from 'camrig';
import { useEffect, useMemo, useState } from 'preact/hooks';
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
  hasKey: boolean;
  lock(force: boolean): Promise<void>;
  unlock(): Promise<void>;
}

export function useRemote(camera: string): Remote {
  const { client } = useSession();
  const stored = useMemo(() => remembered('sessionStorage', `key.${camera}`), [camera]);
  const [keys, setKeys] = useState(new Map<string, string | undefined>());
  const key = keys.has(camera) ? keys.get(camera) : stored.get();

  const remote = useMemo<Remote>(() => {
    const query = key ? `?key=${encodeURIComponent(key)}` : '';
    const path = (action: string) => documentPath('cameras', camera) + action + query;
    const keep = (next: string | undefined) => {
      stored.set(next);
      setKeys((before) => new Map(before).set(camera, next));
    };
    return {
      call: (method, action, body) => client.call(method, path(action), body),
      patch: (body) => client.call('PATCH', path(''), body),
      send: (action, body) => void client.send('POST', path(action), body),
      hasKey: key !== undefined,
      async lock(force) {
        try {
          const body = { seconds: LOCK_SECONDS, force };
          keep((await client.call<{ key: string }>('POST', path('/lock'), body)).key);
        } catch (failure) {
          if (failure instanceof CamrigError && failure.status >= 400 && failure.status < 500) {
            keep(undefined);
          }
          throw failure;
        }
      },
      async unlock() {
        keep(undefined);
        await client.call('DELETE', path('/lock'));
      },
    };
  }, [client, camera, key, stored]);

  useEffect(() => {
    if (!remote.hasKey) {
      return undefined;
    }
    // If it fails, the header shows who has the lock now.
    const timer = setInterval(() => remote.lock(false).catch(() => undefined), RENEW_MS);
    return () => clearInterval(timer);
  }, [remote]);
  return remote;
}

/** What most panels work on. */
export interface CameraProps {
  camera: Camera;
  remote: Remote;
}
