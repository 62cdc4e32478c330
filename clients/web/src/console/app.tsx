// The console's layout: the header, the views, and the panels behind their tabs.
import type { Camera, Rig, Views } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath } from '../common/link';
import { Header } from './header';
import { CamerasSection } from './panels/cameras';
import { MatricesSection } from './panels/matrices';
import { NodesPanel } from './panels/nodes';
import { PathsPanel } from './panels/paths';
import { PoseSection } from './panels/pose';
import { PresetsPanel } from './panels/presets';
import { ProjectionSection } from './panels/projection';
import { RigsPanel } from './panels/rigs';
import { useRemote } from './remote';
import { useChoice, useLive, useSession, useSetting } from './session';
import { TokenPrompt } from './token-prompt';
import { Tabs } from './ui/tabs';
import { MainView } from './views/main-view';
import { OutsideView } from './views/outside-view';
import { previewPath, WallPreview } from './views/wall-preview';

export interface Notice {
  text: string;
  /** Another token might be allowed to do it. */
  needsToken: boolean;
}

const PANELS = {
  camera: 'Camera',
  presets: 'Presets',
  paths: 'Paths',
  rigs: 'Rigs',
  nodes: 'Nodes',
};

function Workspace({ askForToken }: { askForToken(): void }) {
  const cameras = useChoice('cameras');
  const rigs = useChoice('rigs');
  const [wantedPanel = '', setPanel] = useSetting('panel');
  const panel = Object.hasOwn(PANELS, wantedPanel) ? wantedPanel : 'camera';
  const camera = useLive<Camera>(cameras.name && documentPath('cameras', cameras.name));
  const rig = useLive<Rig>(rigs.name && documentPath('rigs', rigs.name));
  const views = useLive<Views>(rigs.name && previewPath(rigs.name));
  const remote = useRemote(cameras.name ?? '', camera?.lock?.holder);
  const chosen = camera && { camera, remote };

  return (
    <>
      <Header cameras={cameras} camera={camera} remote={remote} askForToken={askForToken} />
      <main>
        <MainView camera={camera} remote={remote} />
        <Tabs label="Panels" tabs={PANELS} current={panel} choose={setPanel}>
          {panel === 'camera' && chosen && (
            <div class="sections" key={camera.name}>
              <PoseSection {...chosen} />
              <ProjectionSection {...chosen} />
              <MatricesSection camera={camera.name} />
              <CamerasSection cameras={cameras} camera={camera} remote={remote} />
            </div>
          )}
          {panel === 'camera' && !cameras.name && (
            <CamerasSection cameras={cameras} remote={remote} />
          )}
          {panel === 'presets' && chosen && <PresetsPanel {...chosen} />}
          {panel === 'paths' && chosen && <PathsPanel {...chosen} />}
          {panel === 'rigs' && <RigsPanel rigs={rigs} rig={rig} views={views} cameras={cameras} />}
          {panel === 'nodes' && <NodesPanel rigs={rigs.list} />}
        </Tabs>
        <div class="side-views">
          <OutsideView camera={camera} rig={rig} views={views} />
          <WallPreview rig={rig} views={views} addRig={() => setPanel('rigs')} />
        </div>
      </main>
    </>
  );
}

interface AppProps {
  notice: Notice | undefined;
  reconnect(token: string | undefined): void;
}

export function App({ notice, reconnect }: AppProps) {
  const { client } = useSession();
  const [asking, setAsking] = useState(false);
  const refused = client.error?.status === 401;
  const ask = () => setAsking(true);
  function submit(token: string | undefined) {
    setAsking(false);
    reconnect(token);
  }
  return (
    <>
      <Workspace askForToken={ask} />
      <div class="notices" role="alert">
        {notice && (
          <p class="notice">
            {notice.text}
            {notice.needsToken && <button onClick={ask}>Change token</button>}
          </p>
        )}
      </div>
      {(refused || asking) && (
        <TokenPrompt refused={refused} submit={submit} cancel={() => setAsking(false)} />
      )}
    </>
  );
}
