// The scene after projection and the division by w. The view volume has become a cube.
import { Dot, Scene, useSize, Volume, type Plot } from './figure';
import type { Lesson } from './lesson';
import { projected, type Point } from './math';
import { placed, useOnlooker } from './onlooker';

const CORNERS = [-1, 1].flatMap((z) => [[-1, -1, z], [1, -1, z], [1, 1, z], [-1, 1, z]]);

export function ClipView({ camera, point }: Lesson) {
  const [element, width, height] = useSize();
  const onlooker = useOnlooker(-0.95, 0.3);
  const fit = { middle: [0, 0], zoom: Math.min(width / 3.5, height / 3) };
  // Device coordinates are left-handed: z grows away from the eye.
  const pixel = ([x, y, z]: Point) => placed(fit, width, height, onlooker.flatten([x!, y!, -z!]));
  const plot: Plot = (points) => projected(camera.view_projection_matrix, points).map(pixel);
  return (
    <svg ref={element} class="turnable" role="img" aria-label="The scene inside the clipping cube" {...onlooker.handlers}>
      <Scene plot={plot} />
      <Volume plot={(points) => points.map(pixel)} corners={CORNERS} />
      <Dot at={plot([point])[0]} kind="point" />
    </svg>
  );
}
