// Follows which scene the daemon has, and loads it. The old one stays until a new one is whole.
import type { Client, Scene as Listing } from 'camrig';
import { explain, ROOT } from '../common/link';
import { builtInContent, disposeContent, gltfContent, type Content } from './content';
import { readGltf } from './gltf';
import { photoContent } from './photo';

const RETRY_MS = 5000;

/** What a report may hold. A character takes up to three bytes. */
const [MOST_PROBLEMS, MOST_CHARACTERS] = [20, 133];

async function download(name: string, token: string | undefined): Promise<[string, Blob]> {
  const path = name.split('/').map(encodeURIComponent).join('/');
  const headers: HeadersInit = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(new URL(`scene/${path}`, ROOT), { headers });
  if (!response.ok) {
    throw new Error(`the daemon answered ${response.status} for ${name}`);
  }
  return [name, await response.blob()];
}

export class Scenery {
  /** A new object whenever it would be drawn differently. */
  content?: Content;
  /** What the daemon says now, and what it last said of the scene in `content`. */
  listing?: Listing;
  shown?: Listing;
  onChange?: () => void;
  /** Gets a scene before it is shown, to hand it to the graphics card in good time. */
  onLoad?: (content: Content) => void;
  /** The scene of `listing`, once it is whole. */
  private loaded?: Content;
  private failure?: string;
  /** Counts the versions that were asked for. */
  private turn = 0;

  /** A display reports what it has loaded, and changes scene with the others, in `advance`. */
  constructor(
    private readonly client: Client,
    private readonly token: string | undefined,
    private readonly isDisplay = false,
  ) {
    client.subscribe<Listing>('scene', (listing) => {
      const isNew = listing.version !== this.listing?.version;
      this.listing = listing;
      if (isNew) {
        this.discard(this.loaded);
        this.failure = undefined;
        this.loaded = listing.version === this.shown?.version ? this.content : undefined;
        this.turn++;
      }
      if (isNew && !this.loaded) {
        void this.load(listing, this.turn);
      }
      this.update();
    });
  }

  /** What is wrong with the daemon's scene. It is for the operator, and never for an audience. */
  get problems(): string[] {
    const { failure, loaded, listing } = this;
    const lacksClip = listing?.clip && loaded && !loaded.clips.includes(listing.clip);
    return [
      ...(failure ? [failure] : (loaded?.problems ?? [])),
      ...(lacksClip ? [`It has no animation “${listing.clip}”`] : []),
    ];
  }

  /** Changes to a new scene if that is due at `time`, by the daemon's clock. */
  advance(time: number): void {
    if (this.loaded?.scene !== this.content?.scene && time >= (this.listing?.at ?? Infinity)) {
      this.show();
    }
  }

  private show(): void {
    const { loaded, listing, content: before } = this;
    if (loaded && listing) {
      loaded.dress(listing);
      this.content = { ...loaded };
      this.shown = listing;
      this.discard(before);
    }
  }

  private discard(content: Content | undefined): void {
    if (content && content.scene !== this.content?.scene) {
      disposeContent(content);
    }
  }

  private update(): void {
    const { listing, loaded, content } = this;
    if (!this.isDisplay || !content || loaded?.scene === content.scene) {
      this.show();
    }
    if (this.isDisplay && (loaded || this.failure || this.shown)) {
      const { version } = (loaded || this.failure ? listing : this.shown)!;
      const problems = this.problems.slice(0, MOST_PROBLEMS).map((text) => [...text].slice(0, MOST_CHARACTERS).join(''));
      this.client.send('POST', 'scene/loaded', { version, problems });
    }
    this.onChange?.();
  }

  private async build({ file, files }: Listing): Promise<Content> {
    if (file === null) {
      return builtInContent();
    }
    const blobs = new Map(await Promise.all(files.map((name) => download(name, this.token))));
    const main = blobs.get(file)!;
    return main.type.startsWith('image/') ? photoContent(main) : gltfContent(...(await readGltf(file, blobs)));
  }

  private async load(listing: Listing, turn: number): Promise<void> {
    try {
      const content = await this.build(listing);
      if (turn !== this.turn) {
        disposeContent(content);
        return;
      }
      if (this.content) {
        this.onLoad?.(content);
      }
      this.loaded = content;
      this.failure = undefined;
    } catch (failure) {
      if (turn !== this.turn) {
        return;
      }
      this.failure = `It cannot be loaded: ${explain(failure)}`;
      setTimeout(() => turn === this.turn && void this.load(listing, turn), RETRY_MS);
    }
    this.update();
  }
}
