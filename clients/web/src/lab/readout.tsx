// The numbers: the matrices with their OpenGL calls, and one point on its way to a pixel.
import type { Camera, Geometry } from 'camrig';
import { AXES } from './figure';
import { aspectOf, type Lesson } from './lesson';
import { divided, shown, transform, type Point } from './math';
import { Sliders } from './sliders';

const PICTURE_WIDTH = 800;
const FOUR = [0, 1, 2, 3];

const listed = (numbers: Point) => numbers.map((number) => shown(number)).join(', ');

const lookAtCall = ({ eye, center, up }: Camera) => `gluLookAt(${[eye, center, up].map(listed).join(',\n          ')});`;

function projectionCall({ frustum }: Geometry): string {
  const { left, right, bottom, top, near, far, orthographic, shear: [x = 0, y = 0] = [], plane = 0 } = frustum;
  const name = orthographic ? 'glOrtho' : 'glFrustum';
  const depths = `${shown(near)}, ${far === null ? 'INFINITY' : shown(far)}`;
  const call = `${name}(${listed([left, right])},\n${' '.repeat(name.length + 1)}${listed([bottom, top])}, ${depths});`;
  if (x === 0 && y === 0) {
    return call;
  }
  const columns = [[1, 0, 0, 0, 0, 1, 0, 0], [-x, -y, 1, 0], [-x * plane, -y * plane, 0, 1]];
  return `${call}\nglMultMatrixd((double[]){\n  ${columns.map(listed).join(',\n  ')}});`;
}

function Matrix({ title, matrix, call }: { title: string; matrix: Point; call: string }) {
  return (
    <section aria-label={title}>
      <h2>{title}</h2>
      <table class="matrix">
        <tbody>
          {FOUR.map((row) => (
            <tr key={row}>
              {FOUR.map((column) => (
                <td key={column}>{shown(matrix[4 * column + row]!)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <pre>{call}</pre>
    </section>
  );
}

export function Matrices({ camera, geometry }: Lesson) {
  return (
    <>
      <Matrix title="View matrix" matrix={camera.view_matrix} call={lookAtCall(camera)} />
      <Matrix title="Projection matrix" matrix={camera.projection_matrix} call={projectionCall(geometry)} />
    </>
  );
}

export function Journey({ camera, geometry, point, setPoint }: Lesson) {
  const inEye = transform(camera.view_matrix, point);
  const clip = transform(camera.projection_matrix, inEye);
  const device = clip[3]! > 0 ? divided(clip) : undefined;
  const size = [PICTURE_WIDTH, Math.round(PICTURE_WIDTH / aspectOf(geometry))] as const;
  const pixel = device && [((1 + device[0]!) / 2) * size[0], ((1 - device[1]!) / 2) * size[1]];
  const steps: [string, string, Point | undefined][] = [
    ['World', '', [...point, 1]],
    ['Eye', '× view', inEye],
    ['Clip', '× projection', clip],
    ['Device', '÷ w', device],
    ['Pixel', `of ${size.join('×')}`, pixel],
  ];
  const isClipped = device?.some((part) => Math.abs(part) > 1);
  return (
    <section aria-label="Follow a point">
      <h2>Follow a point</h2>
      <Sliders title="point" names={AXES} values={point} range={[-4, 4, 0.05]} set={setPoint} />
      <table class="journey">
        <tbody>
          {steps.map(([name, how, numbers]) => (
            <tr key={name}>
              <th scope="row">
                {name} <small>{how}</small>
              </th>
              {FOUR.map((i) => (
                <td key={i}>{numbers?.[i] === undefined ? '' : shown(numbers[i], name === 'Pixel' ? 1 : 2)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <p class="hint">
        {!device ? 'It is behind the eye.' : isClipped ? 'It is outside the volume, and is clipped.' : 'Pixels count from the top left.'}
      </p>
    </section>
  );
}
