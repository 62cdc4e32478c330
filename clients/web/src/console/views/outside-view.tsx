// The camera and its rig, seen from the side. Dragging here moves only the onlooker.
import type { Camera, Rig, Views } from 'camrig';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { MathUtils, PerspectiveCamera, Vector3 } from 'three';
import { WHOLE, type Matrices } from '../../stage/painter';
import { watchGestures } from './gestures';
import { displayPanes, Guides } from './guides';
import { usePicture } from './picture';

const PAUSE_MS = 50;
const KEY_STEP = 0.06;
/** This share of the way to the camera is cut away, so that walls and roofs do not hide it. */
const CUTAWAY = 0.3;

interface Onlooker {
  /** In radians: around the world's up, and down from it. */
  heading: number;
  descent: number;
  closeness: number;
}

function lookOn(onlooker: Onlooker, camera: Camera, panes: Vector3[][], aspect: number): Matrices {
  const middle = new Vector3(...camera.eye).lerp(new Vector3(...camera.center), 0.5);
  const reach = panes.flat().reduce((most, point) => Math.max(most, point.distanceTo(middle)), 0);
  const range = Math.max(2.1 * camera.distance, 2.2 * reach) / onlooker.closeness;
  const lens = new PerspectiveCamera(50, aspect, range * CUTAWAY, Math.max(range * 10, 2000));
  lens.position.setFromSphericalCoords(range, onlooker.descent, onlooker.heading).add(middle);
  lens.lookAt(middle);
  lens.updateMatrixWorld();
  return {
    view_matrix: lens.matrixWorldInverse.elements,
    projection_matrix: lens.projectionMatrix.elements,
  };
}

interface Props {
  camera: Camera | undefined;
  rig: Rig | undefined;
  views: Views | undefined;
}

export function OutsideView({ camera, rig, views }: Props) {
  const guides = useMemo(() => new Guides(), []);
  const [onlooker, setOnlooker] = useState<Onlooker>({
    heading: -1.1,
    descent: 1.15,
    closeness: 1,
  });
  const canvas = usePicture(
    (aspect) => {
      if (!camera) {
        return undefined;
      }
      const panes = views && rig?.camera === camera.name ? displayPanes(camera, rig, views) : [];
      guides.show(camera, panes);
      const matrices = lookOn(onlooker, camera, panes, aspect);
      return { shots: [{ matrices, area: WHOLE }], guides: guides.scene };
    },
    [camera, rig, views, onlooker],
    { pauseMs: PAUSE_MS },
  );

  const shift = (x: number, y: number, factor = 1) =>
    setOnlooker(({ heading, descent, closeness }) => ({
      heading: heading - x * 2.5,
      descent: MathUtils.clamp(descent - y * 2.5, 0.05, Math.PI - 0.05),
      closeness: MathUtils.clamp(closeness * factor, 0.1, 10),
    }));
  useEffect(
    () =>
      watchGestures(canvas.current!, {
        drag: (x, y) => shift(x, y),
        slide: shift,
        pinch: (factor) => shift(0, 0, factor),
      }),
    [canvas],
  );
  function onKeyDown(event: KeyboardEvent) {
    const x = { ArrowLeft: KEY_STEP, ArrowRight: -KEY_STEP }[event.key];
    const y = { ArrowUp: KEY_STEP, ArrowDown: -KEY_STEP }[event.key];
    const factor = event.ctrlKey ? undefined : { '+': 1.2, '=': 1.2, '-': 1 / 1.2 }[event.key];
    if (x ?? y ?? factor) {
      event.preventDefault();
      shift(x ?? 0, y ?? 0, factor);
    }
  }

  return (
    <div class="view outside-view">
      <canvas
        ref={canvas}
        tabIndex={0}
        role="application"
        aria-label="View from outside"
        onKeyDown={onKeyDown}
      />
      <span class="view-title">Outside</span>
    </div>
  );
}
