// How much light a rig's displays put on each place of the wall, all together: one where blending
// works, two in an overlap without it, and none under a mask.
import type { LoadedWarp, View, WarpMap } from 'camrig';
import { Matrix3, Matrix4, Vector3, Vector4 } from 'three';
import { sizedContext, type Rect, type Size } from '../../stage/painter';
import { USUAL_GAMMA } from '../../stage/rig-shape';

const VERTEX_FLOATS = 7;

export interface Beam {
  /** Where its picture lies, in fractions of the preview. */
  area: Rect;
  warped?: { warp: LoadedWarp; view: View };
}

/** Gets a pixel of the preview, and the light that one display gives it. */
type Add = (x: number, y: number, light: number) => void;

function forEachPixel([left, top, right, bottom]: number[], visit: (x: number, y: number) => void): void {
  for (let y = Math.round(top!); y < Math.round(bottom!); y++) {
    for (let x = Math.round(left!); x < Math.round(right!); x++) {
      visit(x, y);
    }
  }
}

/** Of its first channel, filtered as the last pass does. */
function sample(map: WarpMap | undefined, x: number, y: number): number {
  if (!map) {
    return 1;
  }
  const { width, height, channels, samples } = map;
  const within = (value: number, count: number) => Math.min(Math.max(value, 0), count - 1);
  const [u, v] = [within(x * width - 0.5, width), within(y * height - 0.5, height)];
  const at = (column: number, row: number) => samples[(row * width + column) * channels]! / 65535;
  const across = (row: number) => at(Math.floor(u), row) * (1 - (u % 1)) + at(Math.ceil(u), row) * (u % 1);
  return across(Math.floor(v)) * (1 - (v % 1)) + across(Math.ceil(v)) * (v % 1);
}

/** Draws the mesh backwards: each triangle goes to its part of the picture, which lies in `box`. */
function addWarped({ warp, view }: NonNullable<Beam['warped']>, box: number[], add: Add): void {
  const [left, top, right, bottom] = box as [number, number, number, number];
  const { mesh, blend, mask } = warp.parts;
  const toPicture = new Matrix4().fromArray(warp.passes(view, 1, 1)[0]!.textureMatrix);
  const vertexAt = (index: number) => {
    const vertex = mesh.vertices.subarray(index * VERTEX_FLOATS);
    const { x, y, w } = new Vector4().fromArray(vertex, 2).applyMatrix4(toPicture);
    const place = [left * w + (right - left) * x, top * w + (bottom - top) * y, w];
    return { place, values: [vertex[0]!, vertex[1]!, vertex[6]!] };
  };
  const vertices = Array.from({ length: mesh.vertices.length / VERTEX_FLOATS }, (_, i) => vertexAt(i));
  const point = new Vector3();
  for (let first = 0; first < mesh.indices.length; first += 3) {
    const corners = [0, 1, 2].map((i) => vertices[mesh.indices[first + i]!]!);
    const [xs, ys] = [0, 1].map((axis) => corners.map(({ place }) => place[axis]! / place[2]!)) as [number[], number[]];
    const bounds = [
      Math.max(left, Math.min(...xs)),
      Math.max(top, Math.min(...ys)),
      Math.min(right, Math.max(...xs)),
      Math.min(bottom, Math.max(...ys)),
    ];
    let matrices: [toWeights: Matrix3, toValues: Matrix3] | undefined;
    forEachPixel(bounds, (x, y) => {
      matrices ??= [
        new Matrix3().fromArray(corners.flatMap(({ place }) => place)).invert(),
        new Matrix3().fromArray(corners.flatMap(({ values }) => values)),
      ];
      const weights = point.set(x + 0.5, y + 0.5, 1).applyMatrix3(matrices[0]);
      const sum = weights.x + weights.y + weights.z;
      if (sum > 0 && Math.min(weights.x, weights.y, weights.z) >= -1e-6) {
        const { x: across, y: down, z: gain } = weights.divideScalar(sum).applyMatrix3(matrices[1]);
        const isInOutput = Math.min(across, down) >= 0 && Math.max(across, down) <= 1;
        add(x, y, isInOutput ? gain * sample(blend, across, down) * sample(mask, across, down) : 0);
      }
    });
  }
}

/** For each pixel. Where there is no display it is NaN. */
function sumOfLight(beams: Beam[], [width, height]: Size): Float32Array {
  const sums = new Float32Array(width * height).fill(NaN);
  const own = new Float32Array(width * height);
  for (const { area: [x, y, w, h], warped } of beams) {
    const box = [x * width, y * height, (x + w) * width, (y + h) * height];
    own.fill(warped ? 0 : 1);
    if (warped) {
      addWarped(warped, box, (column, row, light) => (own[row * width + column] = light));
    }
    forEachPixel(box, (column, row) => {
      const at = row * width + column;
      sums[at] = (sums[at] || 0) + own[at]!;
    });
  }
  return sums;
}

function greyCanvas([width, height]: Size, levels: Float32Array): HTMLCanvasElement {
  const image = new ImageData(width, height);
  levels.forEach((level, i) => {
    image.data.fill(255 * level, 4 * i, 4 * i + 3);
    image.data[4 * i + 3] = 255;
  });
  const canvas = document.createElement('canvas');
  sizedContext(canvas, width, height).putImageData(image, 0, 0);
  return canvas;
}

/** Returns the function that gives a preview of `size`, drawn with no warps, the wall's light. */
export function wallLight(beams: Beam[], size: Size): (context: CanvasRenderingContext2D) => void {
  const factors = sumOfLight(beams, size).map((sum) => (Number.isNaN(sum) ? 1 : Math.max(sum, 0) ** (1 / USUAL_GAMMA)));
  // A canvas can multiply only by factors up to one. Dodging divides by one minus the level.
  const layers = [
    ['multiply', greyCanvas(size, factors)],
    ['color-dodge', greyCanvas(size, factors.map((factor) => 1 - 1 / factor))],
  ] as const;
  return (context) => {
    context.save();
    for (const [operation, layer] of layers) {
      context.globalCompositeOperation = operation;
      context.drawImage(layer, 0, 0);
    }
    context.restore();
  };
}
