// Sliders for each way to describe a pose and a projection.
import type { ComponentChildren } from 'preact';
import { useId, useState } from 'preact/hooks';
import { AXES } from './figure';
import { aspectOf, type Lesson } from './lesson';
import { shown, type Point } from './math';

type Range = readonly [low: number, high: number, step: number];

const PLACE: Range = [-10, 10, 0.05];
const DIRECTION: Range = [-1, 1, 0.01];
const TURN: Range = [-180, 180, 1];
const TILT: Range = [-90, 90, 1];
const LENGTH: Range = [0.1, 20, 0.05];
const EDGES = ['left', 'right', 'bottom', 'top'] as const;

interface GroupProps {
  title?: string;
  names: readonly string[];
  values: Point;
  range: Range;
  set(values: Point, changed: number): void;
}

/** During a drag it shows its own numbers: the daemon's lag behind, and it scales some of them. */
export function Sliders({ title, names, values, range: [min, max, step], set }: GroupProps) {
  const id = useId();
  const [held, hold] = useState<Point>();
  const current = held ?? values;
  function slide(index: number, value: number) {
    const next = current.map((old, i) => (i === index ? value : old));
    hold(next);
    set(next, index);
  }
  const release = () => hold(undefined);
  return (
    <>
      {names.map((name, i) => (
        <div key={name} class="slider">
          <label for={id + i}>{title ? `${title} ${name}` : name}</label>
          <input
            id={id + i}
            type="range"
            {...{ min, max, step }}
            value={current[i]}
            onInput={(event) => slide(i, event.currentTarget.valueAsNumber)}
            onChange={release}
            onPointerUp={release}
          />
          <span aria-hidden="true">{shown(current[i]!, 2)}</span>
        </div>
      ))}
    </>
  );
}

function Choice({ label, value, options, choose, children }: { label: string; value: string; options: Record<string, string>; choose(value: string): void; children: ComponentChildren }) {
  return (
    <section aria-label={label}>
      <div class="head">
        <h2>{label}</h2>
        <select aria-label={`Kind of ${label.toLowerCase()}`} value={value} onChange={(event) => choose(event.currentTarget.value)}>
          {Object.entries(options).map(([key, text]) => (
            <option key={key} value={key}>
              {text}
            </option>
          ))}
        </select>
      </div>
      <div key={value}>{children}</div>
    </section>
  );
}

/** Sliders whose names are the fields that `write` gets. */
function fields(values: Record<string, number>, range: Range, write: (change: Record<string, number>) => void) {
  const names = Object.keys(values);
  return <Sliders names={names} values={Object.values(values)} range={range} set={(next, i) => write({ [names[i]!]: next[i]! })} />;
}

const FORMS = {
  'look-at': 'Look-at',
  angles: 'Yaw, pitch, roll',
  orbit: 'Azimuth, elevation, twist',
  normal: 'VRP, VPN, VUP',
};

export function PoseSliders({ camera, geometry, send }: Lesson) {
  const [form, setForm] = useState('look-at');
  const { eye, center, up, distance, yaw, pitch, roll } = camera;
  const vector = (title: string, field: string, values: Point, range: Range) => (
    <Sliders title={title} names={AXES} values={values} range={range} set={(next) => send({ [field]: next })} />
  );
  const forms: Record<string, ComponentChildren[]> = {
    'look-at': [vector('eye', 'eye', eye, PLACE), vector('center', 'center', center, PLACE), vector('up', 'up', up, DIRECTION)],
    angles: [vector('position', 'position', eye, PLACE), fields({ yaw }, TURN, send), fields({ pitch }, TILT, send), fields({ roll }, TURN, send)],
    orbit: [fields({ azimuth: yaw }, TURN, send), fields({ elevation: -pitch }, TILT, send), fields({ twist: roll }, TURN, send), fields({ distance }, LENGTH, send)],
    normal: [vector('VRP', 'position', eye, PLACE), vector('VPN', 'normal', geometry.n, DIRECTION), vector('VUP', 'up', up, DIRECTION)],
  };
  return (
    <Choice label="Pose" value={form} options={FORMS} choose={setForm}>
      {forms[form]}
    </Choice>
  );
}

const TYPES = {
  perspective: 'Perspective',
  frustum: 'Frustum',
  intrinsics: 'Intrinsics',
  orthographic: 'Orthographic',
  oblique: 'Oblique',
};

/** The angle between the projectors and the picture's plane that gives this shear. */
const angleOf = (shear = 0) => (Math.atan2(1, shear) * 180) / Math.PI;

function lensSliders({ camera: { projection }, geometry }: Lesson, write: (change: object) => void): ComponentChildren[] {
  const { frustum, fovy } = geometry;
  const edges = fields(Object.fromEntries(EDGES.map((edge) => [edge, frustum[edge]])), [-6, 6, 0.02], write);
  switch (projection.type) {
    case 'perspective':
      return [
        fields({ fovy: projection.fovy ?? fovy }, [5, 150, 1], write),
        fields({ aspect: aspectOf(geometry) }, [0.4, 3, 0.01], write),
        <Sliders key="shift" title="shift" names={AXES.slice(0, 2)} values={projection.shift ?? [0, 0]} range={DIRECTION} set={(shift) => write({ shift })} />,
      ];
    case 'intrinsics': {
      const { fx, fy, cx, cy, width, height } = projection;
      return [fields({ fx, fy }, [width / 10, width * 4, 1], write), fields({ cx }, [0, width, 1], write), fields({ cy }, [0, height, 1], write)];
    }
    case 'oblique':
      return [edges, fields({ theta: angleOf(frustum.shear?.[0]), phi: angleOf(frustum.shear?.[1]) }, [20, 160, 1], write)];
    case 'frustum':
    case 'orthographic':
      return [edges];
  }
}

export function ProjectionSliders(lesson: Lesson) {
  const { type, near, far } = lesson.camera.projection;
  const write = (projection: object) => lesson.send({ projection });
  return (
    <Choice label="Projection" value={type} options={TYPES} choose={(next) => write({ type: next })}>
      {lensSliders(lesson, write)}
      {fields({ near, far: far ?? LENGTH[1] }, LENGTH, write)}
    </Choice>
  );
}
