// How the pages find their daemon and their token.
import { CamrigError, type Health } from 'camrig';

/** Where the daemon's paths begin: a proxy may put them under a prefix. Scripts lie in `assets/`. */
export const ROOT = new URL('..', import.meta.url);

/** Stands in for storage where that is forbidden, as in some frames, until the page is left. */
const unsaved = new Map<string, string | undefined>();

export function remembered(store: 'localStorage' | 'sessionStorage', key: string) {
  return {
    get(): string | undefined {
      try {
        return unsaved.get(key) ?? (window[store].getItem(`camrig.${key}`) || undefined);
      } catch {
        return undefined;
      }
    },
    set(value: string | undefined): void {
      try {
        window[store].setItem(`camrig.${key}`, value ?? '');
      } catch {
        unsaved.set(key, value);
      }
    },
  };
}

export const storedToken = remembered('localStorage', 'token');

export function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The steps of the page's own path from `ROOT`, such as `['display', 'wall', 'r1c1']`. */
export function pathSteps(): string[] {
  return location.pathname.slice(ROOT.pathname.length).split('/').filter(Boolean).map(decode);
}

export function tokenInLink(): string | undefined {
  const token = /[#&]token=([^&]+)/.exec(location.hash)?.[1];
  return token && decode(token);
}

/** Takes it out of the address bar, where it would be seen and bookmarked. */
export function takeTokenFromLink(): string | undefined {
  const token = tokenInLink();
  if (token) {
    history.replaceState(null, '', location.pathname + location.search);
  }
  return token;
}

/** The page's own daemon, then the other members of its cluster. */
export async function daemonUrls(): Promise<string[]> {
  const own = ROOT.href.slice(0, -1);
  try {
    const response = await fetch(`${ROOT}v1/health`, { signal: AbortSignal.timeout(2000) });
    const { members = [] } = (await response.json()) as Health;
    return [...new Set([own, ...members.map(({ url }) => url)])];
  } catch {
    return [own];
  }
}

export function documentPath(kind: string, name: string): string {
  return `${kind}/${encodeURIComponent(name)}`;
}

export function viewPath(rig: string, display: string): string {
  return `${documentPath('rigs', rig)}/${documentPath('views', display)}`;
}

/** Where the daemon's words are meant for programmers. */
const PLAIN_WORDS = new Map([
  ['locked', 'Someone else has locked this camera. Take it over to change it'],
  ['timeout', 'That took too long to reach the daemon, so it was not carried out'],
  ['precondition_failed', 'Someone else has just changed this. Try again'],
]);

export function explain(failure: unknown): string {
  if (failure instanceof CamrigError) {
    return PLAIN_WORDS.get(failure.code) ?? failure.message;
  }
  return failure instanceof Error ? failure.message : String(failure);
}

/** For routes that send or take something other than JSON. With a `body` it is a POST. */
export async function fetchFile(path: string, token: string | undefined, body?: Blob): Promise<Response> {
  const headers: HeadersInit = token ? { authorization: `Bearer ${token}` } : {};
  const response = await fetch(`${ROOT}v1/${path}`, { method: body ? 'POST' : 'GET', headers, body });
  if (!response.ok) {
    const problem = (await response.json().catch(() => ({}))) as { detail?: string };
    throw new Error(problem.detail ?? `The daemon answered with status ${response.status}`);
  }
  return response;
}
