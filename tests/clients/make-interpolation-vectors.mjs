// Prints protocol/vectors/interpolation.json. The updates come from a real daemon, the shares are worked
// out in the table below, and the rest is computed with three.js: no client library has a say.
//     TEST_BUILD=build node tests/clients/make-interpolation-vectors.mjs > protocol/vectors/interpolation.json
import { Matrix4, Quaternion, Vector3 } from 'three';
import { Daemon } from '../system/support/daemon.mjs';

const at = (x, more) => ({ eye: [x, 1, 10], yaw: 8 * x, ...more });
const lens = (x, projection) => at(x, { pitch: -2 * x, roll: x, projection });
const VIEW = '/v1/rigs/rig/views/side';
const CAMERA = '/v1/cameras/main';

// An update is [time, camera] or 'restart'. A sample is [time, held update, share toward the next].
const lensCase = (name, path, from, to) => ({
  name,
  path,
  delay: 0.1,
  updates: [[10, lens(1, from)], [11, lens(5, to)]],
  samples: [[10.5, 0], [11.07, 0, 0.4]],
});
const CASES = [
  {
    name: 'holds, then interpolates over the last half of the delay',
    path: VIEW,
    updates: [[10, at(0, { data: { scene: 1 } })], [11, at(4, { data: [2] })]],
    samples: [[5, 0], [11.049, 0], [11.075, 0, 0.5], [11.101, 1]],
  },
  {
    name: 'close updates interpolate over their whole gap',
    path: VIEW,
    updates: [[10, at(0)], [10.02, at(1)], [10.04, at(3)]],
    samples: [[10.105, 0, 0.25], [10.135, 1, 0.75]],
  },
  {
    name: 'a cut is not interpolated into, but is interpolated out of',
    path: VIEW,
    updates: [[10, at(0)], [10.02, at(9, { cut: true })], [10.04, at(8)]],
    samples: [[10.119, 0], [10.13, 1, 0.5]],
  },
  {
    name: 'turns the short way',
    path: VIEW,
    updates: [[10, { yaw: 170 }], [11, { yaw: -100, pitch: 20 }]],
    samples: [[11.06, 0, 0.2]],
  },
  {
    name: 'an update replaces those that are not older than it',
    path: VIEW,
    updates: [[10, at(0)], [12, at(1)], [11, at(2)], [11, at(3)]],
    samples: [[11.075, 0, 0.5, 3], [13, 3]],
  },
  {
    name: 'a new connection keeps only the newest update',
    path: VIEW,
    updates: [[10, at(0)], [10.02, at(1)], 'restart'],
    samples: [[3, 1]],
  },
  {
    name: 'with no delay the newest is drawn, whatever the clock says',
    path: CAMERA,
    updates: [[10, at(0)], [11, at(1)]],
    samples: [[10.5, 1]],
  },
  {
    name: 'perspective and parallel views are not interpolated',
    path: CAMERA,
    delay: 0.1,
    updates: [[10, at(0)], [11, at(1, { projection: { type: 'orthographic', height: 4 } })]],
    samples: [[11.099, 0]],
  },
  lensCase('a zoom with new clip planes', VIEW, { fovy: 60 }, { fovy: 30, near: 2, far: 50 }),
  lensCase('from an infinite far plane', `${CAMERA}?clip=vulkan&depth=reversed`, { far: null, shift: [0.1, 0.3] }, { far: 80 }),
  lensCase('between infinite far planes', `${CAMERA}?axes=z-up&order=row`, { far: null }, { far: null, near: 1, fovx: 100 }),
  lensCase(
    'intrinsics to a frustum',
    `${CAMERA}?clip=direct3d&axes=y-up-left`,
    { type: 'intrinsics', fx: 900, fy: 910, cx: 600, cy: 400, width: 1280, height: 720 },
    { type: 'frustum', left: -0.2, right: 0.1, bottom: -0.05, top: 0.1, near: 0.2, far: 90 },
  ),
  lensCase(
    'orthographic to oblique',
    `${CAMERA}?clip=vulkan&axes=z-up-left&order=row`,
    { type: 'orthographic', left: -3, right: 5, bottom: -1, top: 2, near: -5, far: 20 },
    { type: 'oblique', style: 'cabinet', angle: 30, height: 6 },
  ),
  lensCase(
    'oblique tiles',
    `${VIEW}?clip=metal&axes=y-up-left`,
    { type: 'oblique', style: 'cavalier', height: 8 },
    { type: 'oblique', theta: 70, phi: 50, plane: 2, height: 5 },
  ),
];

const planeOf = ({ frustum, projection, distance }) =>
  frustum ? (frustum.plane ?? 0) : projection.type === 'oblique' ? (projection.plane ?? distance) : 0;

/** By taking points of the clip volume back through the inverse matrix. */
function frustumOf(projection, query, plane) {
  const inverse = projection.clone().invert();
  const forward = query.get('axes')?.endsWith('left') ? 1 : -1;
  const up = query.get('clip') === 'vulkan' ? -1 : 1;
  const range = [query.has('clip') ? 0 : -1, 1];
  const [nearDepth, farDepth] = query.has('depth') ? range.reverse() : range;
  const point = (x, y, z) => new Vector3(x, y * up, z).applyMatrix4(inverse).multiply(new Vector3(1, 1, forward));
  const [low, high, end] = [point(-1, -1, nearDepth), point(1, 1, nearDepth), point(-1, -1, farDepth)];
  const orthographic = projection.elements[11] === 0;
  const shear = ['x', 'y'].map((axis) => (orthographic ? (low[axis] - end[axis]) / (end.z - low.z) : 0));
  const [dx, dy] = shear.map((amount) => amount * (low.z - plane));
  const edges = { left: low.x + dx, right: high.x + dx, bottom: low.y + dy, top: high.y + dy };
  const oblique = Math.hypot(...shear) > 1e-12 ? { shear, plane } : {};
  return { ...edges, near: low.z, far: Math.abs(end.z) < 1e12 ? end.z : null, orthographic, ...oblique };
}

function expectation(held, next, share, query) {
  const ordered = (matrix) => (query.has('order') ? matrix.clone().transpose() : matrix);
  const mix = (a, b) => a + (b - a) * share;
  const eye = new Vector3(...held.eye).lerp(new Vector3(...next.eye), share);
  const rotation = new Quaternion(...held.quaternion).slerp(new Quaternion(...next.quaternion), share);
  const view = new Matrix4().compose(eye, rotation, new Vector3(1, 1, 1)).invert();
  const elements = held.projection_matrix.map((value, index) => mix(value, next.projection_matrix[index]));
  const projection = ordered(new Matrix4().fromArray(elements));
  return {
    rev: held.rev,
    time: held.time,
    cut: held.cut,
    data: held.data ?? undefined,
    eye: eye.toArray(),
    quaternion: rotation.toArray(),
    frustum: frustumOf(projection, query, mix(planeOf(held), planeOf(next))),
    view_matrix: ordered(view).toArray(),
    projection_matrix: elements,
    view_projection_matrix: ordered(projection.clone().multiply(view)).toArray(),
  };
}

const line = (value) => JSON.stringify(value);
const rounded = (value) => JSON.stringify(value, (_, item) => (typeof item === 'number' ? Number(item.toPrecision(12)) : item));

async function record(daemon, { name, path, delay, updates, samples }) {
  const bodies = [];
  const steps = [];
  for (const update of updates) {
    if (update === 'restart') {
      steps.push(line({ restart: true }));
      continue;
    }
    await daemon.put(CAMERA, update[1]);
    const body = { ...(await daemon.get(path)), rev: bodies.length + 1, time: update[0] };
    bodies.push(body);
    steps.push(line({ update: body }));
  }
  const query = new URLSearchParams(path.split('?')[1]);
  for (const [time, held, share = 0, next = share ? held + 1 : held] of samples) {
    steps.push(rounded({ sample: time, expect: expectation(bodies[held], bodies[next], share, query) }));
  }
  return `${line({ name, path, delay }).slice(0, -1)},"steps":[\n  ${steps.join(',\n  ')}]}`;
}

const daemon = await new Daemon().start();
const side = { type: 'tile', rect: [0.5, 0, 0.5, 0.25] };
await daemon.put('/v1/rigs/rig', { sync: { mode: 'timed', delay: 0.1 }, displays: { side } });
const cases = [];
for (const each of CASES) cases.push(await record(daemon, each));
await daemon.close();

const about =
  "Run each case's steps on a new subscription to its path; a case's delay replaces the documents'. " +
  'A sample at a daemon time must give what is expected, to 1e-9 of each number or of 1. docs/porting.md has the rules.';
console.log(`{"about":${line(about)},"cases":[\n${cases.join(',\n')}]}`);
