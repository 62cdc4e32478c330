// The camera's frustum and a rig's displays, as lines and tinted panes in the world.
import type { Camera, Rig, Views } from 'camrig';
import {
  BufferGeometry,
  DoubleSide,
  LineBasicMaterial,
  LineSegments,
  Matrix4,
  Mesh,
  MeshBasicMaterial,
  PlaneGeometry,
  Scene,
  ShaderMaterial,
  Vector3,
} from 'three';
import type { Matrices } from '../../stage/painter';
import { faceOf, isCurved, turnWithin, type CurvedDisplay } from '../../stage/rig-shape';

/** Around the picture from its lower left. */
const CORNERS = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, 1],
] as const;

/** Directions have no distance of their own, so `angles` displays are drawn at this share of it. */
const ANGLES_REACH = 0.3;

const worldFrom = (view: Matrices) => new Matrix4().fromArray(view.view_matrix).invert();

/** Where the edges of the picture are at `depth` ahead of the eye. */
function windowAt(view: Matrices, depth: number): Vector3[] {
  const fromClip = new Matrix4().fromArray(view.projection_matrix).invert();
  return CORNERS.map(([x, y]) => {
    const near = new Vector3(x, y, -1).applyMatrix4(fromClip);
    const beyond = new Vector3(x, y, 0).applyMatrix4(fromClip);
    return near.lerp(beyond, (-depth - near.z) / (beyond.z - near.z)).applyMatrix4(worldFrom(view));
  });
}

/** A curved picture as a net of panes, `radius` from the eye. */
function netOf(display: CurvedDisplay, view: Matrices, radius: number): Vector3[][] {
  const [columns, rows] = [16, 4];
  const knot = (column: number, row: number) =>
    new Vector3(0, 0, -radius)
      .applyMatrix4(turnWithin(display, column / columns, row / rows))
      .applyMatrix4(worldFrom(view));
  return Array.from({ length: columns * rows }, (_, i) =>
    CORNERS.map(([x, y]) => knot((i % columns) + (x + 1) / 2, Math.floor(i / columns) + (y + 1) / 2)),
  );
}

/** The corners of each display, in the world. */
export function displayPanes(camera: Camera, rig: Rig, { views }: Views): Vector3[][] {
  return Object.entries(rig.displays).flatMap(([name, display]) => {
    if (display.type === 'screen') {
      const toWorld = worldFrom(camera).scale(new Vector3().setScalar(rig.scale));
      return [faceOf(display)!.corners.map((corner) => corner.applyMatrix4(toWorld))];
    }
    const view = views[name];
    if (view && isCurved(display)) {
      return netOf(display, view, camera.distance * ANGLES_REACH);
    }
    const reach = display.type === 'angles' ? ANGLES_REACH : 1;
    return view ? [windowAt(view, camera.distance * reach)] : [];
  });
}

const edgesOf = (pane: Vector3[]) => pane.flatMap((corner, i) => [corner, pane[(i + 1) % 4]!]);
const trianglesOf = (pane: Vector3[]) => [0, 1, 2, 0, 2, 3].map((i) => pane[i]!);

class Layer {
  readonly lines: LineSegments;
  readonly tint: Mesh;

  constructor(color: string, opacity: number) {
    const look = { color, depthTest: false, transparent: true, toneMapped: false };
    const tint = new MeshBasicMaterial({
      ...look,
      opacity,
      side: DoubleSide,
      forceSinglePass: true,
    });
    this.lines = new LineSegments(new BufferGeometry(), new LineBasicMaterial(look));
    this.tint = new Mesh(new BufferGeometry(), tint);
  }

  /** Points are stored from `origin`, since 32 bits would shake far from the world's own. */
  set(panes: Vector3[][], origin: Vector3): void {
    const parts = [
      [this.lines, panes.flatMap(edgesOf)],
      [this.tint, panes.flatMap(trianglesOf)],
    ] as const;
    for (const [object, points] of parts) {
      object.geometry.dispose();
      object.geometry = new BufferGeometry().setFromPoints(
        points.map((p) => p.clone().sub(origin)),
      );
      object.position.copy(origin);
    }
  }
}

/** Dims the whole picture, so that the guides stand out from any scene. */
function veil(): Mesh {
  const material = new ShaderMaterial({
    transparent: true,
    depthTest: false,
    vertexShader: 'void main() { gl_Position = vec4(position, 1.0); }',
    fragmentShader: 'void main() { gl_FragColor = vec4(0.04, 0.05, 0.07, 0.55); }',
  });
  const mesh = new Mesh(new PlaneGeometry(2, 2), material);
  mesh.frustumCulled = false;
  mesh.renderOrder = -1;
  return mesh;
}

export class Guides {
  private readonly frustum = new Layer('#ffc477', 0.09);
  private readonly displays = new Layer('#8fd8ff', 0.13);
  readonly scene = new Scene().add(
    veil(),
    this.frustum.tint,
    this.frustum.lines,
    this.displays.tint,
    this.displays.lines,
  );

  show(camera: Camera, panes: Vector3[][]): void {
    const [start, end] = [windowAt(camera, 0), windowAt(camera, camera.distance)];
    const sides = [0, 1, 2, 3].map((i) => [
      start[i]!,
      end[i]!,
      end[(i + 1) % 4]!,
      start[(i + 1) % 4]!,
    ]);
    const eye = new Vector3(...camera.eye);
    this.frustum.set(sides, eye);
    this.displays.set(panes, eye);
  }
}
