// The camera's lens. Sizes that it was not given in are worked out from its matrix, so that any of
// them can be typed in.
import type { Camera, ObliqueProjection, PerspectiveProjection } from 'camrig';
import { MathUtils } from 'three';
import { pictureAspect } from '../../stage/painter';
import type { CameraProps } from '../remote';
import { Section, SelectRow } from '../ui/controls';
import { Numbers, OptionalNumber, Vector } from '../ui/fields';

const TYPES = [
  ['perspective', 'Perspective'],
  ['frustum', 'Frustum'],
  ['intrinsics', 'OpenCV intrinsics'],
  ['orthographic', 'Orthographic'],
  ['oblique', 'Oblique'],
] as const;

const STYLES = [
  ['cavalier', 'Cavalier'],
  ['cabinet', 'Cabinet'],
  ['angles', 'Theta and phi'],
] as const;

const FULL_FRAME = [36, 24];

interface Props {
  camera: Camera;
  write(projection: object): unknown;
}

function Perspective({ camera, write, lens }: Props & { lens: PerspectiveProjection }) {
  const [scaleX = 1, , , , , scaleY = 1] = camera.projection_matrix;
  const angle = (scale: number) => MathUtils.radToDeg(2 * Math.atan(1 / scale));
  const sensor = lens.sensor ?? FULL_FRAME;
  const focal_length = (sensor[0]! * scaleX) / 2;
  return (
    <>
      <Numbers
        label="Field of view"
        unit="°"
        values={{ fovy: angle(scaleY), fovx: angle(scaleX) }}
        commit={write}
      />
      <Numbers
        label="Focal length"
        unit="mm"
        values={{ focal_length }}
        commit={(typed) => write({ ...typed, sensor })}
      />
      <Vector
        label="Sensor"
        unit="mm"
        tags={['w', 'h']}
        step={1}
        value={sensor}
        commit={(next) => write({ sensor: next, focal_length })}
      />
      <Numbers label="Aspect" step={0.05} values={{ aspect: lens.aspect }} commit={write} />
      <Vector
        label="Shift"
        step={0.02}
        value={lens.shift ?? [0, 0]}
        commit={(shift) => write({ shift })}
      />
    </>
  );
}

function edgesOf({ projection, projection_matrix }: Camera) {
  const lens = projection as Partial<ObliqueProjection>;
  const [halfWidth, halfHeight] = [1 / projection_matrix[0]!, 1 / projection_matrix[5]!];
  const { left = -halfWidth, right = halfWidth, bottom = -halfHeight, top = halfHeight } = lens;
  return { left, right, bottom, top };
}

function Edges({ camera, write, step }: Props & { step: number }) {
  const edges = edgesOf(camera);
  const { left, right, bottom, top } = edges;
  const commit = (typed: object) => write({ ...edges, ...typed });
  return (
    <>
      <Numbers label="Horizontal" step={step} values={{ left, right }} commit={commit} />
      <Numbers label="Vertical" step={step} values={{ bottom, top }} commit={commit} />
    </>
  );
}

function Parallel({ camera, write }: Props) {
  const { bottom, top } = edgesOf(camera);
  const size = { height: top - bottom, aspect: pictureAspect(camera) };
  return (
    <>
      <Numbers
        label="Size"
        step={0.1}
        values={size}
        commit={(typed) => write({ ...size, ...typed })}
      />
      <Edges camera={camera} write={write} step={0.1} />
    </>
  );
}

function Shear({ write, lens }: Omit<Props, 'camera'> & { lens: ObliqueProjection }) {
  const { style, angle = 45, theta = 60, phi = 60, plane } = lens;
  const choose = (next: string) => write(next === 'angles' ? { theta, phi } : { style: next });
  return (
    <>
      <SelectRow label="Style" value={style ?? 'angles'} options={STYLES} choose={choose} />
      {style ? (
        <Numbers key="angle" label="Angle" unit="°" values={{ angle }} commit={write} />
      ) : (
        <Numbers key="shear" label="Shear" unit="°" values={{ theta, phi }} commit={write} />
      )}
      <OptionalNumber
        label="Plane"
        placeholder="at the center"
        value={plane}
        commit={(next) => write({ plane: next })}
      />
    </>
  );
}

function LensFields(props: Props) {
  const { camera, write } = props;
  const lens = camera.projection;
  switch (lens.type) {
    case 'perspective':
      return <Perspective {...props} lens={lens} />;
    case 'frustum':
      return <Edges {...props} step={0.01} />;
    case 'intrinsics': {
      const { fx, fy, cx, cy, width, height } = lens;
      return (
        <>
          <Numbers label="Focal length" unit="px" values={{ fx, fy }} commit={write} />
          <Numbers label="Center" unit="px" values={{ cx, cy }} commit={write} />
          <Numbers label="Image" unit="px" values={{ width, height }} commit={write} />
        </>
      );
    }
    case 'orthographic':
      return <Parallel {...props} />;
    case 'oblique':
      return (
        <>
          <Parallel {...props} />
          <Shear write={write} lens={lens} />
        </>
      );
  }
}

export function ProjectionSection({ camera, remote }: CameraProps) {
  const write = (projection: object) => remote.patch({ projection });
  const { type, near, far } = camera.projection;
  return (
    <Section title="Projection">
      <SelectRow
        label="Type"
        value={type}
        options={TYPES}
        choose={(next) => write({ type: next })}
      />
      <LensFields key={type} camera={camera} write={write} />
      <Numbers label="Near" step={0.05} values={{ near }} commit={write} />
      <OptionalNumber
        label="Far"
        step={10}
        placeholder="infinite"
        value={far}
        commit={(next) => write({ far: next })}
      />
    </Section>
  );
}
