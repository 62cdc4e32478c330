// Draws with WebGL out of sight, and copies finished pictures to plain canvases. So one context
// serves any number of views, a picture can wait for a lockstep's swap, and the last one stays up
// when the context is lost.
import { ThreeWarper, type LoadedWarp, type View } from 'camrig';
import { Camera, NeutralToneMapping, WebGLRenderer, WebGLRenderTarget, type Object3D, type Scene } from 'three';

export interface Matrices {
  view_matrix: ArrayLike<number>;
  projection_matrix: ArrayLike<number>;
}

/** Left, top, width and height. */
export type Rect = readonly [number, number, number, number];

export type Size = readonly [width: number, height: number];

export interface Shot {
  matrices: Matrices;
  /** As fractions of the picture. */
  area: Rect;
  /** Draws `view` through a display's warp, in place of `matrices`. */
  warped?: { warp: LoadedWarp; view: View };
  /** Gives a scene to draw before the others, for each flat pass. */
  backdrop?: (matrices: Matrices, size: Size) => Scene;
}

export const WHOLE: Rect = [0, 0, 1, 1];

/** How long the browser gets to restore a lost context before a new one is made. */
const RESTORE_PATIENCE_MS = 2000;

export class Painter {
  /** Grows each time that pictures can be drawn again after a loss. */
  generation = 0;
  /** The browser refused the last request for a context. */
  unavailable = false;
  private renderer?: WebGLRenderer;
  private warper?: ThreeWarper;
  private lastGoodAt = -Infinity;
  private readonly camera = new Camera();

  constructor() {
    this.camera.matrixAutoUpdate = false;
  }

  /** Call it each frame. False while there is no WebGL. */
  ready(): boolean {
    if (this.renderer && !this.renderer.getContext().isContextLost()) {
      this.lastGoodAt = performance.now();
      return true;
    }
    if (performance.now() - this.lastGoodAt > RESTORE_PATIENCE_MS) {
      this.lastGoodAt = performance.now();
      this.replaceRenderer();
    }
    return false;
  }

  /** Draws the scenes, each over the one before, for every shot. */
  draw(scenes: Scene[], shots: Shot[], width: number, height: number): void {
    const { renderer, warper } = this;
    if (!renderer || !warper) {
      return;
    }
    const canvas = renderer.domElement;
    if (canvas.width < width || canvas.height < height) {
      renderer.setSize(Math.max(canvas.width, width), Math.max(canvas.height, height), false);
    }
    const clip = ([x, y, w, h]: Rect): Size => {
      const [left, right] = [Math.round(x * width), Math.round((x + w) * width)];
      const [top, bottom] = [Math.round(y * height), Math.round((y + h) * height)];
      renderer.setViewport(left, canvas.height - bottom, right - left, bottom - top);
      renderer.setScissor(left, canvas.height - bottom, right - left, bottom - top);
      return [right - left, bottom - top];
    };
    clip(WHOLE);
    renderer.setClearColor('#0b0d11');
    renderer.clear();
    for (const { matrices, area, warped, backdrop } of shots) {
      const size = clip(area);
      const render = (pass: Matrices, pixels: Size) =>
        this.render(renderer, backdrop ? [backdrop(pass, pixels), ...scenes] : scenes, pass);
      if (warped) {
        warper.draw(warped.warp, warped.view, (pass) => render(pass.view, pass.size));
      } else {
        render(matrices, size);
      }
    }
  }

  /** Hands a scene to the graphics card and draws no pixel, so that its first picture is quick. */
  warmUp(scene: Scene): void {
    const culled: Object3D[] = [];
    scene.traverse((object) => object.frustumCulled && culled.push(object));
    culled.forEach((object) => (object.frustumCulled = false));
    this.renderer?.setScissor(0, 0, 0, 0);
    this.renderer?.render(scene, this.camera);
    culled.forEach((object) => (object.frustumCulled = true));
  }

  /** Returns once the graphics card has done all that was drawn. */
  finish(): void {
    const gl = this.renderer?.getContext();
    gl?.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  }

  /** Shows what was last drawn, from row `top`. False, with the target untouched, if it is lost. */
  present(target: HTMLCanvasElement, width: number, height: number, top = 0): boolean {
    if (!this.renderer || this.renderer.getContext().isContextLost()) {
      return false;
    }
    const source = this.renderer.domElement;
    sizedContext(target, width, height).drawImage(source, 0, top, width, height, 0, 0, width, height);
    return true;
  }

  private render(renderer: WebGLRenderer, scenes: Scene[], matrices: Matrices): void {
    const { camera } = this;
    camera.matrix.fromArray(matrices.view_matrix).invert();
    camera.updateMatrixWorld(true);
    camera.projectionMatrix.fromArray(matrices.projection_matrix);
    camera.projectionMatrixInverse.copy(camera.projectionMatrix).invert();
    for (const scene of scenes) {
      renderer.toneMappingExposure = (scene.userData.gain as number | undefined) ?? 1;
      renderer.clear(scene.background !== null, true);
      renderer.render(scene, camera);
    }
  }

  private replaceRenderer(): void {
    this.warper?.dispose();
    this.warper = undefined;
    this.renderer?.dispose();
    this.renderer = undefined;
    try {
      this.renderer = new WebGLRenderer({ antialias: true, preserveDrawingBuffer: true });
    } catch {
      this.unavailable = true;
      return;
    }
    this.unavailable = false;
    this.renderer.setSize(1, 1, false);
    this.renderer.autoClear = false;
    this.renderer.toneMapping = NeutralToneMapping;
    this.renderer.setScissorTest(true);
    this.warper = new ThreeWarper(this.renderer, new WebGLRenderTarget(1, 1, { samples: 4 }));
    this.renderer.domElement.addEventListener('webglcontextrestored', () => this.generation++);
    this.generation++;
  }
}

export function sizedContext(canvas: HTMLCanvasElement, width: number, height: number) {
  if (canvas.width !== width || canvas.height !== height) {
    canvas.width = width;
    canvas.height = height;
  }
  return canvas.getContext('2d', { alpha: false })!;
}

/** The pixels that an element covers, at `density` for each CSS pixel. */
export function pixelSize(element: Element, density: number): [number, number] {
  const pixels = (length: number) => Math.max(1, Math.round(length * density));
  return [pixels(element.clientWidth), pixels(element.clientHeight)];
}

export function pictureAspect({ projection_matrix }: Matrices): number {
  return Math.abs(projection_matrix[5]! / projection_matrix[0]!);
}

/** The same view with its picture scaled about the middle. */
export function scalePicture(matrices: Matrices, x: number, y: number): Matrices {
  const factors = [x, y, 1, 1];
  return {
    view_matrix: matrices.view_matrix,
    projection_matrix: Array.from(matrices.projection_matrix, (v, i) => v * factors[i % 4]!),
  };
}
