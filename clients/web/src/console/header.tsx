// The chosen camera, its lock, and the state of the connection.
import type { Camera, Health, State } from 'camrig';
import { ROOT } from '../common/link';
import { UndoButtons } from './history/buttons';
import { Lock } from './lock';
import { useLive, useSession, type Choice } from './session';
import { Badge, optionsOf, Select, type Tone } from './ui/controls';

const STATES: Record<State, [Tone, string]> = {
  connecting: ['idle', 'Connecting'],
  connected: ['good', 'Connected'],
  disconnected: ['bad', 'Reconnecting'],
  closed: ['idle', 'Closed'],
};

interface Props {
  cameras: Choice;
  camera: Camera | undefined;
  askForToken(): void;
}

export function Header({ cameras, camera, askForToken }: Props) {
  const { client, scenery, hasToken, role } = useSession();
  const health = useLive<Health>('health');
  const [tone, state] = STATES[client.state];
  const failing = health?.status === 'failing' && (health.detail ?? 'The daemon is failing');
  const trouble =
    client.error?.status !== 401 && (client.error?.message ?? failing);
  return (
    <header>
      <div class="bar">
        <h1>
          <img src={`${ROOT}assets/icon.svg`} alt="" width={24} height={24} />
          <span>camrig</span>
        </h1>
        {cameras.name && (
          <Select
            label="Camera"
            value={cameras.name}
            options={optionsOf(cameras.list)}
            choose={cameras.choose}
          />
        )}
        {camera && <Lock camera={camera} />}
        {role && role !== 'control' ? (
          <span class="view-only">
            <Badge tone="warn">View only</Badge>
          </span>
        ) : (
          <UndoButtons />
        )}
        <span class="connection" role="status">
          <Badge tone={tone}>{state}</Badge>
        </span>
        <a class="lab-link" href="lab" title="See how viewing works">
          Lab
        </a>
        {hasToken && (
          <button class="quiet" onClick={askForToken}>
            Token
          </button>
        )}
      </div>
      {trouble && (
        <p class="trouble" role="alert">
          {trouble}
        </p>
      )}
      {scenery.problems.length > 0 && (
        <p class="trouble mild" role="alert">
          {scenery.listing?.chosen}: {scenery.problems[0]}
          {scenery.problems.length > 1 && `. The Scene panel lists ${scenery.problems.length - 1} more`}
        </p>
      )}
      {health?.warnings?.map((warning) => (
        <p key={warning} class="trouble mild" role="alert">
          {warning}
        </p>
      ))}
    </header>
  );
}
