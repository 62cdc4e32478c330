// Just enough linear algebra to draw wire figures. Matrices are column-major, as the daemon's are.
export type Point = readonly number[];

export const add = (a: Point, b: Point, times = 1): Point => a.map((part, i) => part + b[i]! * times);
export const scale = (a: Point, factor: number): Point => a.map((part) => part * factor);
export const dot = (a: Point, b: Point) => a.reduce((sum, part, i) => sum + part * b[i]!, 0);
export const mix = (a: Point, b: Point, share: number) => add(a, add(b, a, -1), share);
export const unit = (a: Point) => scale(a, 1 / Math.hypot(...a));

/** A point of three numbers has w = 1. */
export function transform(matrix: Point, [x = 0, y = 0, z = 0, w = 1]: Point): Point {
  return [0, 1, 2, 3].map((row) => dot([x, y, z, w], [0, 4, 8, 12].map((column) => matrix[column + row]!)));
}

export const divided = (clip: Point) => scale(clip.slice(0, 3), 1 / clip[3]!);

/** A point in clip coordinates is inside a plane if their dot product is not negative. */
const PLANES: Point[] = [[0, 0, 1, 1], [0, 0, -1, 1], [1, 0, 0, 1], [-1, 0, 0, 1], [0, 1, 0, 1], [0, -1, 0, 1]];

/** What is left of a polygon, or of a line of two points, by Sutherland and Hodgman's method. */
function clipped(points: Point[]): Point[] {
  const isLine = points.length === 2;
  return PLANES.reduce(
    (left, plane) =>
      left.flatMap((point, i) => {
        const next = left[(i + 1) % left.length]!;
        const [here, there] = [dot(plane, point), dot(plane, next)];
        const crosses = here >= 0 !== there >= 0 && !(isLine && i === 1);
        return [...(here >= 0 ? [point] : []), ...(crosses ? [mix(point, next, here / (here - there))] : [])];
      }),
    points,
  );
}

/** The device coordinates of as much of a figure as the camera sees. */
export const projected = (matrix: Point, points: Point[]) =>
  clipped(points.map((point) => transform(matrix, point))).map(divided);

/** For reading, with no "-0" and no trailing zeros. */
export const shown = (value: number, decimals = 3) => String(Number(value.toFixed(decimals)) + 0);
