// Turns gestures and sticks into requests. All are relative, and the console draws only what the
// daemon answers, so any number of consoles can fly one camera without echo or fighting.
import type { Camera } from 'camrig';
import type { Remote } from '../remote';
import { watchGestures } from './gestures';
import { watchSticks, type Axes } from './sticks';

export type DragMode = 'orbit' | 'look' | 'pan';

export interface Flight {
  camera: Camera | undefined;
  remote: Remote;
  mode: DragMode;
}

const ORBIT_DEGREES_A_HEIGHT = 150;
const STICK_DEGREES_A_SECOND = 60;
const STICK_DISTANCES_A_SECOND = 0.8;
const STICK_CLOSER_A_SECOND = 2.2;

const isParallel = (camera: Camera) => camera.projection_matrix[11] === 0;

/** Of the picture at `center`, in world units. */
function pictureHeight(camera: Camera): number {
  return (2 * (isParallel(camera) ? 1 : camera.distance)) / Math.abs(camera.projection_matrix[5]!);
}

/** Coming closer changes nothing in a parallel projection, so that is magnified instead. */
function closer(camera: Camera, factor: number) {
  return isParallel(camera) ? { zoom: factor } : { dolly: factor };
}

/** The scene follows the pointer. */
function dragMove(camera: Camera, mode: DragMode, x: number, y: number) {
  const height = pictureHeight(camera);
  const fovy = (Math.atan(height / 2 / camera.distance) * 360) / Math.PI;
  return {
    orbit: { orbit: [-x * ORBIT_DEGREES_A_HEIGHT, y * ORBIT_DEGREES_A_HEIGHT] },
    look: { turn: [x * fovy, y * fovy, 0] },
    pan: { truck: [-x * height, y * height, 0] },
  }[mode];
}

function driveRates(camera: Camera, mode: DragMode, axes: Axes) {
  const [swing, tilt] = [axes.swing * STICK_DEGREES_A_SECOND, axes.tilt * STICK_DEGREES_A_SECOND];
  const speed = camera.distance * STICK_DISTANCES_A_SECOND;
  return {
    ...(mode === 'look' ? { turn: [-swing, tilt, 0] } : { orbit: [swing, tilt] }),
    truck: [axes.right * speed, axes.up * speed, axes.forward * speed],
    ...closer(camera, STICK_CLOSER_A_SECOND ** axes.closer),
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
export function flyWith(element: HTMLElement, current: () => Flight): () => void {
  function send(action: string, bodyFor: (camera: Camera, mode: DragMode) => unknown) {
    const { camera, remote, mode } = current();
    if (camera) {
      remote.send(action, bodyFor(camera, mode));
    }
  }
  const stopGestures = watchGestures(element, {
    drag: (x, y, event) =>
      send('/move', (camera, mode) => dragMove(camera, modeOf(event, mode), x, y)),
    slide: (x, y) => send('/move', (camera) => dragMove(camera, 'pan', x, y)),
    pinch: (factor) => send('/move', (camera) => closer(camera, factor)),
  });
  const stopSticks = watchSticks(element, (axes) => {
    send(axes ? '/drive' : '/stop', (camera, mode) => axes && driveRates(camera, mode, axes));
  });
  return () => {
    stopGestures();
    stopSticks();
  };
}
