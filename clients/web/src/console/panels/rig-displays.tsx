// The link to each display of a rig, and the seams between them.
import type { Rig, Seam } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath, remembered } from '../../common/link';
import { useSession } from '../session';
import { Badge, CopyButton, Section } from '../ui/controls';
import { TextField } from '../ui/fields';
import { formatNumber } from '../ui/numbers';

const storedViewToken = remembered('localStorage', 'view-token');

export function DisplayLinks({ rig, served }: { rig: Rig; served: Set<string> }) {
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
      <p class="hint">Open each link on its display. F there fills the screen.</p>
      {hasToken && (
        <TextField
          label="View token"
          value={token}
          placeholder="for links on other machines"
          commit={chooseToken}
        />
      )}
      <ul class="list">
        {Object.entries(rig.displays).map(([name, { label }]) => {
          const url = `${location.origin}/${documentPath('display', rig.name)}/${name}${fragment}`;
          return (
            <li key={name}>
              <a href={url} target="_blank" rel="noopener">
                {label ? `${name} · ${label}` : name}
              </a>
              {served.has(name) ? (
                <Badge tone="good">Open</Badge>
              ) : (
                <Badge tone="idle">No node</Badge>
              )}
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
  const groups = new Map<string, string[]>();
  for (const seam of seams) {
    const text = describeSeam(seam);
    groups.set(text, [...(groups.get(text) ?? []), seam.displays.join(' | ')]);
  }
  return (
    <ul class="list seams" aria-label="Seams">
      {[...groups].map(([text, pairs]) => (
        <li key={text} title={pairs.join(', ')}>
          <span>{text}</span>
          <span class="hint">{pairs.length === 1 ? pairs[0] : `${pairs.length} seams`}</span>
        </li>
      ))}
    </ul>
  );
}
