import { useEffect, useRef } from 'preact/hooks';

/** A field keeps its keys, but for shortcuts while it holds nothing that is still to be written. */
function belongsToControl({ target, ctrlKey, metaKey }: KeyboardEvent): boolean {
  if (!(target instanceof Element)) {
    return false;
  }
  const keepers =
    ctrlKey || metaKey
      ? 'input:not([type=range], [data-written])'
      : 'input:not([type=range]), select';
  return target.matches(keepers) || document.querySelector('dialog[open]') !== null;
}

/** Hears the keys that are pressed anywhere on the page, and not meant for a field or a dialog. */
export function useKeys(handle: (event: KeyboardEvent) => void): void {
  const latest = useRef(handle);
  latest.current = handle;
  useEffect(() => {
    const listener = (event: KeyboardEvent) => belongsToControl(event) || latest.current(event);
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, []);
}
