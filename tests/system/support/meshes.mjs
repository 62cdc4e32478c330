// Other systems' warp files. In each, the output at x, y shows `source(x, y)` of the picture, all in
// fractions from the top left.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32, floats, gridTriangles, overGrid, words } from './blobs.mjs';

const SIDE = 9;
const nodes = (source) => overGrid(SIDE, SIDE, (x, y) => [x, y, ...source(x, y)]);
const lines = (rows, separator = ' ') => rows.map((row) => `${row.join(separator)}\n`).join('');

export const bourke = (source, aspect, intensity = 1) =>
  `2\n${SIDE} ${SIDE}\n${lines(nodes(source).map(([x, y, u, v]) => [(2 * x - 1) * aspect, 1 - 2 * y, u, 1 - v, intensity]))}`;

export const obj = (source, aspect = 1) =>
  lines([
    ...nodes(source).map(([x, y]) => ['v', (2 * x - 1) * aspect, 1 - 2 * y, 0]),
    ...nodes(source).map(([, , u, v]) => ['vt', u, 1 - v]),
    ...gridTriangles(SIDE, SIDE).map((corners) => ['f', ...corners.map((i) => `${i + 1}/${i + 1}`)]),
  ]);

export const domeProjection = (source) =>
  `x;y;u;v;column;row\n${lines(nodes(source).map((node, i) => [...node, i % SIDE, Math.floor(i / SIDE)]), ';')}`;

/** Here `values` gives the two or three numbers of each node as they are stored. */
export const pfm = (values, columns = SIDE, rows = SIDE) =>
  Buffer.concat([Buffer.from(`PF\n${columns} ${rows}\n-1.0\n`), floats(overGrid(columns, rows, (x, y) => [...values(x, y), NaN].slice(0, 3)).flat())]);

/** `view` is a quaternion, a position, and the angles up, down, left and right. */
export function sgc(source, view = [0, 0, 0, 1, 0, 0, 0, 45, -45, -45, 45]) {
  const indices = gridTriangles(SIDE, SIDE).flat();
  const vertices = nodes(source).flatMap(([x, y, u, v]) => [x, y, 0, u, 1 - v, 0]);
  return Buffer.concat([Buffer.from('SGC\x02'), words([0]), floats(view), words([4, SIDE * SIDE]), floats(vertices), words([indices.length, ...indices])]);
}

/** An archive of these files, which are stored and not compressed. */
export function zip(files) {
  const [members, directory] = [[], []];
  for (const [path, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const entry = Buffer.concat([Buffer.from([20, 0]), words([0, 0, crc32(bytes), bytes.length, bytes.length, name.length])]);
    const offset = Buffer.concat(members).length;
    directory.push(Buffer.from('PK\x01\x02\x14\x00'), entry, Buffer.alloc(10), words([offset]), name);
    members.push(Buffer.from('PK\x03\x04'), entry, name, bytes);
  }
  const counts = Object.keys(files).length * 0x10001;
  const [body, index] = [Buffer.concat(members), Buffer.concat(directory)];
  return Buffer.concat([body, index, Buffer.from('PK\x05\x06'), words([0, counts, index.length, body.length]), Buffer.alloc(2)]);
}

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** The rays through points of a display's output, given in fractions. */
export async function raysOf(daemon, display, points) {
  const [rig, name] = display.split('/');
  const pixels = points.map((point) => point.map((fraction) => 1000 * fraction));
  return (await daemon.post(`/v1/rigs/${rig}/views/${name}/unproject`, { pixels, viewport: [1000, 1000] })).rays;
}
