import type { Frustum, View } from './documents.js';
import { finiteFar } from './lens.js';
import { mix, viewMatrix } from './math.js';

interface Point {
  x: number;
  y: number;
  z: number;
}

interface CesiumRay {
  origin: Point;
  direction: Point;
}

/** The part of a CesiumJS scene that is used. */
export interface CesiumScene {
  readonly canvas: { clientWidth: number; clientHeight: number };
  readonly camera: { position: Point; direction: Point; up: Point; right: Point; frustum: object };
}

/** What is needed of the `cesium` module, so that this package does not depend on it. */
export interface CesiumClasses {
  PerspectiveOffCenterFrustum: new () => object;
  Ray: new () => CesiumRay;
}

type Planes = Pick<Frustum, 'left' | 'right' | 'bottom' | 'top' | 'near'> & { far: number };

/**
 * Gives the camera of a CesiumJS scene the pose and projection of a view, and returns false if there
 * is no view yet. Subscribe with `axes=z-up`, to a camera with a `globe`. It also mends the camera's
 * `getPickRay`, which knows only centred views. A parallel view is a `RangeError`.
 */
export function applyToCesium(scene: CesiumScene, view: View | undefined, Cesium: CesiumClasses): boolean {
  if (!view) {
    return false;
  }
  const { eye, frustum } = view;
  if (frustum.orthographic) {
    throw new RangeError('applyToCesium needs a perspective view');
  }
  const { camera, canvas } = scene;
  const m = viewMatrix(eye, view.quaternion);
  const toWorld = (x: number, y: number, z: number) => point([0, 4, 8].map((i) => m[i] * x + m[i + 1] * y + m[i + 2] * z));
  Object.assign(camera.position, point(eye));
  Object.assign(camera.right, toWorld(1, 0, 0));
  Object.assign(camera.up, toWorld(0, 1, 0));
  Object.assign(camera.direction, toWorld(0, 0, -1));
  camera.frustum = offCenterFrustum({ ...frustum, far: finiteFar(frustum) }, Cesium);
  Object.assign(camera, {
    getPickRay(pixel: { x: number; y: number }, ray = new Cesium.Ray()) {
      const x = mix(frustum.left, frustum.right, pixel.x / canvas.clientWidth);
      const y = mix(frustum.top, frustum.bottom, pixel.y / canvas.clientHeight);
      const length = Math.hypot(x, y, frustum.near);
      Object.assign(ray.origin, point(eye));
      Object.assign(ray.direction, toWorld(x / length, y / length, -frustum.near / length));
      return ray;
    },
  });
  return true;
}

function point([x, y, z]: number[]): Point {
  return { x, y, z };
}

/**
 * Cesium draws each slice of depth with a clone whose `near` it moves, and leaves the edges where
 * they were. So here the edges follow `near`, in clones too.
 */
function offCenterFrustum({ left, right, bottom, top, near, far }: Planes, Cesium: CesiumClasses): object {
  const frustum = Object.assign(new Cesium.PerspectiveOffCenterFrustum(), { left, right, bottom, top, near, far });
  let moved = near;
  return Object.defineProperties(frustum, {
    near: {
      get: () => moved,
      set(value: number) {
        moved = value;
        const scale = value / near;
        Object.assign(frustum, { left: left * scale, right: right * scale, bottom: bottom * scale, top: top * scale });
      },
    },
    clone: { value: () => offCenterFrustum(frustum, Cesium) },
    // Without this, the globe's tiles are refined without end.
    sseDenominator: { value: (top - bottom) / near },
  });
}
