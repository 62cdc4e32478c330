// The small controls that panels are made of.
import type { ButtonHTMLAttributes, ComponentChildren } from 'preact';
import { useEffect, useId, useState } from 'preact/hooks';
import { useSession, type Listed } from '../session';
import { ErrorText, useAction } from './action';

/** Value and text. */
export type Options = readonly (readonly [string, string])[];

export const titleOf = ({ name, label }: Listed) => label || name;
export const optionsOf = (list: Listed[]): Options =>
  list.map((item) => [item.name, titleOf(item)]);

interface SectionProps {
  title: string;
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export function Section({ title, tools, children }: SectionProps) {
  const id = useId();
  return (
    <section class="section" aria-labelledby={id}>
      <div class="section-head">
        <h2 id={id}>{title}</h2>
        {tools}
      </div>
      {children}
    </section>
  );
}

/** A button that changes something in the daemon. It is off while this console cannot. */
export function WriteButton({ disabled, ...button }: ButtonHTMLAttributes<HTMLButtonElement>) {
  const { canWrite } = useSession();
  return <button {...button} disabled={disabled || !canWrite} />;
}

/** Shows and hides what is not needed during a show. */
export function EditButton({ editing, set }: { editing: boolean; set(editing: boolean): void }) {
  const { role } = useSession();
  return role && role !== 'control' && !editing ? null : (
    <button class="quiet" onClick={() => set(!editing)}>
      {editing ? 'Done' : 'Edit'}
    </button>
  );
}

interface SelectProps {
  label: string;
  value: string;
  options: Options;
  choose(value: string): unknown;
}

export function Select({
  id,
  disabled,
  label,
  value,
  options,
  choose,
}: SelectProps & { id?: string; disabled?: boolean }) {
  return (
    <select
      id={id}
      disabled={disabled}
      aria-label={label}
      value={value}
      onChange={(e) => choose(e.currentTarget.value)}
    >
      {options.map(([key, text]) => (
        <option key={key} value={key}>
          {text}
        </option>
      ))}
    </select>
  );
}

/** `local` is for a choice that stays in this browser, and so needs no right to write. */
export function SelectRow({ choose, local, ...select }: SelectProps & { local?: boolean }) {
  const { canWrite } = useSession();
  const id = useId();
  const action = useAction();
  // Until the daemon has answered, the choice must not jump back.
  const [pending, setPending] = useState<string>();
  async function onChoose(value: string) {
    setPending(value);
    await action.run(() => choose(value));
    setPending(undefined);
  }
  return (
    <div class="row">
      <label for={id}>{select.label}</label>
      <Select
        {...select}
        id={id}
        disabled={!canWrite && !local}
        value={pending ?? select.value}
        choose={onChoose}
      />
      <ErrorText error={action.error} />
    </div>
  );
}

interface ToggleProps {
  label: string;
  on: boolean;
  set(on: boolean): unknown;
}

export function Toggle({ label, on, set }: ToggleProps) {
  return (
    <WriteButton
      type="button"
      class="toggle"
      role="switch"
      aria-checked={on}
      onClick={() => set(!on)}
    >
      {label}
    </WriteButton>
  );
}

const CONFIRM_MS = 4000;

/** Deletes at the second press. */
export function DeleteButton({ what, remove }: { what: string; remove(): unknown }) {
  const [armed, setArmed] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setArmed(false), CONFIRM_MS);
    return () => clearTimeout(timer);
  }, [armed]);
  useEffect(() => setArmed(false), [what]);
  function onClick() {
    setArmed(!armed);
    if (armed) {
      remove();
    }
  }
  const text = armed ? 'Really delete' : 'Delete';
  return (
    <WriteButton
      type="button"
      class={armed ? 'danger' : ''}
      aria-label={`${text} ${what}`}
      onClick={onClick}
    >
      {text}
    </WriteButton>
  );
}

/** The clipboard API exists only in a secure context, which a daemon on a LAN is not. */
async function copyText(text: string): Promise<void> {
  if (navigator.clipboard) {
    return navigator.clipboard.writeText(text);
  }
  const fill = (event: ClipboardEvent) => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', fill);
  const copied = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  if (!copied) {
    throw new Error('The browser refused to copy');
  }
}

export function CopyButton({ what, text }: { what: string; text: string }) {
  const [outcome, setOutcome] = useState<string>();
  async function onClick() {
    setOutcome(
      await copyText(text).then(
        () => 'Copied',
        () => 'Not allowed',
      ),
    );
    setTimeout(() => setOutcome(undefined), 1500);
  }
  return (
    <button type="button" class="quiet" aria-label={`Copy ${what}`} onClick={onClick}>
      <span aria-live="polite">{outcome ?? 'Copy'}</span>
    </button>
  );
}

interface NameFormProps {
  label: string;
  /** Button texts, with what each does. Enter presses the first. */
  actions: Record<string, (text: string) => unknown>;
}

export function NameForm({ label, actions }: NameFormProps) {
  const { canWrite } = useSession();
  const id = useId();
  const action = useAction();
  const [text, setText] = useState('');
  async function onSubmit(event: SubmitEvent) {
    event.preventDefault();
    const pressed = actions[(event.submitter as HTMLButtonElement | null)?.value ?? ''];
    if (await action.run(() => pressed?.(text.trim()))) {
      setText('');
    }
  }
  return (
    <form class="name-form" onSubmit={onSubmit}>
      <span class="part">
        <input
          aria-label={label}
          aria-invalid={action.error !== undefined}
          aria-describedby={action.error && id}
          placeholder={label}
          autocomplete="off"
          value={text}
          readOnly={!canWrite}
          data-written={text === '' || undefined}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      </span>
      {Object.keys(actions).map((name) => (
        <WriteButton key={name} value={name}>
          {name}
        </WriteButton>
      ))}
      <ErrorText id={id} error={action.error} />
    </form>
  );
}

export type Tone = 'good' | 'warn' | 'bad' | 'idle';

export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }) {
  return <span class={`badge ${tone}`}>{children}</span>;
}

const MOST_WARNINGS = 2;

export function Warnings({ warnings = [] }: { warnings?: string[] }) {
  const lines = warnings.map((warning) => (
    <p class="warning" key={warning}>
      {warning}
    </p>
  ));
  return lines.length <= MOST_WARNINGS ? (
    <>{lines}</>
  ) : (
    <>
      {lines[0]}
      <details>
        <summary class="warning">{lines.length - 1} more warnings</summary>
        <div class="stack">{lines.slice(1)}</div>
      </details>
    </>
  );
}
