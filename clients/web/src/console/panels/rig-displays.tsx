// The link to each display of a rig, and the seams between them.
import type { Rig, Seam } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath, remembered, ROOT } from '../../common/link';
import { groupBy, type Sheet } from '../../stage/rig-shape';
import { useSession } from '../session';
import { Badge, CopyButton, Section } from '../ui/controls';
import { TextField } from '../ui/fields';
import { formatNumber } from '../ui/numbers';

const storedViewToken = remembered('localStorage', 'view-token');

/** A browser's title and address bars, in pixels. */
const WINDOW_HEAD = 70;

/** Opens a display where it lies on the sheet, so that one monitor can stand in for a wall. */
function openInPlace(url: string, name: string, sheet: Sheet): void {
  const [x = 0, y = 0, w = 1, h = 1] = sheet.cells.find((cell) => cell.name === name)?.rect ?? [];
  const scale = 0.7 * Math.min(screen.availWidth / sheet.width, screen.availHeight / sheet.height);
  const top = y * scale + Math.round(y / h) * WINDOW_HEAD;
  const place = {
    left: screenX + x * scale,
    top: screenY + top,
    width: w * scale,
    height: h * scale,
  };
  const features = Object.entries(place).map(([key, value]) => `${key}=${Math.round(value)}`);
  open(url, '_blank', ['popup', 'noopener', ...features].join());
}

export function DisplayLinks({
  rig,
  sheet,
  served,
}: {
  rig: Rig;
  sheet: Sheet;
  served: Set<string>;
}) {
  const { hasToken } = useSession();
  // The console's own token would let whoever sees a display's address move the cameras.
  const [token, setToken] = useState(storedViewToken.get());
  function chooseToken(text: string) {
    storedViewToken.set(text.trim());
    setToken(text.trim());
  }
  const fragment = hasToken && token ? `#token=${encodeURIComponent(token)}` : '';
  return (
    <Section title="Displays">
      <p class="hint">
        Open each link on its display and press F for full screen. To try it here, open each in a
        window.
      </p>
      {hasToken && (
        <TextField
          local
          label="View token"
          value={token}
          placeholder="for links on other machines"
          commit={chooseToken}
        />
      )}
      <ul class="list">
        {Object.entries(rig.displays).map(([name, { label }]) => {
          const url = `${ROOT}${documentPath('display', rig.name)}/${name}${fragment}`;
          return (
            <li key={name}>
              <a href={url} target="_blank" rel="noopener">
                {label ? `${name} · ${label}` : name}
              </a>
              {served.has(name) ? (
                <Badge tone="good">Live</Badge>
              ) : (
                <Badge tone="idle">No node</Badge>
              )}
              <button
                class="quiet"
                aria-label={`Open ${name} in a window`}
                onClick={() => openInPlace(url, name, sheet)}
              >
                Window
              </button>
              <CopyButton what={`the link to ${name}`} text={url} />
            </li>
          );
        })}
      </ul>
    </Section>
  );
}

function describeSeam({ gap, unit }: Seam): string {
  const [factor, suffix] = (
    { m: [1000, ' mm'], degrees: [1, '°'], picture: [100, '% of the picture'] } as const
  )[unit];
  const size = formatNumber(Math.abs(gap) * factor, 2);
  return size === '0' ? 'Edge to edge' : `${gap < 0 ? 'Overlap' : 'Gap'} of ${size}${suffix}`;
}

/** A wall has many seams and few sizes of them, so equal ones share a line. */
export function Seams({ seams }: { seams: Seam[] }) {
  const groups = groupBy(seams, describeSeam).map(
    (group) =>
      [describeSeam(group[0]!), group.map(({ displays }) => displays.join(' | '))] as const,
  );
  return (
    <ul class="list seams" aria-label="Seams">
      {groups.map(([text, pairs]) => (
        <li key={text} title={pairs.join(', ')}>
          <span>{text}</span>
          <span class="hint">{pairs.length === 1 ? pairs[0] : `${pairs.length} seams`}</span>
        </li>
      ))}
    </ul>
  );
}
