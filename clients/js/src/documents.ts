// What the daemon sends. Times are seconds, angles are degrees.

export type Vector3 = [x: number, y: number, z: number];
export type Quaternion = [x: number, y: number, z: number, w: number];
export type Pair = [number, number];
/** 16 numbers, column-major unless the request said `order=row`. */
export type Matrix = number[];

export interface Revision {
  rev: number;
  /** When it took effect, on the daemon's clock. */
  time: number;
}

export interface Stored extends Revision {
  name: string;
  label?: string;
}

interface Depth {
  near: number;
  /** `null` is infinite. */
  far: number | null;
}

interface Edges {
  left: number;
  right: number;
  bottom: number;
  top: number;
}

export interface PerspectiveProjection extends Depth {
  type: 'perspective';
  fovy?: number;
  fovx?: number;
  focal_length?: number;
  sensor?: Pair;
  aspect: number;
  shift?: Pair;
}

export interface FrustumProjection extends Depth, Edges {
  type: 'frustum';
}

export interface IntrinsicsProjection extends Depth {
  type: 'intrinsics';
  fx: number;
  fy: number;
  cx: number;
  cy: number;
  width: number;
  height: number;
}

export interface OrthographicProjection extends Depth, Partial<Edges> {
  type: 'orthographic';
  height?: number;
  aspect?: number;
}

export interface ObliqueProjection extends Omit<OrthographicProjection, 'type'> {
  type: 'oblique';
  theta?: number;
  phi?: number;
  plane?: number;
  style?: 'cavalier' | 'cabinet';
  angle?: number;
}

export type Projection =
  | PerspectiveProjection
  | FrustumProjection
  | IntrinsicsProjection
  | OrthographicProjection
  | ObliqueProjection;

export interface Matrices {
  view_matrix: Matrix;
  projection_matrix: Matrix;
  view_projection_matrix: Matrix;
}

export interface Pose {
  eye: Vector3;
  center: Vector3;
  up: Vector3;
  distance: number;
  yaw: number;
  pitch: number;
  roll: number;
  quaternion: Quaternion;
}

export interface Motion {
  type: 'transition' | 'path' | 'drive' | 'smoothing';
  start: number;
  duration?: number;
  path?: string;
  at?: number;
  rate?: number;
  loop?: boolean;
}

export interface Limits {
  pitch?: Pair;
  yaw?: Pair;
  distance?: Pair;
  fovy?: Pair;
  box?: { min: Vector3; max: Vector3 };
}

export interface Camera extends Stored, Pose, Matrices {
  source?: string | null;
  cut: boolean;
  projection: Projection;
  data?: unknown;
  limits?: Limits;
  smoothing?: number;
  motion?: Motion;
  preset?: string;
  lock?: { holder: string | null; expires: number };
  warnings?: string[];
}

export interface Preset extends Stored, Pose {
  projection: Projection;
}

export interface PathKey extends Partial<Pose> {
  time: number;
  preset?: string;
  projection?: Partial<Projection>;
}

export interface Path extends Stored {
  keys: PathKey[];
  loop: boolean;
  even_speed: boolean;
  duration: number;
}

export interface TileDisplay {
  type: 'tile';
  rect: [x: number, y: number, width: number, height: number];
}

export interface ScreenDisplay {
  type: 'screen';
  lower_left: Vector3;
  lower_right: Vector3;
  upper_left: Vector3;
}

export interface Angles {
  yaw: number;
  pitch: number;
  roll: number;
  left: number;
  right: number;
  down: number;
  up: number;
}

export interface AnglesDisplay extends Angles {
  type: 'angles';
  position?: Vector3;
}

export type Display = (TileDisplay | ScreenDisplay | AnglesDisplay) & {
  label?: string;
  pixels?: Pair;
};

export type SyncMode = 'latest' | 'timed' | 'lockstep';

export interface Rig extends Stored {
  camera: string;
  scale: number;
  aspect?: number | null;
  head: { position: Vector3; quaternion: Quaternion };
  eye_separation: number;
  sync: { mode: SyncMode; delay: number; timeout: number };
  show: { pattern: boolean; overlay: boolean };
  displays: Record<string, Display>;
  warnings?: string[];
}

/** The arguments of `glFrustum`, or of `glOrtho` if `orthographic`. */
export interface Frustum extends Depth, Edges {
  orthographic: boolean;
  /** Oblique only: x loses `(z + plane) * shear[0]`, and y likewise. */
  shear?: Pair;
  plane?: number;
}

/** What one display draws: `rigs/RIG/views/DISPLAY`, and what `sample` gives. */
export interface View extends Revision, Matrices {
  cut: boolean;
  delay: number;
  data?: unknown;
  eye: Vector3;
  quaternion: Quaternion;
  frustum: Frustum;
  warnings?: string[];
}

export interface StereoView {
  left: View;
  right: View;
}

/** `rigs/RIG/views`; with `stereo=both` it is a `Views<StereoView>`. */
export interface Views<Each = View> extends Revision {
  cut: boolean;
  delay: number;
  data?: unknown;
  views: Record<string, Each>;
}

export interface Seam {
  displays: [string, string];
  /** Negative for an overlap. */
  gap: number;
  unit: 'm' | 'degrees' | 'picture';
}

export interface Report extends Revision {
  displays: Record<string, Angles>;
  seams: Seam[];
  warnings: string[];
}

export interface ConnectedNode {
  id: number;
  name: string | null;
  address: string;
  connected: number;
  subscriptions: string[];
  round_trip: number | null;
  skipped: number;
  late: boolean;
  late_frames: number;
  lockstep: { rig: string; displays: string[] }[];
}

export interface Input {
  url: string;
  protocol: string;
  target: string | null;
  rate: number;
  packets: number;
  bad_packets: number;
  last_packet: number | null;
  last_error: string | null;
  silent: boolean;
}

export interface Nodes {
  nodes: ConnectedNode[];
  inputs: Input[];
}

export type Role = 'single' | 'leader' | 'follower';

export interface Health {
  status: 'ok' | 'failing';
  role: Role;
  version: string;
  detail?: string;
  members?: { url: string; role: Role }[];
}

/** `Listing<'cameras'>` is what `GET cameras` gives. */
export type Listing<Kind extends 'cameras' | 'presets' | 'paths' | 'rigs'> = Record<
  Kind,
  { name: string; label?: string | null }[]
>;

/** An RFC 9457 problem document. */
export interface Problem {
  type?: string;
  title?: string;
  status: number;
  code: string;
  detail: string;
  field?: string;
}
