// What is drawn in the output's own pixels, after the warp and untouched by blending.
import type { Pair, Rig } from 'camrig';
import type { Size } from '../stage/painter';
import { USUAL_GAMMA } from '../stage/rig-shape';
import type { Address } from './address';
import { panesOf } from './panes';

type Context = CanvasRenderingContext2D;

/** The lit rows of the gamma pattern come in pairs, since many projectors blur a single one. */
const STRIPE = 2;

/** A cross hair with a ring. Beyond the output, the ring stays at the edge. */
function drawMark(context: Context, [width, height]: Size, point: Pair): void {
  const pixel = (share: number, length: number) => Math.min(Math.max(Math.floor(share * length), 0), length - 1);
  const [x, y] = [pixel(point[0], width), pixel(point[1], height)];
  const radius = Math.max(8, Math.round(Math.min(width, height) / 24));
  const isInside = point.every((share) => share >= 0 && share <= 1);
  for (const [color, rim] of [['#000', 1], ['#0f0', 0]] as const) {
    context.fillStyle = context.strokeStyle = color;
    if (isInside) {
      context.fillRect(x - 2 * radius, y - rim, 4 * radius + 1, 1 + 2 * rim);
      context.fillRect(x - rim, y - 2 * radius, 1 + 2 * rim, 4 * radius + 1);
    }
    context.lineWidth = radius / 8 + 2 * rim;
    context.beginPath();
    context.arc(x + 0.5, y + 0.5, radius, 0, 2 * Math.PI);
    context.stroke();
  }
}

/**
 * Stripes of black and white give a known share of the light on any display. A disc in each field
 * gives the same share only if `gamma` is the display's.
 */
function drawGammaPattern(context: Context, [width, height]: Size, gamma: number): void {
  context.fillStyle = '#000';
  context.fillRect(0, 0, width, height);
  const side = Math.round(Math.min(width / 4, height / 2));
  const top = Math.round((height - side) / 2);
  [1 / 4, 1 / 2].forEach((share, i) => {
    const left = Math.round(width / 2) + (i - 1) * side;
    context.fillStyle = '#fff';
    for (let y = 0; y < side; y += STRIPE / share) {
      context.fillRect(left, top + y, side, STRIPE);
    }
    const level = Math.round(255 * share ** (1 / gamma));
    context.fillStyle = `rgb(${level} ${level} ${level})`;
    context.beginPath();
    context.arc(left + side / 2, top + side / 2, side / 4, 0, 2 * Math.PI);
    context.fill();
  });
}

/** Draws what the rig's `show.gamma_pattern` and `show.mark` ask for over the picture in `canvas`. */
export function drawMarks(canvas: HTMLCanvasElement, address: Address, rig: Rig): void {
  const context = canvas.getContext('2d')!;
  const { gamma_pattern, mark } = rig.show;
  for (const { display = '', output, area } of panesOf(address, rig)) {
    const rect = address.packing === 'anaglyph' ? output : area;
    const [x, y, w, h] = rect.map((share, i) => Math.round(share * (i % 2 ? canvas.height : canvas.width)));
    context.save();
    context.translate(x!, y!);
    context.beginPath();
    context.rect(0, 0, w!, h!);
    context.clip();
    if (gamma_pattern) {
      drawGammaPattern(context, [w!, h!], rig.displays[display]?.warp?.gamma ?? USUAL_GAMMA);
    }
    if (mark?.display === display) {
      drawMark(context, [w!, h!], mark.point);
    }
    context.restore();
  }
}
