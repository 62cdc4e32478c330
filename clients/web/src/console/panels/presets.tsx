// Saved views, as buttons. The one that the camera stands on is lit.
import { useState } from 'preact/hooks';
import { documentPath, remembered } from '../../common/link';
import type { CameraProps } from '../remote';
import { nameFor, useList, useSession, type Listed } from '../session';
import { ErrorText, useAction } from '../ui/action';
import { DeleteButton, NameForm, Section, titleOf } from '../ui/controls';
import { Numbers, TextField } from '../ui/fields';

const storedSeconds = remembered('localStorage', 'transition');

function PresetEditor({ preset, camera }: { preset: Listed; camera: string }) {
  const { client } = useSession();
  const action = useAction();
  const path = documentPath('presets', preset.name);
  const overwrite = () =>
    client.call('PUT', path, { from: camera, label: preset.label ?? undefined });
  return (
    <li class="card">
      <TextField
        label={preset.name}
        value={preset.label ?? ''}
        placeholder="Label"
        commit={(label) => client.call('PATCH', path, { label: label || null })}
      />
      <div class="buttons">
        <button onClick={() => action.run(overwrite)}>Set to this view</button>
        <DeleteButton
          what={`preset ${titleOf(preset)}`}
          remove={() => action.run(() => client.call('DELETE', path))}
        />
      </div>
      <ErrorText error={action.error} />
    </li>
  );
}

export function PresetsPanel({ camera, remote }: CameraProps) {
  const { client } = useSession();
  const presets = useList('presets') ?? [];
  const action = useAction();
  const [editing, setEditing] = useState(false);
  const [seconds, setSeconds] = useState(Number(storedSeconds.get() ?? 2));

  function chooseSeconds(next: number) {
    if (next < 0) {
      throw new Error('A transition cannot take less than 0 seconds');
    }
    storedSeconds.set(String(next));
    setSeconds(next);
  }
  const recall = (preset: string) =>
    action.run(() => remote.patch({ preset, transition: seconds > 0 ? seconds : undefined }));
  const save = (label: string) =>
    client.call('PUT', documentPath('presets', nameFor(label, 'preset', presets)), {
      from: camera.name,
      label: label || undefined,
    });

  const edit = presets.length > 0 && (
    <button class="quiet" onClick={() => setEditing(!editing)}>
      {editing ? 'Done' : 'Edit'}
    </button>
  );
  return (
    <Section title="Presets" tools={edit}>
      <Numbers
        label="Transition"
        unit="s"
        step={0.5}
        values={{ seconds }}
        commit={(typed) => chooseSeconds(typed.seconds!)}
      />
      {presets.length === 0 && (
        <p class="hint">Fly to a view and save it. It becomes a button here, on every console.</p>
      )}
      {editing ? (
        <ul class="cards">
          {presets.map((preset) => (
            <PresetEditor key={preset.name} preset={preset} camera={camera.name} />
          ))}
        </ul>
      ) : (
        <div class="presets">
          {presets.map((preset) => (
            <button
              key={preset.name}
              aria-pressed={camera.preset === preset.name}
              onClick={() => recall(preset.name)}
            >
              <span>{titleOf(preset)}</span>
            </button>
          ))}
        </div>
      )}
      <ErrorText error={action.error} />
      <NameForm label="New preset’s label" actions={{ 'Save this view': save }} />
    </Section>
  );
}
