// `make typecheck` compiles this. It names every document type of release 0.1.0, and uses them as
// a program of that release may.
import type * as camrig from '../../clients/js/dist/browser.js';

export type Released = [
  camrig.Vector3, camrig.Quaternion, camrig.Pair, camrig.Matrix, camrig.Revision, camrig.Stored,
  camrig.PerspectiveProjection, camrig.FrustumProjection, camrig.IntrinsicsProjection,
  camrig.OrthographicProjection, camrig.ObliqueProjection, camrig.Projection, camrig.Matrices,
  camrig.Pose, camrig.Motion, camrig.Limits, camrig.Camera, camrig.Preset, camrig.PathKey,
  camrig.Path, camrig.TileDisplay, camrig.ScreenDisplay, camrig.Angles, camrig.AnglesDisplay,
  camrig.Display, camrig.SyncMode, camrig.Rig, camrig.Frustum, camrig.View, camrig.StereoView,
  camrig.Views, camrig.Views<camrig.StereoView>, camrig.Seam, camrig.Report, camrig.ConnectedNode,
  camrig.Input, camrig.Nodes, camrig.Role, camrig.Health, camrig.Listing<'rigs'>, camrig.Problem,
];

export interface NamedView extends camrig.View {
  name: string;
}

export function use(camera: camrig.Camera, rig: camrig.Rig, path: camrig.Path): number[] {
  const { projection } = camera;
  const pitch: camrig.Pair | undefined = camera.limits?.pitch;
  const matrix: camrig.Matrix = camera.view_matrix.map((value) => -value);
  const problem: camrig.Problem = { status: 0, code: 'closed', detail: '' };
  path.keys.push({ time: 3, preset: 'door' }, { time: 4, projection: { fovy: 30 } });
  rig.displays.side = { type: 'angles', yaw: 0, pitch: 0, roll: 0, left: -9, right: 9, down: -9, up: 9 };
  // @ts-expect-error A tile needs its `rect`.
  rig.displays.tile = { type: 'tile' };
  const size = projection.type === 'intrinsics' ? projection.fx : projection.near;
  return [size, rig.sync.delay, rig.head.position[2], problem.status, ...matrix, ...(pitch ?? [])];
}
