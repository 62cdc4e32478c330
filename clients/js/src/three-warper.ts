// Renders a three.js scene through a display's warp.
import type { View } from './documents.js';
import { applyToThree, type ThreeCamera } from './three.js';
import type { LoadedWarp, Pass } from './warp.js';
import type { WarpSubscription } from './warp-loader.js';
import { WarpRenderer } from './warp-renderer.js';

/** The part of a `WebGLRenderTarget` that is used. */
export interface ThreeRenderTarget {
  width: number;
  height: number;
  texture: object;
  viewport: { set(x: number, y: number, width: number, height: number): unknown };
  setSize(width: number, height: number): void;
  dispose(): void;
}

/** The part of a `WebGLRenderer` that is used. */
export interface ThreeRenderer {
  outputColorSpace: string;
  properties: { get(object: unknown): unknown };
  getContext(): WebGLRenderingContext | WebGL2RenderingContext;
  setRenderTarget(target: unknown): void;
  render(scene: unknown, camera: unknown): void;
}

export class ThreeWarper {
  private readonly gl: WebGL2RenderingContext;
  private readonly lastPass: WarpRenderer;

  /** `target` is a new `WebGLRenderTarget` of any size, best with `samples`. The warper owns it. */
  constructor(
    private readonly renderer: ThreeRenderer,
    private readonly target: ThreeRenderTarget,
  ) {
    this.gl = renderer.getContext() as WebGL2RenderingContext;
    this.lastPass = new WarpRenderer(this.gl);
    // three.js maps tones and encodes colours only for the canvas and for a target with this flag.
    // With it, a warped display has the very colours of a plain one beside it.
    Object.assign(target, { isXRRenderTarget: true });
    Object.assign(target.texture, { internalFormat: 'RGBA8' });
  }

  /**
   * Takes the place of `applyToThree` and `renderer.render`, for any display or camera. Returns
   * false, and draws nothing, until both the view and the warp are known.
   */
  render(scene: unknown, camera: ThreeCamera, view: View | undefined, warp: WarpSubscription): boolean {
    if (!view || !warp.ready) {
      return false;
    }
    const render = (each: View) => {
      applyToThree(camera, each);
      this.renderer.render(scene, camera);
    };
    if (warp.value) {
      this.draw(warp.value, view, (pass) => render(pass.view));
      applyToThree(camera, view);
    } else {
      render(view);
    }
    return true;
  }

  /** Fills the renderer's viewport. `renderPass` renders each pass into the target that is set. */
  draw(warp: LoadedWarp, view: View, renderPass: (pass: Pass) => void): void {
    const { gl, renderer, target } = this;
    if (gl.isContextLost()) {
      return;
    }
    renderer.setRenderTarget(null);
    const [, , width, height] = gl.getParameter(gl.VIEWPORT) as Int32Array;
    const passes = warp.passes(view, width, height);
    this.makeRoom(passes);
    Object.assign(target.texture, { colorSpace: renderer.outputColorSpace });
    this.lastPass.clear(warp);
    for (const pass of passes) {
      target.viewport.set(0, 0, ...pass.size);
      renderer.setRenderTarget(target);
      renderPass(pass);
      renderer.setRenderTarget(null);
      const { __webglTexture } = renderer.properties.get(target.texture) as Record<string, WebGLTexture>;
      this.lastPass.draw(warp, pass, __webglTexture);
    }
  }

  dispose(): void {
    this.lastPass.dispose();
    this.target.dispose();
  }

  /** The target only grows, and in steps, since each step of a drag asks for another size. */
  private makeRoom(passes: Pass[]): void {
    const { gl, target } = this;
    const most = gl.getParameter(gl.MAX_RENDERBUFFER_SIZE) as number;
    for (const pass of passes) {
      pass.size = [Math.min(pass.size[0], most), Math.min(pass.size[1], most)];
    }
    const room = (axis: number, present: number) =>
      Math.max(present, ...passes.map(({ size }) => Math.ceil(size[axis] / 64) * 64));
    target.setSize(room(0, target.width), room(1, target.height));
  }
}
