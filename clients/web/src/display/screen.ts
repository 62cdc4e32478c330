// The picture in the window. It is drawn only when it would differ, and kept when it cannot be.
import type { Rig, View, WarpSubscription } from 'camrig';
import { Painter, pictureAspect, pixelSize, scalePicture } from '../stage/painter';
import type { Shot, Size } from '../stage/painter';
import type { Scenery } from '../stage/scenery';
import type { Address } from './address';
import { presentAnaglyph } from './anaglyph';
import { drawMarks } from './marks';
import { showOverlay } from './overlay';
import { panesOf } from './panes';
import { patternScene } from './pattern';

/** The event that the canvas gets when it first shows something. */
export const FIRST_PICTURE = 'firstpicture';

export class Screen {
  /** The rig's last known settings. A lone camera has none. */
  rig?: Rig;
  /** By display. */
  readonly warps = new Map<string | undefined, WarpSubscription>();
  private hasShown = false;
  private readonly painter = new Painter();
  /** All that the prepared picture depends on. */
  private inputs: unknown[] = [];
  /** The size of a picture that is prepared and not yet shown. */
  private pending?: Size;
  private views: View[] = [];

  constructor(
    private readonly address: Address,
    private readonly scenery: Scenery,
    private readonly canvas: HTMLCanvasElement,
    private readonly overlay: HTMLElement,
  ) {
    canvas.addEventListener('contextrestored', () => (this.inputs = []));
    scenery.onLoad = ({ scene }) => this.painter.warmUp(scene);
  }

  get lacksGraphics(): boolean {
    return this.painter.unavailable;
  }

  /** Draws out of sight. `views` has one for each pane; `moment` is the scene's time, and `time` the daemon's. */
  prepare(views: View[], moment: number, time: number): void {
    this.scenery.advance(time);
    this.views = views;
    const { address, rig, painter } = this;
    const content = rig?.show.pattern ? undefined : this.scenery.content;
    const warps = [...this.warps.values()];
    if (!painter.ready() || !(content ?? rig?.show.pattern) || warps.some(({ ready }) => !ready)) {
      return;
    }
    const size = pixelSize(this.canvas, devicePixelRatio * address.resolution);
    const inputs = [
      ...(content ? [content, content.animate && moment] : [rig]),
      ...[painter.generation, ...size, JSON.stringify(rig?.show), ...warps.map(({ value }) => value)],
      ...panesOf(address, rig).flatMap(({ area, display = '' }) => [...area, rig?.displays[display]?.warp?.gamma]),
      ...views.flatMap((view) => [...(content ? view.view_matrix : []), ...view.projection_matrix]),
    ];
    if (this.changed(inputs)) {
      const [width, height] = (this.pending = size);
      content?.animate?.(moment);
      const shots = this.shots(views, width / height);
      painter.draw(content ? [content.scene] : [], shots, width, address.packing === 'anaglyph' ? 2 * height : height);
    }
  }

  /** Returns once the prepared picture is complete. */
  finish(): void {
    if (this.pending) {
      this.painter.finish();
    }
  }

  show(): void {
    if (this.pending && this.present(this.pending) && !this.hasShown) {
      this.hasShown = true;
      this.canvas.dispatchEvent(new Event(FIRST_PICTURE));
    }
    this.pending = undefined;
    if (this.views.length > 0) {
      showOverlay(this.overlay, this.address, this.rig, this.views);
    }
  }

  private present(size: Size): boolean {
    const { address, painter, canvas, rig } = this;
    const shown =
      address.packing === 'anaglyph' ? presentAnaglyph(painter, canvas, ...size) : painter.present(canvas, ...size);
    if (shown && rig) {
      drawMarks(canvas, address, rig);
    }
    return shown;
  }

  private changed(inputs: unknown[]): boolean {
    const before = this.inputs;
    this.inputs = inputs;
    return inputs.length !== before.length || inputs.some((input, i) => input !== before[i]);
  }

  /** A rig says what shape its displays have. A lone camera takes the window's. */
  private shots(views: View[], windowAspect: number): Shot[] {
    const { address, rig } = this;
    return panesOf(address, rig).map((pane, i): Shot => {
      const view = views[i]!;
      if (!rig) {
        return { matrices: scalePicture(view, pictureAspect(view) / windowAspect, 1), area: pane.area };
      }
      const warp = this.warps.get(pane.display)?.value;
      return {
        matrices: view,
        area: pane.area,
        warped: warp && { warp, view },
        backdrop: rig.show.pattern ? patternScene(rig, pane, view) : undefined,
      };
    });
  }
}
