// The last pass in WebGL 2, for any engine. It leaves the context's state as it found it.
import { VERTEX_FLOATS, type LoadedWarp, type Pass, type WarpMap, type WarpMesh } from './warp.js';

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec2 position;
layout(location = 1) in vec4 source;
layout(location = 2) in float vertexGain;
uniform mat4 textureMatrix;
out vec2 place;
out vec3 point;
out float share;
void main() {
  place = position;
  point = (textureMatrix * source).xyw;
  share = vertexGain;
  gl_Position = vec4(2.0 * position.x - 1.0, 1.0 - 2.0 * position.y, 0.0, 1.0);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
uniform highp sampler2D picture, blend, mask, black;
uniform bvec3 isGrey;
uniform vec2 size, margin;
uniform vec3 gain;
uniform float gamma;
in vec2 place;
in vec3 point;
in float share;
out vec4 color;

vec3 light(vec2 texel) {
  return pow(texelFetch(picture, ivec2(clamp(texel, vec2(0.0), size - 1.0)), 0).rgb, vec3(gamma));
}

// The hardware would mix the encoded values, which dims fine bright lines.
vec3 lightAt(vec2 st) {
  vec2 at = vec2(st.x, 1.0 - st.y) * size - 0.5, low = floor(at), part = at - low;
  return mix(mix(light(low), light(low + vec2(1.0, 0.0)), part.x),
             mix(light(low + vec2(0.0, 1.0)), light(low + 1.0), part.x), part.y);
}

vec3 factor(highp sampler2D map, bool grey) {
  vec3 value = textureLod(map, place, 0.0).rgb;
  return grey ? value.rrr : value;
}

void main() {
  vec2 st = point.xy / point.z;
  if (point.z <= 0.0 || any(lessThan(min(st, 1.0 - st), margin))) discard;
  vec3 lit = lightAt(st) * gain * max(share, 0.0) * factor(blend, isGrey.x) * factor(mask, isGrey.y);
  lit = mix(min(lit, 1.0), vec3(1.0), factor(black, isGrey.z));
  // Less than half a step of noise: ramps do not band, and black stays black.
  float noise = fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715))));
  color = vec4(pow(lit, vec3(1.0 / gamma)) + (noise - 0.5) * 0.98 / 255.0, 1.0);
}`;

const SAMPLERS = ['picture', 'blend', 'mask', 'black'];

const evenMap = (sample: number): WarpMap => ({ width: 1, height: 1, channels: 1, samples: Uint16Array.of(sample) });
const ONE = /* @__PURE__ */ evenMap(65535);
const ZERO = /* @__PURE__ */ evenMap(0);

/** One triangle over the whole output, with a gain of 0. */
const unlitMesh = (): WarpMesh => ({
  vertices: Float32Array.from([[0, 0], [2, 0], [0, 2]].flatMap((corner) => [...corner, 0, 0, 0, 1, 0])),
  indices: Uint32Array.of(0, 1, 2),
});
const UNLIT = /* @__PURE__ */ unlitMesh();
const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];

interface Upload {
  /** A vertex array or a texture. */
  object: WebGLVertexArrayObject | WebGLTexture;
  free(): void;
}

function linkProgram(gl: WebGL2RenderingContext): WebGLProgram {
  const program = gl.createProgram();
  for (const [type, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]] as const) {
    const shader = gl.createShader(type)!;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    gl.deleteShader(shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS) && !gl.isContextLost()) {
    throw new Error(`The warp's shaders do not link: ${gl.getProgramInfoLog(program)}`);
  }
  return program;
}

function uploadMesh(gl: WebGL2RenderingContext, { vertices, indices }: WarpMesh): Upload {
  const [object, vertexBuffer, indexBuffer] = [gl.createVertexArray(), gl.createBuffer(), gl.createBuffer()];
  gl.bindVertexArray(object);
  gl.bindBuffer(gl.ARRAY_BUFFER, vertexBuffer);
  gl.bufferData(gl.ARRAY_BUFFER, vertices, gl.STATIC_DRAW);
  gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, indexBuffer);
  gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, indices, gl.STATIC_DRAW);
  [[0, 2], [2, 4], [6, 1]].forEach(([first, count], location) => {
    gl.enableVertexAttribArray(location);
    gl.vertexAttribPointer(location, count, gl.FLOAT, false, VERTEX_FLOATS * 4, first * 4);
  });
  function free() {
    gl.deleteVertexArray(object);
    gl.deleteBuffer(vertexBuffer);
    gl.deleteBuffer(indexBuffer);
  }
  return { object, free };
}

/** As half floats, since WebGL 2 cannot filter 16-bit integers. */
function uploadMap(gl: WebGL2RenderingContext, { width, height, channels, samples }: WarpMap): Upload {
  const values = new Float32Array(samples.length);
  for (let i = 0; i < values.length; i++) {
    values[i] = samples[i] / 65535;
  }
  const object = gl.createTexture();
  const [stored, given] = channels === 1 ? [gl.R16F, gl.RED] : [gl.RGB16F, gl.RGB];
  const flips = gl.getParameter(gl.UNPACK_FLIP_Y_WEBGL) as boolean;
  gl.bindTexture(gl.TEXTURE_2D, object);
  gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, false);
  gl.texImage2D(gl.TEXTURE_2D, 0, stored, width, height, 0, given, gl.FLOAT, values);
  gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, flips);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
  return { object, free: () => gl.deleteTexture(object) };
}

/** Turns off what would spoil the last pass, and returns the function that puts all back. */
function borrowState(gl: WebGL2RenderingContext): () => void {
  const switches = [gl.BLEND, gl.CULL_FACE, gl.DEPTH_TEST, gl.STENCIL_TEST].filter((each) => gl.isEnabled(each));
  const program = gl.getParameter(gl.CURRENT_PROGRAM) as WebGLProgram | null;
  const vertexArray = gl.getParameter(gl.VERTEX_ARRAY_BINDING) as WebGLVertexArrayObject | null;
  const buffer = gl.getParameter(gl.ARRAY_BUFFER_BINDING) as WebGLBuffer | null;
  const activeUnit = gl.getParameter(gl.ACTIVE_TEXTURE) as number;
  const textures = SAMPLERS.map((_, unit) => {
    gl.activeTexture(gl.TEXTURE0 + unit);
    return gl.getParameter(gl.TEXTURE_BINDING_2D) as WebGLTexture | null;
  });
  switches.forEach((each) => gl.disable(each));
  return () => {
    switches.forEach((each) => gl.enable(each));
    textures.forEach((texture, unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, texture);
    });
    gl.activeTexture(activeUnit);
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.bindVertexArray(vertexArray);
    gl.useProgram(program);
  };
}

/** Draws into the viewport of the framebuffer that is bound. One serves any number of displays. */
export class WarpRenderer {
  private program: WebGLProgram | undefined;
  private readonly uniforms = new Map<string, WebGLUniformLocation | null>();
  private readonly uploads = new Map<WarpMesh | WarpMap, Upload>();

  constructor(private readonly gl: WebGL2RenderingContext) {
    gl.canvas.addEventListener('webglcontextrestored', this.forget);
  }

  /** Call it before the passes. It fills the output with black, lifted as the warp says. */
  clear(warp: LoadedWarp): void {
    this.freeReplaced();
    this.paint(warp, UNLIT, { textureMatrix: IDENTITY, size: [1, 1], margin: [-1, -1] });
  }

  /**
   * Draws one pass's part of the output. `picture` holds that pass as a plain display would show
   * it, in the `pass.size` texels at its lower left. Its format must not decode sRGB.
   */
  draw(warp: LoadedWarp, pass: Pass, picture: WebGLTexture): void {
    this.paint(warp, warp.parts.mesh, pass, picture);
  }

  dispose(): void {
    this.gl.canvas.removeEventListener('webglcontextrestored', this.forget);
    this.uploads.forEach(({ free }) => free());
    this.gl.deleteProgram(this.program ?? null);
    this.forget();
  }

  private readonly forget = (): void => {
    this.program = undefined;
    this.uniforms.clear();
    this.uploads.clear();
  };

  private freeReplaced(): void {
    for (const [part, { free }] of this.uploads) {
      if (part.replaced) {
        free();
        this.uploads.delete(part);
      }
    }
  }

  private uniform(name: string): WebGLUniformLocation | null {
    if (!this.uniforms.has(name)) {
      this.uniforms.set(name, this.gl.getUniformLocation(this.program!, name));
    }
    return this.uniforms.get(name)!;
  }

  private uploaded(part: WarpMesh | WarpMap): Upload['object'] {
    const upload = this.uploads.get(part) ?? ('vertices' in part ? uploadMesh(this.gl, part) : uploadMap(this.gl, part));
    this.uploads.set(part, upload);
    return upload.object;
  }

  private paint(warp: LoadedWarp, mesh: WarpMesh, pass: Omit<Pass, 'view'>, picture?: WebGLTexture): void {
    const { gl } = this;
    if (gl.isContextLost()) {
      return;
    }
    const { blend = ONE, mask = ONE, black = ZERO } = warp.parts;
    const giveBack = borrowState(gl);
    gl.useProgram((this.program ??= linkProgram(gl)));
    [ONE, blend, mask, black].forEach((map, unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, unit === 0 && picture ? picture : this.uploaded(map));
      gl.uniform1i(this.uniform(SAMPLERS[unit]), unit);
    });
    gl.uniform3iv(this.uniform('isGrey'), [blend, mask, black].map(({ channels }) => Number(channels === 1)));
    gl.uniformMatrix4fv(this.uniform('textureMatrix'), false, pass.textureMatrix);
    gl.uniform2fv(this.uniform('size'), pass.size);
    gl.uniform2fv(this.uniform('margin'), pass.margin);
    gl.uniform3fv(this.uniform('gain'), warp.document.gain);
    gl.uniform1f(this.uniform('gamma'), warp.document.gamma);
    gl.bindVertexArray(this.uploaded(mesh));
    gl.drawElements(gl.TRIANGLES, mesh.indices.length, gl.UNSIGNED_INT, 0);
    giveBack();
  }
}
