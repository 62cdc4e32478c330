// Fields that show a live value and write it back. While one has the focus it keeps its text,
// whatever updates arrive. Enter, or leaving the row, writes what was typed; Escape drops it.
import { useEffect, useRef, useState } from 'preact/hooks';
import { useSession } from '../session';
import { useAction } from './action';
import { InputRow, type RowInput } from './input-row';
import { formatNumber, parseNumber } from './numbers';

type Texts = Record<string, string>;

interface Part {
  key: string;
  tag?: string;
  text: string;
  placeholder?: string;
}

interface RowProps {
  label: string;
  unit?: string;
  local?: boolean;
  parts: Part[];
  /** What an arrow key adds. Absent for a row of plain text. */
  step?: number;
  /** Gets the parts that were typed in. */
  commit(typed: Texts): unknown;
}

function Row({ label, unit, local, parts, step, commit }: RowProps) {
  const { canWrite, history } = useSession();
  const readOnly = !canWrite && !local;
  const action = useAction();
  const [typed, setTyped] = useState<Texts>({});
  const [held, setHeld] = useState<Texts>({});
  const submitted = useRef<Texts>();
  // An undo must show in the field that has the focus too.
  useEffect(() => history.listen(() => setHeld({})), [history]);

  async function submit(texts: Texts) {
    if (Object.keys(texts).length === 0 || submitted.current === texts) {
      return;
    }
    submitted.current = texts;
    if (await action.run(() => commit(texts))) {
      setTyped((latest) => (latest === texts ? {} : latest));
      setHeld({});
    }
  }

  function onKeyDown(event: KeyboardEvent, key: string) {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    const value = parseNumber((event.target as HTMLInputElement).value);
    if (event.key === 'Enter') {
      event.preventDefault();
      submitted.current = undefined;
      void submit(typed);
    } else if (event.key === 'Escape') {
      setTyped({});
      setHeld({});
      action.clear();
    } else if (direction && step && !readOnly && value !== undefined) {
      event.preventDefault();
      const change = direction * step * (event.shiftKey ? 10 : 1);
      const texts = { ...typed, [key]: formatNumber(value + change) };
      setTyped(texts);
      void submit(texts);
    }
  }

  function onFocusOut(event: FocusEvent) {
    setHeld({});
    if (!(event.currentTarget as Element).contains(event.relatedTarget as Element | null)) {
      void submit(typed);
    }
  }

  const inputs = parts.map(({ key, tag, text, placeholder }): RowInput => ({
    tag,
    attributes: {
      class: step ? 'number' : undefined,
      enterkeyhint: 'done',
      placeholder,
      readOnly,
      'data-written': typed[key] === undefined || undefined,
      value: typed[key] ?? held[key] ?? text,
      onFocus: () => setHeld({ [key]: text }),
      onInput: (event) => setTyped({ ...typed, [key]: event.currentTarget.value }),
      onKeyDown: (event) => onKeyDown(event, key),
    },
  }));
  return (
    <InputRow
      label={label}
      unit={unit}
      inputs={inputs}
      error={action.error}
      onFocusOut={onFocusOut}
    />
  );
}

function requireNumber(text: string): number {
  const value = parseNumber(text);
  if (value === undefined) {
    throw new Error(text.trim() ? `“${text}” is not a number` : 'Enter a number');
  }
  return value;
}

interface Common {
  label: string;
  unit?: string;
  step?: number;
  /** It stays in this browser, and so needs no right to write. */
  local?: boolean;
}

interface NumbersProps extends Common {
  /** By the name under which each is written. */
  values: Record<string, number | undefined>;
  tags?: Texts;
  commit(changes: Record<string, number>): unknown;
}

/** Separate numbers in one row. */
export function Numbers({ values, tags, commit, step = 1, ...row }: NumbersProps) {
  const entries = Object.entries(values);
  const parts = entries.map(([key, value]) => ({
    key,
    tag: tags?.[key] ?? (entries.length > 1 ? key : undefined),
    text: value === undefined ? '' : formatNumber(value, entries.length > 2 ? 3 : 4),
  }));
  const parse = (typed: Texts) =>
    Object.fromEntries(Object.entries(typed).map(([key, text]) => [key, requireNumber(text)]));
  return <Row {...row} step={step} parts={parts} commit={(typed) => commit(parse(typed))} />;
}

interface VectorProps extends Common {
  value: readonly number[];
  tags?: string[];
  commit(value: number[]): unknown;
}

/** Numbers that are written together. Those not typed in keep their full precision. */
export function Vector({ value, tags = ['x', 'y', 'z', 'w'], commit, ...row }: VectorProps) {
  const values = Object.fromEntries(value.map((number, i) => [tags[i], number]));
  const merge = (changes: Record<string, number>) =>
    value.map((old, i) => changes[tags[i]!] ?? old);
  return <Numbers step={0.1} {...row} values={values} commit={(typed) => commit(merge(typed))} />;
}

interface OptionalProps extends Common {
  value: number | null | undefined;
  /** What an empty field means. */
  placeholder: string;
  commit(value: number | null): unknown;
}

export function OptionalNumber({ value, placeholder, commit, step = 1, ...row }: OptionalProps) {
  const parts = [{ key: 'value', text: value == null ? '' : formatNumber(value), placeholder }];
  const write = ({ value: text = '' }: Texts) => commit(text.trim() ? requireNumber(text) : null);
  return <Row {...row} step={step} parts={parts} commit={write} />;
}

interface TextProps extends Pick<Common, 'label' | 'local'> {
  value: string | undefined;
  placeholder?: string;
  commit(value: string): unknown;
}

export function TextField({ value = '', placeholder, commit, ...row }: TextProps) {
  const parts = [{ key: 'value', text: value, placeholder }];
  return <Row {...row} parts={parts} commit={(typed) => commit(typed.value ?? '')} />;
}
