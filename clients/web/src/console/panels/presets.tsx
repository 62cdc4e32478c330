// Saved views, as buttons with a picture. The one that the camera stands on is lit.
import type { Camera, ListEntry, Matrices, Preset, Rig } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath } from '../../common/link';
import { pictureAspect, WHOLE } from '../../stage/painter';
import type { Request } from '../history/edits';
import { NUMBER_KEYS, type Presets } from '../presets';
import { nameFor, useLive, useSession } from '../session';
import { ErrorText, useAction } from '../ui/action';
import {
  DeleteButton,
  EditButton,
  NameForm,
  Section,
  titleOf,
  Toggle,
  WriteButton,
} from '../ui/controls';
import { Numbers, TextField } from '../ui/fields';
import { cropped, frameOf, within } from '../views/framing';
import { usePicture } from '../views/picture';
import { parseValue, valueText } from './scene-state';

const MOST_THUMBNAILS = 100;

interface Props {
  camera: Camera;
  rig: Rig | undefined;
  presets: Presets;
}

const pathOf = (name: string) => documentPath('presets', name);

/** The writes that number the presets as they stand in `list`. */
function numbering(list: ListEntry[]): Request[] {
  return list.flatMap(({ name, order }, i): Request[] =>
    order === i + 1 ? [] : [{ method: 'PATCH', path: pathOf(name), body: { order: i + 1 } }],
  );
}

/** What the rig will show. It is drawn from the scene, so it is never out of date. */
function Thumbnail({ name, camera, rig }: Omit<Props, 'presets'> & { name: string }) {
  const matrices = useLive<Matrices>(`${pathOf(name)}/matrices`);
  const frame = matrices && frameOf({ ...camera, ...matrices }, rig);
  const shown = matrices && frame && cropped(matrices, frame);
  const canvas = usePicture(
    (aspect) => shown && { shots: [{ matrices: within(shown, aspect), area: WHOLE }] },
    [matrices, JSON.stringify(frame)],
    { still: true },
  );
  return <canvas ref={canvas} style={shown && { '--aspect': pictureAspect(shown) }} />;
}

function PresetEditor({ index, camera, presets: { list } }: Props & { index: number }) {
  const { history } = useSession();
  const action = useAction();
  const preset = list[index]!;
  const [path, title] = [pathOf(preset.name), titleOf(preset)];
  const data = useLive<Preset>(path)?.data;
  const patch = (what: string, body: object) =>
    history.write(`${what} ${title}`, { method: 'PATCH', path, body });
  function moveTo(place: number) {
    const others = list.filter((each) => each !== preset);
    others.splice(place, 0, preset);
    return action.run(() => history.write(`moving ${title}`, ...numbering(others)));
  }
  return (
    <li class="card">
      <TextField
        label={preset.name}
        value={preset.label}
        placeholder="Label"
        commit={(label) => patch('relabelling', { label: label || null })}
      />
      <TextField
        label="Data"
        value={valueText(data)}
        placeholder={'{"lights":"dim"}'}
        commit={(text) => patch('changing the data of', { data: parseValue(text) })}
      />
      <div class="buttons">
        <WriteButton
          aria-label={`Move ${title} up`}
          disabled={index === 0}
          onClick={() => moveTo(index - 1)}
        >
          ↑
        </WriteButton>
        <WriteButton
          aria-label={`Move ${title} down`}
          disabled={index === list.length - 1}
          onClick={() => moveTo(index + 1)}
        >
          ↓
        </WriteButton>
        <WriteButton onClick={() => action.run(() => patch('overwriting', { from: camera.name }))}>
          Set to this view
        </WriteButton>
        <Toggle
          label="For visitors"
          on={preset.visitors !== false}
          set={(visitors) => action.run(() => patch('the visitors’ use of', { visitors }))}
        />
        <DeleteButton
          what={`preset ${title}`}
          remove={() =>
            action.run(() => history.write(`deleting ${title}`, { method: 'DELETE', path }))
          }
        />
      </div>
      <ErrorText error={action.error} />
    </li>
  );
}

export function PresetsPanel(props: Props) {
  const { camera, rig, presets } = props;
  const { list, seconds, setSeconds, recall } = presets;
  const { history } = useSession();
  const [editing, setEditing] = useState(false);

  // A new one goes last, so that the others keep their number keys.
  function save(label: string) {
    const name = nameFor(label, 'preset', list);
    const body = { from: camera.name, label: label || undefined, order: list.length + 1 };
    return history.write(`saving ${label || name}`, ...numbering(list), {
      method: 'PUT',
      path: pathOf(name),
      body,
      if_rev: 0,
    });
  }

  return (
    <Section
      title="Presets"
      tools={list.length > 0 && <EditButton editing={editing} set={setEditing} />}
    >
      {list.length === 0 && (
        <p class="hint">Fly to a view and save it. It becomes a button here, on every console.</p>
      )}
      {editing ? (
        <ul class="cards">
          {list.map(({ name }, i) => (
            <PresetEditor key={name} {...props} index={i} />
          ))}
        </ul>
      ) : (
        <div class="presets">
          {list.map((preset, i) => (
            <WriteButton
              key={preset.name}
              aria-pressed={camera.preset === preset.name}
              aria-keyshortcuts={i < NUMBER_KEYS ? String(i + 1) : undefined}
              onClick={() => recall(preset)}
            >
              {i < MOST_THUMBNAILS && <Thumbnail name={preset.name} camera={camera} rig={rig} />}
              {i < NUMBER_KEYS && <kbd aria-hidden="true">{i + 1}</kbd>}
              <span>{titleOf(preset)}</span>
            </WriteButton>
          ))}
        </div>
      )}
      {list.length > 0 && (
        <Numbers
          local
          label="Transition"
          unit="s"
          step={0.5}
          values={{ seconds }}
          commit={(typed) => setSeconds(typed.seconds!)}
        />
      )}
      <NameForm label="New preset’s label" actions={{ 'Save this view': save }} />
    </Section>
  );
}
