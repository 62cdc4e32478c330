// Where the camera is, in each of the forms that the API takes.
import { useState } from 'preact/hooks';
import { Quaternion, Vector3 } from 'three';
import type { CameraProps } from '../remote';
import { ErrorText, useAction } from '../ui/action';
import { Section, Select, Warnings, WriteButton } from '../ui/controls';
import { Numbers, Vector } from '../ui/fields';

const FORMS = [
  ['look-at', 'Eye and center'],
  ['angles', 'Yaw, pitch, roll'],
  ['orbit', 'Azimuth, elevation'],
  ['quaternion', 'Quaternion'],
  ['normal', 'VRP, VPN, VUP'],
] as const;

const VIEWS = [
  'front',
  'back',
  'left',
  'right',
  'top',
  'bottom',
  'isometric',
  'dimetric',
  'trimetric',
];
const VIEW_SECONDS = 0.6;

function PoseFields({ form, camera, remote }: CameraProps & { form: string }) {
  const { eye, center, up, distance, yaw, pitch, roll, quaternion } = camera;
  const vector = (label: string, field: string, value: number[]) => (
    <Vector label={label} value={value} commit={(next) => remote.patch({ [field]: next })} />
  );
  const position = vector('Position', 'position', eye);
  const range = <Numbers label="Distance" step={0.1} values={{ distance }} commit={remote.patch} />;
  switch (form) {
    case 'angles':
      return (
        <>
          {position}
          <Numbers label="Yaw" unit="°" values={{ yaw }} commit={remote.patch} />
          <Numbers label="Pitch" unit="°" values={{ pitch }} commit={remote.patch} />
          <Numbers label="Roll" unit="°" values={{ roll }} commit={remote.patch} />
        </>
      );
    case 'orbit':
      return (
        <>
          <Vector
            label="Center"
            value={center}
            commit={(next) => remote.patch({ center: next, azimuth: yaw })}
          />
          <Numbers label="Azimuth" unit="°" values={{ azimuth: yaw }} commit={remote.patch} />
          <Numbers
            label="Elevation"
            unit="°"
            values={{ elevation: -pitch }}
            commit={remote.patch}
          />
          <Numbers label="Twist" unit="°" values={{ twist: roll }} commit={remote.patch} />
          {range}
        </>
      );
    case 'quaternion': {
      const turnTo = (next: number[]) => {
        // A zero stays zero, for the daemon to refuse.
        const length = new Quaternion().fromArray(next).length() || 1;
        return remote.patch({ quaternion: next.map((part) => part / length) });
      };
      return (
        <>
          {position}
          <Vector label="Quaternion" value={quaternion} commit={turnTo} />
        </>
      );
    }
    case 'normal':
      return (
        <>
          {vector('VRP', 'position', eye)}
          {vector(
            'VPN',
            'normal',
            new Vector3(...eye)
              .sub(new Vector3(...center))
              .normalize()
              .toArray(),
          )}
          {vector('VUP', 'up', up)}
        </>
      );
    default:
      return (
        <>
          {vector('Eye', 'eye', eye)}
          {vector('Center', 'center', center)}
          {vector('Up', 'up', up)}
        </>
      );
  }
}

/** `axes` names the world's axes, unless they are the usual ones. */
export function PoseSection({ camera, remote, axes }: CameraProps & { axes: string }) {
  const [form, setForm] = useState('look-at');
  const action = useAction();
  const recall = (view: string) =>
    action.run(() =>
      remote.call('PATCH', '', { view, transition: VIEW_SECONDS }, `the ${view} view`),
    );
  return (
    <Section
      title="Pose"
      tools={<Select label="Form of the pose" value={form} options={FORMS} choose={setForm} />}
    >
      {axes && <p class="hint">World axes: {axes}</p>}
      <PoseFields key={form} form={form} camera={camera} remote={remote} />
      <div class="named-views" role="group" aria-label="Named views">
        {VIEWS.map((view) => (
          <WriteButton key={view} onClick={() => recall(view)}>
            {view}
          </WriteButton>
        ))}
      </div>
      <ErrorText error={action.error} />
      <Warnings warnings={camera.warnings} />
    </Section>
  );
}
