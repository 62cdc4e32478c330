// The part of the camera's picture that a rig shows. It may be smaller or larger than the picture.
import type { Camera, Display, Rig } from 'camrig';
import { Box2, Matrix4, Vector2, Vector3 } from 'three';
import { pictureAspect, scalePicture, type Matrices } from '../../stage/painter';
import { faceOf } from '../../stage/rig-shape';

/** A rig that reaches farther from the camera's axis than this surrounds the viewer. */
const WIDEST_TANGENT = Math.tan((70 * Math.PI) / 180);

const wholePicture = () => new Box2(new Vector2(-1, -1), new Vector2(1, 1));

/** In the camera's device coordinates. Undefined if no flat picture holds the display. */
function cornersOf(display: Display, rig: Rig, camera: Camera): Vector2[] | undefined {
  if (display.type === 'tile') {
    const [x, y, w, h] = display.rect;
    const stretch = rig.aspect ? rig.aspect / pictureAspect(camera) : 1;
    const place = (across: number, down: number) =>
      new Vector2((2 * across - 1) * stretch, 1 - 2 * down);
    return [place(x, y), place(x + w, y + h)];
  }
  // The frame is for the rig's own middle, so that it stands still while a head is tracked.
  const origin = new Vector3(...((display.type === 'angles' && display.position) || [0, 0, 0]));
  const rays = faceOf(display)?.corners.map((corner) => corner.sub(origin));
  const ahead = rays?.every(
    ({ x, y, z }) => Math.max(Math.abs(x), Math.abs(y)) < -z * WIDEST_TANGENT,
  );
  if (!ahead || camera.projection_matrix[11] === 0) {
    return undefined;
  }
  const lens = new Matrix4().fromArray(camera.projection_matrix);
  return rays!.map((ray) => new Vector2().copy(ray.applyMatrix4(lens)));
}

/** The camera's own picture, unless the rig rides on it and lies before the viewer. */
export function frameOf(camera: Camera, rig: Rig | undefined): Box2 {
  const displays = rig?.camera === camera.name ? Object.values(rig.displays) : [];
  const corners = displays.map((display) => cornersOf(display, rig!, camera));
  return corners.length > 0 && corners.every((each) => each !== undefined)
    ? new Box2().setFromPoints(corners.flat())
    : wholePicture();
}

/** The same view with `frame` as its picture. */
export function cropped({ view_matrix, projection_matrix }: Matrices, frame: Box2): Matrices {
  const [size, middle] = [frame.getSize(new Vector2()), frame.getCenter(new Vector2())];
  const crop = new Matrix4()
    .makeScale(2 / size.x, 2 / size.y, 1)
    .multiply(new Matrix4().makeTranslation(-middle.x, -middle.y, 0))
    .multiply(new Matrix4().fromArray(projection_matrix));
  return { view_matrix, projection_matrix: crop.elements };
}

/** The whole picture in a canvas of another shape, with what lies around it in the rest. */
export function within(matrices: Matrices, aspect: number): Matrices {
  const ratio = pictureAspect(matrices) / aspect;
  return scalePicture(matrices, Math.min(ratio, 1), Math.min(1 / ratio, 1));
}

/** For `fit`: the largest part of the frame that is centred in the camera's picture, if any is. */
export function fitWindow({ min, max }: Box2): [number, number] | undefined {
  const size: [number, number] = [Math.min(-min.x, max.x), Math.min(-min.y, max.y)];
  return size.every((half) => half > 0) ? size : undefined;
}
