// Someone who looks at a figure from outside, in parallel projection, and can be dragged round it.
import { useRef, useState } from 'preact/hooks';
import { dot, type Point } from './math';

const RADIANS_A_PIXEL = 0.008;

/** Pointer handlers for an element. `move` gets the pixels since the drag began. */
export function useDrag(begin: () => (dx: number, dy: number) => void, end?: () => void) {
  const drag = useRef<{ x: number; y: number; move(dx: number, dy: number): void }>();
  return {
    onPointerDown(event: PointerEvent) {
      event.stopPropagation();
      (event.currentTarget as Element).setPointerCapture(event.pointerId);
      drag.current = { x: event.clientX, y: event.clientY, move: begin() };
    },
    onPointerMove({ clientX, clientY }: PointerEvent) {
      drag.current?.move(clientX - drag.current.x, clientY - drag.current.y);
    },
    onLostPointerCapture() {
      drag.current = undefined;
      end?.();
    },
  };
}

/** The angles are in radians. */
export function useOnlooker(firstAzimuth: number, firstElevation: number) {
  const [[azimuth, elevation], setAngles] = useState([firstAzimuth, firstElevation] as const);
  const handlers = useDrag(() => (dx, dy) => {
    const tilt = Math.min(Math.max(elevation + dy * RADIANS_A_PIXEL, -Math.PI / 2), Math.PI / 2);
    setAngles([azimuth - dx * RADIANS_A_PIXEL, tilt]);
  });
  const right = [Math.cos(azimuth), 0, -Math.sin(azimuth)];
  const down = [Math.sin(azimuth) * Math.sin(elevation), -Math.cos(elevation), Math.cos(azimuth) * Math.sin(elevation)];
  return { right, down, handlers, flatten: (point: Point): Point => [dot(right, point), dot(down, point)] };
}

/** The middle and the pixels a unit with which the flat points fill so many pixels. */
export function fitted(points: Point[], width: number, height: number) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]!)) as [number[], number[]];
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  return {
    middle: [(left + right) / 2, (top + bottom) / 2] as Point,
    zoom: Math.max(Math.min(width / (right - left), height / (bottom - top)), 1e-9),
  };
}

export type Fit = ReturnType<typeof fitted>;

export const placed = ({ middle, zoom }: Fit, width: number, height: number, [x, y]: Point): Point => [
  width / 2 + (x! - middle[0]!) * zoom,
  height / 2 + (y! - middle[1]!) * zoom,
];
