import { createHash } from 'node:crypto';
import { deflateSync, gzipSync } from 'node:zlib';

export const hashOf = (bytes) => createHash('sha256').update(bytes).digest('hex');
export const floats = (numbers) => Buffer.from(Float32Array.from(numbers).buffer);
export const words = (numbers) => Buffer.from(Uint32Array.from(numbers).buffer);

/** `at(x, y)` for each node of a grid over the unit square, row by row from the top. */
export const overGrid = (columns, rows, at) =>
  Array.from({ length: columns * rows }, (_, i) => at((i % columns) / (columns - 1), Math.floor(i / columns) / (rows - 1)));

export const gridTriangles = (columns, rows) =>
  overGrid(columns, rows, (x, y) => x < 1 && y < 1).flatMap((hasCell, i) =>
    hasCell ? [[i, i + 1, i + columns], [i + 1, i + columns + 1, i + columns]] : [],
  );

/** A mesh in camrig's own form, whose output at x, y shows `source(x, y)` of the picture. */
export function meshBytes(side, source = (x, y) => [x, y]) {
  const triangles = gridTriangles(side, side);
  const vertices = overGrid(side, side, (x, y) => [x, y, ...source(x, y), 0, 1]);
  return Buffer.concat([Buffer.from('CRMS'), words([0, vertices.length, triangles.length]), floats(vertices.flat()), words(triangles.flat())]);
}

/** gzip ends with the same checksum, and then the length. */
export const crc32 = (bytes) => gzipSync(bytes).subarray(-8).readUInt32LE();

function chunk(type, data) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** An 8-bit grey PNG of `level(column, row)`. */
export function pngBytes(width, height, level) {
  const header = Buffer.from([0, 0, width >> 8, width, 0, 0, height >> 8, height, 8, 0, 0, 0, 0]);
  const rows = Buffer.alloc((width + 1) * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) rows[row * (width + 1) + 1 + column] = level(column, row);
  }
  return Buffer.concat([Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'), chunk('IHDR', header), chunk('IDAT', deflateSync(rows)), chunk('IEND', Buffer.alloc(0))]);
}
