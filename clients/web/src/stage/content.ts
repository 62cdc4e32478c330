// What the pages draw: the built-in pavilion, or a glTF scene.
import {
  AnimationMixer,
  Box3,
  Color,
  DataTexture,
  DirectionalLight,
  EquirectangularReflectionMapping,
  Light,
  LinearFilter,
  LoadingManager,
  MathUtils,
  Mesh,
  MeshPhysicalMaterial,
  Scene,
  SRGBColorSpace,
  Texture,
  Vector3,
  type Material,
  type Object3D,
} from 'three';
import { GLTFLoader, type GLTF } from 'three/addons/loaders/GLTFLoader.js';
import { decode } from '../common/link';
import { buildPavilion } from './pavilion';

export interface Content {
  scene: Scene;
  /** What "fit" should show. */
  bounds: Box3;
  /** Poses the scene for a time of the scene clock. Absent if nothing in it moves. */
  animate?: (time: number) => void;
}

export function builtInContent(): Content {
  const bounds = new Box3(new Vector3(-3, -3, -3), new Vector3(3, 3, 3));
  return { scene: buildPavilion(), bounds };
}

function materialsOf(root: Object3D): Material[] {
  const materials: Material[] = [];
  root.traverse((object) => {
    if (object instanceof Mesh) {
      materials.push(...[object.material as Material | Material[]].flat());
    }
  });
  return materials;
}

/** A soft light from above, without which metal would be black. */
function studioLight(): Texture {
  const [width, height] = [64, 32];
  const pixels = new Uint8Array(width * height * 4);
  for (let row = 0; row < height; row++) {
    pixels.fill(90 + (165 * row) / (height - 1), row * width * 4, (row + 1) * width * 4);
  }
  const texture = new DataTexture(pixels, width, height);
  texture.mapping = EquirectangularReflectionMapping;
  texture.colorSpace = SRGBColorSpace;
  texture.magFilter = texture.minFilter = LinearFilter;
  texture.needsUpdate = true;
  return texture;
}

function animator(gltf: GLTF): Content['animate'] {
  const mixer = new AnimationMixer(gltf.scene);
  const actions = gltf.animations
    .filter((clip) => clip.duration > 0)
    .map((clip) => mixer.clipAction(clip).play());
  if (actions.length === 0) {
    return undefined;
  }
  return (time) => {
    for (const action of actions) {
      action.time = MathUtils.euclideanModulo(time, action.getClip().duration);
    }
    mixer.update(0);
  };
}

function stageGltf(gltf: GLTF): Content {
  const scene = new Scene().add(gltf.scene);
  scene.background = new Color('#161b24');
  scene.environment = studioLight();
  let lit = false;
  gltf.scene.traverse((object) => (lit ||= object instanceof Light));
  if (!lit) {
    const sun = new DirectionalLight('white', 1.5);
    sun.position.set(2, 4, 3);
    scene.add(sun);
  }
  for (const material of materialsOf(scene)) {
    // Refraction looks up the picture itself, which ends at a display's edge.
    if (material instanceof MeshPhysicalMaterial && material.transmission > 0) {
      material.opacity *= 1 - 0.7 * material.transmission;
      material.transmission = 0;
      material.transparent = true;
    }
  }
  return { scene, bounds: new Box3().setFromObject(gltf.scene), animate: animator(gltf) };
}

/** The name under which the daemon lists the file that a glTF `uri` stands for. */
function fileName(uri: string): string {
  return decode(uri)
    .split('/')
    .filter((step) => step !== '' && step !== '.')
    .join('/');
}

export async function gltfContent(main: string, files: Map<string, Blob>): Promise<Content> {
  const urls = new Map([...files].map(([name, blob]) => [name, URL.createObjectURL(blob)]));
  const manager = new LoadingManager().setURLModifier((uri) =>
    /^(data|blob):/.test(uri) ? uri : (urls.get(fileName(uri)) ?? uri),
  );
  try {
    const bytes = (await files.get(main)?.arrayBuffer()) ?? '';
    return stageGltf(await new GLTFLoader(manager).parseAsync(bytes, ''));
  } finally {
    urls.forEach((url) => URL.revokeObjectURL(url));
  }
}

export function disposeContent({ scene }: Content): void {
  scene.environment?.dispose();
  scene.traverse((object) => object instanceof Mesh && object.geometry.dispose());
  for (const material of materialsOf(scene)) {
    Object.values(material).forEach((value) => value instanceof Texture && value.dispose());
    material.dispose();
  }
}
