// A 360° photo, infinitely far away. Each pixel looks its direction up in the photo itself: a cube
// map made from it would be softer, and take three times the memory.
import { Box3, Color, Mesh, PlaneGeometry, RepeatWrapping, Scene, ShaderMaterial, SRGBColorSpace, Texture } from 'three';
import type { Content } from './content';

const vertexShader = `
  varying vec3 ray;
  void main() {
    vec4 onNearPlane = inverse(projectionMatrix) * vec4(position.xy, -1, 1);
    ray = transpose(mat3(viewMatrix)) * (onNearPlane.xyz / onNearPlane.w);
    gl_Position = vec4(position.xy, 0, 1);
  }`;

// The middle of the photo lies along -Z. Behind the viewer its ends meet, and the jump there must
// not count when the level of detail is chosen.
const fragmentShader = `
  #include <common>
  uniform sampler2D photo;
  uniform float gain;
  varying vec3 ray;
  vec2 unwrapped(vec2 change) {
    return vec2(change.x - round(change.x), change.y);
  }
  void main() {
    vec2 place = 0.5 + vec2(atan(ray.x, -ray.z) / PI2, -atan(ray.y, length(ray.xz)) / PI);
    vec3 colour = textureGrad(photo, place, unwrapped(dFdx(place)), unwrapped(dFdy(place))).rgb;
    gl_FragColor = vec4(gain * colour, 1);
    #include <colorspace_fragment>
  }`;

export async function photoContent(file: Blob): Promise<Content> {
  const photo = new Texture(await createImageBitmap(file));
  Object.assign(photo, { colorSpace: SRGBColorSpace, wrapS: RepeatWrapping, flipY: false, anisotropy: 8 });
  photo.needsUpdate = true;
  const gain = { value: 1 };
  const uniforms = { photo: { value: photo }, gain };
  const material = new ShaderMaterial({ vertexShader, fragmentShader, uniforms, depthTest: false, depthWrite: false });
  // As a member of the material, it is disposed of with it.
  const sky = new Mesh(new PlaneGeometry(2, 2), Object.assign(material, { photo }));
  sky.frustumCulled = false;
  const scene = new Scene().add(sky);
  scene.background = new Color('black');
  return {
    scene,
    bounds: new Box3(),
    kind: 'photo',
    clips: [],
    problems: [],
    dress: ({ exposure = 0 }) => (gain.value = 2 ** exposure),
  };
}
