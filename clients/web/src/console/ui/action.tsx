// Running a request from a control, and saying beside it why it failed.
import { useState } from 'preact/hooks';
import { explain } from '../../common/link';

export interface Action {
  error: string | undefined;
  /** Resolves to whether `work` succeeded. */
  run(work: () => unknown): Promise<boolean>;
  clear(): void;
}

export function useAction(): Action {
  const [error, setError] = useState<string>();
  async function run(work: () => unknown): Promise<boolean> {
    try {
      await work();
      setError(undefined);
      return true;
    } catch (failure) {
      setError(explain(failure));
      return false;
    }
  }
  return { error, run, clear: () => setError(undefined) };
}

export function ErrorText({ id, error }: { id?: string; error: string | undefined }) {
  return error ? (
    <p class="error" id={id} role="alert">
      {error}
    </p>
  ) : null;
}
