// A camera's lock: taking it, keeping it, and writing with its key.
import type { Camera } from 'camrig';
import { useEffect, useState } from 'preact/hooks';
import { documentPath, remembered } from '../common/link';
import { useSession } from './session';
import { Badge, WriteButton } from './ui/controls';

const LOCK_SECONDS = 30;
const RENEW_SECONDS = 8;

const storedKey = (camera: string) => remembered('sessionStorage', `key.${camera}`);

/** A key is good only while the lock is ours. Renewing with a stale one would lock anew. */
function keyOf({ name, lock }: Camera, self: string): string | undefined {
  return lock?.holder === self ? storedKey(name).get() : undefined;
}

/** The camera's path followed by `action`, such as `/move`, with the key if `self` holds the lock. */
export function keyedPath(
  camera: Camera,
  self: string,
  action: string,
  query: Record<string, string> = {},
): string {
  const key = keyOf(camera, self);
  const options = new URLSearchParams({ ...query, ...(key && { key }) }).toString();
  return documentPath('cameras', camera.name) + action + (options && `?${options}`);
}

export function Lock({ camera }: { camera: Camera }) {
  const { client, name, report } = useSession();
  const [, noteKey] = useState<string>();
  const key = keyOf(camera, name);
  const path = keyedPath(camera, name, '/lock');

  async function lock(force: boolean) {
    const granted = await client.call<{ key: string }>('POST', path, {
      seconds: LOCK_SECONDS,
      force,
    });
    storedKey(camera.name).set(granted.key);
    noteKey(granted.key);
  }

  // A tab in the background gets its timers once a minute, but its messages at once. So the
  // daemon's clock sets the pace. If a renewal fails, the header shows who has the lock now.
  useEffect(() => {
    if (!key) {
      return undefined;
    }
    let renewed = -Infinity;
    const clock = client.subscribe<{ time: number }>('time', ({ time }) => {
      if (Math.abs(time - renewed) >= RENEW_SECONDS) {
        renewed = time;
        lock(false).catch(() => undefined);
      }
    });
    return () => clock.close();
  }, [client, path]);

  if (!camera.lock) {
    return <WriteButton onClick={() => lock(false).catch(report)}>Lock</WriteButton>;
  }
  return (
    <span class="lock">
      <Badge tone="warn">Locked by {key ? 'you' : camera.lock.holder}</Badge>
      <WriteButton onClick={() => (key ? client.call('DELETE', path) : lock(true)).catch(report)}>
        {key ? 'Unlock' : 'Take over'}
      </WriteButton>
    </span>
  );
}
