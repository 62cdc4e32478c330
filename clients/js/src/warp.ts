// A display's warp as a renderer needs it: the flat passes, and the mesh and maps of the last one.
import type { Frustum, Matrix, Pair, Quaternion, View, WarpDocument, WarpPass } from './documents.js';
import { multiply } from './math.js';

/** x and y in the output, the source's X, Y, Z and W, and a gain. */
export const VERTEX_FLOATS = 7;
const HEADER_BYTES = 16;

/** Curved passes overlap by at least twice this share of their width. */
const WIDEST_MARGIN = 0.004;

interface Part {
  /** Set once its subscription has no more use for it, so that copies on the GPU can be freed. */
  replaced?: boolean;
}

export interface WarpMesh extends Part {
  /** Seven numbers each: x and y in the output, the source's X, Y, Z and W, and a gain. */
  vertices: Float32Array;
  /** Triangles. */
  indices: Uint32Array;
}

export interface WarpMap extends Part {
  width: number;
  height: number;
  channels: number;
  /** Linear light, 65535 for 1, top row first. */
  samples: Uint16Array;
}

export interface WarpParts {
  mesh: WarpMesh;
  blend?: WarpMap;
  mask?: WarpMap;
  black?: WarpMap;
}

/** One flat picture to render before the last pass. */
export interface Pass {
  view: View;
  /** The pixels that suit the output. */
  size: Pair;
  /** Column-major. Takes a vertex's source to (s, t, 0, q), with (s/q, t/q) from the top left. */
  textureMatrix: Matrix;
  /** Discard what lies nearer than this to the edge of s and of t. It may be negative. */
  margin: Pair;
}

/** The three numbers after a blob's magic. */
function readHeader(bytes: ArrayBuffer, magic: string): Uint32Array {
  if (bytes.byteLength < HEADER_BYTES || String.fromCharCode(...new Uint8Array(bytes, 0, 4)) !== magic) {
    throw new Error(`it does not start with ${magic}`);
  }
  return new Uint32Array(bytes, 4, 3);
}

/** This and `readMap` throw if the bytes are of another kind, or cut short. */
export function readMesh(bytes: ArrayBuffer): WarpMesh {
  const [vertexCount, indexCount] = readHeader(bytes, 'CRWM');
  const vertices = new Float32Array(bytes, HEADER_BYTES, vertexCount * VERTEX_FLOATS);
  return { vertices, indices: new Uint32Array(bytes, HEADER_BYTES + vertices.byteLength, indexCount) };
}

export function readMap(bytes: ArrayBuffer): WarpMap {
  const [width, height, channels] = readHeader(bytes, 'CRWP');
  const samples = new Uint16Array(bytes, HEADER_BYTES, width * height * channels);
  return { width, height, channels, samples };
}

function multiplyQuaternions([ax, ay, az, aw]: Quaternion, [bx, by, bz, bw]: Quaternion): Quaternion {
  return [
    aw * bx + ax * bw + ay * bz - az * by,
    aw * by - ax * bz + ay * bw + az * bx,
    aw * bz + ax * by - ay * bx + az * bw,
    aw * bw - ax * bx - ay * by - az * bz,
  ];
}

/** A mesh of points on a screen stays as it is while the head moves: this column follows the head. */
function followingHead(matrix: Matrix, { left, right, bottom, top, near, orthographic }: Frustum): Matrix {
  if (orthographic) {
    return matrix;
  }
  const width = right - left;
  const column = [left / near, ((-top / near) * width) / (top - bottom), 0, -width / near];
  return [...matrix.slice(0, 8), ...column, ...matrix.slice(12)];
}

const wholePixels = (lengths: number[]) => lengths.map((length) => Math.max(1, Math.round(length))) as Pair;

/** It never changes: an edit brings a new one, which shares the parts that stayed the same. */
export class LoadedWarp {
  constructor(
    readonly document: WarpDocument,
    readonly parts: WarpParts,
    private readonly rowMajor: boolean,
  ) {}

  /** What to render for the display's `view`, when its output has so many pixels. */
  passes(view: View, width: number, height: number): Pass[] {
    const { pixels, passes } = this.document;
    const scale: Pair = [width / pixels[0], height / pixels[1]];
    return passes.map((pass) =>
      pass.tangents
        ? this.curvedPass(view, pass as Required<WarpPass>, Math.sqrt(scale[0] * scale[1]))
        : this.flatPass(view, pass, scale),
    );
  }

  private flatPass(view: View, pass: WarpPass, [across, down]: Pair): Pass {
    const scale = this.document.rotate % 180 === 0 ? [across, down] : [down, across];
    const size = wholePixels([pass.size[0] * scale[0], pass.size[1] * scale[1]]);
    return {
      view,
      size,
      textureMatrix: followingHead(pass.texture_matrix, view.frustum),
      margin: [-0.5 / size[0], -0.5 / size[1]],
    };
  }

  private curvedPass(view: View, pass: Required<WarpPass>, scale: number): Pass {
    const product = (a: Matrix, b: Matrix) => (this.rowMajor ? multiply(b, a) : multiply(a, b));
    const [left, right, bottom, top] = pass.tangents.map((tangent) => tangent * view.frustum.near);
    const view_matrix = product(pass.turn_matrix, view.view_matrix);
    const projection_matrix = product(pass.crop_matrix, view.projection_matrix);
    const size = wholePixels(pass.size.map((length) => length * scale));
    return {
      view: {
        ...view,
        quaternion: multiplyQuaternions(view.quaternion, pass.quaternion),
        frustum: { ...view.frustum, left, right, bottom, top },
        view_matrix,
        projection_matrix,
        view_projection_matrix: product(projection_matrix, view_matrix),
      },
      size,
      textureMatrix: pass.texture_matrix,
      margin: size.map((length) => Math.min(0.5 / length, WIDEST_MARGIN)) as Pair,
    };
  }
}
