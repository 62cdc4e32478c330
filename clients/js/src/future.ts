import type { Future, FutureColumn, Quaternion, Vector3, View } from './documents.js';
import { viewWith, type Conventions } from './interpolate.js';

/** A column's value at each step. It is a constant, or `[base, unit, ...third differences]`. */
function decode(column: FutureColumn): (step: number) => number {
  if (typeof column === 'number') {
    return () => column;
  }
  const [base, unit, ...differences] = column;
  let acceleration = 0;
  let speed = 0;
  let units = 0;
  const values = differences.map((difference) => {
    acceleration += difference;
    speed += acceleration;
    units += speed;
    return base + unit * units;
  });
  return (step) => values[step];
}

/** The views that follow `present`, the view of the update that brought `future`. */
export function stepsOf(future: Future, present: View, conventions: Conventions): View[] {
  const [time, cut, near, far, plane] = [future.time, future.cut, future.near, future.far, future.plane].map(decode);
  const lists = [future.eye, future.quaternion, future.projection_matrix].map((columns) => columns.map(decode));
  return future.time.slice(2).map((_, step) => {
    const [eye, rounded, projection] = lists.map((columns) => columns.map((column) => column(step)));
    const length = Math.hypot(...rounded);
    const quaternion = rounded.map((value) => value / length) as Quaternion;
    const depths = { near: near(step), far: far(step), plane: plane(step) };
    const stamped = { ...present, time: time(step), cut: cut(step) !== 0 };
    return viewWith(stamped, eye as Vector3, quaternion, projection, depths, conventions);
  });
}
