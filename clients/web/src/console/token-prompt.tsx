import { useRef } from 'preact/hooks';
import { useSession } from './session';
import { ErrorText } from './ui/action';
import { Dialog } from './ui/dialog';

interface Props {
  /** The daemon lets nothing be done without another token, so there is no way back. */
  refused: boolean;
  submit(token: string | undefined): void;
  cancel(): void;
}

export function TokenPrompt({ refused, submit, cancel }: Props) {
  const { hasToken } = useSession();
  const input = useRef<HTMLInputElement>(null);
  function onSubmit(event: Event) {
    event.preventDefault();
    submit(input.current?.value.trim());
  }
  const wrong = refused && hasToken;
  return (
    <Dialog
      title={refused ? 'This daemon needs a token' : 'Change the token'}
      close={refused ? undefined : cancel}
    >
      <form onSubmit={onSubmit}>
        <p class="hint">
          The control token moves cameras; the view token only watches. Both are in the daemon’s
          token file, by default “tokens” in its state folder.
        </p>
        <span class="part">
          <input
            ref={input}
            type="password"
            aria-label="Token"
            aria-invalid={wrong}
            placeholder="Token"
            autocomplete="off"
            required
          />
        </span>
        <ErrorText error={wrong ? 'The daemon does not know that token' : undefined} />
        <div class="buttons">
          <button class="primary">Connect</button>
          {!refused && (
            <>
              <button type="button" onClick={cancel}>
                Cancel
              </button>
              <button type="button" onClick={() => submit(undefined)}>
                Forget token
              </button>
            </>
          )}
        </div>
      </form>
    </Dialog>
  );
}
