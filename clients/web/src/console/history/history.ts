// Undo and redo of what this console did.
import { CamrigError, type Client } from 'camrig';
import { changesSomething, editStep, read, submit, type Change, type Document, type Request } from './edits';
import { CameraMoves } from './moves';
import type { Step } from './step';

const MOST_STEPS = 100;

export type Direction = 'undo' | 'redo';

/** Gets the paths of the documents that were changed, if any. */
type Listener = (paths: string[]) => void;

export class History {
  private readonly steps: Record<Direction, Step[]> = { undo: [], redo: [] };
  private readonly cameras = new Map<string, CameraMoves>();
  private readonly listeners = new Set<Listener>();
  /** Settles when all that is under way has been recorded. */
  private idle: Promise<unknown> = Promise.resolve();

  /** `self` is the client's name. `heed` gets each reply, for its warnings. */
  constructor(
    private readonly client: Client,
    private readonly self: string,
    private readonly heed: (reply: unknown) => void,
  ) {}

  /** Returns the function that stops listening. */
  listen(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** The title of the step that is next in that direction. */
  next(direction: Direction): string | undefined {
    return this.steps[direction].at(-1)?.title;
  }

  /** Writes presets, paths or rigs as one step, all or none. Resolves to the last reply. */
  write<Reply = unknown>(title: string, ...requests: Request[]): Promise<Reply> {
    const paths = [...new Set(requests.map(({ path }) => path))];
    // Calls take effect in order, so these see what the write finds.
    const reads = Promise.all(paths.map((path) => read(this.client, path)));
    const done = Promise.all([reads, submit(this.client, requests)]).then(([before, replies]) => {
      const after = new Map(requests.map(({ path }, i) => [path, replies[i]]));
      this.recordEdit(
        title,
        paths.map((path, i) => ({ path, before: before[i], after: after.get(path) })),
      );
      this.heed(replies.at(-1));
      return replies.at(-1) as Reply;
    });
    return this.track(done);
  }

  /**
   * For a drag: the live writes to `path` from now until the result is called make one step. The
   * `passing` members are left out of it.
   */
  begin(title: string, path: string, passing: string[] = []): () => Promise<void> {
    const lasting = (document: Document | undefined) =>
      document && Object.fromEntries(Object.entries(document).filter(([key]) => !passing.includes(key)));
    const reading = this.track(read(this.client, path));
    return () =>
      this.track(
        Promise.all([reading, read(this.client, path)]).then(([before, after]) =>
          this.recordEdit(title, [{ path, before: lasting(before), after: lasting(after) }]),
        ),
      );
  }

  moves(camera: string): CameraMoves {
    const moves =
      this.cameras.get(camera) ??
      new CameraMoves(this.client, this.self, camera, (step) => this.record(step));
    this.cameras.set(camera, moves);
    return moves;
  }

  /** Resolves to the title of the step, if there was one. See `Step.revert` for `force`. */
  go(direction: Direction, force = false): Promise<string | undefined> {
    return this.track(this.idle.then(() => this.revert(direction, force)));
  }

  /** Forgets the next step without carrying it out. */
  skip(direction: Direction): void {
    this.steps[direction].pop();
    this.tell([]);
  }

  private async revert(direction: Direction, force: boolean): Promise<string | undefined> {
    const step = this.steps[direction].at(-1);
    if (!step) {
      return undefined;
    }
    const drop = () =>
      (this.steps[direction] = this.steps[direction].filter((each) => each !== step));
    try {
      const inverse = await step.revert(force);
      drop();
      this.steps[direction === 'undo' ? 'redo' : 'undo'].push(inverse);
      this.tell(step.paths);
      return step.title;
    } catch (failure) {
      // What it needs is gone for good, and it must not bar the steps behind it.
      if (failure instanceof CamrigError && [404, 422].includes(failure.status)) {
        drop();
        this.tell([]);
      }
      throw failure;
    }
  }

  private track<Result>(work: Promise<Result>): Promise<Result> {
    this.idle = Promise.allSettled([this.idle, work]).then(() => undefined);
    return work;
  }

  private recordEdit(title: string, changes: Change[]): void {
    const real = changes.filter(changesSomething);
    if (real.length > 0) {
      this.record(editStep(this.client, title, real));
    }
  }

  private record(step: Step): void {
    this.steps.undo = [...this.steps.undo, step].slice(-MOST_STEPS);
    this.steps.redo = [];
    this.tell(step.paths);
  }

  private tell(paths: string[]): void {
    this.listeners.forEach((listener) => listener(paths));
  }
}
