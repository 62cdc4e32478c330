// Prints protocol/vectors/interpolation.json. The updates come from a real daemon, the shares are worked
// out in the table below, and the rest is computed with three.js: no client library has a say.
//     TEST_BUILD=build node tests/clients/make-interpolation-vectors.mjs > protocol/vectors/interpolation.json
import { Matrix4, Quaternion, Vector3 } from 'three';
import { Daemon } from '../system/support/daemon.mjs';

const at = (x, more) => ({ eye: [x, 1, 10], yaw: 8 * x, ...more });
const lens = (x, projection) => at(x, { pitch: -2 * x, roll: x, projection });
const VIEW = '/v1/rigs/rig/views/side';
const CAMERA = '/v1/cameras/main';

// An update is [time, camera, steps of its future] or 'restart', and a step is [time, camera]. A sample is
// [time, held view, share toward the next, next view, what else differs]; steps count as views.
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
  {
    name: 'a future plays like the updates that it foretells, and then holds',
    path: VIEW,
    updates: [[10, at(0, { data: { scene: 1 } }), [[10.02, at(1)], [10.04, at(3)], [10.06, at(4)], [11, at(7)]]]],
    samples: [[10.105, 0, 0.25], [10.135, 1, 0.75], [10.15, 2, 0.5], [11.04, 3], [11.075, 3, 0.5], [20, 4]],
  },
  {
    name: 'an update ends the future, but keeps its steps from before',
    path: VIEW,
    updates: [[10, at(0), [[10.02, at(1)], [10.04, at(3)], [10.06, at(4)]]], [10.03, at(-2, { data: 'new' })]],
    samples: [[10.11, 0, 0.5], [10.125, 1, 0.5, 4], [10.15, 4]],
  },
  {
    name: 'a future replaces the one before',
    path: VIEW,
    updates: [[10, at(0), [[10.02, at(1)], [10.04, at(3)], [10.06, at(4)]]], [10.03, at(2), [[10.05, at(-1)]]]],
    samples: [[10.11, 0, 0.5], [10.14, 4, 0.5], [10.2, 5]],
  },
  {
    name: 'a step may be a cut, lose its far plane or become parallel',
    path: `${CAMERA}?clip=vulkan&axes=z-up-left&order=row`,
    delay: 0.1,
    updates: [
      [10, at(0, { cut: true }), [
        [10.02, lens(1, { fovy: 40, near: 0.5, far: 20 })],
        [10.04, { ...lens(2, { far: null }), cut: true }],
        [10.06, lens(3, { type: 'orthographic', height: 4, near: -2, far: 30 })],
        [10.08, lens(4, { type: 'oblique', style: 'cabinet', height: 6, far: 40 })],
      ]],
    ],
    samples: [[10.11, 0, 0.5], [10.139, 1], [10.159, 2], [10.17, 3, 0.5], [10.2, 4]],
  },
  {
    name: 'with no delay the last step that is due is drawn',
    path: `${CAMERA}?ahead=4`,
    updates: [[10, at(0), [[10.02, at(1)], [10.04, at(3)]]]],
    samples: [[5, 0], [10.03, 1], [11, 2]],
  },
  {
    name: 'a new connection keeps a future, and an update that lies on it is no cut',
    path: VIEW,
    updates: [[10, at(0), [[10.02, at(1)], [10.04, at(3)]]], 'restart', [10.03, at(2, { cut: true })]],
    samples: [[10.11, 0, 0.5], [10.125, 1, 0.5, 3], [10.2, 3, 0, 3, { cut: false }]],
  },
  {
    name: 'the first update of a new connection is a cut if it lies off the future',
    path: VIEW,
    updates: [[10, at(0), [[10.02, at(1)], [10.04, at(3)]]], 'restart', [10.03, at(6)], [10.05, at(9)]],
    samples: [[10.129, 1], [10.14, 3, 0.5, 4, { cut: true }], [10.2, 4]],
  },
  {
    name: 'with no future, it is a cut if the view has moved at all',
    path: VIEW,
    updates: [[10, at(0)], 'restart', [10, at(0)], 'restart', [12, at(0.01)]],
    samples: [[12.099, 1], [12.2, 2, 0, 2, { cut: true }]],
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

/** The third difference is x[i] - 3 x[i-1] + 3 x[i-2] - x[i-3], with zeros before the start. */
function column(values, unit = 1e-12) {
  if (values.every((value) => value === values[0]) && unit !== 1e-6) return values[0];
  const base = values.includes(0) ? 0 : values[0];
  const x = (index) => (index < 0 ? 0 : Math.round((values[index] - base) / unit));
  return [base, unit, ...values.map((_, i) => x(i) - 3 * x(i - 1) + 3 * x(i - 2) - x(i - 3))];
}

function futureOf(views) {
  const of = (read, unit) => column(views.map(read), unit);
  const list = (key) => views[0][key].map((_, index) => of((view) => view[key][index]));
  const depth = (key) => of((view) => (view.frustum ?? view.projection)[key] ?? 0);
  return {
    time: of((view) => view.time, 1e-6),
    cut: of((view) => Number(view.cut), 1),
    eye: list('eye'),
    quaternion: list('quaternion'),
    projection_matrix: list('projection_matrix'),
    near: depth('near'),
    far: depth('far'),
    plane: of(planeOf),
  };
}

async function record(daemon, { name, path, delay, updates, samples }) {
  const show = async (time, camera) => {
    await daemon.put(CAMERA, camera);
    return { ...(await daemon.get(path)), time };
  };
  const bodies = [];
  const steps = [];
  for (const update of updates) {
    if (update === 'restart') {
      steps.push(line({ restart: true }));
      continue;
    }
    const [time, camera, coming = []] = update;
    const body = { ...(await show(time, camera)), rev: bodies.length + 1 };
    const views = [];
    for (const step of coming) views.push({ ...(await show(...step)), rev: body.rev, data: body.data });
    bodies.push(body, ...views);
    steps.push(line({ update: body, future: views.length > 0 ? futureOf(views) : undefined }));
  }
  const query = new URLSearchParams(path.split('?')[1]);
  for (const [time, held, share = 0, next = share ? held + 1 : held, differs] of samples) {
    steps.push(rounded({ sample: time, expect: { ...expectation(bodies[held], bodies[next], share, query), ...differs } }));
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
