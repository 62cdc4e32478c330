// Setting a camera up. Its numbers are read and written in the chosen world axes.
import type { Camera } from 'camrig';
import { documentPath } from '../../common/link';
import { remoteFor } from '../remote';
import { useLive, useSession, useSetting, type Choice } from '../session';
import { CamerasSection } from './cameras';
import { GlobeSection } from './globe';
import { LimitsSection } from './limits';
import { AXES, MatricesSection } from './matrices';
import { PoseSection } from './pose';
import { ProjectionSection } from './projection';

export function CameraPanel({ cameras, camera }: { cameras: Choice; camera: Camera | undefined }) {
  const session = useSession();
  const [wanted, setAxes] = useSetting('axes');
  const [axes, axesTitle] = AXES.find(([value]) => value === wanted) ?? AXES[0]!;
  const converted = useLive<Camera>(
    camera && documentPath('cameras', camera.name) + (axes && `?axes=${axes}`),
  );
  const props = camera &&
    converted && { camera: converted, remote: remoteFor(session, camera, axes ? { axes } : {}) };
  return (
    <div class="sections">
      {props && (
        <>
          <PoseSection {...props} axes={axes && axesTitle} />
          <GlobeSection {...props} />
          <ProjectionSection {...props} />
          <LimitsSection {...props} />
        </>
      )}
      {camera && <MatricesSection camera={camera.name} axes={axes} setAxes={setAxes} />}
      <CamerasSection cameras={cameras} camera={camera} />
    </div>
  );
}
