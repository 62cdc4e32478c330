// Random rooms, and their true geometry. Lengths are metres, with x right, y up and z into the wall.
export const add = (a, b, factor = 1) => a.map((value, i) => value + factor * b[i]);
export const scale = (a, factor) => a.map((value) => value * factor);
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => scale(a, 1 / Math.hypot(...a));
const DEGREE = Math.PI / 180;

/** A seeded `between(low, high)`. */
export function randomNumbers(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return (low, high) => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return low + ((high - low) * ((bits ^ (bits >>> 15)) >>> 0)) / 2 ** 32;
  };
}

/** A pinhole. `right` and `up` reach from `forward` to the edges of its picture. */
function pinhole(position, target, roll, tangent, [width, height]) {
  const forward = unit(add(target, position, -1));
  const level = unit(cross([0, 1, 0], forward));
  const right = add(scale(level, Math.cos(roll)), cross(forward, level), Math.sin(roll));
  const up = scale(cross(forward, right), (tangent * height) / width);
  return { position, forward, right: scale(right, tangent), up, pixels: [width, height] };
}

/** Where a pinhole has a point of the room, in fractions. */
export function pointIn({ position, forward, right, up }, point) {
  const ray = add(point, position, -1);
  const along = (axis) => dot(ray, axis) / dot(axis, axis) / dot(ray, forward);
  return [(1 + along(right)) / 2, (1 - along(up)) / 2];
}

/** The point of the room that shows a point of a display's output. */
export function placeOf({ radius }, { position, forward, right, up }, [x, y]) {
  const offset = add(scale(right, 2 * x - 1), up, 1 - 2 * y);
  if (!forward) return add(position, offset);
  const ray = add(forward, offset);
  if (!radius) return add(position, ray, -position[2] / ray[2]);
  const [from, along] = [[position[0], position[2] + radius], [ray[0], ray[2]]];
  const [a, b, c] = [dot(along, along), dot(from, along), dot(from, from) - radius ** 2];
  return add(position, ray, (Math.sqrt(b * b - a * c) - b) / a);
}

/** The point `along` the wall from its middle, and the direction from there that is `turn` off square. */
function onWall(radius, along, height, turn) {
  const angle = radius ? along / radius : 0;
  const point = radius ? [radius * Math.sin(angle), height, radius * (Math.cos(angle) - 1)] : [along, height, 0];
  return [point, [-Math.sin(angle + turn), 0, -Math.cos(angle + turn)]];
}

/** The rig's names, in an order that says nothing of where each display is. */
function named(displays, between) {
  const order = displays.map((display) => [between(0, 1), display]).sort(([a], [b]) => a - b);
  return Object.fromEntries(order.map(([, display], i) => [`d${i + 1}`, display]));
}

/** Pictures of about 2 m, on a flat wall or inside a cylinder, each askew in its own way. */
export function projectorRoom(seed, { columns, rows = 1, curved = false, pixels = [1920, 1080] }) {
  const between = randomNumbers(seed);
  const radius = curved ? between(3.5, 6) : undefined;
  const pitch = [2 * (1 - between(0.12, 0.22)), ((2 * pixels[1]) / pixels[0]) * (1 - between(0.15, 0.22))];
  const displays = Array.from({ length: columns * rows }, (_, i) => {
    const along = ((i % columns) - (columns - 1) / 2) * pitch[0] + between(-0.03, 0.03);
    const height = (Math.floor(i / columns) - (rows - 1) / 2) * pitch[1] + between(-0.03, 0.03);
    const [target, back] = onWall(radius, along, height, between(-6, 6) * DEGREE);
    const distance = between(2.4, 3.2);
    const position = add(add(target, back, distance), [0, between(-0.1, 0.4), 0]);
    return { ...pinhole(position, target, between(-2, 2) * DEGREE, between(0.98, 1.05) / distance, pixels), along };
  });
  return { seed, radius, displays: named(displays, between) };
}

const PANELS = [
  { width: 1.21, pixels: [1920, 1080] },
  { width: 0.95, pixels: [1920, 1080] },
  { width: 0.7, pixels: [1920, 1200] },
  { width: 0.6, pixels: [1280, 1024] },
];

/** Shelves of mixed panels with uneven gaps: level, on their sides, upside down or tilted. */
export function panelRoom(seed, { columns, rows }) {
  const between = randomNumbers(seed);
  const pick = (list) => list[Math.floor(between(0, list.length))];
  const displays = [];
  for (let row = 0, bottom = 0; row < rows; row++) {
    let [left, tallest] = [between(0, 0.3), 0];
    for (let column = 0; column < columns; column++) {
      const { width, pixels } = pick(PANELS);
      const turn = pick([0, 0, 0, 90, 180, 270, between(-40, 40)]) * DEGREE;
      const right = scale([Math.cos(turn), Math.sin(turn), 0], width / 2);
      const up = scale([-Math.sin(turn), Math.cos(turn), 0], (width * pixels[1]) / pixels[0] / 2);
      const [halfWidth, halfHeight] = [0, 1].map((i) => Math.abs(right[i]) + Math.abs(up[i]));
      displays.push({ position: [left + halfWidth, bottom + halfHeight, -0.05], right, up, pixels, along: left });
      left += 2 * halfWidth + between(0.04, 0.15);
      tallest = Math.max(tallest, 2 * halfHeight);
    }
    bottom += tallest + between(0.04, 0.1);
  }
  return { seed, displays: named(displays, between) };
}

const RIM = [[0, 0], [0.5, 0], [1, 0], [1, 1], [0.5, 1], [0, 1]];
export const rimOf = (room, displays) => displays.flatMap((display) => RIM.map((at) => placeOf(room, display, at)));

/** A hand-held phone that has these displays in its frame. Each `take` stands somewhere else. */
export function phoneFor(room, take, { displays = Object.values(room.displays), pixels = [4032, 3024] } = {}) {
  const between = randomNumbers(room.seed * 1000 + take);
  const rim = rimOf(room, displays);
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const target = [0, 1, 2].map((i) => mean(rim.map((point) => point[i])));
  const [, back] = onWall(room.radius, mean(displays.map(({ along }) => along)), 0, between(-20, 20) * DEGREE);
  const [drop, roll, tangent, fill] = [between(-0.5, 0.1), between(-5, 5) * DEGREE, between(0.6, 0.72), between(0.84, 0.94)];
  const lens = { k1: between(-0.03, 0.03), k2: between(-0.01, 0.01), centre: [between(-0.02, 0.02), between(-0.02, 0.02)] };
  const flaws = { lens, blur: between(0.7, 1.4), noise: between(0.01, 0.03), lamp: between(0.05, 0.25), quality: Math.round(between(80, 92)) };
  for (let distance = 1.5; ; distance *= 1.02) {
    const camera = pinhole(add(add(target, back, distance), [0, drop, 0]), target, roll, tangent, pixels);
    if (rim.every((point) => pointIn(camera, point).every((share) => Math.abs(2 * share - 1) < fill))) {
      return { ...camera, ...flaws };
    }
  }
}

/** One phone for each three columns of a row of projectors. Neighbours share one. */
export function phonesAlong(room, take, pixels) {
  const row = Object.values(room.displays).sort((a, b) => a.along - b.along);
  return Array.from({ length: Math.ceil((row.length - 1) / 2) }, (_, i) => {
    const first = Math.min(2 * i, Math.max(row.length - 3, 0));
    return phoneFor(room, take * 10 + i, { displays: row.slice(first, first + 3), pixels });
  });
}
