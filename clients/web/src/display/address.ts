// What the page's own URL asks for.
import { decode } from '../common/link';

export type Eye = 'left' | 'right';

export interface Address {
  /** A rig with `display`, else a camera. */
  subject: string;
  display?: string;
  title: string;
  /** One for each picture, from left to right. Undefined is mono. */
  eyes: (Eye | undefined)[];
  /** The share of the window's pixels to draw, along each side. */
  resolution: number;
  /** How the page appears in `nodes`. */
  name: string;
}

const STEREO = new Map<string | null, Eye[]>([
  ['side-by-side', ['left', 'right']],
  ['sbs', ['left', 'right']],
  ['left', ['left']],
  ['right', ['right']],
]);

export function readAddress({ pathname, searchParams }: URL): Address {
  const [, subject = 'main', display] = pathname.split('/').filter(Boolean).map(decode);
  const title = display ? `${subject}/${display}` : subject;
  const resolution = Number(searchParams.get('resolution'));
  return {
    subject,
    display,
    title,
    eyes: STEREO.get(searchParams.get('stereo')) ?? [undefined],
    resolution: resolution >= 0.1 && resolution <= 2 ? resolution : 1,
    name: searchParams.get('name') || `display-${display ?? subject}`.slice(0, 64),
  };
}
