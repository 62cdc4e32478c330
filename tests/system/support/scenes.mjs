import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PNG } from 'pngjs';
import { tempFolder } from './daemon.mjs';

/** How long the square takes to slide from x = -4 to 4, before it starts again. */
export const SLIDE_SECONDS = 4;

const CORNERS = [-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, -1, 0, 1, 1, 0, -1, 1, 0];
const NUMBERS = [...CORNERS, ...Array(12).fill(0.5), 0, SLIDE_SECONDS, -4, 0, 0, 4, 0, 0];
export const SQUARE_BUFFER = Buffer.from(new Float32Array(NUMBERS).buffer);
export const GREEN_PNG = PNG.sync.write({
  width: 1,
  height: 1,
  data: Buffer.from([0, 255, 0, 255]),
});

/** A sliding square that is green only if its texture loads. */
export function squareGltf({ buffer = 'square.bin', image = 'green%20paint/a.png' } = {}) {
  const floats = (first, count, type, bounds) => ({
    bufferView: 0,
    byteOffset: first * 4,
    componentType: 5126,
    count,
    type,
    ...bounds,
  });
  return {
    asset: { version: '2.0' },
    extensionsUsed: ['KHR_materials_unlit'],
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0, TEXCOORD_0: 1 }, material: 0 }] }],
    materials: [
      {
        pbrMetallicRoughness: { baseColorTexture: { index: 0 } },
        extensions: { KHR_materials_unlit: {} },
      },
    ],
    textures: [{ source: 0 }],
    images: [{ uri: image }],
    animations: [
      {
        samplers: [{ input: 2, output: 3 }],
        channels: [{ sampler: 0, target: { node: 0, path: 'translation' } }],
      },
    ],
    accessors: [
      floats(0, 6, 'VEC3', { min: [-1, -1, 0], max: [1, 1, 0] }),
      floats(18, 6, 'VEC2'),
      floats(30, 2, 'SCALAR', { min: [0], max: [SLIDE_SECONDS] }),
      floats(32, 2, 'VEC3'),
    ],
    bufferViews: [{ buffer: 0, byteLength: SQUARE_BUFFER.length }],
    buffers: [{ uri: buffer ?? undefined, byteLength: SQUARE_BUFFER.length }],
  };
}

/** The square in one GLB file, after `edit` has changed its JSON. */
export function squareGlb(edit = () => {}) {
  const gltf = squareGltf({
    buffer: null,
    image: `data:image/png;base64,${GREEN_PNG.toString('base64')}`,
  });
  edit(gltf);
  const text = JSON.stringify(gltf);
  const word = (value) => Buffer.from(new Uint32Array([value]).buffer);
  const chunk = (type, bytes) => Buffer.concat([word(bytes.length), Buffer.from(type), bytes]);
  const body = Buffer.concat([
    chunk('JSON', Buffer.from(text.padEnd(Math.ceil(text.length / 4) * 4))),
    chunk('BIN\0', SQUARE_BUFFER),
  ]);
  return Buffer.concat([Buffer.from('glTF'), word(2), word(body.length + 12), body]);
}

/** A 360° photo: green ahead, blue to the right, white behind, red to the left, and black below. */
export function compassPhoto() {
  const colours = [[255, 255, 255], [255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]];
  const photo = new PNG({ width: 128, height: 64 });
  for (let i = 0; i < 128 * 64; i++) {
    photo.data.set([...(i < 128 * 48 ? colours[Math.round(((i % 128) + 0.5) / 32)] : [0, 0, 0]), 255], i * 4);
  }
  return PNG.sync.write(photo);
}

/** Writes files, given by path, into a new folder. Returns the full path of the first. */
export function writeScene(files) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content));
  }
  return join(folder, Object.keys(files)[0]);
}

export const squareFiles = () => ({
  'square.gltf': squareGltf(),
  'square.bin': SQUARE_BUFFER,
  'green paint/a.png': GREEN_PNG,
});
