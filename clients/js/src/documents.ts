// What the daemon sends and takes. Times are seconds, angles are degrees.
// The build generates schemas.ts from protocol/openapi.json: change a document there. This file
// only names parts of those types, and replaces the few that programs also make themselves.
import type * as schemas from './schemas.js';

export type * from './schemas.js';

type Optional<Type, Keys extends keyof Type> = Omit<Type, Keys> & Partial<Pick<Type, Keys>>;

export type Vector3 = schemas.Vector;
export type Revision = Pick<schemas.Camera, 'rev' | 'time'>;
export type Stored = Revision & Pick<schemas.Camera, 'name' | 'label'>;
export type Matrices = Pick<schemas.View, 'view_matrix' | 'projection_matrix' | 'view_projection_matrix'>;
export type Pose = Pick<
  schemas.Camera,
  'eye' | 'center' | 'up' | 'distance' | 'yaw' | 'pitch' | 'roll' | 'quaternion'
>;
export type Angles = Pick<AnglesDisplay, 'yaw' | 'pitch' | 'roll' | 'left' | 'right' | 'down' | 'up'>;
export type SyncMode = schemas.Rig['sync']['mode'];
export type Seam = schemas.Report['seams'][number];
export type ConnectedNode = schemas.Node;
export type Role = schemas.Health['role'];
export type StereoView = Record<'left' | 'right', schemas.View>;

/** `Listing<'cameras'>` is what `GET cameras` gives. */
export type Listing<Kind extends string> = Record<Kind, schemas.ListEntry[]>;

/** `rigs/RIG/views`; with `stereo=both` it is a `Views<StereoView>`. */
export type Views<Each = schemas.View> = Omit<schemas.Views, 'views'> & {
  views: Record<string, Each>;
};

/** A key as it is read, or as a program adds it to a path that it has read. */
export type PathKey = Partial<Omit<schemas.PathKey, 'projection'>> &
  Pick<schemas.PathKeyWrite, 'time' | 'preset'> & { projection?: Partial<schemas.Projection> };

export type AnglesDisplay = Optional<schemas.AnglesDisplay, 'position'>;

/** An RFC 9457 problem document. The client makes its own too, with codes for a failed link. */
export type Problem = Optional<Omit<schemas.Problem, 'code'>, 'type' | 'title'> & { code: string };
