// A drag, a held key or a slider's move: a stream of writes to a rig that is undone as one step.
import { useMemo, useState } from 'preact/hooks';
import { explain } from '../../common/link';
import { useSession, type Session } from '../session';
import type { Warp } from './points';

interface Edit {
  title: string;
  /** The members that change. */
  warp: Warp;
  /** To go with them. */
  show?: object;
}

export interface Gesture {
  /** What has been asked for and is not settled yet. The controls show it over the rig's own. */
  draft?: Warp;
  /** Why the last write was refused. */
  error?: string;
  move(edit: Edit): void;
  release(): void;
}

/** It has one write under way at a time, so a slow link skips steps and never falls behind. */
class Writer {
  private next?: Edit;
  private isHeld = false;
  private isWriting = false;
  private endStep?: () => Promise<void>;

  constructor(
    private readonly session: Pick<Session, 'client' | 'history' | 'report'>,
    private readonly path: string,
    private readonly display: string,
    private readonly setDraft: (draft: Warp | undefined) => void,
    private readonly setError: (error: string | undefined) => void,
  ) {}

  readonly move = (edit: Edit): void => {
    this.endStep ??= this.session.history.begin(edit.title, this.path, ['show', 'head']);
    this.isHeld = true;
    this.next = edit;
    this.setDraft(edit.warp);
    void this.write();
  };

  readonly release = (): void => {
    this.isHeld = false;
    void this.write();
  };

  private async write(): Promise<void> {
    if (this.isWriting) {
      return;
    }
    this.isWriting = true;
    while (this.next) {
      const { warp, show } = this.next;
      this.next = undefined;
      const body = { displays: { [this.display]: { warp } }, show };
      await this.session.client.call('PATCH', this.path, body, { connectTimeout: 0 }).then(
        () => this.setError(undefined),
        (failure) => this.setError(explain(failure)),
      );
    }
    this.isWriting = false;
    if (!this.isHeld && this.endStep) {
      this.endStep().catch(this.session.report);
      this.endStep = undefined;
      this.setDraft(undefined);
    }
  }
}

export function useGesture(path: string, display: string): Gesture {
  const session = useSession();
  const [draft, setDraft] = useState<Warp>();
  const [error, setError] = useState<string>();
  const { move, release } = useMemo(
    () => new Writer(session, path, display, setDraft, setError),
    [session.client, path, display],
  );
  return { draft, error, move, release };
}
