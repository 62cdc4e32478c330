import type { Camera, CameraWrite, Geometry } from 'camrig';
import type { Point } from './math';

/** What every part of the page shows. */
export interface Lesson {
  camera: Camera;
  geometry: Geometry;
  /** The one that is followed to its pixel, in the world. */
  point: Point;
  setPoint(point: Point): void;
  /** For sliders and drags: there is no reply. */
  send(change: CameraWrite | Record<string, unknown>): void;
}

export const aspectOf = ({ frustum: { left, right, bottom, top } }: Geometry) => (right - left) / (top - bottom);
