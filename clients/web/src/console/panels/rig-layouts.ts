// The layout that would make a rig's displays. A rig does not keep its layout, so it is worked out
// from the displays, and holds only if it accounts for every one of them.
import type { Display, Rig } from 'camrig';
import { MathUtils } from 'three';
import { alike } from '../history/step';

export type Layout = { type: string } & Record<string, unknown>;
type Pair = [number, number];

export const CAVE_FACES = ['front', 'left', 'right', 'back', 'floor', 'ceiling'];
const CUBE_TURNS = {
  front: [0, 0],
  back: [180, 0],
  left: [90, 0],
  right: [-90, 0],
  up: [0, 90],
  down: [0, -90],
};
/** Lower left, lower right and upper left, on a box from -1 to 1. */
const CAVE_CORNERS: Record<string, number[]> = {
  front: [-1, -1, -1, 1, -1, -1, -1, 1, -1],
  left: [-1, -1, 1, -1, -1, -1, -1, 1, 1],
  right: [1, -1, -1, 1, -1, 1, 1, 1, -1],
  floor: [-1, -1, 1, 1, -1, 1, -1, -1, -1],
  back: [1, -1, 1, -1, -1, 1, 1, 1, 1],
  ceiling: [-1, 1, -1, 1, 1, -1, -1, 1, 1],
};
const USUAL_PANEL_WIDTH = 1.21;

const counted = (count: unknown) =>
  Array.from({ length: Math.min(Number(count), 1024) }, (_, i) => i);

/** The names of the displays that a layout makes. */
export function namesOf(layout: Layout): string[] {
  switch (layout.type) {
    case 'wall':
    case 'projectors':
      return counted(layout.rows ?? 1).flatMap((row) =>
        counted(layout.columns ?? 1).map((column) => `r${row + 1}c${column + 1}`),
      );
    case 'dome':
      return ['dome'];
    case 'ring':
      return counted(layout.count).map((i) => `d${i + 1}`);
    case 'cave':
      return layout.faces as string[];
    case 'cube':
      return Object.keys(CUBE_TURNS);
    default:
      return [];
  }
}

/** The numbers that place a display. */
function placeOf(display: Display | undefined): number[] {
  if (display?.type === 'tile') {
    return display.rect;
  }
  if (display?.type === 'screen') {
    return [...display.lower_left, ...display.lower_right, ...display.upper_left];
  }
  if (display?.type === 'angles') {
    const { yaw, pitch, roll, left, right, down, up, position = [0, 0, 0] } = display;
    return [(yaw + 360) % 360, pitch, roll, left, right, down, up, ...position];
  }
  if (display?.type === 'fisheye') {
    const { crop = [0, 0, 0, 0], offset = [0, 0, 0], position = [0, 0, 0], spin = 0, yaw = 0, pitch = 0, roll = 0 } = display;
    return [...crop, ...offset, ...position, spin, yaw, pitch, roll];
  }
  return [];
}

const channel = (yaw: number, pitch: number, fovx: number, fovy: number) => [
  (yaw + 360) % 360,
  pitch,
  0,
  -fovx / 2,
  fovx / 2,
  -fovy / 2,
  fovy / 2,
  0,
  0,
  0,
];

/** `layout`, if the rig has just its displays, each where `place` says. */
function confirmed(
  rig: Rig,
  layout: Layout,
  place: (index: number, name: string) => number[],
): Layout | undefined {
  const names = namesOf(layout);
  const holds =
    names.length === Object.keys(rig.displays).length &&
    names.every((name, i) => alike(placeOf(rig.displays[name]), place(i, name)));
  return holds && names.length > 0 ? layout : undefined;
}

/**
 * Tiles keep only proportions. So the panel's width is the `known` one if that fits them, or else
 * the one nearest to a usual panel's that makes all sizes as round as people type them.
 */
function panelWidth(shape: number, bezel: Pair, known: number[] | undefined): number {
  if (known && alike(known[0]! / known[1]!, shape)) {
    return known[0]!;
  }
  const isMultiple = (length: number, unit: number) =>
    Math.abs(length / unit - Math.round(length / unit)) < 1e-6;
  for (const unit of [0.001, 0.0001]) {
    const widths = Array.from({ length: 5 / unit }, (_, i) => (i + 1) * unit).filter(
      (width) =>
        isMultiple(width / shape, unit) &&
        isMultiple(width * bezel[0], 0.00005) &&
        isMultiple((width / shape) * bezel[1], 0.00005),
    );
    const oddity = (width: number) =>
      Math.abs(Math.log(width / USUAL_PANEL_WIDTH)) +
      (isMultiple(width * bezel[0], 0.0005) ? 0 : 1);
    if (widths.length > 0) {
      return widths.reduce((best, width) => (oddity(width) < oddity(best) ? width : best));
    }
  }
  return USUAL_PANEL_WIDTH;
}

function wallOf(rig: Rig, knownPanel: number[] | undefined): Layout | undefined {
  const names = Object.keys(rig.displays);
  const rows = names.filter((name) => /^r\d+c1$/.test(name)).length;
  const columns = names.length / rows;
  const cell = (i: number) => [i % columns, Math.floor(i / columns)] as const;
  const first = rig.displays.r1c1;
  if (first?.type === 'tile' && rig.aspect) {
    const [across, down] = [first.rect[0] * columns, first.rect[1] * rows];
    const shape = (rig.aspect * rows) / columns;
    const width = panelWidth(shape, [across, down], knownPanel);
    const layout = {
      type: 'wall',
      rows,
      columns,
      panel: [width, width / shape],
      bezel: [across * width, (down * width) / shape],
    };
    return confirmed(rig, layout, (i) => {
      const [column, row] = cell(i);
      return [
        (column + across) / columns,
        (row + down) / rows,
        (1 - 2 * across) / columns,
        (1 - 2 * down) / rows,
      ];
    });
  }
  if (first?.type !== 'screen') {
    return undefined;
  }
  const [[left, bottom, z], [right], [, top]] = [
    first.lower_left,
    first.lower_right,
    first.upper_left,
  ];
  // Along a side with one panel, only the rig's aspect can tell the bezel.
  let width = columns > 1 ? (left + right) / (1 - columns) : undefined;
  let height = rows > 1 ? (top + bottom) / (rows - 1) : undefined;
  const shape = rig.aspect ? (rig.aspect * rows) / columns : (right - left) / (top - bottom);
  if (width === undefined && height === undefined) {
    const evenBezels = (right - left - (top - bottom)) / (shape - 1);
    height =
      evenBezels >= top - bottom && Number.isFinite(evenBezels)
        ? evenBezels
        : Math.max(top - bottom, (right - left) / shape);
  }
  width ??= height! * shape;
  height ??= width / shape;
  const [w, h] = [width, height];
  const layout = {
    type: 'wall',
    rows,
    columns,
    panel: [w, h],
    bezel: [(w - right + left) / 2, (h - top + bottom) / 2],
    distance: -z,
  };
  const isCentred = alike([left + right, top + bottom], [(1 - columns) * w, (rows - 1) * h]);
  return isCentred
    ? confirmed(rig, layout, (i) => {
        const [dx, dy] = [cell(i)[0] * w, -cell(i)[1] * h];
        return [left + dx, bottom + dy, z, right + dx, bottom + dy, z, left + dx, top + dy, z];
      })
    : undefined;
}

function ringOf(rig: Rig): Layout | undefined {
  const first = rig.displays.d1;
  if (first?.type !== 'angles') {
    return undefined;
  }
  const count = Object.keys(rig.displays).length;
  const [fovx, fovy] = [2 * first.right, 2 * first.up];
  const [w, h] = first.pixels ?? [16, 9];
  const tangent = (degrees: number) => Math.tan(MathUtils.degToRad(degrees));
  const followsPixels = alike(tangent(first.right) / tangent(first.up), w / h);
  const step = count > 1 ? first.yaw / ((count - 1) / 2) : fovx;
  const overlap = alike(step, fovx) ? undefined : 1 - step / fovx;
  const layout = {
    type: 'ring',
    count,
    span: alike(step * count, 360) ? 360 : fovx + step * (count - 1),
    overlap,
    fovy: followsPixels ? undefined : fovy,
  };
  return (overlap ?? 0) >= 0
    ? confirmed(rig, layout, (i) => channel(((count - 1) / 2 - i) * step, 0, fovx, fovy))
    : undefined;
}

function projectorsOf(rig: Rig): Layout | undefined {
  const first = rig.displays.r1c1;
  if (first?.type !== 'tile') {
    return undefined;
  }
  const names = Object.keys(rig.displays);
  const rows = names.filter((name) => /^r\d+c1$/.test(name)).length;
  const columns = names.length / rows;
  const [, , w, h] = first.rect;
  const stepOf = (size: number, count: number) => (count > 1 ? (1 - size) / (count - 1) : size);
  const [across, down] = [stepOf(w, columns), stepOf(h, rows)];
  const overlap = [1 - across / w, 1 - down / h];
  return overlap.every((share) => share >= 0)
    ? confirmed(rig, { type: 'projectors', rows, columns, overlap }, (i) => [
        (i % columns) * across,
        Math.floor(i / columns) * down,
        w,
        h,
      ])
    : undefined;
}

function domeOf(rig: Rig): Layout | undefined {
  const { dome } = rig.displays;
  if (dome?.type !== 'fisheye') {
    return undefined;
  }
  const [w, h] = dome.pixels ?? [1, 1];
  const [sides, ends] = [Math.min(0, (1 - w / h) / 2), Math.min(0, (1 - h / w) / 2)];
  const unturned = Array<number>(10).fill(0);
  return confirmed(rig, { type: 'dome', fov: dome.fov, tilt: dome.tilt }, () => [sides, sides, ends, ends, ...unturned]);
}

function caveOf(rig: Rig): Layout | undefined {
  const faces = CAVE_FACES.filter((face) => rig.displays[face]);
  const size = placeOf(rig.displays[faces[0] ?? ''])
    .slice(0, 3)
    .map((half) => 2 * Math.abs(half));
  return confirmed(rig, { type: 'cave', size, faces }, (_, name) =>
    CAVE_CORNERS[name]!.map((sign, i) => (sign * size[i % 3]!) / 2),
  );
}

function cubeOf(rig: Rig): Layout | undefined {
  const turns = Object.values(CUBE_TURNS);
  return confirmed(rig, { type: 'cube' }, (i) => channel(turns[i]![0]!, turns[i]![1]!, 90, 90));
}

/** Undefined for displays that were placed one by one. `knownPanel` is what was last typed. */
export function layoutOf(rig: Rig, knownPanel?: number[]): Layout | undefined {
  const layout =
    wallOf(rig, knownPanel) ?? projectorsOf(rig) ?? domeOf(rig) ?? ringOf(rig) ?? caveOf(rig) ?? cubeOf(rig);
  const [first, ...others] = Object.values(rig.displays).map(({ pixels }) => pixels);
  return (
    layout && { ...layout, pixels: others.every((each) => alike(each, first)) ? first : undefined }
  );
}

const PLACING = [
  'type',
  'rect',
  'lower_left',
  'lower_right',
  'upper_left',
  'yaw',
  'pitch',
  'roll',
  'left',
  'right',
  'down',
  'up',
  'position',
  'fov',
  'tilt',
  'spin',
  'crop',
  'offset',
];

/** What the displays that a new layout keeps have besides their place, as a write of `displays`. */
export function keptMembers(
  rig: Rig,
  layout: Layout,
  keepsPixels: boolean,
): Record<string, object> {
  const isKept = ([member]: [string, unknown]) =>
    !PLACING.includes(member) && (keepsPixels || member !== 'pixels');
  return Object.fromEntries(
    namesOf(layout)
      .filter((name) => rig.displays[name])
      .map((name) => [
        name,
        Object.fromEntries(Object.entries(rig.displays[name]!).filter(isKept)),
      ]),
  );
}
