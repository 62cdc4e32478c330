// What every display of the chosen rig shows now, side by side.
import type { Rig, Views } from 'camrig';
import { documentPath } from '../../common/link';
import { pictureAspect, type Shot } from '../../stage/painter';
import { unfold, type Sheet } from '../../stage/rig-shape';
import { titleOf, WriteButton } from '../ui/controls';
import { usePicture } from './picture';

const PAUSE_MS = 50;
const PAUSE_MS_A_DISPLAY = 4;
const FILL = 0.94;

/** The nodes panel knows a preview by this path, and does not count it as a display's node. */
export function previewPath(rig: string): string {
  return `/v1/${documentPath('rigs', rig)}/views?fields=view_matrix,projection_matrix`;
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

function shotsOf(rig: Rig, views: Views, aspect: number): Shot[] {
  const { cells, width, height } = sheetOf(rig, views);
  const down = FILL * Math.min(1 / height, aspect / width);
  const across = down / aspect;
  const [left, top] = [(1 - width * across) / 2, (1 - height * down) / 2];
  return cells.flatMap(({ name, rect: [x, y, w, h] }): Shot[] => {
    const matrices = views.views[name];
    return matrices
      ? [{ matrices, area: [left + x * across, top + y * down, w * across, h * down] }]
      : [];
  });
}

interface Props {
  rig: Rig | undefined;
  views: Views | undefined;
  addRig(): void;
}

export function WallPreview({ rig, views, addRig }: Props) {
  const count = Object.keys(rig?.displays ?? {}).length;
  const canvas = usePicture(
    (aspect) => rig && views && { shots: shotsOf(rig, views, aspect) },
    [rig, views],
    { pauseMs: Math.max(PAUSE_MS, PAUSE_MS_A_DISPLAY * count) },
  );
  return (
    <div class="view wall-preview">
      <canvas ref={canvas} role="img" aria-label="Preview of the rig’s displays" />
      {rig ? (
        <span class="view-title">{titleOf(rig)}</span>
      ) : (
        <p class="empty">
          Spread this camera across a wall, a ring or a CAVE.
          <WriteButton onClick={addRig}>Set up a rig</WriteButton>
        </p>
      )}
    </div>
  );
}
