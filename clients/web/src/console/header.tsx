// The chosen camera, its lock, and the state of the connection.
import type { Camera, Health, State } from 'camrig';
import type { CameraProps, Remote } from './remote';
import { useLive, useSession, type Choice } from './session';
import { Badge, optionsOf, Select, type Tone } from './ui/controls';

const STATES: Record<State, [Tone, string]> = {
  connecting: ['idle', 'Connecting'],
  connected: ['good', 'Connected'],
  disconnected: ['bad', 'Reconnecting'],
  closed: ['idle', 'Closed'],
};

function Lock({ camera: { lock }, remote }: CameraProps) {
  const { report } = useSession();
  if (!lock) {
    return <button onClick={() => remote.lock(false).catch(report)}>Lock</button>;
  }
  const ours = remote.holdsLock;
  return (
    <span class="lock">
      <Badge tone="warn">Locked by {ours ? 'you' : (lock.holder ?? 'someone')}</Badge>
      <button onClick={() => (ours ? remote.unlock() : remote.lock(true)).catch(report)}>
        {ours ? 'Unlock' : 'Take over'}
      </button>
    </span>
  );
}

interface Props {
  cameras: Choice;
  camera: Camera | undefined;
  remote: Remote;
  askForToken(): void;
}

export function Header({ cameras, camera, remote, askForToken }: Props) {
  const { client, scenery, hasToken } = useSession();
  const health = useLive<Health>('health');
  const [tone, state] = STATES[client.state];
  const failing = health?.status === 'failing' && (health.detail ?? 'The daemon is failing');
  const trouble =
    client.error?.status !== 401 && (client.error?.message ?? (failing || scenery.problem));
  return (
    <header>
      <div class="bar">
        <h1>
          <img src="/assets/icon.svg" alt="" width={24} height={24} />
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
        {camera && <Lock camera={camera} remote={remote} />}
        <span class="connection" role="status">
          <Badge tone={tone}>{state}</Badge>
        </span>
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
      {health?.warnings?.map((warning) => (
        <p key={warning} class="trouble mild" role="alert">
          {warning}
        </p>
      ))}
    </header>
  );
}
