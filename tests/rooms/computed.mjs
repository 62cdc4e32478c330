// What the daemon would find in a photo, computed from a room's geometry. It costs no rendering, so
// it tests the solver in many rooms.
import { PNG } from 'pngjs';
import { RIG } from './measure.mjs';
import { pixelOf, toPgm } from './photo.mjs';
import { placeOf, pointIn, randomNumbers } from './rooms.mjs';

/** A display's marker picture, as `{width, height, grey}`. */
export async function markerPicture(daemon, path) {
  const response = await fetch(`${daemon.url}${path}/markers.png`);
  const { width, height, data } = PNG.sync.read(Buffer.from(await response.arrayBuffer()));
  const grey = Buffer.alloc(width * height);
  for (let i = 0; i < grey.length; i++) grey[i] = data[4 * i];
  return { width, height, grey };
}

/** By display, its markers: `{code, centre, rim}`, in fractions of the output. */
export async function shownMarkers(daemon, room) {
  const shown = {};
  for (const name of Object.keys(room.displays)) {
    const { size, markers } = await daemon.post('/v1/markers', toPgm(await markerPicture(daemon, `${RIG}/views/${name}`)));
    shown[name] = markers.map(([code, x, y, cell]) => {
      const at = (right, down) => [(x + right * cell) / size[0], (y + down * cell) / size[1]];
      return { code, centre: at(0, 0), rim: [at(-5, -5), at(5, -5), at(5, 5), at(-5, 5)] };
    });
  }
  return shown;
}

const isWithin = ([x, y], [left, top], [right, bottom]) => x > left && x < right && y > top && y < bottom;

/** Markers that another projector's markers touch are lost. The rest are off by about `noise` pixels. */
export function computedPhoto(room, shown, phone, noise = 0.03) {
  const between = randomNumbers(room.seed);
  const jitter = (value) => value + between(-1, 1) * noise * Math.sqrt(3);
  const markers = Object.entries(room.displays).flatMap(([name, display]) => {
    const others = Object.keys(shown).filter((other) => other !== name && display.forward);
    const isHit = (place) =>
      others.some((other) => {
        const point = pointIn(room.displays[other], place);
        return shown[other].some(({ rim }) => isWithin(point, rim[0], rim[2]));
      });
    return shown[name].flatMap(({ code, centre, rim }) => {
      const places = [centre, ...rim].map((point) => placeOf(room, display, point));
      const [middle, a, b] = places.map((place) => pixelOf(phone, place));
      const isSeen = places.every((place) => isWithin(pointIn(phone, place), [0.02, 0.02], [0.98, 0.98]) && !isHit(place));
      return isSeen ? [[code, ...middle.map(jitter), Math.hypot(a[0] - b[0], a[1] - b[1]) / 10]] : [];
    });
  });
  return { size: phone.pixels, blur: 0.1, markers };
}
