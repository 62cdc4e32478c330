import type { Camera, Frustum, Matrix, Quaternion, Tracked, Vector3, View } from './documents.js';
import { mix, mixEach, multiply, slerp, transpose, viewMatrix } from './math.js';

/** What the query of a path says about how to read its matrices. */
export interface Conventions {
  rowMajor: boolean;
  leftHanded: boolean;
  flipsY: boolean;
}

export function conventionsOf(path: string): Conventions {
  const query = new URLSearchParams(path.split('?')[1]);
  const option = (name: string) => query.getAll(name).at(-1) ?? '';
  return {
    rowMajor: option('order') === 'row',
    leftHanded: option('axes').endsWith('-left'),
    flipsY: option('clip') === 'vulkan',
  };
}

/** From the reader's order to column-major, or back. */
function reorder(matrix: Matrix, conventions: Conventions): Matrix {
  return conventions.rowMajor ? transpose(matrix) : matrix;
}

type Depths = Pick<Frustum, 'near' | 'far' | 'plane'>;

/** Finds the edges by asking where the projection `p` gives -1 and 1. */
function frustumOf(p: Matrix, { near, far, plane }: Depths, conventions: Conventions): Frustum {
  const orthographic = p[11] === 0;
  const forward = conventions.leftHanded ? 1 : -1;
  const up = conventions.flipsY ? -1 : 1;
  const depth = orthographic ? (plane ?? 0) : near;
  const w = orthographic ? 1 : near;
  const x = (edge: number) => (edge * w - p[8] * forward * depth - p[12]) / p[0];
  const y = (edge: number) => (edge * w - p[9] * forward * depth - p[13]) / p[5];
  const frustum = { left: x(-1), right: x(1), bottom: y(-up), top: y(up), near, far, orthographic };
  if (!orthographic || (p[8] === 0 && p[9] === 0)) {
    return frustum;
  }
  return { ...frustum, shear: [(forward * p[8]) / p[0], (forward * p[9]) / p[5]], plane: depth };
}

/** A camera or a view as a view. Any other document gives `undefined`. */
export function viewOf(body: unknown, conventions: Conventions): View | undefined {
  const document = (body ?? {}) as Partial<View & Camera>;
  const { eye, quaternion, projection_matrix, projection } = document;
  if (!eye || !quaternion || !projection_matrix) {
    return undefined;
  }
  const p = reorder(projection_matrix, conventions);
  let frustum = document.frustum;
  if (!frustum && projection) {
    const plane = projection.type === 'oblique' ? (projection.plane ?? document.distance) : 0;
    frustum = frustumOf(p, { near: projection.near, far: projection.far, plane }, conventions);
  }
  if (!frustum) {
    return undefined;
  }
  const view = viewMatrix(eye, quaternion);
  return {
    rev: document.rev ?? 0,
    time: document.time ?? 0,
    cut: document.cut ?? false,
    delay: document.delay ?? 0,
    data: document.data,
    ...(document.tracked && { tracked: document.tracked }),
    ...(document.clock && { clock: document.clock }),
    eye,
    quaternion,
    frustum,
    view_matrix: document.view_matrix ?? reorder(view, conventions),
    projection_matrix,
    view_projection_matrix:
      document.view_projection_matrix ?? reorder(multiply(p, view), conventions),
  };
}

/**
 * Where the mix of two projections has its near and far planes. Clip depth is linear in distance
 * for a parallel projection and in its reciprocal otherwise, and each end counts by its slope.
 */
function mixDepths(a: Frustum, b: Frustum, pa: Matrix, pb: Matrix, share: number): Depths {
  const slope = a.orthographic ? 10 : 14;
  const weight = (share * pb[slope]) / mix(pa[slope], pb[slope], share);
  const between = (from: number, to: number) => {
    if (from === to) {
      return from;
    }
    return a.orthographic ? mix(from, to, weight) : 1 / mix(1 / from, 1 / to, weight);
  };
  const far = between(a.far ?? Infinity, b.far ?? Infinity);
  return {
    near: between(a.near, b.near),
    far: far === Infinity ? null : far,
    plane: mix(a.plane ?? 0, b.plane ?? 0, share),
  };
}

/** Buttons and sticks stay as they are in `from`. */
function mixTracked(from: Tracked, to: Tracked, share: number): Tracked {
  const entries = Object.entries(from).map(([name, thing]) => {
    const next = Object.hasOwn(to, name) ? to[name]! : thing;
    const position = mixEach(thing.position, next.position, share);
    const quaternion = slerp(thing.quaternion, next.quaternion, share);
    return [name, { ...thing, position, quaternion }] as const;
  });
  return Object.fromEntries(entries);
}

/**
 * The view that is `share` of the way from `a` to `b`. The frustum is interpolated as its matrix,
 * which is linear in the head's position: so neighbouring screens meet between updates too.
 */
export function interpolate(a: View, b: View, share: number, conventions: Conventions): View {
  const eye = mixEach(a.eye, b.eye, share);
  const quaternion = slerp(a.quaternion, b.quaternion, share);
  const projection = mixEach(a.projection_matrix, b.projection_matrix, share);
  const [pa, pb] = [a, b].map((view) => reorder(view.projection_matrix, conventions));
  const base = a.tracked && b.tracked ? { ...a, tracked: mixTracked(a.tracked, b.tracked, share) } : a;
  return viewWith(base, eye, quaternion, projection, mixDepths(a.frustum, b.frustum, pa, pb, share), conventions);
}

/** `base` with another pose and projection, and all that follows from those. A perspective `far` of 0 is none. */
export function viewWith(
  base: View,
  eye: Vector3,
  quaternion: Quaternion,
  projection: Matrix,
  depths: Depths,
  conventions: Conventions,
): View {
  const view = viewMatrix(eye, quaternion);
  const p = reorder(projection, conventions);
  const frustum = frustumOf(p, depths, conventions);
  if (!frustum.orthographic && frustum.far === 0) {
    frustum.far = null;
  }
  return {
    ...base,
    eye,
    quaternion,
    frustum,
    view_matrix: reorder(view, conventions),
    projection_matrix: projection,
    view_projection_matrix: reorder(multiply(p, view), conventions),
  };
}
