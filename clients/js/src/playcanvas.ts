import type { View } from './documents.js';
import { finiteFar, verticalAngle, windowOffset } from './lens.js';

const ASPECT_MANUAL = 1;

/** The part of a PlayCanvas entity with a camera component that is used. */
export interface PlayCanvasEntity {
  setPosition(x: number, y: number, z: number): void;
  setRotation(x: number, y: number, z: number, w: number): void;
  readonly camera?: { projectionOffset: { set(x: number, y: number): unknown } };
}

/**
 * Gives a PlayCanvas camera entity the pose and projection of a view, and returns false if there is
 * no view yet. `axes` must be right-handed. An oblique view is a `RangeError`.
 */
export function applyToPlayCanvas(entity: PlayCanvasEntity, view: View | undefined): boolean {
  const { camera } = entity;
  if (!camera?.projectionOffset) {
    throw new TypeError('applyToPlayCanvas needs an entity with a camera, and a PlayCanvas that has projectionOffset');
  }
  if (!view) {
    return false;
  }
  const { frustum } = view;
  if (frustum.shear) {
    throw new RangeError('PlayCanvas cannot draw an oblique view');
  }
  const height = frustum.top - frustum.bottom;
  entity.setPosition(...view.eye);
  entity.setRotation(...view.quaternion);
  // A matrix from `calculateProjection` would draw as well, but `worldToScreen` ignores it.
  Object.assign(camera, {
    projection: Number(frustum.orthographic),
    aspectRatioMode: ASPECT_MANUAL,
    aspectRatio: (frustum.right - frustum.left) / height,
    horizontalFov: false,
    nearClip: frustum.near,
    farClip: finiteFar(frustum),
    projectionOffset: camera.projectionOffset.set(...windowOffset(frustum)),
    ...(frustum.orthographic ? { orthoHeight: height / 2 } : { fov: (verticalAngle(frustum) * 180) / Math.PI }),
  });
  return true;
}
