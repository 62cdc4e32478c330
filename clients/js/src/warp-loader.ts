// Follows a display's warp document and fetches what it names. The old warp stays until the new
// one is whole.
import { conventionsOf } from './interpolate.js';
import type { WarpDocument } from './documents.js';
import { linkError, notify, type CamrigError } from './error.js';
import type { SubscribeOptions, Subscription } from './subscriptions.js';
import { LoadedWarp, readMap, readMesh, type WarpMap, type WarpMesh, type WarpParts } from './warp.js';

const RETRY_MS = 1000;

/** A download that hangs must not keep newer warps waiting for ever. */
const DOWNLOAD_PATIENCE_MS = 60_000;

/** The options of a view that bear on its warp. */
const WARP_OPTIONS = ['axes', 'clip', 'order'];

export interface WarpOptions {
  /** `ready` or `value` has changed. */
  onUpdate?: (warp: LoadedWarp | undefined) => void;
  /** A mesh or map did not load, and will be tried again. Default: the client's `onError`. */
  onError?: (error: CamrigError) => void;
}

export interface WarpSubscription {
  /** False until the first warp has loaded, or it is known that there is none. Draw nothing yet. */
  readonly ready: boolean;
  /** The newest warp that has loaded whole. `undefined` if the view is drawn as it is. */
  readonly value: LoadedWarp | undefined;
  close(): void;
}

/** What a loader needs of its client. */
export interface WarpSource {
  subscribe(path: string, options: SubscribeOptions<WarpDocument>): Subscription<WarpDocument>;
  download(path: string, signal: AbortSignal): Promise<ArrayBuffer>;
  /** Those that are open, for the client to close. */
  loaders: Set<WarpSubscription>;
}

function warpPath(viewPath: string): string {
  const [path, query] = viewPath.split('?');
  const options = [...new URLSearchParams(query)].filter(([name]) => WARP_OPTIONS.includes(name));
  const kept = new URLSearchParams(options).toString();
  return `${path.replace(/\/$/, '')}/warp${kept && `?${kept}`}`;
}

export class WarpLoader implements WarpSubscription {
  ready = false;
  value: LoadedWarp | undefined;
  private readonly subscription: Subscription<WarpDocument>;
  /** The newest document, until it has loaded. */
  private wanted: WarpDocument | undefined;
  /** There while a document is loading. */
  private loading: AbortController | undefined;
  private retry: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly viewPath: string,
    private readonly options: WarpOptions,
    private readonly source: WarpSource,
  ) {
    source.loaders.add(this);
    this.subscription = source.subscribe(warpPath(viewPath), {
      onUpdate: (document) => {
        this.wanted = document;
        void this.load();
      },
      onError: (error) => {
        // A camera has no warp, and nor has any display of an older daemon.
        if (error.status !== 404) {
          notify(options.onError, error);
        } else if (!this.ready) {
          this.publish(undefined);
        }
      },
    });
  }

  close(): void {
    this.source.loaders.delete(this);
    this.subscription.close();
    this.wanted = undefined;
    this.releaseParts(undefined);
    this.loading?.abort();
    clearTimeout(this.retry);
  }

  private publish(warp: LoadedWarp | undefined): void {
    this.ready = true;
    this.releaseParts(warp);
    this.value = warp;
    notify(this.options.onUpdate, warp);
  }

  /** Marks the parts of `value` that `next` does not share. */
  private releaseParts(next: LoadedWarp | undefined): void {
    const kept = Object.values(next?.parts ?? {});
    for (const part of Object.values(this.value?.parts ?? {}) as (WarpMesh | WarpMap | undefined)[]) {
      if (part && !kept.includes(part)) {
        part.replaced = true;
      }
    }
  }

  /** One at a time and each to its end, so that a slow link still shows the steps of a drag. */
  private async load(): Promise<void> {
    const document = this.wanted;
    if (!document || this.loading) {
      return;
    }
    clearTimeout(this.retry);
    const loading = (this.loading = new AbortController());
    const timer = setTimeout(() => loading.abort(), DOWNLOAD_PATIENCE_MS);
    try {
      const warp = document.warped ? await this.fetchWarp(document, loading.signal) : undefined;
      if (this.wanted) {
        this.wanted = this.wanted === document ? undefined : this.wanted;
        this.publish(warp);
      }
    } catch (error) {
      loading.abort();
      if (this.wanted === document) {
        this.retry = setTimeout(() => void this.load(), RETRY_MS);
        notify(this.options.onError, this.explain(error));
      }
    }
    clearTimeout(timer);
    this.loading = undefined;
    if (this.wanted !== document) {
      void this.load();
    }
  }

  private explain(error: unknown): CamrigError {
    const detail = `Cannot load the warp of ${this.viewPath}: ${(error as Error).message}`;
    return linkError('unreachable', detail);
  }

  private async fetchWarp(document: WarpDocument, signal: AbortSignal): Promise<LoadedWarp> {
    const download = (hash: string) => this.source.download(`blobs/${hash}`, signal);
    const unchanged = <Name extends keyof WarpParts>(name: Name) =>
      this.value?.document[name] === document[name] ? this.value.parts[name] : undefined;
    const map = (name: 'blend' | 'mask' | 'black') => {
      const hash = document[name];
      return hash ? (unchanged(name) ?? download(hash).then(readMap)) : undefined;
    };
    const [mesh, blend, mask, black] = await Promise.all([
      unchanged('mesh') ?? download(document.mesh).then(readMesh),
      map('blend'),
      map('mask'),
      map('black'),
    ]);
    return new LoadedWarp(document, { mesh, blend, mask, black }, conventionsOf(this.viewPath).rowMajor);
  }
}
