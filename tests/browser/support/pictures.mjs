import { PNG } from 'pngjs';
import { until } from '../../system/support/wait.mjs';

/** A difference in a colour channel that rounding and edge smoothing do not explain. */
const VISIBLE_STEP = 24;

export async function canvasPicture(page, selector = 'canvas') {
  const url = await page
    .locator(selector)
    .first()
    .evaluate((canvas) => canvas.toDataURL());
  return PNG.sync.read(Buffer.from(url.split(',')[1], 'base64'));
}

/** The share of the pixels that differ visibly. */
export function difference(a, b) {
  if (a.width !== b.width || a.height !== b.height) return 1;
  let count = 0;
  for (let at = 0; at < a.data.length; at += 4) {
    count += [0, 1, 2].some((i) => Math.abs(a.data[at + i] - b.data[at + i]) > VISIBLE_STEP);
  }
  return count / (a.width * a.height);
}

export const isBlank = ({ data }) => data.every((value, i) => value === data[i % 4]);

/** The first picture of a page that is not blank and passes `check`. */
export function untilPicture(page, check = () => true, selector = 'canvas') {
  return until(async () => {
    const picture = await canvasPicture(page, selector);
    return !isBlank(picture) && check(picture) && picture;
  }, `a picture that satisfies ${check}`);
}

export const untilChanged = (page, before, selector) =>
  untilPicture(page, (picture) => difference(picture, before) > 0.02, selector);

export const untilEqual = (page, wanted) =>
  untilPicture(page, (picture) => difference(picture, wanted) < 0.001);

/** Pictures of one size, row by row, as one. */
export function stitch(pictures, columns) {
  const { width, height } = pictures[0];
  const whole = new PNG({ width: width * columns, height: (height * pictures.length) / columns });
  pictures.forEach((picture, i) => {
    const [x, y] = [(i % columns) * width, Math.floor(i / columns) * height];
    PNG.bitblt(picture, whole, 0, 0, width, height, x, y);
  });
  return whole;
}

export function crop(picture, x, y, width, height) {
  const part = new PNG({ width, height });
  PNG.bitblt(picture, part, x, y, width, height, 0, 0);
  return part;
}
