import type { Problem } from './documents.js';

/**
 * A refusal by the daemon or, with `status` 0, a fault of the link. The codes of the latter:
 * `unreachable` (nothing was sent), `connection_lost` (a call may or may not have taken effect)
 * and `closed`.
 */
export class CamrigError extends Error {
  override readonly name = 'CamrigError';
  readonly status: number;
  readonly code: string;
  /** The field at fault, such as `projection.near`. */
  readonly field: string | undefined;

  constructor(readonly problem: Problem) {
    super(problem.detail);
    this.status = problem.status;
    this.code = problem.code;
    this.field = problem.field;
  }
}

export function linkError(
  code: 'unreachable' | 'connection_lost' | 'closed',
  detail: string,
): CamrigError {
  return new CamrigError({ status: 0, code, detail });
}

/** Why a handshake got `status`. The body is a problem, unless a proxy wrote it. */
export function handshakeError(url: URL, status: number, body: string): CamrigError {
  try {
    const problem = JSON.parse(body) as Problem;
    if (typeof problem.code === 'string' && typeof problem.detail === 'string') {
      return new CamrigError({ ...problem, status });
    }
  } catch {
    // The status has to do.
  }
  return linkError('unreachable', `${url.host} answered ${status} in place of a WebSocket`);
}

/** Runs a handler of the application. What it throws surfaces later, so our state stays whole. */
export function notify<Arguments extends unknown[]>(
  handler: ((...values: Arguments) => unknown) | undefined,
  ...values: Arguments
): void {
  try {
    handler?.(...values);
  } catch (error) {
    throwLater(error);
  }
}

export function throwLater(error: unknown): void {
  queueMicrotask(() => {
    throw error;
  });
}
