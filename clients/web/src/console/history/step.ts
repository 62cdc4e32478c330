/** One thing that the user did. */
export interface Step {
  /** Follows "Undo" or "Redo", as in "Undo removing key 2". */
  title: string;
  /** The documents that it changed. */
  paths: string[];
  /**
   * Takes it back, and resolves to the step that takes that back. Unless `force` is set it throws
   * `Overtaken`, and changes nothing, if that would undo someone else's later change.
   */
  revert(force: boolean): Promise<Step>;
}

export class Overtaken extends Error {}

const TOLERANCE = 1e-9;

/** Equality of JSON values, apart from the rounding that a pose gets on its way through a write. */
export function alike(a: unknown, b: unknown): boolean {
  if (typeof a === 'number' && typeof b === 'number') {
    return Math.abs(a - b) <= TOLERANCE * Math.max(1, Math.abs(a));
  }
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) {
    return a === b;
  }
  return Object.keys({ ...a, ...b }).every((key) =>
    alike(Reflect.get(a, key), Reflect.get(b, key)),
  );
}
