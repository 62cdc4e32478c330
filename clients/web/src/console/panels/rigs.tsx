// The chosen rig: its drawing, links and settings, or the form that lays it out.
import type { Nodes, Report, Rig, Views } from 'camrig';
import { useMemo, useState } from 'preact/hooks';
import { documentPath, remembered } from '../../common/link';
import { AlignSection } from '../align/section';
import type { Request } from '../history/edits';
import { alike } from '../history/step';
import { nameFor, requireNewName, useLive, useSession, type Choice } from '../session';
import { ErrorText, useAction } from '../ui/action';
import {
  DeleteButton,
  optionsOf,
  Section,
  Select,
  SelectRow,
  Toggle,
  Warnings,
  WriteButton,
} from '../ui/controls';
import { Numbers, TextField, Vector } from '../ui/fields';
import { sheetOf } from '../views/wall-preview';
import { servedDisplays } from './coverage';
import { DisplayLinks, Seams } from './rig-displays';
import { RigDrawing } from './rig-drawing';
import { RigForm } from './rig-form';
import { keptMembers, layoutOf, type Layout } from './rig-layouts';
import { CoverToggles } from './screens';

const SYNC_MODES = [
  ['timed', 'Timed'],
  ['latest', 'Latest'],
  ['lockstep', 'Lockstep'],
] as const;

interface Props {
  rigs: Choice;
  rig: Rig | undefined;
  views: Views | undefined;
  cameras: Choice;
  editWarp(display: string): void;
}

function RigSettings({
  rig,
  cameras,
  write,
}: {
  rig: Rig;
  cameras: Choice;
  write(body: object): unknown;
}) {
  const { mode, delay, timeout } = rig.sync;
  const writeSync = (sync: object) => write({ sync });
  return (
    <Section title="Settings">
      <TextField
        label="Label"
        value={rig.label}
        placeholder={rig.name}
        commit={(label) => write({ label: label || null })}
      />
      <SelectRow
        label="Rides on"
        value={rig.camera}
        options={optionsOf(cameras.list)}
        choose={(camera) => write({ camera })}
      />
      <SelectRow
        label="Sync"
        value={mode}
        options={SYNC_MODES}
        choose={(next) => writeSync({ mode: next })}
      />
      {mode === 'timed' && (
        <Numbers label="Delay" unit="s" step={0.01} values={{ delay }} commit={writeSync} />
      )}
      {mode === 'lockstep' && (
        <Numbers label="Timeout" unit="s" step={0.01} values={{ timeout }} commit={writeSync} />
      )}
      <Numbers
        label="Scale"
        unit="units a metre"
        step={0.1}
        values={{ scale: rig.scale }}
        commit={write}
      />
      <Numbers
        label="Eyes apart"
        unit="m"
        step={0.001}
        values={{ eye_separation: rig.eye_separation }}
        commit={write}
      />
      <Vector
        label="Head"
        unit="m"
        value={rig.head.position}
        commit={(position) => write({ head: { position } })}
      />
    </Section>
  );
}

function RigDetails({
  rigs,
  rig,
  views,
  cameras,
  editWarp,
  open,
}: Props & { rig: Rig; open(form: Form): void }) {
  const { history } = useSession();
  const action = useAction();
  const path = documentPath('rigs', rig.name);
  const report = useLive<Report>(`${path}/report?max_rate=2`);
  const nodes = useLive<Nodes>('nodes')?.nodes ?? [];
  const served = servedDisplays(nodes, rig.name, Object.keys(rig.displays));
  const sheet = sheetOf(rig, views);
  const [first] = Object.keys(rig.displays);
  const write = (body: object) =>
    history.write(`the change of ${rig.name}`, { method: 'PATCH', path, body });
  const show = (change: object) => action.run(() => write({ show: change }));
  return (
    <div class="sections">
      <Section
        title="Rig"
        tools={
          <Select
            label="Chosen rig"
            value={rig.name}
            options={optionsOf(rigs.list)}
            choose={rigs.choose}
          />
        }
      >
        <RigDrawing rig={rig} sheet={sheet} served={served} />
        <Warnings warnings={report?.warnings} />
        <Seams seams={report?.seams ?? []} />
        <div class="buttons">
          <Toggle label="Test pattern" on={rig.show.pattern} set={(pattern) => show({ pattern })} />
          <Toggle label="Overlay" on={rig.show.overlay} set={(overlay) => show({ overlay })} />
          <CoverToggles rig={rig} />
          {first && <WriteButton onClick={() => editWarp(first)}>Warp and blend</WriteButton>}
        </div>
        <div class="buttons">
          <WriteButton onClick={() => open('layout')}>Change layout</WriteButton>
          <WriteButton onClick={() => open('new')}>New rig</WriteButton>
          <DeleteButton
            what={`rig ${rig.name}`}
            remove={() =>
              action.run(() => history.write(`deleting ${rig.name}`, { method: 'DELETE', path }))
            }
          />
        </div>
        <ErrorText error={action.error} />
      </Section>
      <AlignSection key={`align ${rig.name}`} rig={rig} />
      <DisplayLinks rig={rig} sheet={sheet} served={served} />
      <RigSettings key={rig.name} rig={rig} cameras={cameras} write={write} />
    </div>
  );
}

type Form = 'new' | 'layout';

/** A wall of tiles keeps only its proportions, so this browser keeps the size that was typed. */
const storedPanel = (rig: string) => remembered('localStorage', `panel.${rig}`);

function rememberPanel(rig: string, { panel }: Layout): void {
  storedPanel(rig).set((panel as number[] | undefined)?.join());
}

function LayoutSection({ rig, close }: { rig: Rig; close(): void }) {
  const { history } = useSession();
  const current = useMemo(
    () => layoutOf(rig, storedPanel(rig.name).get()?.split(',').map(Number)),
    [rig.name, rig.aspect, JSON.stringify(rig.displays)],
  );
  async function layOut(layout: Layout) {
    if (!alike(layout, current)) {
      const path = documentPath('rigs', rig.name);
      const requests: Request[] = [{ method: 'PATCH', path, body: { layout } }];
      const displays = keptMembers(rig, layout, alike(layout.pixels, current?.pixels));
      if (Object.keys(displays).length > 0) {
        requests.push({ method: 'PATCH', path, body: { displays } });
      }
      await history.write(`the new layout of ${rig.name}`, ...requests);
      rememberPanel(rig.name, layout);
    }
    close();
  }
  return (
    <Section title={`Layout of ${rig.name}`}>
      <RigForm rig={rig} current={current} submit={layOut} cancel={close} />
    </Section>
  );
}

export function RigsPanel(props: Props) {
  const { rigs, rig, cameras } = props;
  const { history } = useSession();
  const [form, setForm] = useState<Form>();
  const close = () => setForm(undefined);

  async function create(layout: Layout, name: string) {
    const path = documentPath('rigs', requireNewName(name, rigs.list));
    const body = { camera: cameras.name, layout };
    await history.write(`creating ${name}`, { method: 'PUT', path, body, if_rev: 0 });
    rememberPanel(name, layout);
    rigs.choose(name);
    close();
  }

  if (!rigs.name || form === 'new') {
    return (
      <Section title="New rig">
        <RigForm
          key="new"
          name={nameFor('', 'wall', rigs.list)}
          submit={create}
          cancel={rigs.name ? close : undefined}
        />
      </Section>
    );
  }
  if (form === 'layout' && rig) {
    return <LayoutSection rig={rig} close={close} />;
  }
  return rig ? <RigDetails {...props} rig={rig} open={setForm} /> : null;
}
