// A label, its inputs and their error: how every row of fields looks.
import type { InputHTMLAttributes } from 'preact';
import { useId } from 'preact/hooks';
import { ErrorText } from './action';

export interface RowInput {
  /** Shown in the field. An input without one goes by the row's label. */
  tag?: string;
  attributes: InputHTMLAttributes<HTMLInputElement> & {
    /** It holds no typing of its own to undo, so Ctrl+Z goes to the console. */
    'data-written'?: boolean;
  };
}

interface Props {
  label: string;
  unit?: string;
  inputs: RowInput[];
  error: string | undefined;
  onFocusOut?(event: FocusEvent): void;
}

export function InputRow({ label, unit, inputs, error, onFocusOut }: Props) {
  const id = useId();
  return (
    <div class="row" onFocusOut={onFocusOut}>
      <label for={`${id}-0`}>{label}</label>
      <div class="parts">
        {inputs.map(({ tag, attributes }, index) => (
          <span class="part" key={index}>
            {tag && <span aria-hidden="true">{tag}</span>}
            <input
              id={`${id}-${index}`}
              aria-label={tag ? `${label} ${tag}` : label}
              aria-invalid={error !== undefined}
              aria-describedby={`${id}-unit-${index} ${id}-error`}
              autocomplete="off"
              spellcheck={false}
              {...attributes}
            />
            {unit && (
              <span class="unit" id={`${id}-unit-${index}`}>
                {unit}
              </span>
            )}
          </span>
        ))}
      </div>
      <ErrorText id={`${id}-error`} error={error} />
    </div>
  );
}
