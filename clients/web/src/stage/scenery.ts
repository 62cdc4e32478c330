// Follows which scene the daemon has, and loads it. The old one stays until a new one is whole.
import type { Client } from 'camrig';
import { explain } from '../common/link';
import { builtInContent, disposeContent, gltfContent, type Content } from './content';

interface SceneListing {
  file: string | null;
  files: string[];
  version: string | null;
}

const RETRY_MS = 5000;

async function download(name: string, token: string | undefined): Promise<[string, Blob]> {
  const path = name.split('/').map(encodeURIComponent).join('/');
  const headers: HeadersInit = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(`/scene/${path}`, { headers });
  if (!response.ok) {
    throw new Error(`the daemon answered ${response.status} for ${name}`);
  }
  return [name, await response.blob()];
}

export class Scenery {
  content?: Content;
  /** Why the daemon's scene is not the one in `content`. */
  problem?: string;
  onChange?: () => void;
  private wanted?: SceneListing;

  constructor(
    client: Client,
    private readonly token: string | undefined,
  ) {
    client.subscribe<SceneListing>('scene', (listing) => {
      if (listing.version !== this.wanted?.version) {
        this.wanted = listing;
        void this.load(listing);
      }
    });
  }

  private async build({ file, files }: SceneListing): Promise<Content> {
    if (file === null) {
      return builtInContent();
    }
    const blobs = await Promise.all(files.map((name) => download(name, this.token)));
    return gltfContent(file, new Map(blobs));
  }

  private async load(listing: SceneListing): Promise<void> {
    try {
      const content = await this.build(listing);
      if (listing === this.wanted) {
        if (this.content) {
          disposeContent(this.content);
        }
        this.content = content;
        this.problem = undefined;
      }
    } catch (failure) {
      if (listing === this.wanted) {
        this.problem = `Cannot load the scene ${listing.file}: ${explain(failure)}`;
        setTimeout(() => listing === this.wanted && void this.load(listing), RETRY_MS);
      }
    }
    this.onChange?.();
  }
}
