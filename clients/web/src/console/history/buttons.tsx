// The undo and redo buttons, their keys, and the question that comes before overruling someone.
import { useState } from 'preact/hooks';
import { useSession } from '../session';
import { Dialog } from '../ui/dialog';
import { useKeys } from '../ui/keys';
import type { Direction } from './history';
import { Overtaken } from './step';

const WORDS = { undo: ['Undo', 'Undid', 'Ctrl+Z'], redo: ['Redo', 'Redid', 'Ctrl+Shift+Z'] };

function directionOf({
  key,
  ctrlKey,
  metaKey,
  altKey,
  shiftKey,
}: KeyboardEvent): Direction | undefined {
  if (!(ctrlKey || metaKey) || altKey) {
    return undefined;
  }
  const letters: Record<string, Direction> = { z: shiftKey ? 'redo' : 'undo', y: 'redo' };
  return letters[key.toLowerCase()];
}

export function UndoButtons() {
  const { history, canWrite, report, notify } = useSession();
  const [question, setQuestion] = useState<Direction>();

  async function go(direction: Direction, force = false) {
    setQuestion(undefined);
    try {
      const title = await history.go(direction, force);
      if (title) {
        notify({ tone: 'idle', text: `${WORDS[direction][1]} ${title}` });
      }
    } catch (failure) {
      if (failure instanceof Overtaken) {
        setQuestion(direction);
      } else {
        report(failure);
      }
    }
  }
  function skip(direction: Direction) {
    history.skip(direction);
    setQuestion(undefined);
  }
  useKeys((event) => {
    const direction = directionOf(event);
    if (direction && canWrite) {
      event.preventDefault();
      void go(direction);
    }
  });

  return (
    <span class="undo">
      {(['undo', 'redo'] as const).map((direction) => {
        const [[verb, , keys], next] = [WORDS[direction], history.next(direction)];
        return (
          <button
            key={direction}
            aria-label={verb}
            title={next && `${verb} ${next} (${keys})`}
            disabled={!canWrite || !next}
            onClick={() => go(direction)}
          >
            <svg viewBox="0 0 16 16" class={direction} aria-hidden="true">
              <path d="M5.5 2.5 2 6l3.5 3.5M2 6h8a3.75 3.75 0 0 1 0 7.5H7" />
            </svg>
          </button>
        );
      })}
      {question && (
        <Dialog title="Someone else has changed this since" close={() => setQuestion(undefined)}>
          <p class="hint">
            If you {question} {history.next(question)}, their change is replaced too.
          </p>
          <div class="buttons">
            <button onClick={() => setQuestion(undefined)}>Cancel</button>
            <button onClick={() => skip(question)}>Skip this step</button>
            <button class="danger" onClick={() => go(question, true)}>
              {WORDS[question][0]} anyway
            </button>
          </div>
        </Dialog>
      )}
    </span>
  );
}
