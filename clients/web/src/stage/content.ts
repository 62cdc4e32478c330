// What the pages draw: the built-in pavilion, or a glTF scene.
import type { SceneChoice } from 'camrig';
import {
  AnimationMixer,
  Box3,
  Color,
  DataTexture,
  DirectionalLight,
  EquirectangularReflectionMapping,
  Light,
  LinearFilter,
  MathUtils,
  Mesh,
  MeshPhysicalMaterial,
  Scene,
  SRGBColorSpace,
  Vector3,
  type Material,
  type Object3D,
  type Texture,
} from 'three';
import type { GLTF } from 'three/addons/loaders/GLTFLoader.js';
import { buildPavilion } from './pavilion';

export const BACKGROUND = '#161b24';

export interface Content {
  kind: 'built-in' | 'model' | 'photo';
  scene: Scene;
  /** What "fit" should show. */
  bounds: Box3;
  /** Poses the scene for a time of the scene clock. Absent if nothing in it moves. */
  animate?: (time: number) => void;
  /** The names of its animations. */
  clips: string[];
  /** What is not drawn as it was meant. */
  problems: string[];
  /** Applies the background, the exposure and the clip. */
  dress(this: Content, look: SceneChoice): void;
}

export function builtInContent(): Content {
  const bounds = new Box3(new Vector3(-3, -3, -3), new Vector3(3, 3, 3));
  return {
    kind: 'built-in',
    scene: buildPavilion(),
    bounds,
    clips: [],
    problems: [],
    dress() {},
  };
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

/** Plays the clip of that name, or all of them. What the others moved goes back to its place. */
function animator(gltf: GLTF, mixer: AnimationMixer, name: string | undefined): Content['animate'] {
  mixer.stopAllAction();
  const actions = gltf.animations
    .filter((clip) => (name === undefined ? clip.duration > 0 : clip.name === name))
    .map((clip) => mixer.clipAction(clip).play());
  if (actions.length === 0) {
    return undefined;
  }
  return (time) => {
    for (const action of actions) {
      action.time = MathUtils.euclideanModulo(time, action.getClip().duration || 1);
    }
    mixer.update(0);
  };
}

export function gltfContent(gltf: GLTF, problems: string[]): Content {
  const scene = new Scene().add(gltf.scene);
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
  const mixer = new AnimationMixer(gltf.scene);
  return {
    kind: 'model',
    scene,
    bounds: new Box3().setFromObject(gltf.scene),
    clips: gltf.animations.map(({ name }) => name),
    problems,
    dress(look) {
      scene.userData.gain = 2 ** (look.exposure ?? 0); // for the painter
      scene.background = new Color(look.background ?? BACKGROUND);
      this.animate = animator(gltf, mixer, look.clip);
    },
  };
}

export function disposeContent({ scene }: Content): void {
  scene.environment?.dispose();
  scene.traverse((object) => object instanceof Mesh && object.geometry.dispose());
  for (const material of materialsOf(scene)) {
    // A KTX2 texture is no instance of our own Texture.
    Object.values(material).forEach((value) => (value as Texture | null)?.isTexture && value.dispose());
    material.dispose();
  }
}
