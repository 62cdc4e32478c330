// The picture in the window. It is drawn only when it would differ, and kept when it cannot be.
import type { Rig, View } from 'camrig';
import { Painter, pictureAspect, pixelSize, scalePicture, sizedContext } from '../stage/painter';
import type { Shot } from '../stage/painter';
import type { Scenery } from '../stage/scenery';
import type { Address } from './address';
import { drawPattern } from './pattern';

/** The event that the canvas gets when it first shows something. */
export const FIRST_PICTURE = 'firstpicture';

export class Screen {
  /** The rig's last known settings. A lone camera has none. */
  rig?: Rig;
  private hasShown = false;
  private readonly painter = new Painter();
  /** All that the prepared picture depends on. */
  private inputs: unknown[] = [];
  private pending?: () => boolean;
  private caption = '';

  constructor(
    private readonly address: Address,
    private readonly scenery: Scenery,
    private readonly canvas: HTMLCanvasElement,
    private readonly overlay: HTMLElement,
  ) {
    canvas.addEventListener('contextrestored', () => (this.inputs = []));
  }

  get lacksGraphics(): boolean {
    return this.painter.unavailable;
  }

  /** Draws out of sight. `views` has one for each eye; `moment` is the time for animations. */
  prepare(views: View[], moment: number): void {
    this.caption = this.describe(views[0]!);
    const { rig, painter } = this;
    const { content } = this.scenery;
    const size = pixelSize(this.canvas, devicePixelRatio * this.address.resolution);
    const numbers = views.flatMap((view) => [...view.view_matrix, ...view.projection_matrix]);
    if (rig?.show.pattern) {
      if (this.changed([rig, ...size, ...numbers])) {
        this.pending = () => this.showPattern(rig, views, size);
      }
    } else if (painter.ready() && content) {
      if (
        this.changed([content, content.animate && moment, painter.generation, ...size, ...numbers])
      ) {
        content.animate?.(moment);
        painter.draw([content.scene], this.shots(views, size[0] / size[1]), ...size);
        this.pending = () => painter.present(this.canvas, ...size);
      }
    }
  }

  /** Returns once the prepared picture is complete. */
  finish(): void {
    if (this.pending) {
      this.painter.finish();
    }
  }

  show(): void {
    if (this.pending?.() && !this.hasShown) {
      this.hasShown = true;
      this.canvas.dispatchEvent(new Event(FIRST_PICTURE));
    }
    this.pending = undefined;
    this.overlay.hidden = !this.rig?.show.overlay;
    const state = this.overlay.querySelector('#state')!;
    if (state.textContent !== this.caption) {
      state.textContent = this.caption;
    }
  }

  private changed(inputs: unknown[]): boolean {
    const before = this.inputs;
    this.inputs = inputs;
    return inputs.length !== before.length || inputs.some((input, i) => input !== before[i]);
  }

  private describe({ rev, delay }: View): string {
    const mode = this.rig?.sync.mode;
    return `rev ${rev} · ${mode} · delay ${Math.round(delay * 1000)} ms`;
  }

  /** A rig says what shape its displays have. A lone camera takes the window's. */
  private shots(views: View[], windowAspect: number): Shot[] {
    return views.map((view, i) => ({
      matrices: this.rig ? view : scalePicture(view, pictureAspect(view) / windowAspect, 1),
      area: [i / views.length, 0, 1 / views.length, 1],
    }));
  }

  private showPattern(rig: Rig, views: View[], [width, height]: [number, number]): boolean {
    const context = sizedContext(this.canvas, width, height);
    views.forEach((view, i) => {
      context.save();
      context.transform(1 / views.length, 0, 0, 1, (i * width) / views.length, 0);
      context.beginPath();
      context.rect(0, 0, width, height);
      context.clip();
      drawPattern(context, [width, height], rig, this.address.display ?? '', view);
      context.restore();
    });
    return true;
  }
}
