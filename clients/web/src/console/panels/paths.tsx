// Tours: collecting keys from the current view, and playing them.
import type { Camera, ListEntry, Path, PathKey } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath, remembered } from '../../common/link';
import type { CameraProps } from '../remote';
import { nameFor, useChoice, useLive, useSession, useSetting, type Choice } from '../session';
import { shotOf } from '../shot';
import { playFrom, type Tour } from '../tour';
import { ErrorText, useAction } from '../ui/action';
import {
  DeleteButton,
  EditButton,
  NameForm,
  optionsOf,
  Section,
  Select,
  titleOf,
  Toggle,
  WriteButton,
} from '../ui/controls';
import { TextField } from '../ui/fields';
import { Keys, keyTitle, MOST_KEYS_SHOWN, SECONDS_BETWEEN_KEYS } from './path-keys';
import { RecordSection } from './record';

const VISIT_SECONDS = 1;

const storedDraft = remembered('sessionStorage', 'path');

const keyFrom = (camera: Camera, time: number): PathKey => ({ time, ...shotOf(camera) });

interface Props extends CameraProps {
  presets: ListEntry[];
  tour: Tour | undefined;
}

function Transport({ remote, path, tour }: Props & { path: Path }) {
  const { canWrite } = useSession();
  const action = useAction();
  // The slider follows the finger, not the echo of where the finger was.
  const [held, setHeld] = useState<{ at: number; gesture: symbol }>();
  const ours = tour?.path === path.name ? tour : undefined;
  const playing = ours?.state === 'playing';
  const seconds = Math.min(held?.at ?? ours?.at ?? 0, path.duration);

  function playOrPause() {
    if (playing) {
      return remote.call('POST', '/play', { path: path.name, rate: 0 }, 'the pause');
    }
    return playFrom(remote, path.name, seconds < path.duration ? seconds : 0, ours);
  }
  function scrub(at: number) {
    const gesture = held?.gesture ?? Symbol();
    setHeld({ at, gesture });
    remote.send('/play', { path: path.name, at, rate: 0 }, gesture);
  }
  return (
    <>
      <div class="transport">
        <WriteButton class="primary" onClick={() => action.run(playOrPause)}>
          {playing ? 'Pause' : 'Play'}
        </WriteButton>
        <input
          type="range"
          aria-label="Position on the path"
          aria-valuetext={`${seconds.toFixed(1)} seconds`}
          disabled={!canWrite}
          max={path.duration}
          step="any"
          value={seconds}
          onInput={(event) => scrub(event.currentTarget.valueAsNumber)}
          onChange={() => setHeld(undefined)}
          onPointerUp={() => setHeld(undefined)}
        />
        <span class="clock">
          {seconds.toFixed(1)} / {path.duration.toFixed(1)} s
        </span>
      </div>
      <ErrorText error={action.error} />
    </>
  );
}

/** The keys during a show: each is a place to go to. */
function Stops({ path, visit }: { path: Path; visit(key: PathKey): unknown }) {
  return (
    <ol class="stops" aria-label="Keys">
      {path.keys.slice(0, MOST_KEYS_SHOWN).map((key, i) => (
        <li key={i}>
          <WriteButton onClick={() => visit(key)}>
            <span>{keyTitle(key, i)}</span>
            {!path.even_speed && <span class="clock">{Number(key.time.toFixed(1))} s</span>}
          </WriteButton>
        </li>
      ))}
    </ol>
  );
}

interface Draft {
  label: string;
  first: PathKey;
}

/** A path needs two keys, so the first waits in this tab until there is a second. */
function NewPath({ camera, paths, created }: { camera: Camera; paths: Choice; created(): void }) {
  const { history } = useSession();
  const action = useAction();
  const [draft, setDraft] = useState(() => JSON.parse(storedDraft.get() ?? 'null') as Draft | null);
  function keep(next: Draft | null) {
    storedDraft.set(JSON.stringify(next));
    setDraft(next);
  }
  async function create({ label, first }: Draft) {
    const name = nameFor(label, 'path', paths.list);
    const keys = [first, keyFrom(camera, SECONDS_BETWEEN_KEYS)];
    const body = { label: label || undefined, globe: camera.globe, keys };
    await history.write(`creating ${label || name}`, {
      method: 'PUT',
      path: documentPath('paths', name),
      body,
      if_rev: 0,
    });
    paths.choose(name);
    keep(null);
    created();
  }
  if (!draft) {
    const start = (label: string) => keep({ label, first: keyFrom(camera, 0) });
    return (
      <Section title="New path">
        <p class="hint">A path flies smoothly through the views that you add to it.</p>
        <NameForm label="New path’s label" actions={{ 'Start from this view': start }} />
      </Section>
    );
  }
  return (
    <Section title={draft.label || 'New path'}>
      <p class="hint">Its first view is set. Fly to the second.</p>
      <div class="buttons">
        <WriteButton class="primary" onClick={() => action.run(() => create(draft))}>
          Add the second view
        </WriteButton>
        <button onClick={() => keep(null)}>Cancel</button>
      </div>
      <ErrorText error={action.error} />
    </Section>
  );
}

function ChosenPath(
  props: Props & {
    path: Path;
    paths: Choice;
    editing: boolean;
    setEditing(editing: boolean): void;
  },
) {
  const { camera, remote, presets, path, paths, editing, setEditing } = props;
  const { history } = useSession();
  const action = useAction();
  const url = documentPath('paths', path.name);
  const title = titleOf(path);
  const change = (body: object) =>
    history.write(`the change of ${title}`, { method: 'PATCH', path: url, body });
  const remove = () => history.write(`deleting ${title}`, { method: 'DELETE', path: url });
  // With even speed a key is not passed at its time, so the camera goes there off the path.
  function visit(key: PathKey) {
    const transition = VISIT_SECONDS;
    const what = `going to ${keyTitle(key, (path.keys as PathKey[]).indexOf(key))}`;
    return action.run(() =>
      path.even_speed
        ? remote.call('PATCH', '', { ...shotOf(key as Camera), transition }, what)
        : remote.call(
            'POST',
            '/play',
            { path: path.name, at: key.time, rate: 0, transition },
            what,
          ),
    );
  }
  const tools = (
    <>
      <Select
        label="Chosen path"
        value={path.name}
        options={optionsOf(paths.list)}
        choose={paths.choose}
      />
      <EditButton editing={editing} set={setEditing} />
    </>
  );
  return (
    <>
      <Section title="Path" tools={tools}>
        <Transport {...props} />
        <div class="buttons">
          <Toggle label="Loop" on={path.loop} set={(loop) => action.run(() => change({ loop }))} />
          {editing && (
            <>
              <Toggle
                label="Even speed"
                on={path.even_speed}
                set={(even_speed) => action.run(() => change({ even_speed }))}
              />
              <DeleteButton what={`path ${title}`} remove={() => action.run(remove)} />
            </>
          )}
        </div>
        <ErrorText error={action.error} />
        {editing ? (
          <TextField
            label="Label"
            value={path.label}
            placeholder={path.name}
            commit={(label) => change({ label: label || null })}
          />
        ) : (
          <Stops path={path} visit={visit} />
        )}
      </Section>
      {editing && <Keys camera={camera} path={path} presets={presets} visit={visit} />}
    </>
  );
}

export function PathsPanel(props: Props) {
  const paths = useChoice('paths', props.tour?.path);
  const path = useLive<Path>(paths.name && documentPath('paths', paths.name));
  const [edit, setEdit] = useSetting('edit');
  const editing = edit === 'keys';
  const setEditing = (on: boolean) => setEdit(on ? 'keys' : '');
  return (
    <div class="sections">
      {path && (
        <ChosenPath
          key={path.name}
          {...props}
          path={path}
          paths={paths}
          editing={editing}
          setEditing={setEditing}
        />
      )}
      {(editing || !paths.name) && (
        <NewPath camera={props.camera} paths={paths} created={() => setEditing(true)} />
      )}
      <RecordSection camera={props.camera} paths={paths} />
    </div>
  );
}
