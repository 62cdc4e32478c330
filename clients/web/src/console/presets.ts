// The presets in their order, and recalling them by button or by number key.
import type { ListEntry } from 'camrig';
import { useState } from 'preact/hooks';
import { remembered } from '../common/link';
import type { Remote } from './remote';
import { useList, useSession } from './session';
import { titleOf } from './ui/controls';
import { useKeys } from './ui/keys';

export const NUMBER_KEYS = 9;

const storedSeconds = remembered('localStorage', 'transition');

export interface Presets {
  /** Those without an order come last, by name. */
  list: ListEntry[];
  seconds: number;
  setSeconds(seconds: number): void;
  recall(preset: ListEntry): void;
}

export function usePresets(remote: Remote | undefined): Presets {
  const { canWrite, report } = useSession();
  const place = ({ order }: ListEntry) => order ?? Number.MAX_SAFE_INTEGER;
  const list = [...(useList('presets') ?? [])].sort((a, b) => place(a) - place(b));
  const [seconds, keepSeconds] = useState(Number(storedSeconds.get() ?? 2));

  function setSeconds(next: number) {
    if (next < 0) {
      throw new Error('A transition cannot take less than 0 seconds');
    }
    storedSeconds.set(String(next));
    keepSeconds(next);
  }
  function recall(preset: ListEntry) {
    const body = { preset: preset.name, transition: seconds };
    remote?.call('PATCH', '', body, `recalling ${titleOf(preset)}`).catch(report);
  }
  useKeys(({ code, key, ctrlKey, metaKey, altKey, repeat }) => {
    // By place in the top row, since some layouts need Shift for a digit.
    const digit = /^Digit(\d)$/.exec(code)?.[1] ?? key;
    const preset = list[Number(digit) - 1];
    if (preset && canWrite && !(ctrlKey || metaKey || altKey || repeat)) {
      recall(preset);
    }
  });
  return { list, seconds, setSeconds, recall };
}
