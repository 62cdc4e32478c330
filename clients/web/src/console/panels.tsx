// The panels, on their two sides: what an operator needs during a show, and setting up.
import type { Camera, Rig, Views } from 'camrig';
import type { ComponentChildren } from 'preact';
import { CameraPanel } from './panels/camera';
import { ExhibitPanel } from './panels/exhibit';
import { NodesPanel } from './panels/nodes';
import { PathsPanel } from './panels/paths';
import { PresetsPanel } from './panels/presets';
import { RigsPanel } from './panels/rigs';
import { ScenePanel } from './panels/scene';
import { SceneStatePanel } from './panels/scene-state';
import { ScreensPanel } from './panels/screens';
import type { Presets } from './presets';
import type { CameraProps } from './remote';
import type { Choice } from './session';
import type { Tour } from './tour';
import { Tabs } from './ui/tabs';

/** What the console has chosen and follows. */
export interface Workspace {
  cameras: Choice;
  rigs: Choice;
  /** Undefined until the camera arrives, and if there is none. */
  chosen: CameraProps | undefined;
  camera: Camera | undefined;
  rig: Rig | undefined;
  views: Views | undefined;
  presets: Presets;
  tour: Tour | undefined;
  open(panel: string): void;
  /** Opens the warp editor on a display of the chosen rig. */
  editWarp(display: string): void;
}

interface Panel {
  /** As in `?panel=`. */
  key: string;
  title: string;
  side: 'show' | 'setup';
  render(workspace: Workspace): ComponentChildren;
}

/** The first of each side is where that side opens. */
const PANELS: Panel[] = [
  {
    key: 'presets',
    title: 'Presets',
    side: 'show',
    render: ({ chosen, rig, presets }) =>
      chosen && <PresetsPanel camera={chosen.camera} rig={rig} presets={presets} />,
  },
  {
    key: 'paths',
    title: 'Paths',
    side: 'show',
    render: ({ chosen, presets, tour }) =>
      chosen && <PathsPanel {...chosen} presets={presets.list} tour={tour} />,
  },
  {
    key: 'cues',
    title: 'Cues',
    side: 'show',
    render: ({ chosen }) => chosen && <SceneStatePanel camera={chosen.camera} />,
  },
  {
    key: 'scene',
    title: 'Scene',
    side: 'show',
    render: () => <ScenePanel />,
  },
  {
    key: 'camera',
    title: 'Camera',
    side: 'setup',
    render: ({ cameras, camera }) => (
      <CameraPanel key={cameras.name} cameras={cameras} camera={camera} />
    ),
  },
  {
    key: 'rigs',
    title: 'Rigs',
    side: 'setup',
    render: (workspace) => <RigsPanel {...workspace} />,
  },
  {
    key: 'screens',
    title: 'Screens',
    side: 'setup',
    render: ({ rigs, rig }) => <ScreensPanel rigs={rigs} rig={rig} />,
  },
  {
    key: 'exhibit',
    title: 'Exhibit',
    side: 'setup',
    render: ({ chosen }) => chosen && <ExhibitPanel {...chosen} />,
  },
  {
    key: 'nodes',
    title: 'Nodes',
    side: 'setup',
    render: ({ rigs }) => <NodesPanel rigs={rigs.list} />,
  },
];

export function Panels({
  wanted,
  workspace,
}: {
  wanted: string | undefined;
  workspace: Workspace;
}) {
  const panel = PANELS.find(({ key }) => key === wanted) ?? PANELS[0]!;
  const tabs = PANELS.filter(({ side }) => side === panel.side).map(({ key, title }) => [
    key,
    title,
  ]);
  const across = PANELS.find(({ side }) => side !== panel.side)!;
  const turn = (
    <button class={`side-switch ${panel.side}`} onClick={() => workspace.open(across.key)}>
      {panel.side === 'show' ? 'Set up' : 'Show'}
    </button>
  );
  return (
    <Tabs
      label="Panels"
      tabs={Object.fromEntries(tabs)}
      current={panel.key}
      choose={workspace.open}
      beside={turn}
    >
      {panel.render(workspace) || <p class="section hint">There is no camera yet.</p>}
    </Tabs>
  );
}
