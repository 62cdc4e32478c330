// Editing a path's keys, in a list and on a timeline.
import type { Camera, ListEntry, Path, PathKey } from 'camrig';
import { useRef, useState } from 'preact/hooks';
import { MathUtils } from 'three';
import { documentPath } from '../../common/link';
import { useSession } from '../session';
import { shotOf } from '../shot';
import { ErrorText, useAction } from '../ui/action';
import { optionsOf, Section, Select, titleOf, WriteButton } from '../ui/controls';
import { Numbers, TextField } from '../ui/fields';

export const SECONDS_BETWEEN_KEYS = 3;
export const MOST_KEYS_SHOWN = 100;
const LABEL_BYTES = 64;
/** A dragged key snaps to this, and keeps this far from its neighbours. */
const TICKS_A_SECOND = 10;
/** The timeline is this much longer than the path, so that the last key can be dragged out. */
const HEADROOM = 1.2;

export const keyTitle = ({ label }: PathKey, index: number) => label ?? `Key ${index + 1}`;
const endOf = ({ time, pause = 0 }: PathKey) => time + pause;

function shortened(text: string): string {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(LABEL_BYTES));
  return text.slice(0, read);
}

/** Those that the key had keep their data. */
function eventsNamed(names: string, { events = [] }: PathKey): PathKey['events'] {
  return names
    .split(/[\s,]+/)
    .filter(Boolean)
    .map((name) => events.find((event) => event.name === name) ?? { name });
}

interface TimelineProps {
  path: Path;
  retime(index: number, time: number): Promise<unknown>;
}

function Timeline({ path: { keys, duration }, retime }: TimelineProps) {
  const { canWrite } = useSession();
  const track = useRef<HTMLDivElement>(null);
  const [drag, setDrag] = useState<{
    index: number;
    x: number;
    time: number;
    released?: boolean;
  }>();
  const span = duration * HEADROOM;
  const percent = (seconds: number) => `${(100 * seconds) / span}%`;

  function room(index: number): [number, number] {
    const [before, key, after] = [keys[index - 1], keys[index]!, keys[index + 1]];
    const gap = 1 / TICKS_A_SECOND;
    const earliest = before ? endOf(before) + gap : 0;
    const latest = (after ? after.time - gap : span) - (key.pause ?? 0);
    return [Math.min(earliest, key.time), Math.max(latest, key.time)];
  }
  function shifted(index: number, seconds: number): number {
    const ticks = (keys[index]!.time + seconds) * TICKS_A_SECOND;
    return (
      Math.round(MathUtils.clamp(ticks / TICKS_A_SECOND, ...room(index)) * TICKS_A_SECOND) /
      TICKS_A_SECOND
    );
  }
  async function settle(index: number, time: number) {
    setDrag({ index, x: 0, time, released: true });
    if (time !== keys[index]!.time) {
      await retime(index, time);
    }
    setDrag(undefined);
  }
  const handlers = (index: number) => ({
    onPointerDown(event: PointerEvent) {
      (event.currentTarget as Element).setPointerCapture(event.pointerId);
      setDrag({ index, x: event.clientX, time: keys[index]!.time });
    },
    onPointerMove({ clientX }: PointerEvent) {
      if (drag?.index === index && !drag.released) {
        setDrag({
          ...drag,
          time: shifted(index, ((clientX - drag.x) / track.current!.clientWidth) * span),
        });
      }
    },
    onPointerUp: () => drag && settle(index, drag.time),
    onPointerCancel: () => setDrag(undefined),
    onKeyDown(event: KeyboardEvent) {
      const ticks = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (ticks && !drag) {
        event.preventDefault();
        void settle(index, shifted(index, (ticks * (event.shiftKey ? 10 : 1)) / TICKS_A_SECOND));
      }
    },
  });

  return (
    <div class="timeline" role="group" aria-label="Timeline">
      <div ref={track}>
        {keys.map((key, i) => {
          const time = drag?.index === i ? drag.time : key.time;
          return (
            <div
              key={i}
              class="stay"
              style={{ left: percent(time), width: percent(key.pause ?? 0) }}
            >
              <span
                role="slider"
                tabIndex={0}
                aria-label={`Time of ${keyTitle(key, i)}`}
                aria-valuenow={time}
                aria-valuemin={room(i)[0]}
                aria-valuemax={room(i)[1]}
                aria-disabled={!canWrite}
                {...(canWrite && handlers(i))}
              >
                {i + 1}
              </span>
              {(drag?.index === i || keys.length <= 8) && (
                <small>{Number(time.toFixed(1))} s</small>
              )}
            </div>
          );
        })}
      </div>
    </div>
  );
}

interface Props {
  camera: Camera;
  path: Path;
  presets: ListEntry[];
  visit(key: PathKey): unknown;
}

export function Keys({ camera, path, presets, visit }: Props) {
  const { history } = useSession();
  const action = useAction();
  const [wantedPreset, setPreset] = useState<string>();
  const preset = presets.find(({ name }) => name === wantedPreset) ?? presets[0];
  const keys: PathKey[] = path.keys;

  // With its revision, a list that another console has just changed is refused, not overwritten.
  const store = (title: string, next: PathKey[]) =>
    history.write(title, {
      method: 'PATCH',
      path: documentPath('paths', path.name),
      body: { keys: [...next].sort((a, b) => a.time - b.time) },
      if_rev: path.rev,
    });
  /** A longer pause makes the later keys later, so that the flights keep their speed. */
  function change(index: number, members: Partial<PathKey>) {
    const old = keys[index]!;
    const delay = (members.pause ?? old.pause ?? 0) - (old.pause ?? 0);
    const next = keys.map((key, i) => (i > index ? { ...key, time: key.time + delay } : key));
    next[index] = { ...old, ...members };
    return store(`the change of ${keyTitle(old, index)}`, next);
  }
  const add = (members: Partial<PathKey>) =>
    action.run(() =>
      store('adding a key', [
        ...keys,
        { ...members, time: endOf(keys.at(-1)!) + SECONDS_BETWEEN_KEYS },
      ]),
    );
  const remove = (index: number) =>
    action.run(() =>
      store(
        `removing ${keyTitle(keys[index]!, index)}`,
        keys.filter((_, i) => i !== index),
      ),
    );

  return (
    <Section
      title="Keys"
      tools={<WriteButton onClick={() => add(shotOf(camera))}>Add this view</WriteButton>}
    >
      {preset && (
        <div class="buttons picker">
          <Select
            label="Preset to add"
            value={preset.name}
            options={optionsOf(presets)}
            choose={setPreset}
          />
          <WriteButton
            onClick={() => add({ preset: preset.name, label: shortened(titleOf(preset)) })}
          >
            Add this preset
          </WriteButton>
        </div>
      )}
      {keys.length <= MOST_KEYS_SHOWN && (
        <Timeline path={path} retime={(index, time) => action.run(() => change(index, { time }))} />
      )}
      {path.even_speed && (
        <p class="hint">With even speed, only the first and the last time count.</p>
      )}
      <ErrorText error={action.error} />
      <ol>
        {keys.slice(0, MOST_KEYS_SHOWN).map((key, i) => (
          <li key={i} class="card key">
            <TextField
              label={`Key ${i + 1}`}
              value={key.label}
              placeholder="Name"
              commit={(label) => change(i, { label: label || undefined })}
            />
            <WriteButton class="quiet" aria-label={`Go to key ${i + 1}`} onClick={() => visit(key)}>
              Go to
            </WriteButton>
            <Numbers
              label={`Key ${i + 1}`}
              unit="s"
              step={0.5}
              values={{ time: key.time, pause: key.pause ?? 0 }}
              commit={(typed) => change(i, typed)}
            />
            <WriteButton
              class="quiet"
              aria-label={`Remove key ${i + 1}`}
              disabled={keys.length <= 2}
              onClick={() => remove(i)}
            >
              Remove
            </WriteButton>
            <TextField
              label={`Events of key ${i + 1}`}
              value={key.events?.map(({ name }) => name).join(', ')}
              placeholder="Events"
              commit={(names) => change(i, { events: eventsNamed(names, key) })}
            />
          </li>
        ))}
      </ol>
      {keys.length > MOST_KEYS_SHOWN && (
        <p class="hint">And {keys.length - MOST_KEYS_SHOWN} more.</p>
      )}
    </Section>
  );
}
