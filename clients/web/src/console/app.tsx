// The console's layout: the header, the views, and the panels behind their tabs.
import type { Camera, Rig, Views } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath } from '../common/link';
import { Header } from './header';
import { Panels } from './panels';
import { usePresets } from './presets';
import { remoteFor } from './remote';
import { useChoice, useLive, useSession, useSetting, type Notice } from './session';
import { TokenPrompt } from './token-prompt';
import { useTour } from './tour';
import { MainView } from './views/main-view';
import { SceneClockContext } from './views/picture';
import { OutsideView } from './views/outside-view';
import { previewPath, WallPreview } from './views/wall-preview';
import { WarpEditor } from './warp/editor';

function Console({ askForToken }: { askForToken(): void }) {
  const session = useSession();
  const cameras = useChoice('cameras');
  const rigs = useChoice('rigs');
  const [panel, open] = useSetting('panel');
  const [warped = '', editWarp] = useSetting('warp');
  const camera = useLive<Camera>(cameras.name && documentPath('cameras', cameras.name));
  const rig = useLive<Rig>(rigs.name && documentPath('rigs', rigs.name));
  const views = useLive<Views>(rigs.name && previewPath(rigs.name));
  const chosen = camera && { camera, remote: remoteFor(session, camera) };
  const presets = usePresets(chosen?.remote);
  const tour = useTour(camera);
  const workspace = { cameras, rigs, chosen, camera, rig, views, presets, tour, open, editWarp };

  return (
    <SceneClockContext.Provider value={camera?.clock}>
      <Header cameras={cameras} camera={camera} askForToken={askForToken} />
      {rig && Object.hasOwn(rig.displays, warped) ? (
        <WarpEditor key={rig.name} rig={rig} views={views} display={warped} choose={editWarp} />
      ) : (
        <main>
          <MainView chosen={chosen} rig={rig} tour={tour} />
          <Panels wanted={panel} workspace={workspace} />
          <div class="side-views">
            <OutsideView camera={camera} rig={rig} views={views} />
            <WallPreview rig={rig} views={views} addRig={() => open('rigs')} />
          </div>
        </main>
      )}
    </SceneClockContext.Provider>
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
      <Console askForToken={ask} />
      <div class="notices" role="alert">
        {notice && (
          <p class={`notice ${notice.tone}`}>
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
