// Who is connected, which displays lack a node, the inputs and outputs, and the cluster.
import type { ConnectedNode, Health, Nodes, Rig } from 'camrig';
import { documentPath } from '../../common/link';
import { groupBy } from '../../stage/rig-shape';
import { useLive, useSession, type Listed } from '../session';
import { Badge, Section, titleOf } from '../ui/controls';
import { formatMilliseconds } from '../ui/numbers';
import { previewPath } from '../views/wall-preview';
import { servedDisplays } from './coverage';
import { Devices } from './devices';

const MOST_NODES_LISTED = 200;

function Coverage({ listed, nodes }: { listed: Listed; nodes: ConnectedNode[] }) {
  const rig = useLive<Pick<Rig, 'displays'>>(
    `${documentPath('rigs', listed.name)}?fields=displays`,
  );
  const all = Object.keys(rig?.displays ?? {});
  const served = servedDisplays(nodes, listed.name, all);
  const missing = all.filter((name) => !served.has(name));
  return (
    <li>
      <span>{titleOf(listed)}</span>
      <Badge tone={missing.length > 0 ? 'warn' : 'good'}>
        {served.size} of {all.length}
      </Badge>
      {missing.length > 0 && <span class="detail">No node for {missing.join(', ')}</span>}
    </li>
  );
}

/** Follows a display's name. `eyes` has the value of each `stereo` option that a node asks with. */
function eyeSuffix(eyes: (string | null | undefined)[]): string {
  const [left, right] = ['left', 'right'].map((eye) => eyes.includes(eye) || eyes.includes('both'));
  if (left && right) {
    return ' (both eyes)';
  }
  return left || right ? ` (${left ? 'left' : 'right'} eye)` : '';
}

/** What a node draws or, failing that, how much it follows. */
function occupation({ subscriptions, lockstep }: ConnectedNode): string {
  const views = subscriptions.flatMap((path) => {
    const [, rig, display, query] =
      /^\/v1\/rigs\/([^/]+)\/views(?:\/([^?]+))?\/?(\?.*)?$/.exec(path) ?? [];
    const options = new URLSearchParams(query);
    const title = `${rig}/${display ?? options.get('displays') ?? 'all'}`;
    return rig && path !== previewPath(rig) ? [{ title, eye: options.get('stereo') }] : [];
  });
  const displays = groupBy(views, ({ title }) => title).map(
    (group) => group[0]!.title + eyeSuffix(group.map(({ eye }) => eye)),
  );
  const joined = lockstep.map(
    ({ rig, displays, stereo }) =>
      `${rig}/${displays?.join(',') || 'all'}${eyeSuffix([stereo])} in lockstep`,
  );
  const count = subscriptions.length;
  return [...displays, ...joined].join(', ') || `${count} subscription${count === 1 ? '' : 's'}`;
}

function NodeItem({ node }: { node: ConnectedNode }) {
  const { name } = useSession();
  const details = [
    occupation(node),
    node.unwarped?.length && `ignores the warp of ${node.unwarped.join(', ')}`,
    node.address,
    node.daemon && `at ${node.daemon}`,
    node.skipped > 0 && `${node.skipped} skipped`,
    node.ready_time !== undefined && `ready in ${formatMilliseconds(node.ready_time)}`,
    node.late_frames > 0 && `${node.late_frames} late frames`,
  ];
  return (
    <li>
      <span>
        {node.name ?? 'unnamed'} {node.name === name && <span class="hint">this console</span>}
      </span>
      {Boolean(node.unwarped?.length) && <Badge tone="warn">Unwarped</Badge>}
      {node.late && <Badge tone="bad">Late</Badge>}
      {node.slow && !node.late && <Badge tone="bad">Slow</Badge>}
      <span class="clock" title="Round trip">
        {formatMilliseconds(node.round_trip)}
      </span>
      <span class="detail">{details.filter(Boolean).join(' · ')}</span>
      {node.scene?.problems?.map((problem) => (
        <span key={problem} class="detail warning">
          Scene: {problem}
        </span>
      ))}
    </li>
  );
}

function Daemons({ health }: { health: Health }) {
  const members = health.members ?? [];
  const { client } = useSession();
  return (
    <Section title={health.role === 'single' ? 'Daemon' : 'Cluster'}>
      <ul class="list">
        <li>
          <span>{client.url}</span>
          <Badge tone={health.status === 'ok' ? 'good' : 'bad'}>
            {health.status === 'ok' ? 'Healthy' : 'Failing'}
          </Badge>
          <span class="detail">
            {[`version ${health.version}`, health.role !== 'single' && health.role, health.detail]
              .filter(Boolean)
              .join(' · ')}
          </span>
        </li>
      </ul>
      {members.length > 0 && (
        <ul class="list" aria-label="Members">
          {members.map(({ url, role }) => (
            <li key={url}>
              <span>{url}</span>
              <Badge tone={role === 'leader' ? 'good' : 'idle'}>{role}</Badge>
            </li>
          ))}
        </ul>
      )}
    </Section>
  );
}

export function NodesPanel({ rigs }: { rigs: Listed[] }) {
  const { nodes = [], inputs = [], outputs = [] } = useLive<Nodes>('nodes') ?? {};
  const health = useLive<Health>('health');
  const lateFirst = [...nodes].sort(
    (a, b) => Number(b.late) - Number(a.late) || (a.name ?? '').localeCompare(b.name ?? ''),
  );
  return (
    <div class="sections">
      {rigs.length > 0 && (
        <Section title="Displays with a node">
          <ul class="list">
            {rigs.map((listed) => (
              <Coverage key={listed.name} listed={listed} nodes={nodes} />
            ))}
          </ul>
        </Section>
      )}
      <Section title="Connected" tools={<span class="hint">Round trip</span>}>
        <ul class="list">
          {lateFirst.slice(0, MOST_NODES_LISTED).map((node) => (
            <NodeItem key={node.id} node={node} />
          ))}
        </ul>
        {nodes.length > MOST_NODES_LISTED && (
          <p class="hint">And {nodes.length - MOST_NODES_LISTED} more.</p>
        )}
      </Section>
      <Devices inputs={inputs} outputs={outputs} />
      {health && <Daemons health={health} />}
    </div>
  );
}
