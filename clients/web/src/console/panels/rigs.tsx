// The chosen rig: its drawing, links and settings, or the form that lays it out.
import type { Nodes, Report, Rig, Views } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath } from '../../common/link';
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
} from '../ui/controls';
import { Numbers, TextField, Vector } from '../ui/fields';
import { sheetOf } from '../views/wall-preview';
import { servedDisplays } from './coverage';
import { DisplayLinks, Seams } from './rig-displays';
import { RigDrawing } from './rig-drawing';
import { RigForm } from './rig-form';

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
  open,
}: Props & { rig: Rig; open(form: Form): void }) {
  const { client } = useSession();
  const action = useAction();
  const path = documentPath('rigs', rig.name);
  const report = useLive<Report>(`${path}/report?max_rate=2`);
  const nodes = useLive<Nodes>('nodes')?.nodes ?? [];
  const served = servedDisplays(nodes, rig.name, Object.keys(rig.displays));
  const sheet = sheetOf(rig, views);
  const write = (body: object) => client.call('PATCH', path, body);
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
        </div>
        <div class="buttons">
          <button onClick={() => open('layout')}>Change layout</button>
          <button onClick={() => open('new')}>New rig</button>
          <DeleteButton
            what={`rig ${rig.name}`}
            remove={() => action.run(() => client.call('DELETE', path))}
          />
        </div>
        <ErrorText error={action.error} />
      </Section>
      <DisplayLinks rig={rig} sheet={sheet} served={served} />
      <RigSettings key={rig.name} rig={rig} cameras={cameras} write={write} />
    </div>
  );
}

type Form = 'new' | 'layout';

export function RigsPanel(props: Props) {
  const { rigs, rig, cameras } = props;
  const { client } = useSession();
  const [form, setForm] = useState<Form>();
  const close = () => setForm(undefined);

  async function create(layout: object, name: string) {
    const path = documentPath('rigs', requireNewName(name, rigs.list));
    await client.call('PUT', path, { camera: cameras.name, layout });
    rigs.choose(name);
    close();
  }
  async function layOut(layout: object) {
    await client.call('PATCH', documentPath('rigs', rigs.name!), { layout });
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
  if (form === 'layout') {
    return (
      <Section title={`New layout for ${rigs.name}`}>
        <RigForm key="layout" submit={layOut} cancel={close} />
      </Section>
    );
  }
  return rig ? <RigDetails {...props} rig={rig} open={setForm} /> : null;
}
