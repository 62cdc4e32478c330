// Turns mouse, pen, touch and wheel into drags and pinches. Distances are in heights of the
// element, to the right and down.

export interface Gestures {
  /** A first finger is down, or the wheel turns after a rest. */
  begin?(): void;
  drag(x: number, y: number, event: PointerEvent): void;
  /** Two fingers moving together. */
  slide(x: number, y: number): void;
  /** Above 1 brings things closer. */
  pinch(factor: number): void;
}

interface Point {
  x: number;
  y: number;
}

/** A pointer that stays this near to where it went down was only brushed. */
const SLOP_PIXELS = 8;
const WHEEL_REST_MS = 500;
const WHEEL_PIXELS_A_LINE = 32;
const WHEEL_RATE = 0.0015;
/** A touchpad's pinch arrives as a wheel with the control key, in smaller steps. */
const TOUCHPAD_RATE = 0.01;

const between = (a: Point, b: Point) => Math.max(1, Math.hypot(a.x - b.x, a.y - b.y));

/** Returns the function that stops listening. */
export function watchGestures(element: HTMLElement, gestures: Gestures): () => void {
  const listening = new AbortController();
  const options = { signal: listening.signal, passive: false };
  const pointers = new Map<number, Point>();
  let dragging = false;
  let rolledAt = -Infinity;

  function press(event: PointerEvent) {
    element.setPointerCapture(event.pointerId);
    element.focus({ preventScroll: true });
    if (pointers.size === 0) {
      dragging = false;
      gestures.begin?.();
    }
    pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
  }

  function move(event: PointerEvent) {
    const before = pointers.get(event.pointerId);
    if (!before) {
      return;
    }
    const now = { x: event.clientX, y: event.clientY };
    dragging ||= between(now, before) > SLOP_PIXELS;
    if (!dragging) {
      return;
    }
    pointers.set(event.pointerId, now);
    const x = (now.x - before.x) / element.clientHeight;
    const y = (now.y - before.y) / element.clientHeight;
    const other = [...pointers.values()].find((point) => point !== now);
    if (!other) {
      gestures.drag(x, y, event);
    } else if (pointers.size === 2) {
      gestures.slide(x / 2, y / 2);
      gestures.pinch(between(now, other) / between(before, other));
    }
  }

  function roll(event: WheelEvent) {
    event.preventDefault();
    if (event.timeStamp - rolledAt > WHEEL_REST_MS) {
      gestures.begin?.();
    }
    rolledAt = event.timeStamp;
    const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : WHEEL_PIXELS_A_LINE);
    const exponent = -pixels * (event.ctrlKey ? TOUCHPAD_RATE : WHEEL_RATE);
    gestures.pinch(Math.exp(Math.max(-0.5, Math.min(0.5, exponent))));
  }

  const release = (event: PointerEvent) => pointers.delete(event.pointerId);
  element.addEventListener('pointerdown', press, options);
  element.addEventListener('pointermove', move, options);
  element.addEventListener('pointerup', release, options);
  element.addEventListener('pointercancel', release, options);
  element.addEventListener('wheel', roll, options);
  element.addEventListener('contextmenu', (event) => event.preventDefault(), options);
  return () => listening.abort();
}
