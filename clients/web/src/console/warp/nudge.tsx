// Buttons that choose a point and move it, for someone who looks at the wall and not at the phone.
import type { Pair } from 'camrig';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Toggle } from '../ui/controls';
import { ARROWS, type Handles } from './stage';

const HOLD_MS = 400;
const REPEAT_MS = 60;

export function NudgePad({ handles }: { handles: Handles }) {
  const [isCoarse, setCoarse] = useState(false);
  const latest = useRef(handles);
  latest.current = handles;
  const timer = useRef<number>();

  const nudge = (way: Pair) => latest.current.nudge(way.map((step) => step * (isCoarse ? 10 : 1)) as Pair);
  function hold(way: Pair, pause: number) {
    nudge(way);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => hold(way, REPEAT_MS), pause);
  }
  function release() {
    clearTimeout(timer.current);
    latest.current.release();
  }
  useEffect(() => release, []);
  /** A click that no pointer made comes from a key or a screen reader. */
  function onClick({ detail }: MouseEvent, way: Pair) {
    if (detail === 0) {
      nudge(way);
      release();
    }
  }

  const count = handles.points.length;
  const step = (by: number) => handles.choose((handles.chosen + by + count) % count);
  return (
    <>
      <div class="chosen-point">
        <button onClick={() => step(-1)}>Previous</button>
        <output>{handles.names[handles.chosen]}</output>
        <button onClick={() => step(1)}>Next</button>
      </div>
      <div class="nudge-pad">
        {Object.entries(ARROWS).map(([key, way]) => {
          const side = key.replace('Arrow', '').toLowerCase();
          return (
            <button
              key={key}
              class={side}
              aria-label={`Nudge ${side}`}
              onPointerDown={(event) => event.button === 0 && hold(way, HOLD_MS)}
              onPointerUp={release}
              onPointerLeave={release}
              onContextMenu={(event) => event.preventDefault()}
              onClick={(event) => onClick(event, way)}
            >
              <svg viewBox="0 0 16 16" aria-hidden="true">
                <path d="M3 10.5l5-5 5 5" />
              </svg>
            </button>
          );
        })}
      </div>
      <Toggle label="By 10 pixels" on={isCoarse} set={setCoarse} />
    </>
  );
}
