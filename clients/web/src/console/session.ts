// What every part of the console shares, and the hooks that follow the daemon's documents.
import type { Client, ListEntry, Listing } from 'camrig';
import { createContext } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import type { Painter } from '../stage/painter';
import type { Scenery } from '../stage/scenery';
import type { History } from './history/history';

export interface Notice {
  tone: 'idle' | 'warn' | 'bad';
  text: string;
  /** Another token might be allowed to do it. */
  needsToken?: boolean;
}

export interface Session {
  client: Client;
  /** How this console appears to others. */
  name: string;
  hasToken: boolean;
  /** What the token allows, once the daemon has said. */
  role?: 'view' | 'visit' | 'control';
  /** False without the control token, and without a connection. Controls that write are then off. */
  readonly canWrite: boolean;
  history: History;
  painter: Painter;
  scenery: Scenery;
  /** Shows a failure that belongs to no field. */
  report(failure: unknown): void;
  notify(notice: Notice): void;
  /** Shows the warnings in a reply, if it has any. */
  heed(reply: unknown): void;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  return useContext(SessionContext)!;
}

/** The document at `path`. Undefined until it arrives, and while it is gone. */
export function useLive<Body>(path: string | undefined): Body | undefined {
  const { client } = useSession();
  const [heard, setHeard] = useState<{ path: string; body?: Body }>();
  useEffect(() => {
    if (path === undefined) {
      return undefined;
    }
    const subscription = client.subscribe<Body>(path, {
      onUpdate: (body) => setHeard({ path, body }),
      onGone: () => setHeard({ path }),
    });
    return () => subscription.close();
  }, [client, path]);
  return heard?.path === path ? heard?.body : undefined;
}

export interface Listed {
  name: string;
  label?: string | null;
}

type Kind = 'cameras' | 'presets' | 'paths' | 'rigs';

export function useList(kind: Kind): ListEntry[] | undefined {
  return useLive<Listing<Kind>>(kind)?.[kind];
}

/** A setting that is kept in the page's address, so that it survives a reload and a bookmark. */
export function useSetting(key: string): [string | undefined, (value: string) => void] {
  const [value, setValue] = useState(new URLSearchParams(location.search).get(key) ?? undefined);
  function set(next: string) {
    const url = new URL(location.href);
    url.searchParams.set(key, next);
    if (next === '') {
      url.searchParams.delete(key);
    }
    history.replaceState(null, '', url);
    setValue(next);
  }
  return [value, set];
}

export interface Choice {
  list: Listed[];
  /** Undefined only if there are none. */
  name: string | undefined;
  choose(name: string): void;
}

/**
 * One of the documents of a kind. Until the user chooses, and if theirs goes, it is `usual` or the
 * first; others coming and going never change it.
 */
export function useChoice(kind: Kind, usual = 'main'): Choice {
  const list = useList(kind) ?? [];
  const [wanted, choose] = useSetting(kind.slice(0, -1));
  const last = useRef<string>();
  const find = (name: string | undefined) => list.find((item) => item.name === name);
  last.current = (find(wanted) ?? find(last.current) ?? find(usual) ?? list[0])?.name;
  return { list, name: last.current, choose };
}

/** Refuses a name that would replace a document. The daemon judges the rest. */
export function requireNewName(name: string, list: Listed[]): string {
  if (name === '') {
    throw new Error('Enter a name');
  }
  if (list.some((item) => item.name === name)) {
    throw new Error(`“${name}” exists already`);
  }
  return name;
}

/** Latin letters that are no plain letter with an accent. */
const SPELLINGS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ł: 'l',
  ħ: 'h',
  ı: 'i',
  ŋ: 'ng',
};

/** A free name for a document that people know by its label. */
export function nameFor(label: string, fallback: string, list: Listed[]): string {
  const words = label
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\p{M}'’]/gu, '')
    .replace(/\p{L}/gu, (letter) => SPELLINGS[letter] ?? letter)
    .match(/\w+/g);
  const stem = words?.join('-').slice(0, 56) ?? fallback;
  let name = stem;
  for (let count = 2; list.some((item) => item.name === name); count++) {
    name = `${stem}-${count}`;
  }
  return name;
}
