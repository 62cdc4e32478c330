export const WALL = { type: 'wall', rows: 2, columns: 3, panel: [1.21, 0.68] };
export const ALL_FACES = ['front', 'left', 'right', 'back', 'floor', 'ceiling'];

/** Where a world point lands after a column-major matrix and the division by w. */
export function project(matrix, [x, y, z]) {
  const row = (r) => matrix[r] * x + matrix[4 + r] * y + matrix[8 + r] * z + matrix[12 + r];
  return [row(0) / row(3), row(1) / row(3), row(2) / row(3)];
}

/** A seeded source of numbers between `low` and `high`. */
export function seededRandom(seed) {
  let state = seed;
  return (low, high) => {
    state = (state * 48271) % 2147483647;
    return low + (state / 2147483647) * (high - low);
  };
}
