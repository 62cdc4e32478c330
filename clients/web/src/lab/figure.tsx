// The things that all three views draw, as SVG. Each view brings its own way onto the page.
import type { RefObject } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Point } from './math';

/** Takes a point, a line or a polygon to the pixels of what is left of it. */
export type Plot = (points: Point[]) => Point[];

export const AXES = ['x', 'y', 'z'] as const;
export const along = (axis: number, length = 1): Point => AXES.map((_, i) => (i === axis ? length : 0));

const AXIS_LENGTH = 2.2;
const GRID_LINES = [-3, -2, -1, 0, 1, 2, 3];
const ARROW_PIXELS = 9;

/** Anticlockwise from outside. The cube runs from -1 to 1. */
const FACES = AXES.flatMap((name, axis) =>
  [1, -1].map((side) => {
    const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([a, b]) =>
      AXES.map((_, i) => [side, a! * side, b!][(i + 3 - axis) % 3]!),
    );
    return { name, corners };
  }),
);

/** The cube's four edges along an axis. */
export const edgesAlong = (axis: number): Point[][] =>
  FACES[2 * axis]!.corners.map((corner) => [corner, corner.map((part, i) => (i === axis ? -part : part))]);

const listed = (pixels: Point[]) => pixels.map(([x, y]) => `${x!.toFixed(1)},${y!.toFixed(1)}`).join(' ');

export function Shape({ pixels, kind }: { pixels: Point[]; kind: string }) {
  return pixels.length > 1 ? <polygon class={kind} points={listed(pixels)} /> : null;
}

export function Label({ at, kind = '', text }: { at: Point | undefined; kind?: string; text: string }) {
  return at ? (
    <text class={kind} x={at[0]! + 8} y={at[1]! - 8}>
      {text}
    </text>
  ) : null;
}

export function Dot({ at, kind }: { at: Point | undefined; kind: string }) {
  return at ? <circle class={`dot ${kind}`} cx={at[0]} cy={at[1]} r={5} /> : null;
}

export function Arrow({ plot, from, to, kind, text }: { plot: Plot; from: Point; to: Point; kind: string; text?: string }) {
  const line = plot([from, to]);
  const [tip] = plot([to]);
  const [x = 0, y = 0] = tip ?? [];
  const angle = line[0] ? Math.atan2(y - line[0][1]!, x - line[0][0]!) : 0;
  const barb = (turn: number) => [x - ARROW_PIXELS * Math.cos(angle + turn), y - ARROW_PIXELS * Math.sin(angle + turn)];
  const isLong = tip && line[0] && Math.hypot(x - line[0][0]!, y - line[0][1]!) > ARROW_PIXELS;
  return (
    <g class={`arrow ${kind}`}>
      <Shape pixels={line} kind="" />
      {isLong && <Shape pixels={[tip, barb(0.35), barb(-0.35)]} kind="" />}
      {text && <Label at={tip} text={text} />}
    </g>
  );
}

/** On the page y runs down, so a face that looks at us goes round with a negative area. */
function facesUs(pixels: Point[]): boolean {
  const twiceArea = pixels.reduce((sum, [x, y], i) => {
    const [nextX, nextY] = pixels[(i + 1) % pixels.length]!;
    return sum + x! * nextY! - nextX! * y!;
  }, 0);
  return twiceArea < 0;
}

/** The floor, the cube and the axes. The cube is convex, so its far faces only need drawing first. */
export function Scene({ plot }: { plot: Plot }) {
  const faces = FACES.map(({ name, corners }) => ({ name, pixels: plot(corners) }));
  const side = (front: boolean) =>
    faces
      .filter(({ pixels }) => facesUs(pixels) === front)
      .map(({ name, pixels }, i) => <Shape key={i} pixels={pixels} kind={`face ${name} ${front ? 'front' : 'back'}`} />);
  return (
    <>
      {GRID_LINES.map((at) => (
        <g key={at}>
          <Shape kind="grid" pixels={plot([[at, -1, -3], [at, -1, 3]])} />
          <Shape kind="grid" pixels={plot([[-3, -1, at], [3, -1, at]])} />
        </g>
      ))}
      {side(false)}
      {side(true)}
      {AXES.map((name, axis) => (
        <Arrow key={name} plot={plot} from={[0, 0, 0]} to={along(axis, AXIS_LENGTH)} kind={name} text={name} />
      ))}
    </>
  );
}

/** The twelve edges between four near corners and four far ones. */
export function Volume({ plot, corners }: { plot: Plot; corners: Point[] }) {
  const [near, far] = [corners.slice(0, 4), corners.slice(4)];
  return (
    <>
      {near.map((corner, i) => (
        <Shape key={i} kind="volume" pixels={plot([corner, far[i]!])} />
      ))}
      <Shape kind="volume plane" pixels={plot(far)} />
      <Shape kind="volume plane near" pixels={plot(near)} />
      <Label kind="volume above" at={plot([near[3]!])[0]} text="near" />
      <Label kind="volume above" at={plot([far[3]!])[0]} text="far" />
    </>
  );
}

/** An element's width and height in pixels. */
export function useSize(): [RefObject<SVGSVGElement>, number, number] {
  const element = useRef<SVGSVGElement>(null);
  const [size, setSize] = useState({ width: 300, height: 150 });
  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setSize(entry!.contentRect));
    observer.observe(element.current!);
    return () => observer.disconnect();
  }, []);
  return [element, size.width, size.height];
}
