// One photo, with the corners that are marked on it or with what the alignment found.
import type { Alignment, Pair } from 'camrig';
import { useEffect, useRef } from 'preact/hooks';
import type { Tone } from '../ui/controls';
import type { Photo } from './photo';

/** The drawing's own width. Its height follows the photo. */
const WIDTH = 400;

export function toneOf(error: number | null | undefined): Tone {
  if (error === null || error === undefined) {
    return 'idle';
  }
  if (error < 0.5) {
    return 'good';
  }
  return error < 1 ? 'warn' : 'bad';
}

export const inPixels = (error: number | null | undefined) => (toneOf(error) === 'idle' ? '–' : `${error!.toFixed(2)} px`);

interface Props {
  photo: Photo;
  index: number;
  enlarged: boolean;
  corners: Pair[];
  result: Alignment | undefined;
  mark(point: Pair): void;
}

function Findings({ result, index, height }: { result: Alignment; index: number; height: number }) {
  const { checks, picture, outlines } = result.photos[index]!;
  const polygon = (points: Pair[]) => points.map(([x, y]) => `${x * WIDTH},${y * height}`).join(' ');
  const mean = (points: Pair[], axis: 0 | 1) => points.reduce((sum, point) => sum + point[axis], 0) / (points.length || 1);
  return (
    <>
      {checks.map(([x, y, error]) => (
        <circle class={toneOf(error)} cx={x * WIDTH} cy={y * height} r="1.6" />
      ))}
      <polygon class="picture" points={polygon(picture)} />
      {Object.entries(outlines).map(([name, points]) => (
        <g key={name}>
          <polygon class={toneOf(result.displays[name]?.error)} points={polygon(points)} />
          <text x={mean(points, 0) * WIDTH} y={mean(points, 1) * height}>
            {name}: {inPixels(result.displays[name]?.error)}
          </text>
        </g>
      ))}
    </>
  );
}

export function Figure({ photo: { preview }, index, enlarged, corners, result, mark }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => canvas.current!.getContext('2d')!.drawImage(preview, 0, 0), [preview]);
  const height = (WIDTH * preview.height) / preview.width;
  function onClick({ clientX, clientY }: MouseEvent) {
    const box = canvas.current!.getBoundingClientRect();
    const share = (offset: number, length: number) => Math.min(Math.max(offset / length, 0), 1);
    mark([share(clientX - box.left, box.width), share(clientY - box.top, box.height)]);
  }
  return (
    <figure class="align-photo" tabIndex={0} aria-label={`Photo ${index + 1}`}>
      <div class={enlarged ? 'enlarged' : undefined} onClick={result ? undefined : onClick}>
        <canvas ref={canvas} width={preview.width} height={preview.height} class={result && 'dimmed'} />
        <svg viewBox={`0 0 ${WIDTH} ${height}`} aria-hidden="true">
          {result ? (
            <Findings result={result} index={index} height={height} />
          ) : (
            corners.map(([x, y]) => <path class="corner" d={`M${x * WIDTH - 6} ${y * height}h12m-6 -6v12`} />)
          )}
        </svg>
      </div>
    </figure>
  );
}
