// A display's output as it is now, with a handle on each point that can be moved.
import type { Pair, View } from 'camrig';
import { useRef } from 'preact/hooks';
import { WHOLE } from '../../stage/painter';
import { usePicture } from '../views/picture';
import { useWarps } from '../views/warps';

const PAUSE_MS = 50;

/** With Shift, a point moves by this share of the pointer's way. */
const FINE = 0.1;

export const ARROWS: Record<string, Pair> = {
  ArrowLeft: [-1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
  ArrowRight: [1, 0],
};

/** Points are in fractions of the output. */
export interface Handles {
  points: Pair[];
  names: string[];
  chosen: number;
  choose(index: number): void;
  move(index: number, place: Pair): void;
  /** Moves the chosen point by so many pixels. */
  nudge(pixels: Pair): void;
  release(): void;
}

interface Props {
  rig: string;
  display: string;
  view: View | undefined;
  pixels: Pair;
  lines: Pair[][];
  handles: Handles;
}

export function WarpStage({ rig, display, view, pixels, lines, handles }: Props) {
  const { points, names, chosen } = handles;
  const warps = useWarps(rig, [display]);
  const warp = warps.get(display);
  const canvas = usePicture(
    () => view && { shots: [{ matrices: view, area: WHOLE, warped: warp && { warp, view } }] },
    [view, warp],
    { pauseMs: PAUSE_MS },
  );
  const drag = useRef<{ id: number; pointer: Pair; place: Pair }>();

  function onPointerDown(event: PointerEvent, index: number) {
    const handle = event.currentTarget as HTMLElement;
    handle.setPointerCapture(event.pointerId);
    handle.focus();
    handles.choose(index);
    drag.current = { id: event.pointerId, pointer: [event.clientX, event.clientY], place: points[index]! };
  }
  // It moves by as much as the pointer, so that a touch beside its middle does not shift it.
  function onPointerMove({ pointerId, clientX, clientY, shiftKey }: PointerEvent, index: number) {
    if (drag.current?.id !== pointerId) {
      return;
    }
    const { pointer, place } = drag.current;
    const { width, height } = canvas.current!.getBoundingClientRect();
    const [dx, dy, rate] = [clientX - pointer[0], clientY - pointer[1], shiftKey ? FINE : 1];
    if (dx !== 0 || dy !== 0) {
      const next: Pair = [place[0] + (rate * dx) / width, place[1] + (rate * dy) / height];
      drag.current = { id: pointerId, pointer: [clientX, clientY], place: next };
      handles.move(index, next);
    }
  }
  function release() {
    drag.current = undefined;
    handles.release();
  }
  function onKeyDown(event: KeyboardEvent) {
    const way = ARROWS[event.key];
    if (way && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      handles.nudge(way.map((step) => step * (event.shiftKey ? 10 : 1)) as Pair);
    }
  }

  // A point far outside the output stays within reach.
  const percent = (share: number) => `${100 * Math.min(Math.max(share, -0.06), 1.06)}%`;
  return (
    <div class="view warp-stage">
      <div class={points.length > 100 ? 'output dense' : 'output'} style={{ '--aspect': pixels[0] / pixels[1] }}>
        <canvas ref={canvas} role="img" aria-label={`The output of ${display}`} />
        <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
          {lines.map((line, i) => (
            <polyline key={i} points={line.join(' ')} />
          ))}
        </svg>
        {points.map(([x, y], i) => (
          <button
            key={i}
            class="handle"
            aria-label={names[i]}
            aria-pressed={i === chosen}
            style={{ left: percent(x), top: percent(y) }}
            onFocus={() => handles.choose(i)}
            onPointerDown={(event) => onPointerDown(event, i)}
            onPointerMove={(event) => onPointerMove(event, i)}
            onLostPointerCapture={release}
            onKeyDown={onKeyDown}
            onKeyUp={({ key }) => key in ARROWS && release()}
            onBlur={handles.release}
          />
        ))}
      </div>
      <span class="view-help">Drag a point, with Shift finely. Arrows move it by a pixel, Tab chooses the next</span>
    </div>
  );
}
