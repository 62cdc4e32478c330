// Sets a room up on a daemon, and holds what the daemon then serves against the room's truth.
import { withoutWebGl } from '../browser/support/browser.mjs';
import { placeOf, pointIn } from './rooms.mjs';

export const RIG = '/v1/rigs/room';

/** Every display shows the whole picture, so the rig says nothing of where it is. */
export async function makeRig(daemon, room) {
  await daemon.patch('/v1/cameras/main', { eye: [0, 0, 0], center: [0, 0, -1] });
  const displays = Object.entries(room.displays).map(([name, { pixels }]) => [name, { type: 'tile', rect: [0, 0, 1, 1], pixels }]);
  await daemon.put(RIG, { displays: Object.fromEntries(displays) });
}

/** A PNG of each display's page, once it shows markers. `context` is a browser's. */
export async function screenshots(context, daemon, room) {
  const page = await context.newPage();
  await page.addInitScript(withoutWebGl);
  const slides = {};
  for (const [name, { pixels: [width, height] }] of Object.entries(room.displays)) {
    await page.setViewportSize({ width, height });
    await page.goto(`${daemon.url}/display/room/${name}`);
    await page.locator('#markers canvas').waitFor();
    slides[name] = await page.screenshot();
  }
  await page.close();
  return slides;
}

const inPixels = ({ pixels }, point) => point.map((share, i) => share * pixels[i]);
const isInside = (point) => point.every((share) => share >= 0 && share <= 1);

/** The daemon's rays through points of an output. */
async function raysOf(daemon, name, display, points) {
  const body = { pixels: points.map((point) => inPixels(display, point)), viewport: display.pixels };
  return (await daemon.post(`${RIG}/views/${name}/unproject`, body)).rays;
}

/** What those points show: places on the camera's picture plane, or undefined for nothing. */
export async function shownAt(daemon, name, display, points) {
  const rays = await raysOf(daemon, name, display, points);
  return rays.map(({ direction }) => (direction ? [direction[0] / -direction[2], direction[1] / -direction[2]] : undefined));
}

function summarise(errors) {
  const rms = Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
  return { rms, worst: Math.max(...errors), count: errors.length };
}

const LATTICE = Array.from({ length: 96 * 36 }, (_, i) => [((i % 96) + 0.5) / 96, (Math.floor(i / 96) + 0.5) / 36]);

/** All over the overlaps: how many pixels apart two projectors put the same point of the picture. */
export async function seamErrors(daemon, room) {
  const errors = [];
  const entries = Object.entries(room.displays);
  for (const [i, [nameA, a]] of entries.entries()) {
    for (const [nameB, b] of entries.slice(i + 1)) {
      const truthOf = (point) => pointIn(b, placeOf(room, a, point));
      const shared = LATTICE.filter((point) => isInside(truthOf(point)));
      const shown = shared.length > 0 ? await shownAt(daemon, nameA, a, shared) : [];
      const lit = shared.map((point, j) => ({ point, shown: shown[j] })).filter((each) => each.shown);
      if (lit.length === 0) continue;
      const body = { points: lit.map(({ shown: [x, y] }) => [x, y, -1]), viewport: b.pixels };
      const { points } = await daemon.post(`${RIG}/views/${nameB}/project`, body);
      lit.forEach(({ point }, j) => {
        const [x, y] = inPixels(b, truthOf(point));
        errors.push(Math.hypot(points[j].pixel[0] - x, points[j].pixel[1] - y));
      });
    }
  }
  return summarise(errors);
}

const NEAR_CORNERS = [[0.01, 0.01], [0.99, 0.01], [0.99, 0.99], [0.01, 0.99]];

/**
 * How many of its own pixels each panel's corners are from their places in one upright picture.
 * Only that picture's size and position are fitted.
 */
export async function panelErrors(daemon, room) {
  const pairs = [];
  for (const [name, panel] of Object.entries(room.displays)) {
    const shown = await shownAt(daemon, name, panel, NEAR_CORNERS);
    const density = panel.pixels[0] / (2 * Math.hypot(...panel.right));
    pairs.push(...NEAR_CORNERS.map((point, i) => ({ shown: shown[i], truth: placeOf(room, panel, point), density })));
  }
  const sum = (term) => pairs.reduce((total, pair) => total + term(pair), 0);
  const centred = (key) => {
    const mean = [0, 1].map((i) => sum((pair) => pair[key][i]) / pairs.length);
    return (pair, i) => pair[key][i] - mean[i];
  };
  const [shown, truth] = [centred('shown'), centred('truth')];
  const size = sum((p) => shown(p, 0) * truth(p, 0) + shown(p, 1) * truth(p, 1)) / sum((p) => shown(p, 0) ** 2 + shown(p, 1) ** 2);
  return summarise(pairs.map((p) => Math.hypot(...[0, 1].map((i) => size * shown(p, i) - truth(p, i))) * p.density));
}
