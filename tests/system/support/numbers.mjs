import assert from 'node:assert/strict';

/** Asserts that `actual` has all that `expected` has, at any depth, with numbers within the tolerance. */
export function assertNear(actual, expected, tolerance = 1e-9, path = 'value') {
  if (typeof expected === 'number') {
    const isNear = typeof actual === 'number' && Math.abs(actual - expected) <= tolerance;
    assert.ok(isNear, `${path} is ${actual}, not ${expected}`);
  } else if (expected === null || typeof expected !== 'object') {
    assert.equal(actual, expected, `${path} is ${actual}, not ${expected}`);
  } else {
    if (Array.isArray(expected)) assert.equal(actual?.length, expected.length, `the length of ${path}`);
    for (const key of Object.keys(expected)) assertNear(actual?.[key], expected[key], tolerance, `${path}.${key}`);
  }
}
