import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

interface Props {
  label: string;
  /** Titles by key. */
  tabs: Record<string, string>;
  current: string;
  choose(key: string): void;
  /** Stands at the end of the strip. */
  beside: ComponentChildren;
  children: ComponentChildren;
}

export function Tabs({ label, tabs, current, choose, beside, children }: Props) {
  const keys = Object.keys(tabs);
  const strip = useRef<HTMLDivElement>(null);
  // On a phone the page scrolls under the tabs, and a new panel should start at its top.
  useLayoutEffect(() => {
    const panelTop = strip.current!.nextElementSibling!.getBoundingClientRect().top;
    scrollBy(0, Math.min(0, panelTop - strip.current!.getBoundingClientRect().bottom));
  }, [current]);
  function onKeyDown(event: KeyboardEvent) {
    const at = keys.indexOf(current);
    const index = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    const key = index === undefined ? undefined : keys.at(index % keys.length);
    if (key) {
      event.preventDefault();
      choose(key);
      document.getElementById(`tab-${key}`)?.focus();
    }
  }
  return (
    <div class="panels">
      <div ref={strip} class="tab-strip">
        <div role="tablist" aria-label={label} onKeyDown={onKeyDown}>
          {keys.map((key) => (
            <button
              key={key}
              id={`tab-${key}`}
              role="tab"
              aria-selected={key === current}
              tabIndex={key === current ? 0 : -1}
              onClick={() => choose(key)}
            >
              {tabs[key]}
            </button>
          ))}
        </div>
        {beside}
      </div>
      <div role="tabpanel" tabIndex={0} aria-labelledby={`tab-${current}`} key={current}>
        {children}
      </div>
    </div>
  );
}
