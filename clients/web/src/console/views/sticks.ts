// Keys and gamepads, as axes from -1 to 1.

export interface Axes {
  /** Around the center, or on the spot: to the right, and upward. */
  swing: number;
  tilt: number;
  right: number;
  up: number;
  forward: number;
  closer: number;
}

type Push = [keyof Axes, number];

/** Letters go by their place on the keyboard, signs by what is printed on them. */
const KEYS: Record<string, Push> = {
  ArrowLeft: ['swing', -1],
  ArrowRight: ['swing', 1],
  ArrowDown: ['tilt', -1],
  ArrowUp: ['tilt', 1],
  KeyA: ['right', -1],
  KeyD: ['right', 1],
  KeyQ: ['up', -1],
  KeyE: ['up', 1],
  KeyS: ['forward', -1],
  KeyW: ['forward', 1],
  '-': ['closer', -1],
  '+': ['closer', 1],
  '=': ['closer', 1],
};

const DEAD_ZONE = 0.15;
const POLL_MS = 40;
/** However short a tap on a key is, it counts for this long. */
const TAP_MS = 100;

/** Squared, for fine control near the middle. */
function shaped(value = 0): number {
  return Math.sign(value) * (Math.max(0, Math.abs(value) - DEAD_ZONE) / (1 - DEAD_ZONE)) ** 2;
}

/** Pedals, throttles and the like rest away from zero, so only the standard layout is read. */
function gamepadPushes(): Push[] {
  const pads = document.hidden ? [] : (navigator.getGamepads?.() ?? []);
  return pads.flatMap((pad): Push[] => {
    if (pad?.mapping !== 'standard') {
      return [];
    }
    const button = (index: number) => shaped(pad.buttons[index]?.value);
    return [
      ['right', shaped(pad.axes[0])],
      ['forward', -shaped(pad.axes[1])],
      ['swing', shaped(pad.axes[2])],
      ['tilt', -shaped(pad.axes[3])],
      ['up', button(5) - button(4)],
      ['closer', button(7) - button(6)],
    ];
  });
}

/**
 * Calls `steer` often while anything is pushed, then once without axes. Keys count while `element`
 * has the focus. Returns the function that stops listening.
 */
export function watchSticks(element: HTMLElement, steer: (axes?: Axes) => void): () => void {
  const listening = new AbortController();
  const options = { signal: listening.signal };
  const keys = new Map<string, { push: Push; down: boolean; since: number }>();
  let steering = false;

  function poll() {
    for (const [code, { down, since }] of keys) {
      if (!down && performance.now() - since >= TAP_MS) {
        keys.delete(code);
      }
    }
    const axes: Axes = { swing: 0, tilt: 0, right: 0, up: 0, forward: 0, closer: 0 };
    for (const [axis, amount] of [
      ...[...keys.values()].map(({ push }) => push),
      ...gamepadPushes(),
    ]) {
      axes[axis] += amount;
    }
    const pushed = Object.values(axes).some((amount) => amount !== 0);
    if (pushed || steering) {
      steer(pushed ? axes : undefined);
    }
    steering = pushed;
  }

  function press(event: KeyboardEvent) {
    const push = KEYS[event.key] ?? KEYS[event.code];
    if (push && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      if (!event.repeat) {
        keys.set(event.code, { push, down: true, since: performance.now() });
        poll();
      }
    }
  }

  function release(event: KeyboardEvent) {
    const key = keys.get(event.code);
    if (key) {
      key.down = false;
    }
    // macOS does not report keys that come up while Command is down.
    if (event.key === 'Meta') {
      keys.clear();
    }
  }

  element.addEventListener('keydown', press, options);
  element.addEventListener('keyup', release, options);
  element.addEventListener('blur', () => keys.clear(), options);
  const timer = setInterval(poll, POLL_MS);
  return () => {
    clearInterval(timer);
    listening.abort();
  };
}
