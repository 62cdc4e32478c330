// How the window is shared among its displays and their eyes.
import type { Rig } from 'camrig';
import type { Rect } from '../stage/painter';
import type { Address, Eye } from './address';

/** One eye's picture of one display, or a camera's picture. */
export interface Pane {
  display?: string;
  eye?: Eye;
  /** The part of the window that is the display's output, in fractions. */
  output: Rect;
  /** The part of the painter's picture, in fractions. For an anaglyph that is twice as high. */
  area: Rect;
}

/** In rows, as a desktop lays out its monitors. They are equal unless all have `pixels`. */
function outputsOf({ displays, columns }: Address, rig: Rig | undefined): Rect[] {
  const given = displays.map((name) => rig?.displays[name]?.pixels);
  const sizes = given.map((pixels) => (given.every(Boolean) ? pixels! : ([1, 1] as const)));
  let [x, y, width, height] = [0, 0, 0, 0];
  const boxes = sizes.map(([w, h], i): Rect => {
    if (i % columns === 0) {
      [x, y] = [0, height];
    }
    x += w;
    [width, height] = [Math.max(width, x), Math.max(height, y + h)];
    return [x - w, y, w, h];
  });
  return boxes.map(([left, top, w, h]) => [left / width, top / height, w / width, h / height]);
}

function areaOf([x, y, w, h]: Rect, { packing }: Address, half: number): Rect {
  switch (packing) {
    case undefined:
      return [x, y, w, h];
    case 'side-by-side':
      return [x + (half * w) / 2, y, w / 2, h];
    case 'top-and-bottom':
      return [x, y + (half * h) / 2, w, h / 2];
    case 'anaglyph':
      return [x, (y + half) / 2, w, h / 2];
  }
}

/** Without `rig`, the panes have no eye but what the address asks for. */
export function panesOf(address: Address, rig?: Rig): Pane[] {
  const outputs: Rect[] = address.displays.length > 0 ? outputsOf(address, rig) : [[0, 0, 1, 1]];
  return outputs.flatMap((output, i) =>
    address.eyes.map((eye, half) => ({
      display: address.displays[i],
      eye: eye ?? rig?.displays[address.displays[i] ?? '']?.stereo,
      output,
      area: areaOf(output, address, half),
    })),
  );
}
