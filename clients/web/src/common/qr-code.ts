/*! Includes uqr, by Project Nayuki and Anthony Fu, under the MIT licence. */
import { encode } from 'uqr';

/** Each module is a square of `scale` pixels. */
export function drawQrCode(canvas: HTMLCanvasElement, text: string, scale = 1): void {
  const { data, size } = encode(text, { border: 3, ecc: 'M' });
  canvas.width = canvas.height = size * scale;
  const context = canvas.getContext('2d')!;
  data.forEach((row, y) =>
    row.forEach((isDark, x) => {
      context.fillStyle = isDark ? '#000' : '#fff';
      context.fillRect(x * scale, y * scale, scale, scale);
    }),
  );
}
