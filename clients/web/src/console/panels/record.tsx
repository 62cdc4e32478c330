// Recording a flight as a path.
import type { Camera, Recording } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath } from '../../common/link';
import { nameFor, useLive, useSession, type Choice } from '../session';
import { ErrorText, useAction } from '../ui/action';
import { Badge, DeleteButton, NameForm, Section, Warnings, WriteButton } from '../ui/controls';
import { Numbers } from '../ui/fields';

export function RecordSection({ camera, paths }: { camera: Camera; paths: Choice }) {
  const { client } = useSession();
  const action = useAction();
  const url = `${documentPath('cameras', camera.name)}/record`;
  const recording = useLive<Recording>(url);
  const [fit, setFit] = useState({ angle: 0.1, smooth: 0 });
  const commit = (typed: object) => setFit({ ...fit, ...typed });

  const start = (name: string) =>
    client.call('POST', url, { path: nameFor(name, 'take', paths.list) });
  async function store() {
    paths.choose((await client.call<Recording>('DELETE', url, fit)).path);
  }

  if (!recording || recording.state === 'stored') {
    return (
      <Section title="Record">
        <NameForm label="New recording’s name" actions={{ Record: start }} />
        {recording && (
          <p class="hint">
            {recording.path}: {recording.seconds.toFixed(1)} s in {recording.key_count} keys.
          </p>
        )}
        <Warnings warnings={recording?.warnings} />
      </Section>
    );
  }
  const state = { recording: 'Recording', storing: 'Storing', failed: 'Not stored' };
  return (
    <Section title="Record" tools={<Badge tone="bad">{state[recording.state]}</Badge>}>
      <Numbers local label="Within" unit="°" step={0.05} values={{ angle: fit.angle }} commit={commit} />
      <Numbers local label="Smooth" unit="s" step={0.25} values={{ smooth: fit.smooth }} commit={commit} />
      <div class="buttons">
        <WriteButton disabled={recording.state === 'storing'} onClick={() => action.run(store)}>
          Store as {recording.path}
        </WriteButton>
        <DeleteButton
          what="the recording"
          remove={() => action.run(() => client.call('DELETE', url, { discard: true }))}
        />
      </div>
      <Warnings warnings={recording.warnings} />
      <ErrorText error={action.error} />
    </Section>
  );
}
