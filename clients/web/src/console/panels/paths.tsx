// Tours: collecting keys from the current view, and playing them.
import type { Camera, Path, PathKey } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath, remembered } from '../../common/link';
import type { CameraProps } from '../remote';
import { nameFor, useChoice, useLive, useSession, type Choice } from '../session';
import { ErrorText, useAction } from '../ui/action';
import {
  DeleteButton,
  NameForm,
  optionsOf,
  Section,
  Select,
  titleOf,
  Toggle,
} from '../ui/controls';
import { Numbers } from '../ui/fields';

const SECONDS_BETWEEN_KEYS = 3;
const MOST_KEYS_LISTED = 100;

const storedDraft = remembered('sessionStorage', 'path');

function keyFrom({ eye, center, up, quaternion, projection }: Camera, time: number): PathKey {
  return { time, eye, center, up, quaternion, projection };
}

/** How far into the path the camera is, if it is on it. */
function progress({ motion, time }: Camera, path: Path): number | undefined {
  if (motion?.type !== 'path' || motion.path !== path.name) {
    return undefined;
  }
  const { at = 0, rate = 1, start, loop } = motion;
  const seconds = at + rate * Math.max(0, time - start);
  const { duration } = path;
  return loop && rate !== 0 && duration > 0
    ? ((seconds % duration) + duration) % duration
    : seconds;
}

function Transport({ camera, remote, path }: CameraProps & { path: Path }) {
  const action = useAction();
  // The slider follows the finger, not the echo of where the finger was.
  const [held, setHeld] = useState<number>();
  const position = progress(camera, path);
  const playing = position !== undefined && camera.motion?.rate !== 0;
  const seconds = held ?? position ?? 0;

  function playOrPause() {
    const at = Math.min(seconds, path.duration);
    const body = playing ? { at, rate: 0 } : { at: at < path.duration ? at : 0, rate: 1 };
    return action.run(() => remote.call('POST', '/play', { path: path.name, ...body }));
  }
  function scrub(at: number) {
    setHeld(at);
    remote.send('/play', { path: path.name, at, rate: 0 });
  }
  return (
    <>
      <div class="transport">
        <button class="primary" onClick={playOrPause}>
          {playing ? 'Pause' : 'Play'}
        </button>
        <input
          type="range"
          aria-label="Position on the path"
          aria-valuetext={`${seconds.toFixed(1)} seconds`}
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

function Keys({ camera, remote, path }: CameraProps & { path: Path }) {
  const { client } = useSession();
  const action = useAction();
  const { keys } = path;
  // With its revision, a list that another console has just changed is refused, not overwritten.
  const store = (next: PathKey[]) =>
    client.call('PATCH', documentPath('paths', path.name), { keys: next }, { ifRev: path.rev });
  const retime = (key: PathKey, time: number) =>
    store(
      keys.map((each) => (each === key ? { ...key, time } : each)).sort((a, b) => a.time - b.time),
    );
  const add = () =>
    store([...keys, keyFrom(camera, (keys.at(-1)?.time ?? 0) + SECONDS_BETWEEN_KEYS)]);
  const visit = ({ time }: PathKey) =>
    remote.call('POST', '/play', { path: path.name, at: time, rate: 0 });
  return (
    <Section title="Keys" tools={<button onClick={() => action.run(add)}>Add this view</button>}>
      <ErrorText error={action.error} />
      <ol class="keys">
        {keys.slice(0, MOST_KEYS_LISTED).map((key, i) => (
          <li key={i}>
            <Numbers
              label={`Key ${i + 1}`}
              unit="s"
              step={0.5}
              values={{ time: key.time }}
              commit={({ time }) => retime(key, time!)}
            />
            <button
              class="quiet"
              aria-label={`Go to key ${i + 1}`}
              onClick={() => action.run(() => visit(key))}
            >
              Go to
            </button>
            <button
              class="quiet"
              aria-label={`Remove key ${i + 1}`}
              disabled={keys.length <= 2}
              onClick={() => action.run(() => store(keys.filter((each) => each !== key)))}
            >
              Remove
            </button>
          </li>
        ))}
      </ol>
      {keys.length > MOST_KEYS_LISTED && (
        <p class="hint">And {keys.length - MOST_KEYS_LISTED} more.</p>
      )}
    </Section>
  );
}

interface Draft {
  label: string;
  first: PathKey;
}

/** A path needs two keys, so the first waits in this tab until there is a second. */
function NewPath({ camera, paths }: { camera: Camera; paths: Choice }) {
  const { client } = useSession();
  const action = useAction();
  const [draft, setDraft] = useState(() => JSON.parse(storedDraft.get() ?? 'null') as Draft | null);
  function keep(next: Draft | null) {
    storedDraft.set(JSON.stringify(next));
    setDraft(next);
  }
  async function create({ label, first }: Draft) {
    const name = nameFor(label, 'path', paths.list);
    const keys = [first, keyFrom(camera, SECONDS_BETWEEN_KEYS)];
    await client.call('PUT', documentPath('paths', name), { label: label || undefined, keys });
    paths.choose(name);
    keep(null);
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
        <button class="primary" onClick={() => action.run(() => create(draft))}>
          Add the second view
        </button>
        <button onClick={() => keep(null)}>Cancel</button>
      </div>
      <ErrorText error={action.error} />
    </Section>
  );
}

export function PathsPanel({ camera, remote }: CameraProps) {
  const { client } = useSession();
  const paths = useChoice('paths');
  const url = paths.name && documentPath('paths', paths.name);
  const path = useLive<Path>(url);
  const action = useAction();
  const change = (body: object) => action.run(() => client.call('PATCH', url!, body));

  return (
    <div class="sections">
      {path && (
        <>
          <Section
            title="Path"
            tools={
              <>
                <Select
                  label="Chosen path"
                  value={path.name}
                  options={optionsOf(paths.list)}
                  choose={paths.choose}
                />
                <DeleteButton
                  what={`path ${titleOf(path)}`}
                  remove={() => action.run(() => client.call('DELETE', url!))}
                />
              </>
            }
          >
            <Transport camera={camera} remote={remote} path={path} />
            <div class="buttons">
              <Toggle label="Loop" on={path.loop} set={(loop) => change({ loop })} />
              <Toggle
                label="Even speed"
                on={path.even_speed}
                set={(even_speed) => change({ even_speed })}
              />
            </div>
            <ErrorText error={action.error} />
          </Section>
          <Keys key={path.name} camera={camera} remote={remote} path={path} />
        </>
      )}
      <NewPath camera={camera} paths={paths} />
    </div>
  );
}
