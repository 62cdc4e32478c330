// The points of a warp that can be moved, and where they lie in the display's output.
import type { Display, Pair } from 'camrig';
import { Matrix3, Vector3 } from 'three';

export type Warp = NonNullable<Display['warp']>;
export type Tool = 'corners' | 'grid';

const SQUARE: NonNullable<Warp['corners']> = [[0, 0], [1, 0], [1, 1], [0, 1]];
const CORNER_NAMES = ['Top left', 'Top right', 'Bottom right', 'Bottom left'];

function apply(matrix: Matrix3, [x, y]: Pair): Pair {
  const point = new Vector3(x, y, 1).applyMatrix3(matrix);
  return [point.x / point.z, point.y / point.z];
}

/** The projective map that takes (1,0,0), (0,1,0), (0,0,1) and (1,1,1) to four points. */
function fromBasis(points: Pair[]): Matrix3 {
  const [a, b, c, d] = points.map(([x, y]) => new Vector3(x, y, 1));
  const columns = () => new Matrix3().fromArray([...a!, ...b!, ...c!]);
  const { x, y, z } = d!.applyMatrix3(columns().invert());
  return columns().multiply(new Matrix3(x, 0, 0, 0, y, 0, 0, 0, z));
}

/** From the space of the tool's points to the output. */
function toOutput({ corners = SQUARE, mirror, rotate = 0 }: Warp, tool: Tool): Matrix3 {
  const matrix = new Matrix3();
  if (tool === 'grid') {
    matrix.multiplyMatrices(fromBasis(corners), fromBasis(SQUARE).invert());
  }
  if (mirror) {
    matrix.premultiply(new Matrix3(-1, 0, 1, 0, 1, 0, 0, 0, 1));
  }
  for (let degrees = 0; degrees < rotate; degrees += 90) {
    matrix.premultiply(new Matrix3(0, -1, 1, 1, 0, 0, 0, 0, 1));
  }
  return matrix;
}

function storedPoints(warp: Warp, tool: Tool): Pair[] {
  return tool === 'grid' ? (warp.grid?.points ?? []) : (warp.corners ?? SQUARE);
}

export function outputPoints(warp: Warp, tool: Tool): Pair[] {
  const matrix = toOutput(warp, tool);
  return storedPoints(warp, tool).map((point) => apply(matrix, point));
}

/** The members of `warp` that change when a point goes to `place` in the output. */
export function movePoint(warp: Warp, tool: Tool, index: number, place: Pair): Warp {
  const exact = apply(toOutput(warp, tool).invert(), place);
  // A hundredth of a pixel of the widest output, and short to read.
  const moved = exact.map((share) => Number(share.toFixed(7))) as Pair;
  const points = storedPoints(warp, tool).map((point, i) => (i === index ? moved : point));
  return tool === 'grid' ? { grid: { ...warp.grid!, points } } : { corners: points as Warp['corners'] };
}

export function nameOfPoint({ grid }: Warp, tool: Tool, index: number): string {
  if (tool === 'corners' || !grid) {
    return `${CORNER_NAMES[index]} corner`;
  }
  return `Row ${Math.floor(index / grid.columns) + 1}, column ${(index % grid.columns) + 1}`;
}

/** The picture's outline, or the rows and columns of the grid, in the output. */
export function linesOf(warp: Warp, tool: Tool): Pair[][] {
  const points = outputPoints(warp, tool);
  if (tool === 'corners' || !warp.grid) {
    return [[...points, ...points.slice(0, 1)]];
  }
  const { columns, rows } = warp.grid;
  return [
    ...Array.from({ length: rows }, (_, row) => points.slice(row * columns, (row + 1) * columns)),
    ...Array.from({ length: columns }, (_, column) => points.filter((_point, i) => i % columns === column)),
  ];
}
