// The form that makes a rig, or lays an existing one out anew.
import { CamrigError, type Rig } from 'camrig';
import { useState } from 'preact/hooks';
import { explain } from '../../common/link';
import { useSession } from '../session';
import { ErrorText } from '../ui/action';
import { SelectRow, Toggle, WriteButton, type Options } from '../ui/controls';
import { InputRow, type RowInput } from '../ui/input-row';
import { formatNumber, parseNumber } from '../ui/numbers';
import { CAVE_FACES, namesOf, type Layout } from './rig-layouts';

interface LayoutField {
  /** As the API calls it. */
  name: string;
  label: string;
  unit?: string;
  /** One for each number. A field whose numbers are all empty is left out. */
  defaults: string[];
  tags?: string[];
  placeholder?: string;
}

const SIDES = ['w', 'h', 'd'];
const PIXELS: LayoutField = { name: 'pixels', label: 'Pixels', defaults: ['', ''], tags: SIDES };

const LAYOUTS: Record<string, LayoutField[]> = {
  wall: [
    { name: 'rows', label: 'Rows', defaults: ['2'] },
    { name: 'columns', label: 'Columns', defaults: ['2'] },
    { name: 'panel', label: 'Panel', unit: 'm', defaults: ['1.21', '0.68'], tags: SIDES },
    { name: 'bezel', label: 'Bezel', unit: 'm', defaults: ['0', '0'], tags: ['x', 'y'] },
    {
      name: 'distance',
      label: 'Viewer at',
      unit: 'm',
      defaults: [''],
      placeholder: 'use the camera’s lens',
    },
    PIXELS,
  ],
  projectors: [
    { name: 'rows', label: 'Rows', defaults: ['1'] },
    { name: 'columns', label: 'Columns', defaults: ['2'] },
    { name: 'overlap', label: 'Overlap', unit: 'of one', defaults: ['0.15', '0.15'], tags: ['x', 'y'] },
    PIXELS,
  ],
  dome: [
    { name: 'fov', label: 'Field', unit: '°', defaults: ['180'] },
    { name: 'tilt', label: 'Tilt', unit: '°', defaults: ['0'] },
    PIXELS,
  ],
  ring: [
    { name: 'count', label: 'Displays', defaults: ['6'] },
    { name: 'span', label: 'Span', unit: '°', defaults: ['360'] },
    { name: 'overlap', label: 'Overlap', unit: 'of one', defaults: [''], placeholder: 'none' },
    {
      name: 'fovy',
      label: 'Height',
      unit: '°',
      defaults: [''],
      placeholder: 'from the pixels’ shape',
    },
    PIXELS,
  ],
  cave: [
    { name: 'size', label: 'Size', unit: 'm', defaults: ['3', '3', '3'], tags: SIDES },
    PIXELS,
  ],
  cube: [PIXELS],
};

const TYPES = [
  ['wall', 'Wall of panels'],
  ['projectors', 'Overlapping projectors'],
  ['dome', 'Dome'],
  ['ring', 'Ring of projectors'],
  ['cave', 'CAVE'],
  ['cube', 'Cube map'],
] as const;

/** Stands for displays that no layout describes. */
const AS_IT_IS = '';
const MOST_NAMES_LISTED = 12;

/** A failure, and the row to show it in; `undefined` is the foot of the form. */
interface Fault {
  field?: string;
  text: string;
}

type Texts = Record<string, string[]>;

function numbersOf(name: string, texts: string[]): number | number[] | undefined {
  if (texts.every((text) => text.trim() === '')) {
    return undefined;
  }
  const numbers = texts.map((text) => {
    const number = parseNumber(text);
    if (number === undefined) {
      const detail = text.trim() ? `“${text}” is not a number` : 'Enter all of its numbers';
      throw new CamrigError({ status: 422, code: 'wrong_type', detail, field: `layout.${name}` });
    }
    return number;
  });
  return numbers.length === 1 ? numbers[0] : numbers;
}

interface RowProps {
  field: LayoutField;
  texts: string[];
  error: string | undefined;
  edit(texts: string[]): void;
}

function FormRow({
  field: { name, label, unit, tags, placeholder },
  texts,
  error,
  edit,
}: RowProps) {
  const { canWrite } = useSession();
  const inputs = texts.map((value, i): RowInput => ({
    tag: tags?.[i],
    attributes: {
      inputMode: name === 'name' ? 'text' : 'decimal',
      placeholder,
      readOnly: !canWrite,
      value,
      onInput: (event) => edit(texts.map((old, k) => (k === i ? event.currentTarget.value : old))),
    },
  }));
  return <InputRow label={label} unit={unit} inputs={inputs} error={error} />;
}

interface Props {
  /** Suggested for a new rig. Without it the form asks for no name. */
  name?: string;
  /** The rig to lay out anew, and the layout that it has now, if it has one. */
  rig?: Rig;
  current?: Layout;
  /** A field that was not edited has its exact value in `current`. */
  submit(layout: Layout, name: string): Promise<void>;
  cancel?(): void;
}

function Losses({ rig, layout }: { rig: Rig; layout: Layout }) {
  const kept = new Set(namesOf(layout));
  const lost = Object.keys(rig.displays).filter((name) => !kept.has(name));
  const named = lost.length > MOST_NAMES_LISTED ? `${lost.length} displays` : lost.join(', ');
  return lost.length > 0 ? <p class="warning">This removes {named}.</p> : null;
}

export function RigForm({ name, rig, current, submit, cancel }: Props) {
  const [type, setType] = useState(current?.type ?? (rig ? AS_IT_IS : 'wall'));
  const [texts, setTexts] = useState<Texts>({});
  const [faces, setFaces] = useState(
    (current?.faces as string[] | undefined) ?? ['front', 'left', 'right', 'floor'],
  );
  const [fault, setFault] = useState<Fault>();
  const fields = LAYOUTS[type] ?? [];
  const nameField: LayoutField = { name: 'name', label: 'Name', defaults: [name ?? ''] };
  const types: Options = rig && !current ? [[AS_IT_IS, 'As it is'], ...TYPES] : TYPES;

  const isKnown = (field: LayoutField) => current && (current.type === type || field === PIXELS);
  function firstTexts(field: LayoutField): string[] {
    const numbers = [current?.[field.name]].flat() as (number | undefined)[];
    const known = (_: string, i: number) =>
      numbers[i] === undefined ? '' : formatNumber(numbers[i], 6);
    return isKnown(field) ? field.defaults.map(known) : field.defaults;
  }
  const textsOf = (field: LayoutField) => texts[field.name] ?? firstTexts(field);
  const valueOf = (field: LayoutField) =>
    isKnown(field) && textsOf(field).join() === firstTexts(field).join()
      ? current![field.name]
      : numbersOf(field.name, textsOf(field));
  const typedLayout = (): Layout => ({
    type,
    ...Object.fromEntries(fields.map((field) => [field.name, valueOf(field)])),
    ...(type === 'cave' && { faces }),
  });
  function losses() {
    try {
      return rig && type !== AS_IT_IS && <Losses rig={rig} layout={typedLayout()} />;
    } catch {
      // A number is still being typed.
      return null;
    }
  }

  async function onSubmit(event: Event) {
    event.preventDefault();
    try {
      if (type === AS_IT_IS) {
        cancel?.();
      } else {
        await submit(typedLayout(), textsOf(nameField).join('').trim());
      }
    } catch (failure) {
      const path = failure instanceof CamrigError ? failure.field : 'name';
      const at = /^(?:layout\.)?(\w+)/.exec(path ?? '')?.[1];
      const shown =
        fields.some((field) => field.name === at) || (at === 'name' && name !== undefined);
      setFault({ field: shown ? at : undefined, text: explain(failure) });
    }
  }

  const row = (field: LayoutField) => (
    <FormRow
      key={field.name}
      field={field}
      texts={textsOf(field)}
      error={fault?.field === field.name ? fault.text : undefined}
      edit={(next) => setTexts({ ...texts, [field.name]: next })}
    />
  );
  /** Layouts share the names of some fields, but not how many numbers those take. */
  function chooseType(next: string) {
    setTexts(Object.fromEntries(Object.entries(texts).filter(([key]) => key !== 'overlap')));
    setType(next);
  }
  const setFace = (face: string, on: boolean) =>
    setFaces(CAVE_FACES.filter((each) => (each === face ? on : faces.includes(each))));
  return (
    <form class="stack" onSubmit={onSubmit}>
      {name !== undefined && row(nameField)}
      <SelectRow label="Layout" value={type} options={types} choose={chooseType} />
      {fields.map(row)}
      {type === 'cave' && (
        <div class="faces" role="group" aria-label="Faces">
          {CAVE_FACES.map((face) => (
            <Toggle
              key={face}
              label={face}
              on={faces.includes(face)}
              set={(on) => setFace(face, on)}
            />
          ))}
        </div>
      )}
      {type === 'wall' && (
        <p class="hint">
          Measure a panel over its outer edges. The bezel is the border on each side of its picture.
        </p>
      )}
      {type === AS_IT_IS && (
        <p class="hint">
          These displays were placed one by one or imported. Choosing a layout replaces them.
        </p>
      )}
      {losses()}
      <ErrorText error={fault?.field ? undefined : fault?.text} />
      <div class="buttons">
        <WriteButton class="primary">{rig ? 'Apply' : 'Create rig'}</WriteButton>
        {cancel && (
          <button type="button" onClick={cancel}>
            Cancel
          </button>
        )}
      </div>
    </form>
  );
}
