// What keeps a camera in bounds, and how softly it follows live input.
import { Fragment } from 'preact';
import type { CameraProps } from '../remote';
import { ErrorText, useAction } from '../ui/action';
import { Section, Toggle } from '../ui/controls';
import { Numbers, Vector } from '../ui/fields';

const RANGES = [
  { name: 'pitch', label: 'Pitch', unit: '°', tags: ['low', 'high'] },
  { name: 'yaw', label: 'Yaw', unit: '°', tags: ['from', 'to'] },
  { name: 'height', label: 'Height', unit: 'm', tags: ['low', 'high'] },
  { name: 'distance', label: 'Distance', unit: undefined, tags: ['low', 'high'] },
  { name: 'fovy', label: 'Zoom', unit: '°', tags: ['low', 'high'] },
] as const;

export function LimitsSection({ camera, remote }: CameraProps) {
  const action = useAction();
  const { limits = {}, yaw, distance, center } = camera;
  const write = (change: object) =>
    remote.call('PATCH', '', { limits: change }, 'the change of limits');
  // Each starts wide around the present view, so that switching it on moves nothing.
  const starts = {
    pitch: [-90, 90],
    yaw: [Math.round(yaw) - 90, Math.round(yaw) + 90],
    distance: [distance / 10, distance * 10],
    fovy: [1, 170],
    height: [Math.min(camera.height ?? 0, 100), Math.max(camera.height ?? 0, 1e8)],
    box: {
      min: center.map((value) => value - distance),
      max: center.map((value) => value + distance),
    },
  };
  const toggle = (name: keyof typeof starts, label: string) => (
    <Toggle
      label={label}
      on={limits[name] !== undefined}
      set={(on) => action.run(() => write({ [name]: on ? starts[name] : null }))}
    />
  );
  const { box } = limits;
  return (
    <Section title="Limits and smoothing">
      <div class="buttons">
        {RANGES.filter(({ name }) => name !== 'height' || camera.globe).map(({ name, label }) => (
          <Fragment key={name}>{toggle(name, label)}</Fragment>
        ))}
        {toggle('box', 'Center')}
      </div>
      <ErrorText error={action.error} />
      {RANGES.map(({ name, label, unit, tags }) => {
        const range = limits[name];
        return (
          range && (
            <Vector
              key={name}
              label={label}
              unit={unit}
              step={1}
              tags={[...tags]}
              value={range}
              commit={(next) => write({ [name]: next })}
            />
          )
        );
      })}
      {box && (
        <>
          <Vector
            label="Center from"
            value={box.min}
            commit={(min) => write({ box: { ...box, min } })}
          />
          <Vector
            label="Center to"
            value={box.max}
            commit={(max) => write({ box: { ...box, max } })}
          />
        </>
      )}
      <Numbers
        label="Smoothing"
        unit="s"
        step={0.05}
        values={{ smoothing: camera.smoothing ?? 0 }}
        commit={remote.patch}
      />
    </Section>
  );
}
