// What the page's own URL asks for.
import { pathSteps } from '../common/link';

export type Eye = 'left' | 'right';

/** How two eyes share a display. */
export type Packing = 'side-by-side' | 'top-and-bottom' | 'anaglyph';

export interface Address {
  /** A rig if there are `displays`, else a camera. */
  subject: string;
  /** In the order in which they lie in the window. */
  displays: string[];
  /** How many displays lie in a row. */
  columns: number;
  /** Undefined is mono. */
  eyes: (Eye | undefined)[];
  packing?: Packing;
  /** The share of the window's pixels to draw, along each side. */
  resolution: number;
  /** How the page appears in `nodes`. */
  name: string;
  /** A sentence for each part of the query that was ignored. */
  mistakes: string[];
}

const QUERIES = ['stereo', 'columns', 'resolution', 'name'];

const pair = (packing: Packing) => ({ eyes: ['left', 'right'] as Eye[], packing });

const STEREO = new Map<string, Pick<Address, 'eyes' | 'packing'>>([
  ['left', { eyes: ['left'] }],
  ['right', { eyes: ['right'] }],
  ['side-by-side', pair('side-by-side')],
  ['sbs', pair('side-by-side')],
  ['top-and-bottom', pair('top-and-bottom')],
  ['tab', pair('top-and-bottom')],
  ['anaglyph', pair('anaglyph')],
]);

const EYE_WORDS: Record<Eye | Packing, string> = {
  left: 'left eye',
  right: 'right eye',
  'side-by-side': 'left eye beside right',
  'top-and-bottom': 'left eye above right',
  anaglyph: 'left eye red, right eye cyan',
};

/** Such as "left eye". Undefined for mono. */
export function describeEyes({ eyes, packing }: Pick<Address, 'eyes' | 'packing'>) {
  const key = packing ?? eyes[0];
  return key && EYE_WORDS[key];
}

export function titleOf({ subject, displays }: Address): string {
  return displays.length > 0 ? `${subject}/${displays.join()}` : subject;
}

export function readAddress({ searchParams }: URL): Address {
  const [, subject = 'main', list = ''] = pathSteps();
  const displays = list.split(',').filter(Boolean);
  const mistakes = [...new Set(searchParams.keys())]
    .filter((key) => !QUERIES.includes(key))
    .map((key) => `Ignored “${key}”: this page takes ${QUERIES.join(', ')}`);

  function option<Value>(key: string, wanted: string, read: (text: string) => Value | undefined) {
    const text = searchParams.get(key);
    const value = text === null ? undefined : read(text);
    if (text !== null && value === undefined) {
      mistakes.push(`Ignored “${key}=${text}”: it must be ${wanted}`);
    }
    return value;
  }
  const stereo = option('stereo', `one of ${[...STEREO.keys()].join(', ')}`, (text) => STEREO.get(text));
  const columns = option('columns', 'a whole number from 1', (text) =>
    /^[1-9]\d*$/.test(text) ? Number(text) : undefined,
  );
  const resolution = option('resolution', 'a number from 0.1 to 2', (text) =>
    Number(text) >= 0.1 && Number(text) <= 2 ? Number(text) : undefined,
  );
  return {
    subject,
    displays,
    columns: columns ?? Math.max(displays.length, 1),
    ...(stereo ?? { eyes: [undefined] }),
    resolution: resolution ?? 1,
    name: searchParams.get('name') || `display-${displays.join('-') || subject}`.slice(0, 64),
    mistakes,
  };
}
