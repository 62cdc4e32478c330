// A scene that is a panorama on a sphere about the origin, and the finding of its dots in a picture.
import { PNG } from 'pngjs';
import { floats, gridTriangles, overGrid, words } from '../system/support/blobs.mjs';
import { startDaemon } from '../system/support/daemon.mjs';
import { writeScene } from '../system/support/scenes.mjs';

export const RADIUS = 10;
export const DOT_DEGREES = 2;

const radians = (degrees) => (degrees * Math.PI) / 180;

/** The azimuth is positive to the right of -z. */
export function directionOf(azimuth, elevation) {
  const [a, e] = [radians(azimuth), radians(elevation)];
  return [Math.sin(a) * Math.cos(e), Math.sin(e), -Math.cos(a) * Math.cos(e)];
}

const panoramaDirection = (x, y) => directionOf(360 * (x - 0.5), 90 - 180 * y);

export const degreesBetween = (a, b) => (360 / Math.PI) * Math.asin(Math.hypot(...a.map((v, i) => v - b[i])) / 2);

/** Azimuth and elevation. No turn or mirroring takes the set to itself. */
export const DOTS = [-63, -47, -32, -18, -5, 9, 22, 37, 52, 66].flatMap((elevation, row) => {
  const count = Math.round(23 * Math.cos(radians(elevation)));
  return Array.from({ length: count }, (_, i) => [(360 * (i + 0.2 + 0.4 * ((row * 0.618) % 1))) / count - 180 + 2 * Math.sin(i * i), elevation]);
});

/** An equirectangular PNG of `color(azimuth, elevation)`. */
export function panorama(width, color) {
  const png = new PNG({ width, height: width / 2 });
  for (let i = 0; i < width * png.height; i++) {
    const [x, y] = [(i % width) + 0.5, Math.floor(i / width) + 0.5];
    png.data.set([...color((360 * x) / width - 180, 90 - (360 * y) / width), 255], 4 * i);
  }
  return PNG.sync.write(png, { filterType: 0 });
}

/** Soft white dots on black. */
export const dottedPanorama = () =>
  panorama(1440, (azimuth, elevation) => {
    const near = DOTS.filter((dot) => Math.abs(dot[1] - elevation) < DOT_DEGREES && Math.abs(dot[0] - azimuth) < 3 * DOT_DEGREES);
    const apart = Math.min(...near.map((dot) => degreesBetween(directionOf(...dot), directionOf(azimuth, elevation))));
    return Array(3).fill(220 * Math.max(0, 1 - (apart / DOT_DEGREES) ** 2));
  });

function skyFiles(png, sectors) {
  const [columns, rows] = [sectors + 1, sectors / 2 + 1];
  const parts = [
    floats(overGrid(columns, rows, panoramaDirection).flat().map((value) => value * RADIUS)),
    floats(overGrid(columns, rows, (x, y) => [x, y]).flat()),
    words(gridTriangles(columns, rows).flat(2)),
  ];
  const bytes = Buffer.concat(parts);
  const [LINEAR, CLAMP, FLOAT, WORD] = [9729, 33071, 5126, 5125];
  const gltf = {
    asset: { version: '2.0' },
    extensionsUsed: ['KHR_materials_unlit'],
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0, TEXCOORD_0: 1 }, indices: 2, material: 0 }] }],
    materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } }, doubleSided: true, extensions: { KHR_materials_unlit: {} } }],
    textures: [{ source: 0, sampler: 0 }],
    samplers: [{ minFilter: LINEAR, magFilter: LINEAR, wrapT: CLAMP }],
    images: [{ uri: 'sky.png' }],
    accessors: [
      { bufferView: 0, componentType: FLOAT, count: columns * rows, type: 'VEC3', min: Array(3).fill(-RADIUS), max: Array(3).fill(RADIUS) },
      { bufferView: 1, componentType: FLOAT, count: columns * rows, type: 'VEC2' },
      { bufferView: 2, componentType: WORD, count: parts[2].length / 4, type: 'SCALAR' },
    ],
    bufferViews: parts.map(({ length }, i) => ({ buffer: 0, byteOffset: Buffer.concat(parts.slice(0, i)).length, byteLength: length })),
    buffers: [{ uri: 'sky.bin', byteLength: bytes.length }],
  };
  return { 'sky.gltf': gltf, 'sky.bin': bytes, 'sky.png': png };
}

/** A daemon whose camera stands in the middle of the panorama, and looks at the middle of that. */
export async function startUnderSky(t, png, sectors = 96) {
  const daemon = await startDaemon(t, { args: ['--scene', writeScene(skyFiles(png, sectors))] });
  await daemon.patch('/v1/cameras/main', { eye: [0, 0, 0], center: [0, 0, -1], cut: true });
  return daemon;
}

/** The centre of light of each bright patch, in pixels from the picture's top left corner. */
export function findDots({ width, height, data }) {
  const FLOOR = 40;
  const levels = Float32Array.from({ length: width * height }, (_, i) => data[4 * i + 1] - FLOOR);
  const dots = [];
  for (let start = 0; start < levels.length; start++) {
    let [weight, sumX, sumY] = [0, 0, 0];
    for (const stack = [start]; stack.length > 0; ) {
      const at = stack.pop();
      const [level, x] = [levels[at], at % width];
      if (level > 0) {
        levels[at] = 0;
        [weight, sumX, sumY] = [weight + level, sumX + level * (x + 0.5), sumY + level * (Math.floor(at / width) + 0.5)];
        stack.push(at - width, at + width, x > 0 ? at - 1 : at, x < width - 1 ? at + 1 : at);
      }
    }
    if (weight > 0) dots.push([sumX / weight, sumY / weight]);
  }
  return dots;
}

export const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const nearest = (dots, place) => dots.reduce((best, dot) => (apart(dot, place) < apart(best, place) ? dot : best), [Infinity, Infinity]);

/**
 * Where the daemon says that the dots are in a view: `all` of which any part shows, and the `whole`
 * ones. `view` is a path, with any query.
 */
export async function projectDots(daemon, view, viewport) {
  const reach = 1.3 * DOT_DEGREES;
  const around = ([azimuth, elevation]) =>
    [[0, 0], [-1, -1], [1, -1], [-1, 1], [1, 1]].map(([x, y]) =>
      directionOf(azimuth + (x * reach) / Math.cos(radians(elevation)), elevation + y * reach).map((value) => value * RADIUS),
    );
  const [path, query = ''] = view.split('?');
  const { points } = await daemon.post(`${path}/project?${query}`, { points: DOTS.flatMap(around), viewport });
  const groups = DOTS.map((_, i) => points.slice(5 * i, 5 * i + 5));
  const isWhole = (group) => group.every(({ visible, pixel }) => visible && apart(pixel, group[0].pixel) < viewport[0] / 4);
  return {
    all: groups.filter((group) => group.some(({ visible }) => visible)),
    whole: groups.filter(isWhole).map(([{ pixel }]) => pixel),
  };
}
