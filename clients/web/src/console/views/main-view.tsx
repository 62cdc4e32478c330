// The view through the chosen camera. What the chosen rig does not show is dimmed.
import type { Camera, Rig } from 'camrig';
import { useEffect, useRef, useState } from 'preact/hooks';
import { MathUtils } from 'three';
import { pictureAspect, WHOLE } from '../../stage/painter';
import type { CameraProps } from '../remote';
import { useList, useSession } from '../session';
import { playFrom, type Tour } from '../tour';
import { titleOf, WriteButton } from '../ui/controls';
import { flyWith, type DragMode, type Flight } from './flying';
import { FrameOffer } from './frame-offer';
import { cropped, fitWindow, frameOf, within } from './framing';
import { usePicture } from './picture';

const MODES: Record<DragMode, string> = { orbit: 'Orbit', look: 'Look', pan: 'Pan' };
const TOUR_STATES = { playing: 'Playing', paused: 'Paused on', interrupted: 'Left' };
const FLIGHT_SECONDS = 0.8;

/** The turn that puts the horizon level and the sky above it, and keeps the line of sight. */
function levellingTurn({ pitch, roll }: Camera): number[] {
  const tilt = MathUtils.euclideanModulo(pitch + 180, 360) - 180;
  return Math.abs(tilt) > 90
    ? [180, Math.sign(tilt) * 180 - tilt - pitch, -roll]
    : [0, tilt - pitch, -roll];
}

const isUpsideDown = ({ view_matrix }: Camera) => view_matrix[5]! < -1e-9;

function MotionStatus({ camera, remote, tour }: CameraProps & { tour: Tour | undefined }) {
  const { report } = useSession();
  const paths = useList('paths');
  if (!tour && camera.motion?.type !== 'transition') {
    return null;
  }
  const path =
    tour && titleOf(paths?.find(({ name }) => name === tour.path) ?? { name: tour.path });
  return (
    <span class="motion">
      <span>{tour ? `${TOUR_STATES[tour.state]} ${path}` : 'Moving'}</span>
      {tour && tour.state !== 'playing' && (
        <WriteButton onClick={() => playFrom(remote, tour.path, tour.at, tour).catch(report)}>
          Resume
        </WriteButton>
      )}
      {camera.motion?.path || camera.motion?.type === 'transition' ? (
        <WriteButton
          onClick={() => {
            tour?.end();
            remote.call('POST', '/stop', undefined, 'stopping').catch(report);
          }}
        >
          Stop
        </WriteButton>
      ) : (
        <button onClick={tour?.end}>Dismiss</button>
      )}
    </span>
  );
}

interface Props {
  chosen: CameraProps | undefined;
  rig: Rig | undefined;
  tour: Tour | undefined;
}

export function MainView({ chosen, rig, tour }: Props) {
  const { client, canWrite, scenery, painter, report } = useSession();
  const [mode, setMode] = useState<DragMode>('orbit');
  const frame = chosen && frameOf(chosen.camera, rig);
  const picture = chosen && cropped(chosen.camera, frame!);
  const canvas = usePicture(
    (aspect) => picture && { shots: [{ matrices: within(picture, aspect), area: WHOLE }] },
    [JSON.stringify(picture)],
  );
  const flight = useRef<Flight>();
  flight.current = chosen && { ...chosen, picture: picture!, mode };
  useEffect(() => flyWith(canvas.current!, () => flight.current), [canvas]);

  const move = (title: string, body: object) =>
    chosen?.remote
      .call('POST', '/move', { ...body, transition: FLIGHT_SECONDS }, title)
      .catch(report);
  function fit() {
    const bounds = scenery.content?.bounds;
    if (chosen && bounds && !bounds.isEmpty()) {
      const box = { min: bounds.min.toArray(), max: bounds.max.toArray() };
      const turn = isUpsideDown(chosen.camera) ? levellingTurn(chosen.camera) : undefined;
      void move('the fit', { turn, fit: box, window: fitWindow(frame!) });
    }
  }

  return (
    <div class={`view main-view ${canWrite ? '' : 'idle'}`}>
      <canvas
        ref={canvas}
        tabIndex={0}
        role="application"
        aria-label="View through the camera"
        aria-describedby="flying-help"
      />
      {picture && <div class="picture-frame" style={{ '--aspect': pictureAspect(picture) }} />}
      {painter.unavailable && (
        <p class="empty">This browser offers no WebGL 2. The controls still work.</p>
      )}
      {client.state === 'disconnected' && <p class="empty stale">No connection</p>}
      <div class="view-tools">
        <div class="segments" role="group" aria-label="What a drag does">
          {Object.entries(MODES).map(([key, title]) => (
            <WriteButton
              key={key}
              aria-pressed={key === mode}
              onClick={() => setMode(key as DragMode)}
            >
              {title}
            </WriteButton>
          ))}
        </div>
        <WriteButton onClick={fit}>Fit</WriteButton>
        <WriteButton
          onClick={() => chosen && move('levelling', { turn: levellingTurn(chosen.camera) })}
        >
          Level
        </WriteButton>
      </div>
      {chosen && <FrameOffer frame={fit} />}
      {chosen && <MotionStatus {...chosen} tour={tour} />}
      <p id="flying-help" class="view-help">
        Shift-drag pans · wheel or + − dollies · arrows orbit · W A S D Q E move
      </p>
    </div>
  );
}
