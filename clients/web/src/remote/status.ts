// What the remote tells a visitor, who knows nothing of daemons or tokens.
import type { Camera, Client } from 'camrig';

export interface Status {
  tone: 'free' | 'mine' | 'theirs' | 'off';
  title: string;
  detail: string;
}

const off = (title: string, detail: string): Status => ({ tone: 'off', title, detail });

function turnStatus({ turns }: Camera, name: string, now: number): Status {
  if (!turns) {
    return { tone: 'free', title: 'Touch to fly', detail: `You are ${name}` };
  }
  const left = Math.max(1, Math.ceil((turns.ends ?? turns.expires) - now));
  if (turns.holder === name) {
    const next = turns.waiting[0];
    const detail = next ? `${next} is next, in ${left} s` : `You are ${name}`;
    return { tone: 'mine', title: 'Your turn', detail };
  }
  const place = turns.waiting.indexOf(name) + 1;
  const waits = ['Touch to join the queue', `You are next, within ${left} s`];
  const detail = waits[place] ?? `You are number ${place} in the queue`;
  return { tone: 'theirs', title: `${turns.holder} is flying`, detail };
}

/** `camera` is undefined until it arrives, and null if there is none. */
export function statusOf(
  client: Client,
  camera: Camera | null | undefined,
  name: string,
  mayMove: boolean,
): Status {
  if (client.error?.status === 401 || !mayMove) {
    return off('This link does not work', 'Scan the code again, or ask the staff');
  }
  if (client.state !== 'connected' || camera === undefined) {
    return off('Connecting…', 'This goes on by itself');
  }
  if (!camera || camera.visitors === false) {
    return off('Closed for now', 'Please come back later');
  }
  if (camera.lock) {
    return off('A guide is flying', 'Please watch, and try again later');
  }
  return turnStatus(camera, name, client.now());
}
