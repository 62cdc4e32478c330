// The pad. One finger swings round a scene or pulls a globe along, and two do the other.
import type { Camera } from 'camrig';
import { useEffect, useRef } from 'preact/hooks';
import { watchGestures } from '../console/views/gestures';
import { watchSticks } from '../console/views/sticks';

const ORBIT_DEGREES_A_HEIGHT = 120;
const CLOSER_A_SECOND = 2.2;
const KEY_HEIGHTS_A_SECOND = 0.5;
/** A drive ends by itself after half a second. */
const RENEW_MS = 150;

interface Props {
  camera: Camera | undefined;
  send(action: string, body: object): void;
}

const isParallel = (camera: Camera) => camera.projection_matrix[11] === 0;
const closer = (camera: Camera, factor: number) => ({
  [isParallel(camera) ? 'zoom' : 'dolly']: factor,
});

const swing = (x: number, y: number) => ({
  orbit: [-x * ORBIT_DEGREES_A_HEIGHT, y * ORBIT_DEGREES_A_HEIGHT],
  upright: true,
});

/** On a globe it stays level, however the camera is tilted. */
function slide(camera: Camera, x: number, y: number) {
  const { globe, height = 0, distance, pitch, projection_matrix } = camera;
  const reach = globe ? Math.max(Math.abs(height), 1) : distance;
  const span = (2 * (isParallel(camera) ? 1 : reach)) / Math.abs(projection_matrix[5]!);
  const tilt = (-pitch * Math.PI) / 180;
  const [up, ahead] = globe ? [Math.sin(tilt), Math.cos(tilt)] : [1, 0];
  return { truck: [-x * span, y * span * up, y * span * ahead] };
}

const oneFinger = (camera: Camera, x: number, y: number) =>
  camera.globe ? slide(camera, x, y) : swing(x, y);
const twoFingers = (camera: Camera, x: number, y: number) =>
  camera.globe ? swing(x, y) : slide(camera, x, y);

export function Pad(props: Props) {
  const element = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  const held = useRef<number>();
  latest.current = props;

  function send(action: string, bodyFor: (camera: Camera) => object) {
    const { camera } = latest.current;
    if (camera) {
      latest.current.send(action, bodyFor(camera));
    }
  }
  function release() {
    if (held.current !== undefined) {
      clearInterval(held.current);
      held.current = undefined;
      send('/drive', () => ({}));
    }
  }
  function hold(rate: number) {
    const renew = () => send('/drive', (camera) => closer(camera, rate));
    clearInterval(held.current);
    held.current = setInterval(renew, RENEW_MS);
    renew();
  }

  useEffect(() => {
    const stopGestures = watchGestures(element.current!, {
      drag: (x, y) => send('/move', (camera) => oneFinger(camera, x, y)),
      slide: (x, y) => send('/move', (camera) => twoFingers(camera, x, y)),
      pinch: (factor) => send('/move', (camera) => closer(camera, factor)),
    });
    const stopSticks = watchSticks(element.current!, (axes) =>
      send('/drive', (camera) =>
        axes
          ? {
              ...oneFinger(
                camera,
                -axes.swing * KEY_HEIGHTS_A_SECOND,
                axes.tilt * KEY_HEIGHTS_A_SECOND,
              ),
              ...closer(camera, CLOSER_A_SECOND ** axes.closer),
            }
          : {},
      ),
    );
    // The finger may lift anywhere, also after its button has been turned off.
    const ends = ['pointerup', 'pointercancel', 'blur'];
    ends.forEach((type) => addEventListener(type, release));
    return () => {
      ends.forEach((type) => removeEventListener(type, release));
      release();
      stopGestures();
      stopSticks();
    };
  }, []);

  // A click with no `detail` came from a key or a screen reader.
  const closerButton = (label: string, sign: string, rate: number) => (
    <button
      aria-label={label}
      disabled={!props.camera}
      onPointerDown={() => hold(rate)}
      onClick={({ detail }) => detail === 0 && send('/drive', (camera) => closer(camera, rate))}
    >
      {sign}
    </button>
  );
  return (
    <div class="flying">
      <div
        ref={element}
        class="pad"
        role="application"
        tabIndex={0}
        aria-label="Drag, or use the arrow keys, to fly"
      >
        <strong>Drag to fly</strong>
        Pinch to come closer
      </div>
      <div class="closer">
        {closerButton('Further away', '−', 1 / CLOSER_A_SECOND)}
        {closerButton('Closer', '+', CLOSER_A_SECOND)}
      </div>
    </div>
  );
}
