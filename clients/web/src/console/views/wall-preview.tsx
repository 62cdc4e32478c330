// What every display of the chosen rig shows now, side by side.
import type { Rig, Views } from 'camrig';
import { useRef } from 'preact/hooks';
import { documentPath } from '../../common/link';
import { pictureAspect, type Rect } from '../../stage/painter';
import { isCurved, unfold, type Sheet } from '../../stage/rig-shape';
import { titleOf, WriteButton } from '../ui/controls';
import { usePicture, type Composition } from './picture';
import { wallLight } from './wall-light';
import { useWarps, type Warps } from './warps';

const PAUSE_MS = 50;
const PAUSE_MS_A_DISPLAY = 4;
const FILL = 0.94;

/** The nodes panel knows a preview by this path, and does not count it as a display's node. */
export function previewPath(rig: string): string {
  return `/v1/${documentPath('rigs', rig)}/views?fields=view_matrix,projection_matrix,quaternion,frustum`;
}

/** A tile's own shape tells that of the whole picture. */
export function sheetOf(rig: Rig, views: Views | undefined): Sheet {
  for (const [name, display] of Object.entries(rig.displays)) {
    const view = views?.views[name];
    if (display.type === 'tile' && view) {
      return unfold(rig, (pictureAspect(view) * display.rect[3]) / display.rect[2]);
    }
  }
  return unfold(rig, 16 / 9);
}

/** Where each display lies in the preview, with its view and its warp. */
function cellsOf(rig: Rig, views: Views, warps: Warps, aspect: number) {
  const { cells, width, height } = sheetOf(rig, views);
  const down = FILL * Math.min(1 / height, aspect / width);
  const across = down / aspect;
  const [left, top] = [(1 - width * across) / 2, (1 - height * down) / 2];
  return cells.flatMap(({ name, rect: [x, y, w, h] }) => {
    const [view, warp] = [views.views[name], warps.get(name)];
    const area: Rect = [left + x * across, top + y * down, w * across, h * down];
    const isFlat = !isCurved(rig.displays[name]!);
    return view ? [{ matrices: view, area, warped: warp && { warp, view }, isFlat }] : [];
  });
}

/** A curved display shows its output. Flat ones show what their light adds up to on the wall. */
function useComposer(rig: Rig | undefined, views: Views | undefined, warps: Warps) {
  const light = useRef<{ inputs: unknown[]; apply: ReturnType<typeof wallLight> }>();
  return (aspect: number): Composition | undefined => {
    if (!rig || !views) {
      return undefined;
    }
    const cells = cellsOf(rig, views, warps, aspect);
    const flat = cells.filter(({ isFlat }) => isFlat);
    function retouch(context: CanvasRenderingContext2D) {
      const size = [context.canvas.width, context.canvas.height] as const;
      const inputs = [warps, size.join(), flat.map(({ area }) => area.map((share) => share.toFixed(5))).join()];
      if (!light.current?.inputs.every((input, i) => input === inputs[i])) {
        light.current = { inputs, apply: wallLight(flat, size) };
      }
      light.current.apply(context);
    }
    return { shots: cells.map((cell) => (cell.isFlat ? { ...cell, warped: undefined } : cell)), retouch };
  };
}

interface Props {
  rig: Rig | undefined;
  views: Views | undefined;
  addRig(): void;
}

export function WallPreview({ rig, views, addRig }: Props) {
  const count = Object.keys(rig?.displays ?? {}).length;
  const warped = Object.entries(rig?.displays ?? {}).filter(([, each]) => rig?.blend || each.warp || isCurved(each));
  const warps = useWarps(rig?.name, warped.map(([name]) => name));
  const canvas = usePicture(useComposer(rig, views, warps), [rig, views, warps], {
    pauseMs: Math.max(PAUSE_MS, PAUSE_MS_A_DISPLAY * count),
  });
  return (
    <div class="view wall-preview">
      <canvas ref={canvas} role="img" aria-label="Preview of the rig’s displays" />
      {rig ? (
        <span class="view-title">{titleOf(rig)}</span>
      ) : (
        <p class="empty">
          Spread this camera across a wall, a dome or a CAVE.
          <WriteButton onClick={addRig}>Set up a rig</WriteButton>
        </p>
      )}
    </div>
  );
}
