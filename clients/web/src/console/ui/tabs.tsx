import type { ComponentChildren } from 'preact';

interface Props {
  label: string;
  /** Titles by key. */
  tabs: Record<string, string>;
  current: string;
  choose(key: string): void;
  children: ComponentChildren;
}

export function Tabs({ label, tabs, current, choose, children }: Props) {
  const keys = Object.keys(tabs);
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
      <div role="tabpanel" aria-labelledby={`tab-${current}`} key={current}>
        {children}
      </div>
    </div>
  );
}
