// Photographs a room: POV-Ray shines a light through each screenshot, and a phone's flaws are added.
import { execFile, execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { tempFolder } from '../system/support/daemon.mjs';
import { add, pointIn, randomNumbers, rimOf, scale } from './rooms.mjs';

/** The light that the camera takes as white, where a projector gives about 0.7. */
const EXPOSURE = 0.5;

const vector = (values) => `<${values.join(',')}>`;

/** The unit square, laid from a lower left corner along two sides. */
function rectangle(middle, right, up, body) {
  const corner = add(add(middle, right, -1), up, -1);
  const normal = [0, 1, 2].map((i) => right[(i + 1) % 3] * up[(i + 2) % 3] - right[(i + 2) % 3] * up[(i + 1) % 3]);
  const matrix = [...scale(right, 2), ...scale(up, 2), ...scale(normal, 1 / Math.hypot(...normal)), ...corner];
  return `polygon { 5, <0,0>, <1,0>, <1,1>, <0,1>, <0,0> ${body} matrix ${vector(matrix)} }`;
}

function projector({ position, forward, right, up }, file) {
  const slide = (depth, body) => rectangle(add(position, forward, depth), scale(right, depth), scale(up, depth), body);
  const film = `pigment { image_map { png "${file}" gamma 2.2 filter all 1 } } no_image`;
  return `light_source { ${vector(position)} rgb 0.8 projected_through { ${slide(0.04, '')} } } ${slide(0.05, film)}`;
}

function panel({ position, right, up }, file) {
  const wider = (side) => scale(side, 1 + 0.015 / Math.hypot(...side));
  const glass = `pigment { image_map { png "${file}" gamma 2.2 } } finish { emission 0.8 diffuse 0 }`;
  const bezel = rectangle(add(position, [0, 0, 0.001]), wider(right), wider(up), 'pigment { rgb 0.05 }');
  return `${rectangle(position, right, up, glass)} ${bezel}`;
}

function sceneOf({ radius, displays }, { position, forward, right, up, lamp }) {
  const wall = radius ? `cylinder { <0,-9,${-radius}>, <0,9,${-radius}>, ${radius} open clipped_by { plane { -z, ${radius} } }` : 'plane { -z, 0';
  return `#version 3.7; global_settings { assumed_gamma 1 } #default { finish { ambient 0 diffuse 0.9 } }
    camera { location ${vector(position)} direction ${vector(forward)} right ${vector(scale(right, 2))} up ${vector(scale(up, 2))} }
    light_source { <-1, 2, -2.5> rgb ${lamp} shadowless }
    ${wall} pigment { rgb ${EXPOSURE} } }
    plane { y, -1.6 pigment { checker rgb 0.1, rgb 0.4 scale 0.5 } }
    ${Object.entries(displays).map(([name, display]) => (display.forward ? projector : panel)(display, `${name}.png`)).join('\n')}`;
}

/** 16-bit linear light. */
async function trace(folder, [width, height], flags) {
  const output = ['+FP16', 'Grayscale_Output=on', 'File_Gamma=1', '+Oroom.ppm'];
  await promisify(execFile)('povray', ['room.pov', `+W${width}`, `+H${height}`, '-D', '-V', '+WT1', ...output, ...flags], { cwd: folder });
  const bytes = readFileSync(join(folder, 'room.ppm')).subarray(-2 * width * height);
  return new Uint16Array(Uint8Array.from(bytes.swap16()).buffer);
}

/** Only the rows with displays are traced at full size, which saves most of the time. */
async function render(room, phone, folder) {
  const [width, height] = phone.pixels;
  const small = phone.pixels.map((side) => Math.ceil(side / 8));
  const heights = rimOf(room, Object.values(room.displays)).map((point) => pointIn(phone, point)).filter(([x]) => Math.abs(x - 0.5) < 0.8).map(([, y]) => y * height);
  const [top, bottom] = [Math.max(Math.floor(Math.min(...heights)) - 16, 2), Math.min(Math.ceil(Math.max(...heights)) + 16, height)];
  const rough = await trace(folder, small, []);
  const light = await trace(folder, phone.pixels, [`+SR${top}`, `+ER${bottom}`, '+A0.1', '+AM1', '+R2']);
  for (let y = 0; y < height; y++) {
    for (let x = 0; (y <= top || y >= bottom - 1) && x < width; x++) light[y * width + x] = rough[(y >> 3) * small[0] + (x >> 3)];
  }
  return light;
}

/** Where a pinhole would have had this pixel of the photo. */
function undistorted({ pixels: [width, height], lens: { k1, k2, centre } }, x, y) {
  const half = width / 2;
  const u = x / half - 1 - centre[0];
  const v = (y - height / 2) / half - centre[1];
  const r2 = u * u + v * v;
  const stretch = r2 * (k1 + k2 * r2) * half;
  return [x + u * stretch, y + v * stretch];
}

/** The pixel of the photo that shows a point of the room. */
export function pixelOf(phone, point) {
  const target = pointIn(phone, point).map((share, i) => share * phone.pixels[i]);
  let pixel = target;
  for (let i = 0; i < 20; i++) pixel = add(pixel, add(target, undistorted(phone, ...pixel), -1));
  return pixel;
}

function throughLens(light, phone) {
  const [width, height] = phone.pixels;
  const result = new Float32Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const from = undistorted(phone, x + 0.5, y + 0.5);
      const u = Math.min(Math.max(from[0] - 0.5, 0), width - 1.001);
      const v = Math.min(Math.max(from[1] - 0.5, 0), height - 1.001);
      const at = (v | 0) * width + (u | 0);
      const right = u - (u | 0);
      const upper = light[at] + right * (light[at + 1] - light[at]);
      const lower = light[at + width] + right * (light[at + width + 1] - light[at + width]);
      const vignette = 1 - ((x / width - 0.5) ** 2 + ((y - height / 2) / width) ** 2);
      result[y * width + x] = ((upper + (v - (v | 0)) * (lower - upper)) * vignette) / (65535 * EXPOSURE);
    }
  }
  return result;
}

/** A Gaussian along one direction, where neighbours lie `step` apart. */
function blurred(light, sigma, step) {
  const reach = Math.ceil(2.5 * sigma);
  const weights = Float32Array.from({ length: reach + 1 }, (_, i) => Math.exp(-0.5 * (i / sigma) ** 2));
  const total = 2 * weights.reduce((sum, weight) => sum + weight) - 1;
  const result = light.slice();
  for (let at = reach * step; at < light.length - reach * step; at++) {
    let sum = light[at];
    for (let i = 1; i <= reach; i++) sum += weights[i] * (light[at - i * step] + light[at + i * step]);
    result[at] = sum / total;
  }
  return result;
}

/** `{width, height, grey}`: blurred, noisy, clipped and in gamma. */
export function develop(light, phone) {
  const [width, height] = phone.pixels;
  const soft = blurred(blurred(throughLens(light, phone), phone.blur, 1), phone.blur, width);
  const between = randomNumbers(1);
  const levels = Uint8Array.from({ length: 16384 }, (_, i) => Math.round(255 * (i / 16383) ** (1 / 2.2)));
  const grey = Buffer.alloc(width * height);
  for (let at = 0; at < grey.length; at++) {
    const noise = (between(-1, 1) + between(-1, 1)) * 1.22 * phone.noise * Math.sqrt(soft[at] + 0.01);
    grey[at] = levels[(Math.min(Math.max(soft[at] + noise, 0), 1) * 16383) | 0];
  }
  return { width, height, grey };
}

export const toPgm = ({ width, height, grey }) => Buffer.concat([Buffer.from(`P5\n${width} ${height}\n255\n`), grey]);

export const toJpeg = (picture, quality = 90) =>
  execFileSync('cjpeg', ['-quality', `${quality}`], { input: toPgm(picture), maxBuffer: 1 << 28 });

/** The light that reaches the phone. `slides` has a PNG for each display's name. */
export async function expose(room, slides, phone) {
  const folder = tempFolder();
  writeFileSync(join(folder, 'room.pov'), sceneOf(room, phone));
  for (const [name, png] of Object.entries(slides)) writeFileSync(join(folder, `${name}.png`), png);
  const light = await render(room, phone, folder);
  rmSync(join(folder, 'room.ppm'));
  return light;
}

/** The path of a JPEG in `folder`, which is rendered only if it is not there yet. */
export async function photograph(room, slides, phone, folder = tempFolder()) {
  const hash = createHash('sha256').update(readFileSync(new URL(import.meta.url))).update(JSON.stringify([room, phone]));
  Object.values(slides).forEach((png) => hash.update(png));
  const path = join(folder, `${room.seed}-${hash.digest('hex').slice(0, 12)}.jpg`);
  if (!existsSync(path)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path, toJpeg(develop(await expose(room, slides, phone), phone), phone.quality));
  }
  return path;
}
