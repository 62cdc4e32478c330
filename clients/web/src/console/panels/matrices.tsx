// The camera's matrices as the daemon serves them for a choice of conventions.
import type { Matrices } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath, ROOT } from '../../common/link';
import { useLive } from '../session';
import { CopyButton, Section, SelectRow, type Options } from '../ui/controls';

const MATRICES: [keyof Matrices, string][] = [
  ['view_matrix', 'View'],
  ['projection_matrix', 'Projection'],
  ['view_projection_matrix', 'View-projection'],
];

export const AXES: Options = [
  ['', 'Y up'],
  ['z-up', 'Z up (Blender)'],
  ['y-up-left', 'Y up, left-handed (Unity)'],
  ['z-up-left', 'Z up, left-handed (Unreal)'],
];

/** Query option, label and values. The first value is the default, and is not sent. */
const CONVENTIONS: [string, string, Options][] = [
  [
    'clip',
    'Clip space',
    [
      ['', 'OpenGL'],
      ['direct3d', 'Direct3D'],
      ['metal', 'Metal'],
      ['webgpu', 'WebGPU'],
      ['vulkan', 'Vulkan'],
    ],
  ],
  [
    'depth',
    'Depth',
    [
      ['', 'Standard'],
      ['reversed', 'Reversed'],
    ],
  ],
  ['axes', 'World axes', AXES],
  [
    'order',
    'Order',
    [
      ['', 'Column-major'],
      ['row', 'Row-major'],
    ],
  ],
];

function fixed(value: number): string {
  return Math.abs(value) < 1e5
    ? value.toFixed(4).replace(/^-(0\.0+)$/, '$1')
    : value.toExponential(2);
}

function Matrix({ title, numbers, byRows }: { title: string; numbers: number[]; byRows: boolean }) {
  const four = [0, 1, 2, 3];
  return (
    <div class="matrix">
      <div class="section-head">
        <h3>{title}</h3>
        <CopyButton what={`${title} matrix`} text={`[${numbers.join(', ')}]`} />
      </div>
      <table aria-label={`${title} matrix`}>
        <tbody>
          {four.map((row) => (
            <tr key={row}>
              {four.map((column) => {
                const text = fixed(numbers[byRows ? row * 4 + column : column * 4 + row] ?? 0);
                return (
                  <td key={column} class={Number(text) === 0 ? 'zero' : undefined}>
                    {text}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface Props {
  camera: string;
  /** The pose and the limits follow these too. */
  axes: string;
  setAxes(axes: string): void;
}

export function MatricesSection({ camera, axes, setAxes }: Props) {
  const [others, setOthers] = useState<Record<string, string>>({});
  const chosen: Record<string, string> = { ...others, axes };
  const query = new URLSearchParams(Object.entries(chosen).filter(([, value]) => value)).toString();
  const path = documentPath('cameras', camera) + (query && `?${query}`);
  const matrices = useLive<Matrices>(path);
  return (
    <Section title="Matrices">
      {CONVENTIONS.map(([option, label, options]) => (
        <SelectRow
          key={option}
          label={label}
          value={chosen[option] ?? ''}
          options={options}
          local
          choose={(value) =>
            option === 'axes' ? setAxes(value) : setOthers({ ...others, [option]: value })
          }
        />
      ))}
      {MATRICES.map(([field, title]) => (
        <Matrix
          key={field}
          title={title}
          numbers={matrices?.[field] ?? []}
          byRows={chosen.order === 'row'}
        />
      ))}
      <div class="section-head">
        <code>/v1/{path}</code>
        <CopyButton what="the URL of these matrices" text={`${ROOT}v1/${path}`} />
      </div>
    </Section>
  );
}
