// The view through the chosen camera. What lies outside the camera's own picture is dimmed.
import type { Motion } from 'camrig';
import { useEffect, useRef, useState } from 'preact/hooks';
import { pictureAspect, scalePicture, WHOLE } from '../../stage/painter';
import { useSession } from '../session';
import { flyWith, type DragMode, type Flight } from './flying';
import { usePicture } from './picture';

const MODES: Record<DragMode, string> = { orbit: 'Orbit', look: 'Look', pan: 'Pan' };
const FIT_SECONDS = 0.8;

function describeMotion(motion: Motion | undefined): string | undefined {
  if (motion?.type === 'path') {
    return `${motion.rate === 0 ? 'Paused on' : 'Playing'} ${motion.path}`;
  }
  return motion?.type === 'transition' ? 'Moving' : undefined;
}

export function MainView({ camera, remote }: Omit<Flight, 'mode'>) {
  const { client, scenery, painter, report } = useSession();
  const [mode, setMode] = useState<DragMode>('orbit');
  const canvas = usePicture(
    (aspect) => {
      if (!camera) {
        return undefined;
      }
      const ratio = pictureAspect(camera) / aspect;
      const matrices = scalePicture(camera, Math.min(ratio, 1), Math.min(1 / ratio, 1));
      return { shots: [{ matrices, area: WHOLE }] };
    },
    [camera?.view_projection_matrix.join()],
  );
  const flight = useRef<Flight>({ camera, remote, mode });
  flight.current = { camera, remote, mode };
  useEffect(() => flyWith(canvas.current!, () => flight.current), [canvas]);

  function fit() {
    const bounds = scenery.content?.bounds;
    if (bounds && !bounds.isEmpty()) {
      const box = { min: bounds.min.toArray(), max: bounds.max.toArray() };
      remote.call('POST', '/move', { fit: box, transition: FIT_SECONDS }).catch(report);
    }
  }

  const motion = describeMotion(camera?.motion);
  return (
    <div class="view main-view">
      <canvas
        ref={canvas}
        tabIndex={0}
        role="application"
        aria-label="View through the camera"
        aria-describedby="flying-help"
      />
      {camera && <div class="picture-frame" style={{ '--aspect': pictureAspect(camera) }} />}
      {painter.unavailable && (
        <p class="empty">This browser offers no WebGL 2. The controls still work.</p>
      )}
      {client.state === 'disconnected' && <p class="empty stale">No connection</p>}
      <div class="view-tools">
        <div class="segments" role="group" aria-label="What a drag does">
          {Object.entries(MODES).map(([key, title]) => (
            <button key={key} aria-pressed={key === mode} onClick={() => setMode(key as DragMode)}>
              {title}
            </button>
          ))}
        </div>
        <button onClick={fit}>Fit</button>
        {motion && (
          <span class="motion">
            <span>{motion}</span>
            <button onClick={() => remote.call('POST', '/stop').catch(report)}>Stop</button>
          </span>
        )}
      </div>
      <p id="flying-help" class="view-help">
        Shift-drag pans · wheel or + − dollies · arrows orbit · W A S D Q E move
      </p>
    </div>
  );
}
