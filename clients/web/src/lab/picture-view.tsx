// What the camera sees, and where the cube's edges meet.
import { AXES, Dot, edgesAlong, Label, Scene, Shape, useSize, type Plot } from './figure';
import { aspectOf, type Lesson } from './lesson';
import { projected, type Point } from './math';
import { fitted, placed } from './onlooker';

const FRAME = [[-1, -1], [1, -1], [1, 1], [-1, 1]];
const MARGIN_PIXELS = 44;
/** In half pictures. The view makes no room for a vanishing point beyond this. */
const FARTHEST = 4;

export function PictureView({ camera, geometry, point, wide }: Lesson & { wide: boolean }) {
  const [element, width, height] = useSize();
  const aspect = aspectOf(geometry);
  const flat = ([x, y]: Point): Point => [x! * aspect, -y!];
  const vanishing = AXES.map((name) => geometry.vanishing_points[name] as Point | null);
  const nearby = vanishing.filter((at): at is Point => wide && at !== null && Math.max(...at.map(Math.abs)) < FARTHEST);
  const fit = fitted([...FRAME, ...nearby].map(flat), width - MARGIN_PIXELS, height - MARGIN_PIXELS);
  const pixel = (ndc: Point) => placed(fit, width, height, flat(ndc));
  const plot: Plot = (points) => projected(camera.view_projection_matrix, points).map(pixel);
  return (
    <svg ref={element} role="img" aria-label="The picture">
      <Shape kind="frame" pixels={FRAME.map(pixel)} />
      <Scene plot={plot} />
      {vanishing.map(
        (at, axis) =>
          at && (
            <g key={axis} class={`vanishing ${AXES[axis]}`}>
              {edgesAlong(axis).map((edge, i) => (
                <Shape key={i} kind="" pixels={[...plot(edge).slice(0, 1), pixel(at)]} />
              ))}
              <Dot at={pixel(at)} kind="" />
              <Label kind="above" at={pixel(at)} text={`${AXES[axis]}∞`} />
            </g>
          ),
      )}
      <Dot at={plot([point])[0]} kind="point" />
    </svg>
  );
}
