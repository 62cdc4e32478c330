// Leaving a camera to visitors, and to itself.
import { useEffect, useRef, useState } from 'preact/hooks';
import { documentPath, ROOT } from '../../common/link';
import { drawQrCode } from '../../common/qr-code';
import type { CameraProps } from '../remote';
import { useList, useSession, type Listed } from '../session';
import { ErrorText, useAction } from '../ui/action';
import { CopyButton, Section, SelectRow, titleOf, Toggle } from '../ui/controls';
import { Numbers, TextField } from '../ui/fields';

const DEFAULT_TURN_SECONDS = 30;

async function roleOf(token: string): Promise<string | undefined> {
  const response = await fetch(`${ROOT}v1/role`, { headers: { Authorization: `Bearer ${token}` } });
  return ((await response.json()) as { role?: string }).role;
}

/** Large enough to save and print. */
function QrCode({ url }: { url: string }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => drawQrCode(canvas.current!, url, 24), [url]);
  return <canvas ref={canvas} class="qr-code" role="img" aria-label="A QR code of that link" />;
}

function VisitorsSection({ camera, remote }: CameraProps) {
  const { hasToken } = useSession();
  const action = useAction();
  const [token, setToken] = useState('');
  // A slip here would put the control token on a poster.
  async function chooseToken(typed: string) {
    const next = typed.split('token=').pop()!.trim();
    if (next && (await roleOf(next)) !== 'visit') {
      throw new Error('That is not a visit token');
    }
    setToken(next);
  }
  const { turns, turn_seconds = DEFAULT_TURN_SECONDS } = camera;
  const fragment = token && `#token=${encodeURIComponent(token)}`;
  const url = `${ROOT}${documentPath('remote', camera.name)}${fragment}`;
  return (
    <Section title="Visitors">
      <div class="buttons">
        <Toggle
          label="Open to visitors"
          on={camera.visitors !== false}
          set={(visitors) => action.run(() => remote.patch({ visitors }))}
        />
      </div>
      <ErrorText error={action.error} />
      <Numbers label="A turn" unit="s" step={5} values={{ turn_seconds }} commit={remote.patch} />
      {hasToken && (
        <TextField
          local
          label="Visit token"
          value={token}
          placeholder="for the link"
          commit={chooseToken}
        />
      )}
      <ul class="list">
        <li>
          <a href={url} target="_blank" rel="noopener">
            The visitors’ remote
          </a>
          <CopyButton what="the link to the remote" text={url} />
        </li>
      </ul>
      {(token || !hasToken) && <QrCode url={url} />}
      <p class="hint" role="status">
        {turns
          ? `${turns.holder} is flying, and ${turns.waiting.length} wait.`
          : 'No visitor is flying.'}
      </p>
    </Section>
  );
}

const targetsOf = (kind: string, noun: string, list: Listed[] = []) =>
  list.map((item) => [`${kind}/${item.name}`, `${noun}: ${titleOf(item)}`] as const);

function IdleSection({ camera: { idle }, remote }: CameraProps) {
  const options = [
    ['', 'Stay where it is'] as const,
    ...targetsOf('path', 'Path', useList('paths')),
    ...targetsOf('preset', 'Preset', useList('presets')),
  ];
  const chosen = idle?.path ? `path/${idle.path}` : idle && `preset/${idle.preset}`;
  function choose(target: string) {
    const [kind, name] = target.split('/');
    return remote.patch({ idle: kind ? { [kind]: name } : null });
  }
  const commit = (changes: object) => remote.patch({ idle: changes });
  return (
    <Section title="Idle">
      <SelectRow label="When idle" value={chosen ?? ''} options={options} choose={choose} />
      {idle && (
        <>
          <Numbers label="After" unit="s" step={10} values={{ after: idle.after }} commit={commit} />
          <Numbers label="Fly in for" unit="s" values={{ transition: idle.transition }} commit={commit} />
        </>
      )}
      <p class="hint">Any move takes the camera back, and a lock holds this off.</p>
    </Section>
  );
}

export function ExhibitPanel(props: CameraProps) {
  return (
    <div class="sections">
      <VisitorsSection {...props} />
      <IdleSection {...props} />
    </div>
  );
}
