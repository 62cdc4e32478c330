// Which scene the displays show, and how it looks.
import type { Nodes, SceneWrite } from 'camrig';
import { useId } from 'preact/hooks';
import { BACKGROUND } from '../../stage/content';
import { useLive, useSession } from '../session';
import { ErrorText, useAction } from '../ui/action';
import { Badge, Section, SelectRow, Warnings, WriteButton } from '../ui/controls';
import { Numbers } from '../ui/fields';

/** In the menu of clips, where a name follows a colon. */
const ALL_CLIPS = 'all';

function Scenes() {
  const { client, scenery } = useSession();
  const action = useAction();
  const { scenes, chosen, version, at } = scenery.listing ?? {};
  const displays = useLive<Nodes>('nodes')?.nodes.filter(({ scene }) => scene) ?? [];
  const ready = displays.filter(({ scene }) => scene?.version === version).length;
  const isLoading = at === null || ready < displays.length;
  const isShown = scenery.shown?.version === version;
  const state = isLoading ? (
    <Badge tone="warn">{`Loaded on ${ready} of ${displays.length}`}</Badge>
  ) : (
    <Badge tone={isShown ? 'good' : 'warn'}>{isShown ? 'Showing' : 'Not loaded'}</Badge>
  );
  return (
    <Section title="Scenes">
      <ul class="list scenes">
        {(scenes ?? (chosen ? [{ file: chosen }] : [])).map(({ file, problem }) => (
          <li key={file}>
            <span>{file}</span>
            {file === chosen ? (
              state
            ) : (
              <WriteButton
                aria-label={`Show ${file}`}
                disabled={problem !== undefined}
                onClick={() => action.run(() => client.call('PATCH', 'scene', { file }))}
              >
                Show
              </WriteButton>
            )}
            {problem && <span class="detail warning">Cannot be shown: {problem}</span>}
          </li>
        ))}
      </ul>
      <ErrorText error={action.error} />
      <Warnings warnings={scenery.problems} />
      {!scenes?.length && (
        <p class="hint">
          {scenes ? 'Put glTF scenes or 360° photos into the folder of ' : 'To choose among glTF scenes and 360° photos, name their folder with '}
          <code>camrigd --scene</code>.
        </p>
      )}
    </Section>
  );
}

function Look() {
  const { client, scenery, canWrite } = useSession();
  const action = useAction();
  const id = useId();
  const { background, exposure = 0, clip } = scenery.shown ?? {};
  const { kind, clips = [] } = scenery.content ?? {};
  const write = (look: SceneWrite) => client.call('PATCH', 'scene', look);
  const clipOptions = clips.map((name) => [`:${name}`, name] as const);
  return (
    <Section title="Look">
      <Numbers label="Exposure" unit="EV" step={0.25} values={{ exposure }} commit={write} />
      {kind === 'model' && (
        <div class="row colour-row">
          <label for={id}>Background</label>
          <div class="buttons">
            <input
              id={id}
              type="color"
              disabled={!canWrite}
              value={background ?? BACKGROUND}
              onChange={({ currentTarget }) => action.run(() => write({ background: currentTarget.value }))}
            />
            <WriteButton disabled={!background} onClick={() => action.run(() => write({ background: null }))}>
              Reset
            </WriteButton>
          </div>
        </div>
      )}
      <ErrorText error={action.error} />
      {(clips.length > 0 || clip) && (
        <SelectRow
          label="Animation"
          value={clip === undefined ? ALL_CLIPS : `:${clip}`}
          options={[[ALL_CLIPS, 'All'], [':', 'None'], ...clipOptions]}
          choose={(value) => write({ clip: value === ALL_CLIPS ? null : value.slice(1) })}
        />
      )}
    </Section>
  );
}

export function ScenePanel() {
  const { listing, shown } = useSession().scenery;
  return (
    <div class="sections">
      <Scenes />
      {shown?.version && shown.version === listing?.version && <Look />}
    </div>
  );
}
