// An engine may report a perfect matrix and still draw elsewhere. So it draws coloured discs, and their
// middles in its picture are compared with the daemon's `project`.
import assert from 'node:assert/strict';
import { PNG } from 'pngjs';
import { Matrix4, Vector3 } from 'three';

export const SIZE = [320, 240];
const RADIUS = 9;
const SIDES = 24;
const PLACES = [
  { color: [1, 0, 0], pixel: [30.3, 41.7], depth: 1 },
  { color: [0, 1, 0], pixel: [291.6, 24.2], depth: 3 },
  { color: [0, 0, 1], pixel: [52.9, 211.4], depth: 8 },
  { color: [1, 1, 0], pixel: [262.1, 190.8], depth: 30 },
];
const POSE = { eye: [3, 2, 7], yaw: 35, pitch: -20, roll: 25 };
const CAVE = { layout: { type: 'cave', size: [4, 3, 4], faces: ['front', 'left'] }, head: { position: [0.7, 0.4, -0.9] } };
const TILE = { displays: { left: { type: 'tile', rect: [0.5, 0, 0.5, 0.5] } } };

/** `scale` multiplies the markers' depths. */
const SHOTS = {
  cave: { rig: CAVE, projection: { near: 0.1, far: 100 } },
  endless: { rig: CAVE, projection: { near: 0.1, far: null } },
  distant: { rig: CAVE, projection: { near: 1, far: 1e8 }, eye: [1.6e7, 1.2e7, -1.7e7], scale: 5e5 },
  parallel: { rig: TILE, projection: { type: 'orthographic', height: 6, aspect: 4 / 3, near: 0.1, far: 100 } },
  oblique: { rig: TILE, projection: { type: 'oblique', style: 'cabinet', angle: 30, height: 6, aspect: 4 / 3, near: 0.1, far: 100 } },
};

/** Makes a rig for each name, and gives `{name, path, markers}`. A marker has `triangles` in the world. */
export async function stageShots(daemon, names, axes = 'y-up') {
  const shots = [];
  for (const name of names) {
    const { rig, projection, eye = POSE.eye, scale = 1 } = SHOTS[name];
    await daemon.put(`/v1/cameras/${name}`, { ...POSE, eye, projection });
    await daemon.put(`/v1/rigs/${name}`, { ...rig, camera: name });
    const path = `/v1/rigs/${name}/views/left`;
    const view = await daemon.get(`${path}?axes=${axes}`);
    const markers = PLACES.map(({ color, pixel, depth }) => ({ color, ...disc(view, pixel, depth * scale) }));
    const body = { points: markers.map(({ middle }) => middle), viewport: SIZE };
    const { points } = await daemon.post(`${path}/project?axes=${axes}`, body);
    shots.push({ name, path, markers: markers.map((marker, index) => ({ ...marker, pixel: points[index].pixel })) });
  }
  return shots;
}

/** It is parallel to the screen, so that perspective leaves its middle in the middle. */
function disc(view, [x, y], depth) {
  const projection = new Matrix4().fromArray(view.projection_matrix);
  const [fromClip, fromEye] = [projection.clone().invert(), new Matrix4().fromArray(view.view_matrix).invert()];
  const forward = view.projection_matrix[11] || -1;
  const { z } = new Vector3(0, 0, forward * depth).applyMatrix4(projection);
  const at = (dx, dy) =>
    new Vector3(((x + dx) / SIZE[0]) * 2 - 1, 1 - ((y + dy) / SIZE[1]) * 2, z).applyMatrix4(fromClip).applyMatrix4(fromEye).toArray();
  const rim = (side) => at(RADIUS * Math.cos((side / SIDES) * 2 * Math.PI), RADIUS * Math.sin((side / SIDES) * 2 * Math.PI));
  return { middle: at(0, 0), triangles: Array.from({ length: SIDES }, (_, side) => [at(0, 0), rim(side + 1), rim(side)]).flat() };
}

/** `picture` is a PNG file's bytes. The error is printed, for the manual. */
export function assertMarkers(t, picture, { name, markers }) {
  const { width, height, data } = PNG.sync.read(picture);
  assert.deepEqual([width, height], SIZE);
  const errors = markers.map(({ color, pixel }) => {
    let [count, x, y] = [0, 0, 0];
    for (let index = 0; index < width * height; index++) {
      if (color.every((channel, i) => data[index * 4 + i] > 127 === (channel === 1))) {
        count++;
        x += (index % width) + 0.5;
        y += Math.floor(index / width) + 0.5;
      }
    }
    assert.ok(Math.abs(count / (Math.PI * RADIUS ** 2) - 1) < 0.2, `${name}: the marker ${color} has ${count} pixels`);
    return Math.hypot(x / count - pixel[0], y / count - pixel[1]);
  });
  t.diagnostic(`${name}: ${Math.max(...errors).toFixed(2)} px`);
  assert.ok(Math.max(...errors) < 0.5, `${name}: the markers are off by ${errors} px`);
}

/** `rays` has an engine's `{origin, direction}` through each marker's pixel. */
export function assertRays(rays, { name, markers }) {
  for (const [index, { middle, triangles }] of markers.entries()) {
    const target = new Vector3(...middle);
    const pixelSize = target.distanceTo(new Vector3(...triangles[1])) / RADIUS;
    const toward = target.sub(new Vector3(...rays[index].origin));
    const direction = new Vector3(...rays[index].direction).normalize();
    assert.ok(toward.dot(direction) > 0, `${name}: ray ${index} points away`);
    const miss = toward.cross(direction).length() / pixelSize;
    assert.ok(miss < 0.5, `${name}: ray ${index} misses by ${miss} px`);
  }
}
