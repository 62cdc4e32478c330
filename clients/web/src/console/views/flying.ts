// Turns gestures and sticks into requests. All are relative, and the console draws only what the
// daemon answers, so any number of consoles can fly one camera without echo or fighting.
import type { Camera } from 'camrig';
import type { Matrices } from '../../stage/painter';
import type { CameraProps } from '../remote';
import { within } from './framing';
import { watchGestures } from './gestures';
import { watchSticks, type Axes } from './sticks';

export type DragMode = 'orbit' | 'look' | 'pan';

export interface Flight extends CameraProps {
  /** What is framed in the view. */
  picture: Matrices;
  mode: DragMode;
}

const ORBIT_DEGREES_A_HEIGHT = 150;
const STICK_DEGREES_A_SECOND = 60;
const STICK_DISTANCES_A_SECOND = 0.8;
const STICK_CLOSER_A_SECOND = 2.2;

const isParallel = (camera: Camera) => camera.projection_matrix[11] === 0;

/** Coming closer changes nothing in a parallel projection, so that is magnified instead. */
function closer(camera: Camera, factor: number) {
  return isParallel(camera) ? { zoom: factor } : { dolly: factor };
}

/** The scene follows the pointer. */
function dragMove(
  { camera, picture }: Flight,
  aspect: number,
  mode: DragMode,
  x: number,
  y: number,
) {
  // Of the view at `center`, in world units.
  const height =
    (2 * (isParallel(camera) ? 1 : camera.distance)) /
    Math.abs(within(picture, aspect).projection_matrix[5]!);
  const fovy = (Math.atan(height / 2 / camera.distance) * 360) / Math.PI;
  return {
    orbit: { orbit: [-x * ORBIT_DEGREES_A_HEIGHT, y * ORBIT_DEGREES_A_HEIGHT], upright: true },
    look: { turn: [x * fovy, y * fovy, 0], upright: true },
    pan: { truck: [-x * height, y * height, 0] },
  }[mode];
}

function driveRates({ camera, mode }: Flight, axes: Axes) {
  const [swing, tilt] = [axes.swing * STICK_DEGREES_A_SECOND, axes.tilt * STICK_DEGREES_A_SECOND];
  const speed = camera.distance * STICK_DISTANCES_A_SECOND;
  return {
    ...(mode === 'look' ? { turn: [-swing, tilt, 0] } : { orbit: [swing, tilt] }),
    truck: [axes.right * speed, axes.up * speed, axes.forward * speed],
    ...closer(camera, STICK_CLOSER_A_SECOND ** axes.closer),
    upright: true,
  };
}

function modeOf(event: PointerEvent, chosen: DragMode): DragMode {
  const otherButton = (event.buttons & ~1) !== 0;
  if (event.shiftKey || otherButton) {
    return 'pan';
  }
  return event.altKey ? 'look' : chosen;
}

/** `current` is asked at each input. Returns the function that stops listening. */
export function flyWith(element: HTMLElement, current: () => Flight | undefined): () => void {
  let gesture = Symbol();
  const begin = () => (gesture = Symbol());
  const aspect = () => element.clientWidth / element.clientHeight;
  function send(action: string, bodyFor: (flight: Flight) => unknown) {
    const flight = current();
    flight?.remote.send(action, bodyFor(flight), gesture);
  }
  const stopGestures = watchGestures(element, {
    begin,
    drag: (x, y, event) =>
      send('/move', (flight) => dragMove(flight, aspect(), modeOf(event, flight.mode), x, y)),
    slide: (x, y) => send('/move', (flight) => dragMove(flight, aspect(), 'pan', x, y)),
    pinch: (factor) => send('/move', ({ camera }) => closer(camera, factor)),
  });
  let steering = false;
  const stopSticks = watchSticks(element, (axes) => {
    if (!steering) {
      begin();
    }
    steering = axes !== undefined;
    send(axes ? '/drive' : '/stop', (flight) => axes && driveRates(flight, axes));
  });
  return () => {
    stopGestures();
    stopSticks();
  };
}
