import assert from 'node:assert/strict';
import { hashOf } from './blobs.mjs';

export const times = (matrix, vector) => [0, 1, 2, 3].map((row) => vector.reduce((sum, x, i) => sum + matrix[4 * i + row] * x, 0));
export const degreesBetween = (a, b) => (2 * Math.asin(Math.hypot(...a.map((x, i) => x - b[i])) / 2) * 180) / Math.PI;

/** A display's rays at points that are fractions of its output. */
export const raysAt = async (daemon, view, pixels, query = '') =>
  (await daemon.post(`${view}/unproject${query}`, { pixels, viewport: [1, 1] })).rays;

export const placesOf = async (daemon, view, points, query = '') =>
  (await daemon.post(`${view}/project${query}`, { points, viewport: [1, 1] })).points;

export const along = ({ origin, direction }, distance = 5) => origin.map((x, i) => x + distance * direction[i]);

export async function store(daemon, bytes) {
  await daemon.post('/v1/blobs', bytes);
  return hashOf(bytes);
}

async function download(daemon, hash) {
  const bytes = await (await fetch(`${daemon.url}/v1/blobs/${hash}`)).arrayBuffer();
  assert.equal(hashOf(Buffer.from(bytes)), hash);
  return bytes;
}

/** Samples as a GPU does. */
function readMap(bytes) {
  const [width, height, channels] = new Uint32Array(bytes, 4, 3);
  const samples = new Uint16Array(bytes, 16);
  const texel = (x, y) => samples[(Math.min(y, height - 1) * width + Math.min(x, width - 1)) * channels] / 65535;
  return ([u, v]) => {
    const [x, y] = [Math.max(u * width - 0.5, 0), Math.max(v * height - 0.5, 0)];
    const row = (at) => texel(x | 0, at) * (1 - (x % 1)) + texel((x | 0) + 1, at) * (x % 1);
    return row(y | 0) * (1 - (y % 1)) + row((y | 0) + 1) * (y % 1);
  };
}

/** The interpolated X, Y, Z, W and gain at a point of the output, or undefined. */
function readMesh(bytes) {
  const [vertexCount, indexCount] = new Uint32Array(bytes, 4, 2);
  const vertices = new Float32Array(bytes, 16, vertexCount * 7);
  const indices = new Uint32Array(bytes, 16 + vertices.byteLength, indexCount);
  const area = (a, b, x, y) => (vertices[a] - x) * (vertices[b + 1] - y) - (vertices[a + 1] - y) * (vertices[b] - x);
  return ([x, y]) => {
    for (let i = 0; i < indexCount; i += 3) {
      const a = 7 * indices[i], b = 7 * indices[i + 1], c = 7 * indices[i + 2];
      const p = area(b, c, x, y), q = area(c, a, x, y), r = area(a, b, x, y), sum = p + q + r;
      if (p / sum >= 0 && q / sum >= 0 && r / sum >= 0) {
        return [2, 3, 4, 5, 6].map((k) => (p * vertices[a + k] + q * vertices[b + k] + r * vertices[c + k]) / sum);
      }
    }
  };
}

/** The warp document, with its mesh and each map as a function of a point of the output. */
export async function loadWarp(daemon, view, query = '') {
  const warp = await daemon.get(`${view}/warp${query}`);
  const map = async (name, usual) => (warp[name] ? readMap(await download(daemon, warp[name])) : () => usual);
  const mesh = readMesh(await download(daemon, warp.mesh));
  return { ...warp, mesh, blend: await map('blend', 1), mask: await map('mask', 1), black: await map('black', 0) };
}
