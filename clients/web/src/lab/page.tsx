// The lab's layout.
import type { Camera, Client, Geometry } from 'camrig';
import { useEffect, useState } from 'preact/hooks';
import { documentPath } from '../common/link';
import { CLASSICS, FIRST_VIEW } from './classics';
import { ClipView } from './clip-view';
import { AXES } from './figure';
import type { Lesson } from './lesson';
import { shown, type Point } from './math';
import { PictureView } from './picture-view';
import { Journey, Matrices } from './readout';
import { PoseSliders, ProjectionSliders } from './sliders';
import { WorldView } from './world-view';

interface Props {
  client: Client;
  name: string;
  /** `undefined` takes the last one back. */
  report(failure: unknown): void;
}

function Classification({ geometry }: Lesson) {
  const scales = AXES.map((axis) => shown(geometry.foreshortening[axis], 2)).join(' : ');
  return (
    <span class="found" role="status">
      <strong>{geometry.class}</strong> {geometry.frustum.orthographic ? `x : y : z = ${scales}` : 'perspective'}
    </span>
  );
}

export function Lab({ client, name, report }: Props) {
  const path = documentPath('cameras', name);
  const [camera, setCamera] = useState<Camera>();
  const [geometry, setGeometry] = useState<Geometry>();
  const [point, setPoint] = useState<Point>([1, 1, 1]);
  const [wide, setWide] = useState(false);
  useEffect(() => {
    // With a revision of 0 it never replaces a camera that another page has just made.
    const create = () => client.call('PUT', path, FIRST_VIEW, { ifRev: 0 }).catch((error) => error.status === 412 || report(error));
    const subscriptions = [
      client.subscribe<Camera>(path, { onUpdate: setCamera, onGone: create }),
      client.subscribe<Geometry>(`${path}/geometry`, setGeometry),
    ];
    return () => subscriptions.forEach((subscription) => subscription.close());
  }, [client, path, report]);
  if (!camera || !geometry) {
    return null;
  }

  function send(change: object) {
    report(undefined);
    client.send('PATCH', path, change);
  }
  /** A whole pose and lens, so that nothing stays of the last. The camera's other settings do. */
  function take(view: object, hasVanishingPoints: boolean) {
    const { label, data, limits, smoothing } = camera!;
    report(undefined);
    setWide(hasVanishingPoints);
    client.call('PUT', path, { label, data, limits, smoothing, ...view, transition: 0.6 }).catch(report);
  }
  const lesson: Lesson = { camera, geometry, point, setPoint, send };
  return (
    <main>
      <div class="classics buttons" role="group" aria-label="Classic views">
        {Object.entries(CLASSICS).map(([title, view]) => (
          <button key={title} onClick={() => take(view, title.endsWith('point'))}>
            {title}
          </button>
        ))}
        <button class="quiet" onClick={() => take(FIRST_VIEW, false)}>
          Start over
        </button>
      </div>
      <div class="stage">
        <figure>
          <figcaption>
            <h2>World</h2>
            <span class="hint">Drag a handle, or the background to look round</span>
          </figcaption>
          <WorldView {...lesson} />
        </figure>
        <figure>
          <figcaption>
            <h2>Picture</h2>
            <Classification {...lesson} />
            <button class="toggle" role="switch" aria-checked={wide} onClick={() => setWide(!wide)}>
              Vanishing points
            </button>
          </figcaption>
          <PictureView {...lesson} wide={wide} />
        </figure>
      </div>
      <div class="controls">
        <PoseSliders {...lesson} />
        <ProjectionSliders {...lesson} />
      </div>
      <div class="numbers">
        <figure>
          <figcaption>
            <h2>After projection</h2>
          </figcaption>
          <ClipView {...lesson} />
        </figure>
        <Matrices {...lesson} />
        <Journey {...lesson} />
      </div>
    </main>
  );
}
