// Where a rig's displays are in rig space, and how they lie when unfolded onto a sheet.
import { Euler, MathUtils, Matrix4, Vector3 } from 'three';
import type { Display, Rig } from 'camrig';
import { pictureAspect, type Matrices, type Rect } from './painter';

const { degToRad, radToDeg } = MathUtils;

/** Of a display whose warp names none. */
export const USUAL_GAMMA = 2.2;

export interface Face {
  /** Lower left, lower right, upper right, upper left. Those of `angles` are one unit away. */
  corners: [Vector3, Vector3, Vector3, Vector3];
  /** Its columns point right, up and out of the picture. */
  basis: Matrix4;
}

type Of<Type> = Extract<Display, { type: Type }>;

export type CurvedDisplay = Of<'fisheye' | 'equirectangular' | 'cylinder'>;

export function isCurved(display: Display): display is CurvedDisplay {
  return ['fisheye', 'equirectangular', 'cylinder'].includes(display.type);
}

function turnOf({ yaw = 0, pitch = 0, roll = 0 }: Of<'angles'> | CurvedDisplay): Euler {
  return new Euler(degToRad(pitch), degToRad(yaw), degToRad(roll), 'YXZ');
}

function screenFace(display: Of<'screen'>): Face {
  const origin = new Vector3(...display.lower_left);
  const lowerRight = new Vector3(...display.lower_right);
  const upperLeft = new Vector3(...display.upper_left);
  const right = lowerRight.clone().sub(origin).normalize();
  const up = upperLeft.clone().sub(origin).normalize();
  return {
    corners: [origin, lowerRight, lowerRight.clone().add(upperLeft).sub(origin), upperLeft],
    basis: new Matrix4().makeBasis(right, up, right.clone().cross(up)),
  };
}

function anglesFace(display: Of<'angles'>): Face {
  const { left, right, down, up } = display;
  const turn = turnOf(display);
  const corner = (x: number, y: number) =>
    new Vector3(Math.tan(degToRad(x)), Math.tan(degToRad(y)), -1)
      .applyEuler(turn)
      .add(new Vector3(...(display.position ?? [0, 0, 0])));
  return {
    corners: [corner(left, down), corner(right, down), corner(right, up), corner(left, up)],
    basis: new Matrix4().makeRotationFromEuler(turn),
  };
}

/** A tile has no place of its own, and a curved display no flat face. */
export function faceOf(display: Display): Face | undefined {
  switch (display.type) {
    case 'tile':
    case 'fisheye':
    case 'equirectangular':
    case 'cylinder':
      return undefined;
    case 'screen':
      return screenFace(display);
    case 'angles':
      return anglesFace(display);
    default:
      return display satisfies never;
  }
}

/** The axes of the display's view, in rig space. */
export function basisOf(display: Exclude<Display, Of<'tile'>>): Matrix4 {
  return isCurved(display) ? new Matrix4().makeRotationFromEuler(turnOf(display)) : faceOf(display)!.basis;
}

/**
 * Turns the display's axis of view to a part of its curved picture, upright. `across` and `down`
 * run from 0 to 1: over a panorama, or round a fisheye from its back and out from its apex.
 */
export function turnWithin(display: CurvedDisplay, across: number, down: number): Matrix4 {
  const turn = (yaw: number, pitch: number) =>
    new Matrix4().makeRotationFromEuler(new Euler(degToRad(pitch), degToRad(yaw), 0, 'YXZ'));
  if (display.type === 'fisheye') {
    return turn(0, -display.tilt).multiply(turn(180 - 360 * across, 90 - (down * display.fov) / 2));
  }
  return turn(-MathUtils.lerp(display.left, display.right, across), MathUtils.lerp(display.up, display.down, down));
}

/** The shape in which a curved picture's pixels are square in its middle. */
function curvedAspect(display: CurvedDisplay): number {
  if (display.type === 'fisheye') {
    const [left = 0, right = 0, top = 0, bottom = 0] = display.crop ?? [];
    return (1 - left - right) / (1 - top - bottom);
  }
  const height = (degrees: number) => (display.type === 'cylinder' ? Math.tan(degToRad(degrees)) : degToRad(degrees));
  return degToRad(display.right - display.left) / (height(display.up) - height(display.down));
}

/** The shape of the display's raster. Without its `pixels`, that of its picture. */
export function outputAspect(display: Display, view: Matrices | undefined): number {
  if (display.pixels) {
    return display.pixels[0] / display.pixels[1];
  }
  const flatAspect = view ? pictureAspect(view) : 16 / 9;
  const aspect = isCurved(display) ? curvedAspect(display) : flatAspect;
  return (display.warp?.rotate ?? 0) % 180 === 0 ? aspect : 1 / aspect;
}

export interface Cell {
  name: string;
  rect: Rect;
}

export interface Sheet {
  cells: Cell[];
  width: number;
  height: number;
}

/** Displays that face the same way, and so keep their places beside each other. */
interface Plane extends Sheet {
  yaw: number;
  pitch: number;
}

function moved(cells: Cell[], dx: number, dy: number): Cell[] {
  return cells.map(({ name, rect: [x, y, w, h] }) => ({ name, rect: [x + dx, y + dy, w, h] }));
}

function cropped(cells: Cell[]): Sheet {
  const left = Math.min(...cells.map(({ rect }) => rect[0]));
  const top = Math.min(...cells.map(({ rect }) => rect[1]));
  return {
    cells: moved(cells, -left, -top),
    width: Math.max(0, ...cells.map(({ rect }) => rect[0] + rect[2] - left)),
    height: Math.max(0, ...cells.map(({ rect }) => rect[1] + rect[3] - top)),
  };
}

export function groupBy<T>(items: T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item)) ?? [];
    groups.set(keyOf(item), group);
    group.push(item);
  }
  return [...groups.values()];
}

function planesOf(rig: Rig, tileAspect: number): Plane[] {
  const placed = Object.entries(rig.displays).map(([name, display]) => {
    if (display.type === 'tile') {
      const [x, y, w, h] = display.rect;
      const rect: Rect = [x * tileAspect, y, w * tileAspect, h];
      return { name, rect, key: 'tiles', yaw: 0, pitch: 0 };
    }
    if (isCurved(display)) {
      const rect: Rect = [0, 0, outputAspect(display, undefined), 1];
      return { name, rect, key: `curved ${name}`, yaw: display.yaw ?? 0, pitch: 0 };
    }
    const { corners, basis } = faceOf(display)!;
    const inverse = basis.clone().transpose();
    const [low, , high] = corners.map((corner) => corner.clone().applyMatrix4(inverse));
    const rect: Rect = [low!.x, -high!.y, high!.x - low!.x, high!.y - low!.y];
    const turn = new Euler().setFromRotationMatrix(basis, 'YXZ');
    // Straight behind counts as the right-hand end.
    const yaw = radToDeg(turn.y) > 179 ? -180 : radToDeg(turn.y);
    const key = basis.elements.map((value) => Math.round(value * 100)).join();
    return { name, rect, key, yaw, pitch: radToDeg(turn.x) };
  });
  return groupBy(placed, ({ key }) => key).map((members) => ({
    ...cropped(members),
    yaw: members[0]!.yaw,
    pitch: members[0]!.pitch,
  }));
}

/** A wall comes out as it hangs. Other rigs become rows by pitch, each from left to right. */
export function unfold(rig: Rig, cameraAspect: number): Sheet {
  const planes = planesOf(rig, rig.aspect ?? cameraAspect).sort((a, b) => b.pitch - a.pitch);
  const gap = 0.02 * Math.max(0, ...planes.map(({ height }) => height));
  const cells: Cell[] = [];
  let top = 0;
  for (const row of groupBy(planes, ({ pitch }) => `${Math.round(pitch / 20)}`)) {
    const rowCells: Cell[] = [];
    let left = 0;
    let ahead: number | undefined;
    for (const plane of row.sort((a, b) => b.yaw - a.yaw)) {
      rowCells.push(...moved(plane.cells, left, top));
      ahead = Math.abs(plane.yaw) < 1 ? left + plane.width / 2 : ahead;
      left += plane.width + gap;
    }
    cells.push(...moved(rowCells, -(ahead ?? (left - gap) / 2), 0));
    top += Math.max(...row.map(({ height }) => height)) + gap;
  }
  return cropped(cells);
}
