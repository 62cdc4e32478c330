// What the nodes share besides the view: the scene's time, its events and its data.
import { sceneTime, type Camera, type EventPage, type SceneEvent } from 'camrig';
import { useEffect, useState } from 'preact/hooks';
import { documentPath } from '../../common/link';
import { useSession } from '../session';
import { ErrorText, useAction } from '../ui/action';
import { NameForm, Section, Toggle, WriteButton } from '../ui/controls';
import { Numbers, TextField } from '../ui/fields';

const CLOCK_REFRESH_MS = 100;
const MOST_RECENT = 6;

/** JSON if it is that, and else the text itself. Nothing at all is `null`. */
export function parseValue(text: string): unknown {
  try {
    return JSON.parse(text.trim() || 'null');
  } catch (error) {
    if (/^\s*["[{]/.test(text)) {
      throw error;
    }
    return text;
  }
}

export const valueText = (value: unknown) => (value === undefined ? '' : JSON.stringify(value));

function useWrite(camera: Camera, method: 'PATCH' | 'POST', part: string) {
  const { client } = useSession();
  return (body: object) => client.call(method, `${documentPath('cameras', camera.name)}/${part}`, body);
}

function Clock({ camera }: { camera: Camera }) {
  const { client } = useSession();
  const action = useAction();
  const write = useWrite(camera, 'PATCH', 'clock');
  const [now, setNow] = useState(() => client.now());
  useEffect(() => {
    const timer = setInterval(() => setNow(client.now()), CLOCK_REFRESH_MS);
    return () => clearInterval(timer);
  }, [client]);
  const { clock } = camera;
  const runs = !clock || (clock.playing && clock.rate !== 0);
  const press = (body: object) => action.run(() => write(body));
  return (
    <Section title="Scene time">
      <div class="buttons">
        <WriteButton onClick={() => press({ playing: !runs })}>{runs ? 'Pause' : 'Play'}</WriteButton>
        <WriteButton onClick={() => press({ time: 0 })}>Rewind</WriteButton>
        <Toggle
          label="Follow the path"
          on={clock?.follow_path ?? false}
          set={(on) => press({ follow_path: on })}
        />
      </div>
      <ErrorText error={action.error} />
      <Numbers
        label="Time"
        unit="s"
        values={{ time: clock && Math.floor(sceneTime(camera, now) * 10) / 10 }}
        commit={write}
      />
      <Numbers label="Rate" step={0.25} values={{ rate: clock?.rate ?? 1 }} commit={write} />
    </Section>
  );
}

function Events({ camera }: { camera: Camera }) {
  const { client } = useSession();
  const action = useAction();
  const send = useWrite(camera, 'POST', 'events');
  const [recent, setRecent] = useState<SceneEvent[]>([]);
  useEffect(() => {
    const path = `${documentPath('cameras', camera.name)}/events`;
    const subscription = client.subscribe<EventPage>(path, ({ events }) =>
      setRecent((before) => [...before, ...events].slice(-MOST_RECENT)),
    );
    return () => subscription.close();
  }, [client, camera.name]);
  return (
    <Section title="Events">
      <NameForm label="Event’s name" actions={{ Send: (name) => send({ name }) }} />
      {recent.length === 0 && <p class="hint">Every node gets each event once, at the same moment.</p>}
      <ul class="stack" aria-label="Recent events">
        {[...recent].reverse().map(({ id, name, time, data }) => (
          <li key={id} class="buttons event">
            <WriteButton aria-label={`Send ${name} again`} onClick={() => action.run(() => send({ name, data }))}>
              {name}
            </WriteButton>
            <span class="hint">
              {new Date(time * 1000).toLocaleTimeString()} {valueText(data).slice(0, 40)}
            </span>
          </li>
        ))}
      </ul>
      <ErrorText error={action.error} />
    </Section>
  );
}

function Data({ camera }: { camera: Camera }) {
  const merge = useWrite(camera, 'PATCH', 'data');
  const { data } = camera;
  const members = data && typeof data === 'object' && !Array.isArray(data) ? Object.entries(data) : [];
  function add(text: string) {
    const [, name, value] = /^([^=]+)=(.*)$/.exec(text) ?? [];
    if (name === undefined || value === undefined) {
      throw new Error('Write a name and a value, as in doors=open');
    }
    return merge({ [name.trim()]: parseValue(value) });
  }
  return (
    <Section title="Data">
      {members.map(([name, value]) => (
        <TextField
          key={name}
          label={name}
          value={valueText(value)}
          commit={(text) => merge({ [name]: parseValue(text) })}
        />
      ))}
      {members.length > 0 && <p class="hint">Empty a value to remove it.</p>}
      <NameForm label="name=value" actions={{ Set: add }} />
    </Section>
  );
}

export function SceneStatePanel({ camera }: { camera: Camera }) {
  return (
    <>
      <Clock camera={camera} />
      <Events key={camera.name} camera={camera} />
      <Data camera={camera} />
    </>
  );
}
