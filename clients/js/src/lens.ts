// What the adapters of engines share.
import type { Frustum } from './documents.js';

/**
 * Stands for an infinite far plane, as a multiple of near. Engines need a finite one, and with this
 * one the 32-bit matrix that the GPU gets is the infinite one.
 */
const ENDLESS = 1e12;

export function finiteFar({ near, far }: Frustum): number {
  return far ?? near * ENDLESS;
}

/** In radians, as if the window were centred. */
export function verticalAngle({ top, bottom, near }: Frustum): number {
  return 2 * Math.atan((top - bottom) / 2 / near);
}

/** How far the window is off centre, in halves of its width and height. */
export function windowOffset({ left, right, bottom, top }: Frustum): [number, number] {
  return [(right + left) / (right - left), (top + bottom) / (top - bottom)];
}
