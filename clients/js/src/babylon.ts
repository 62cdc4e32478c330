import type { Frustum, Matrix, View } from './documents.js';
import { finiteFar, verticalAngle, windowOffset } from './lens.js';

interface BabylonQuaternion {
  set(x: number, y: number, z: number, w: number): unknown;
}

interface BabylonMatrix {
  fromArray(values: number[]): unknown;
}

/** The part of a Babylon.js `TargetCamera` or `FreeCamera` that is used. */
export interface BabylonCamera {
  position: { set(x: number, y: number, z: number): unknown };
  rotationQuaternion: BabylonQuaternion | null;
  readonly absoluteRotation: { clone(): BabylonQuaternion };
  updateUpVectorFromRotation: boolean;
  mode: number;
  fov: number;
  minZ: number;
  maxZ: number;
  getScene(): { useRightHandedSystem: boolean };
  getEngine(): { isNDCHalfZRange: boolean; useReverseDepthBuffer: boolean };
  getProjectionMatrix(): { clone(): BabylonMatrix };
  freezeProjectionMatrix(projection?: BabylonMatrix): void;
}

/**
 * Gives a Babylon.js camera the pose and projection of a view, and returns false if there is no view
 * yet. `axes` must be right-handed. A left-handed scene, which is Babylon's default, gets Z negated.
 */
export function applyToBabylon(camera: BabylonCamera, view: View | undefined): boolean {
  if (!view) {
    return false;
  }
  const { eye, frustum, quaternion: [x, y, z, w] } = view;
  const hand = camera.getScene().useRightHandedSystem ? 1 : -1;
  camera.position.set(eye[0], eye[1], hand * eye[2]);
  camera.updateUpVectorFromRotation = true;
  (camera.rotationQuaternion ??= camera.absoluteRotation.clone()).set(hand * x, hand * y, z, w);
  // Lighting, fog and effects read these rather than the matrix.
  camera.mode = Number(frustum.orthographic);
  camera.minZ = frustum.near;
  camera.maxZ = finiteFar(frustum);
  if (!frustum.orthographic) {
    camera.fov = verticalAngle(frustum);
  }
  const { isNDCHalfZRange, useReverseDepthBuffer } = camera.getEngine();
  const lowest = isNDCHalfZRange ? 0 : -1;
  const matrix = camera.getProjectionMatrix().clone();
  matrix.fromArray(projection(frustum, hand, useReverseDepthBuffer ? [1, lowest] : [lowest, 1]));
  camera.freezeProjectionMatrix(matrix);
  return true;
}

/** The matrices of docs/geometry.md, with near and far landing at the depths `N` and `F`. */
function projection(frustum: Frustum, hand: number, [N, F]: [number, number]): Matrix {
  const { left, right, bottom, top, near: n, shear = [0, 0], plane = 0 } = frustum;
  const f = finiteFar(frustum);
  const [x, y] = [2 / (right - left), 2 / (top - bottom)];
  const [u, v] = windowOffset(frustum);
  const [s, t] = [x * shear[0], y * shear[1]];
  const columns = frustum.orthographic
    ? [[x, 0, 0, 0], [0, y, 0, 0], [-s, -t, (N - F) / (f - n), 0], [-u - s * plane, -v - t * plane, (N * f - F * n) / (f - n), 1]]
    : [[x * n, 0, 0, 0], [0, y * n, 0, 0], [u, v, (N * n - F * f) / (f - n), -1], [0, 0, ((N - F) * n * f) / (f - n), 0]];
  columns[2] = columns[2].map((value) => hand * value);
  return columns.flat();
}
