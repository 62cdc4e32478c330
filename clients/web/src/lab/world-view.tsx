// The camera from outside, with handles to drag.
import { useRef } from 'preact/hooks';
import { Arrow, Label, Scene, Shape, useSize, Volume, type Plot } from './figure';
import type { Lesson } from './lesson';
import { add, dot, mix, scale, unit, type Point } from './math';
import { fitted, placed, useDrag, useOnlooker, type Fit } from './onlooker';

const UP_LENGTH = 1.7;
const MARGIN_PIXELS = 70;
/** A far plane beyond this many times the distance is drawn there, or all else would be a speck. */
const MOST_DEPTH = 4;

interface HandleProps {
  at: Point;
  name: string;
  begin(): (dx: number, dy: number) => void;
  end(): void;
}

function Handle({ at, name, begin, end }: HandleProps) {
  return (
    <g class={`handle ${name}`} {...useDrag(begin, end)}>
      <circle class="reach" cx={at[0]} cy={at[1]} r={18} />
      <circle cx={at[0]} cy={at[1]} r={7} />
      <Label at={add(at, name === 'up' ? [3, 2] : [3, 27])} text={name} />
    </g>
  );
}

function volumeCorners({ camera, geometry: { corners, frustum, n } }: Lesson): Point[] {
  const near = corners.slice(0, 4) as Point[];
  const depth = Math.min(frustum.far ?? Infinity, Math.max(MOST_DEPTH * camera.distance, 2 * frustum.near));
  const far = near.map((corner, i) =>
    frustum.orthographic && frustum.far !== null
      ? mix(corner, corners[i + 4] as Point, (depth - frustum.near) / (frustum.far - frustum.near))
      : mix(camera.eye, corner, depth / dot(add(camera.eye, corner, -1), n)),
  );
  return [...near, ...far];
}

export function WorldView(lesson: Lesson) {
  const { camera, geometry, point, setPoint, send } = lesson;
  const { eye, center, up } = camera;
  const [element, width, height] = useSize();
  const onlooker = useOnlooker(-0.5, 0.45);
  const corners = volumeCorners(lesson);
  const upTip = add(eye, unit(up), UP_LENGTH);

  // The scale holds during a drag, and while all is in sight and not too small.
  const isDragging = useRef(false);
  const held = useRef<Fit>();
  const subjects = [add(eye, geometry.n), eye, upTip, center, point, [2, 2, 2], [-2, -2, -2], ...corners].map(onlooker.flatten);
  const wanted = fitted(subjects, width - MARGIN_PIXELS, height - MARGIN_PIXELS);
  const isInSight = (fit: Fit) =>
    subjects.map((subject) => placed(fit, width, height, subject)).every(([x, y]) => x! > 12 && x! < width - 12 && y! > 12 && y! < height - 12);
  if (!held.current || (!isDragging.current && (held.current.zoom < 0.75 * wanted.zoom || !isInSight(held.current)))) {
    held.current = wanted;
  }
  const fit = held.current;
  const pixel = (place: Point) => placed(fit, width, height, onlooker.flatten(place));
  const plot: Plot = (points) => points.map(pixel);

  const handle = (name: string, from: Point, put: (place: Point) => void) => (
    <Handle
      at={pixel(from)}
      name={name}
      begin={() => {
        isDragging.current = true;
        return (dx, dy) => put(add(add(from, onlooker.right, dx / fit.zoom), onlooker.down, dy / fit.zoom));
      }}
      end={() => (isDragging.current = false)}
    />
  );
  return (
    <svg ref={element} class="turnable" role="img" aria-label="The world, with the camera" {...onlooker.handlers}>
      <Scene plot={plot} />
      {!geometry.frustum.orthographic && corners.slice(0, 4).map((corner, i) => <Shape key={i} kind="sight" pixels={plot([eye, corner])} />)}
      <Shape kind="sight" pixels={plot([eye, center])} />
      <Volume plot={plot} corners={corners} />
      <Arrow plot={plot} from={eye} to={upTip} kind="up" />
      {(['u', 'v', 'n'] as const).map((name) => (
        <Arrow key={name} plot={plot} from={eye} to={add(eye, geometry[name])} kind="basis" text={name} />
      ))}
      {handle('point', point, setPoint)}
      {handle('center', center, (place) => send({ center: place }))}
      {handle('up', upTip, (place) => send({ up: scale(add(place, eye, -1), 1 / UP_LENGTH) }))}
      {handle('eye', eye, (place) => send({ eye: place }))}
    </svg>
  );
}
