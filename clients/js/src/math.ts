import type { Matrix, Quaternion, Vector3 } from './documents.js';

/** Exact where `a` equals `b`. */
export function mix(a: number, b: number, share: number): number {
  return a + (b - a) * share;
}

export function mixEach<List extends number[]>(a: List, b: List, share: number): List {
  return a.map((value, index) => mix(value, b[index], share)) as List;
}

/** Turns at an even rate, the short way round. */
export function slerp(a: Quaternion, b: Quaternion, share: number): Quaternion {
  const cosine = a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
  const angle = Math.acos(Math.min(1, Math.abs(cosine)));
  const straight = angle < 1e-6;
  const ofA = straight ? 1 - share : Math.sin((1 - share) * angle);
  const ofB = (straight ? share : Math.sin(share * angle)) * (cosine < 0 ? -1 : 1);
  const sum = a.map((value, index) => value * ofA + b[index] * ofB);
  const length = Math.hypot(...sum);
  return sum.map((value) => value / length) as Quaternion;
}

/** The inverse of the pose: `transpose(R) * Translate(-eye)`. */
export function viewMatrix(eye: Vector3, [x, y, z, w]: Quaternion): Matrix {
  const axes = [
    [1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)],
    [2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)],
    [2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)],
  ];
  const rows = axes.flatMap(([a, b, c]) => [a, b, c, -(a * eye[0] + b * eye[1] + c * eye[2])]);
  return transpose([...rows, 0, 0, 0, 1]);
}

export function transpose(matrix: Matrix): Matrix {
  return matrix.map((_, index) => matrix[(index % 4) * 4 + (index >> 2)]);
}

export function multiply(a: Matrix, b: Matrix): Matrix {
  return a.map((_, index) => {
    const row = index % 4;
    const column = index - row;
    let sum = 0;
    for (let step = 0; step < 4; step++) {
      sum += a[step * 4 + row] * b[column + step];
    }
    return sum;
  });
}
