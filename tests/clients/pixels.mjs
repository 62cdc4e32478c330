// How far apart two views draw the same scene.
import { Matrix4, Vector3 } from 'three';

const CORNERS = [[-1, -1], [-1, 1], [1, -1], [1, 1], [0, 0]];

/** In pixels at 4K: the worst over the picture's corners and middle, on the near plane and far out. */
export function pixelsApart(a, b) {
  const [first, second] = [a, b].map((view) => new Matrix4().fromArray(view.view_projection_matrix));
  const inverse = first.clone().invert();
  const points = CORNERS.flatMap(([x, y]) => [-1, 0.999].map((z) => new Vector3(x, y, z)));
  return Math.max(
    ...points.map((point) => {
      const moved = point.clone().applyMatrix4(inverse).applyMatrix4(second);
      return Math.hypot((moved.x - point.x) * 1920, (moved.y - point.y) * 1080);
    }),
  );
}
