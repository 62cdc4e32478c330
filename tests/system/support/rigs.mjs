import assert from 'node:assert/strict';

export const WALL = { type: 'wall', rows: 2, columns: 3, panel: [1.21, 0.68] };
export const ALL_FACES = ['front', 'left', 'right', 'back', 'floor', 'ceiling'];

/** Asserts that two numbers, or two arrays of them, agree to `tolerance` of their size or of 1. */
export function assertNear(actual, expected, tolerance = 1e-9, what = '') {
  const [got, wanted] = [[actual].flat(), [expected].flat()];
  const agree = (value, i) => Math.abs(got[i] - value) <= tolerance * Math.max(1, Math.abs(value));
  const fits = got.length === wanted.length && got.every(Number.isFinite) && wanted.every(agree);
  assert.ok(fits, `${what} ${JSON.stringify(actual)} is not ${JSON.stringify(expected)}`);
}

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
