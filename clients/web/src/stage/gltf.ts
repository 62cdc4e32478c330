// Reads glTF, fetches the decoders that it needs, and notes what cannot be drawn as it was meant.
import { LoadingManager } from 'three';
import { DRACOLoader } from 'three/addons/loaders/DRACOLoader.js';
import { GLTFLoader, type GLTF, type GLTFParser } from 'three/addons/loaders/GLTFLoader.js';
import { decode, ROOT } from '../common/link';

const GLOSSY = 'KHR_materials_pbrSpecularGlossiness';

interface Json {
  extensionsUsed?: string[];
  extensionsRequired?: string[];
  images?: { name?: string; uri?: string }[];
  materials?: {
    pbrMetallicRoughness?: object;
    extensions?: { [GLOSSY]?: { diffuseFactor?: number[]; diffuseTexture?: object; glossinessFactor?: number } };
  }[];
}

interface TrustedTypes {
  createPolicy(name: string, rules: { createScriptURL(name: string): string }): typeof rules;
}

const asset = (name: string) => new URL(`assets/${name}`, ROOT).href;
const workerRules = { createScriptURL: (name: string) => asset(`${name}-worker.js`) };
const workers =
  (window as { trustedTypes?: TrustedTypes }).trustedTypes?.createPolicy('workers', workerRules) ?? workerRules;

async function fetchWasm(name: string): Promise<ArrayBuffer> {
  const response = await fetch(asset(`${name}.wasm`));
  if (!response.ok) {
    throw new Error(`the daemon answered ${response.status} for the ${name} decoder`);
  }
  return response.arrayBuffer();
}

/** Gives the parser the decoders that its file uses. */
async function fetchDecoders({ json, options }: GLTFParser, draco: DRACOLoader): Promise<void> {
  const uses = (ending: string) => (json as Json).extensionsUsed?.some((name) => name.endsWith(ending));
  if (uses('_draco_mesh_compression')) {
    const decoderConfig = { wasmBinary: await fetchWasm('draco') };
    Object.assign(draco, { decoderConfig, workerSourceURL: workers.createScriptURL('draco') });
  }
  if (uses('_meshopt_compression')) {
    const { MeshoptDecoder } = (await import(asset('meshopt.js'))) as typeof import('../decoders/meshopt');
    options.meshoptDecoder = MeshoptDecoder;
  }
  if (uses('_texture_basisu')) {
    const { ktx2Loader } = (await import(asset('ktx2.js'))) as typeof import('../decoders/ktx2');
    options.ktx2Loader = ktx2Loader(options.manager, workers.createScriptURL('basis'), await fetchWasm('basis'));
  }
}

/** Their colours at least, in place of plain white. */
function approximateGlossyMaterials({ materials = [] }: Json): void {
  for (const material of materials) {
    const glossy = material.extensions?.[GLOSSY];
    material.pbrMetallicRoughness ??= glossy && {
      baseColorFactor: glossy.diffuseFactor,
      baseColorTexture: glossy.diffuseTexture,
      metallicFactor: 0,
      roughnessFactor: Math.max(1 - (glossy.glossinessFactor ?? 1), 0.3),
    };
  }
}

function noteProblems(parser: GLTFParser, problems: Set<string>): void {
  const { extensionsRequired = [], images = [] } = parser.json as Json;
  for (const name of extensionsRequired.filter((each) => !(each in parser.extensions))) {
    problems.add(
      name === GLOSSY
        ? `It needs ${name}, of which only the colours are drawn. Export it as metallic-roughness`
        : `It needs ${name}, which cannot be drawn. Export it without`,
    );
  }
  // The parser goes on without an image that fails, and tells only the browser's log.
  const load = parser.loadImageSource.bind(parser);
  parser.loadImageSource = (index, loader) => {
    const { name, uri } = images[index] ?? {};
    const title = uri && !uri.startsWith('data:') ? decode(uri) : name || `number ${index}`;
    const loading = load(index, loader);
    loading.catch(() => problems.add(`The texture ${title} is broken, and is left out`));
    return loading;
  };
}

/** The name under which the daemon lists the file that a glTF `uri` stands for. */
function fileName(uri: string): string {
  return decode(uri)
    .split('/')
    .filter((step) => step !== '' && step !== '.')
    .join('/');
}

export async function readGltf(main: string, files: Map<string, Blob>): Promise<[GLTF, problems: string[]]> {
  const urls = new Map([...files].map(([name, blob]) => [name, URL.createObjectURL(blob)]));
  const manager = new LoadingManager().setURLModifier((uri) =>
    /^(data|blob):/.test(uri) ? uri : (urls.get(fileName(uri)) ?? uri),
  );
  const problems = new Set<string>();
  // It would otherwise fetch its decoder, and put a worker together, by itself.
  const draco = Object.assign(new DRACOLoader(), { decoderPending: Promise.resolve() });
  let used: GLTFParser | undefined;
  const loader = new GLTFLoader(manager).setDRACOLoader(draco).register((parser) => ({
    name: 'camrig',
    beforeRoot() {
      used = parser;
      approximateGlossyMaterials(parser.json as Json);
      noteProblems(parser, problems);
      return fetchDecoders(parser, draco);
    },
  }));
  try {
    const gltf = await loader.parseAsync((await files.get(main)?.arrayBuffer()) ?? '', '');
    return [gltf, [...problems]];
  } catch (failure) {
    // The Draco worker fails with a message of its own.
    throw failure instanceof Error ? failure : new Error((failure as { error?: string }).error ?? String(failure));
  } finally {
    urls.forEach((url) => URL.revokeObjectURL(url));
    draco.dispose();
    used?.options.ktx2Loader?.dispose();
  }
}
