import type { Frustum, View } from './documents.js';
import { finiteFar, verticalAngle } from './lens.js';

type Planes = [left: number, right: number, top: number, bottom: number, near: number, far: number];

interface ThreeMatrix {
  elements: number[];
  makePerspective(...values: [...Planes, coordinateSystem?: number, reversed?: boolean]): unknown;
  makeOrthographic(...values: [...Planes, coordinateSystem?: number, reversed?: boolean]): unknown;
  fromArray(values: number[]): { invert(): unknown };
}

/** The part of a three.js camera that is used, so that this package does not depend on three.js. */
export interface ThreeCamera {
  position: { fromArray(values: number[]): unknown };
  quaternion: { fromArray(values: number[]): unknown };
  projectionMatrix: ThreeMatrix;
  projectionMatrixInverse: ThreeMatrix;
  coordinateSystem?: number;
  reversedDepth?: boolean;
  updateMatrixWorld(force?: boolean): void;
  updateProjectionMatrix?(): void;
}

/**
 * Gives a three.js camera the pose and projection of a view, and returns false if there is no view
 * yet. The camera keeps that projection through `updateProjectionMatrix()`. It works with any
 * `clip`, `depth` and `order`; `axes` must be right-handed, like three.js.
 */
export function applyToThree(camera: ThreeCamera, view: View | undefined): boolean {
  if (!view) {
    return false;
  }
  const { frustum } = view;
  camera.position.fromArray(view.eye);
  camera.quaternion.fromArray(view.quaternion);
  camera.updateMatrixWorld(true);
  camera.updateProjectionMatrix = () => project(camera, frustum);
  camera.updateProjectionMatrix();
  return true;
}

function project(camera: ThreeCamera, frustum: Frustum): void {
  const { left, right, top, bottom, near, orthographic, shear, plane = 0 } = frustum;
  const far = finiteFar(frustum);
  const planes: Planes = [left, right, top, bottom, near, far];
  const matrix = camera.projectionMatrix;
  if (orthographic) {
    matrix.makeOrthographic(...planes, camera.coordinateSystem, camera.reversedDepth);
  } else {
    matrix.makePerspective(...planes, camera.coordinateSystem, camera.reversedDepth);
  }
  shear?.forEach((amount, axis) => {
    const slope = matrix.elements[axis * 5] * amount;
    matrix.elements[8 + axis] -= slope;
    matrix.elements[12 + axis] -= slope * plane;
  });
  camera.projectionMatrixInverse.fromArray(matrix.elements).invert();
  // Lighting, fog, picking and effects read these rather than the matrix.
  Object.assign(camera, {
    isPerspectiveCamera: !orthographic,
    isOrthographicCamera: orthographic,
    near,
    far,
    aspect: (right - left) / (top - bottom),
    ...(orthographic
      ? { left, right, top, bottom }
      : { fov: (verticalAngle(frustum) * 180) / Math.PI }),
  });
}
