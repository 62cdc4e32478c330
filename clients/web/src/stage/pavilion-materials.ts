// The look of the built-in scene. Every colour depends only on a point's place in the world, never
// on the picture or on the direction of view, so neighbouring displays agree along their seam.
import { BackSide, DoubleSide, ShaderMaterial } from 'three';

export const FLOOR_LEVEL = -3;

const COMMON = /* glsl */ `
  const float FLOOR_LEVEL = ${FLOOR_LEVEL.toFixed(1)};
  const vec3 SUN = vec3(-0.42, 0.0, -0.91);
  varying vec3 place;

  vec3 horizonColor(vec3 direction) {
    float towardSun = 0.5 + 0.5 * dot(direction.xz, SUN.xz) / max(length(direction.xz), 0.001);
    towardSun *= towardSun;
    return mix(vec3(0.27, 0.33, 0.50), vec3(0.98, 0.64, 0.42), towardSun * towardSun);
  }

  vec3 skyColor(vec3 direction) {
    float height = abs(direction.y);
    vec3 above = mix(vec3(0.035, 0.06, 0.14), vec3(0.13, 0.25, 0.43), exp(-height * 2.6));
    return mix(above, horizonColor(direction), exp(-height * 8.0));
  }
`;

/** Always at the far plane and around the eye, whatever the camera's range. */
export function skyMaterial(): ShaderMaterial {
  return new ShaderMaterial({
    side: BackSide,
    depthWrite: false,
    vertexShader: /* glsl */ `
      varying vec3 place;
      void main() {
        place = position;
        gl_Position = projectionMatrix * vec4(mat3(viewMatrix) * position, 1.0);
        gl_Position.z = gl_Position.w * 0.999999;
      }`,
    fragmentShader: /* glsl */ `${COMMON}
      void main() {
        vec3 direction = normalize(place);
        gl_FragColor = vec4(skyColor(direction), 1.0);
      }`,
  });
}

/** Lit at the vertices, which is cheap enough for software rendering. */
export function solidMaterial(): ShaderMaterial {
  return new ShaderMaterial({
    vertexShader: /* glsl */ `${COMMON}
      attribute vec4 paint; // a colour, and how much it shines by itself
      varying vec3 shade;
      void main() {
        vec3 fromLamp = position + vec3(0.0, 0.001, 0.0);
        float range = length(fromLamp);
        float lamp = max(dot(normal, -fromLamp / range), 0.0) / (1.0 + range * range * 0.009);
        float sun = max(dot(normal, normalize(SUN + vec3(-0.5, 0.35, 0.3))), 0.0);
        float moon = max(dot(normal, vec3(0.55, 0.62, 0.56)), 0.0);
        vec3 light = mix(vec3(0.13, 0.16, 0.25), vec3(0.24, 0.31, 0.46), 0.5 + 0.5 * normal.y)
          + lamp * vec3(0.85, 0.62, 0.38) + sun * vec3(0.62, 0.40, 0.26)
          + moon * vec3(0.30, 0.35, 0.42);
        shade = paint.rgb * mix(light, vec3(1.0), paint.a);
        shade = mix(shade, horizonColor(fromLamp / range), 0.3 * smoothstep(60.0, 420.0, range));
        gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
        bool isReflection = modelMatrix[1][1] < 0.0;
        if (isReflection && cameraPosition.y < FLOOR_LEVEL) {
          gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
        }
      }`,
    fragmentShader: /* glsl */ `
      varying vec3 shade;
      void main() {
        gl_FragColor = vec4(shade, 1.0);
      }`,
  });
}

/** Nearly opaque: the mirrored copy of the scene beneath shows through as a reflection. */
export function floorMaterial(): ShaderMaterial {
  return new ShaderMaterial({
    transparent: true,
    side: DoubleSide,
    forceSinglePass: true,
    vertexShader: /* glsl */ `
      varying vec3 place;
      void main() {
        place = position;
        gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
      }`,
    fragmentShader: /* glsl */ `${COMMON}
      // Lines at whole numbers. They fade as they get thinner than a pixel, instead of flickering.
      float lines(float along, float width) {
        float pixel = fwidth(along);
        float drawn = max(width, pixel);
        float away = abs(fract(along - 0.5) - 0.5);
        float cover = clamp((drawn * 0.5 - away) / pixel + 0.5, 0.0, 1.0) * width / drawn;
        return mix(cover, width, clamp(pixel * 2.0 - 0.5, 0.0, 1.0));
      }

      void main() {
        float radius = length(place.xz);
        float grid = max(lines(place.x * 0.5, 0.014), lines(place.z * 0.5, 0.014));
        float rings = lines(radius / 6.0, 0.009) * step(3.0, radius) * step(radius, 27.0);
        vec3 color = vec3(0.04, 0.06, 0.10) + vec3(0.30, 0.19, 0.10) / (1.0 + radius * radius * 0.05);
        color = mix(color, vec3(0.36, 0.56, 0.76), grid * 0.7);
        color = mix(color, vec3(1.0, 0.76, 0.46), rings);
        gl_FragColor = vec4(color, max(gl_FrontFacing ? 0.76 : 0.3, max(grid, rings)));
      }`,
  });
}
