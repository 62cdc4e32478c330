// Pairing: giving each screen that shows a code its display.
import type { PairedScreen, Rig, ScreenList, WaitingList } from 'camrig';
import { useEffect, useState } from 'preact/hooks';
import { documentPath } from '../../common/link';
import { useLive, useSession, useSetting, type Choice, type Listed } from '../session';
import { ErrorText, useAction } from '../ui/action';
import { CopyButton, optionsOf, Section, Select, Toggle, WriteButton } from '../ui/controls';

const POLL_MS = 1000;

type Waiting = WaitingList['waiting'];

/** Only the leader knows them, so they are asked for and not subscribed to. */
function useWaiting(): Waiting {
  const { client, canWrite } = useSession();
  const [waiting, setWaiting] = useState<Waiting>([]);
  useEffect(() => {
    const ask = () =>
      canWrite &&
      client.call<WaitingList>('GET', 'pair').then(
        (reply) => setWaiting(reply.waiting),
        () => setWaiting([]),
      );
    const timer = setInterval(ask, POLL_MS);
    void ask();
    return () => clearInterval(timer);
  }, [client, canWrite]);
  return waiting;
}

interface PlacesProps {
  code: string;
  rig: Rig | undefined;
  screens: PairedScreen[];
  done(): void;
}

/** A button for each display. Those that have a screen already are dim. */
function Places({ code, rig, screens, done }: PlacesProps) {
  const { client } = useSession();
  const action = useAction();
  if (!rig) {
    return <p class="hint">Make a rig first, under Rigs.</p>;
  }
  const assign = (display: string) =>
    action.run(() => client.call('PUT', documentPath('screens', code), { rig: rig.name, display }).then(done));
  return (
    <>
      <div class="buttons" role="group" aria-label={`Displays for ${code}`}>
        {Object.keys(rig.displays).map((display) => (
          <WriteButton
            key={display}
            class={screens.some((screen) => screen.rig === rig.name && screen.display === display) ? 'quiet' : 'primary'}
            onClick={() => assign(display)}
          >
            {display}
          </WriteButton>
        ))}
      </div>
      <ErrorText error={action.error} />
    </>
  );
}

/** Blackout and identify, for the whole rig or for one display. */
export function CoverToggles({ rig, display }: { rig: Pick<Rig, 'name' | 'show'>; display?: string }) {
  const { client, report } = useSession();
  const toggle = (key: 'blackout' | 'identify', label: string) => {
    const selection = rig.show[key];
    const isOn = selection === true || (display !== undefined && typeof selection === 'object' && selection?.[display] === true);
    const set = (on: boolean) =>
      client.call('PATCH', documentPath('rigs', rig.name), { show: { [key]: display ? { [display]: on } : on } }).catch(report);
    return <Toggle label={label} on={isOn} set={set} />;
  };
  return (
    <>
      {toggle('blackout', 'Blackout')}
      {toggle('identify', 'Identify')}
    </>
  );
}

export function ScreensPanel({ rigs, rig }: { rigs: Choice; rig: Rig | undefined }) {
  const { client } = useSession();
  const action = useAction();
  const [wanted = '', choose] = useSetting('pair');
  const screens = useLive<ScreenList>('screens')?.screens ?? [];
  const waiting = useWaiting().filter(({ code }) => !screens.some(({ name }) => name === code));
  const isKnown = waiting.some(({ code }) => code === wanted) || screens.some(({ name }) => name === wanted);
  const chosen = isKnown ? wanted : waiting[0]?.code;
  const address = new URL('pair', location.href).href;
  const post = (path: string) => action.run(() => client.call('POST', path));
  const places = (code: string) => code === chosen && <Places code={code} rig={rig} screens={screens} done={() => choose('')} />;
  function flash(code: string) {
    choose(code);
    return post(`${documentPath('pair', code)}/flash`);
  }
  const rigChoice = (list: Listed[]) =>
    rigs.name && <Select label="Rig" value={rigs.name} options={optionsOf(list)} choose={rigs.choose} />;
  return (
    <div class="sections">
      <Section title="Waiting" tools={rigChoice(rigs.list)}>
        <p class="hint">
          Open <code>{address}</code> on each screen, then tap its display. <CopyButton what="the address" text={address} />
        </p>
        <ul class="cards">
          {waiting.map(({ code, pixels }) => (
            <li key={code} class="card screen">
              <div class="buttons event">
                <button class="quiet code" aria-pressed={code === chosen} onClick={() => choose(code)}>
                  {code}
                </button>
                <span class="hint">{pixels.join(' × ')}</span>
                <WriteButton aria-label={`Flash ${code}`} onClick={() => flash(code)}>
                  Flash
                </WriteButton>
              </div>
              {places(code)}
            </li>
          ))}
        </ul>
        <ErrorText error={action.error} />
      </Section>
      <Section title="Paired">
        {rig && (
          <div class="buttons" role="group" aria-label="The whole rig">
            <CoverToggles rig={rig} />
          </div>
        )}
        <ul class="cards">
          {screens.map(({ name, rig: itsRig, display, pixels }) => (
            <li key={name} class="card screen" aria-label={`Screen ${name}`}>
              <p>
                {itsRig}/{display} <span class="hint">{`${name} · ${pixels.join(' × ')}`}</span>
              </p>
              <div class="buttons">
                <WriteButton aria-expanded={name === chosen} onClick={() => choose(name === chosen ? '' : name)}>
                  Reassign
                </WriteButton>
                <WriteButton onClick={() => post(`${documentPath('screens', name)}/reload`)}>Reload</WriteButton>
                <WriteButton onClick={() => action.run(() => client.call('DELETE', documentPath('screens', name)))}>
                  Forget
                </WriteButton>
              </div>
              {places(name)}
              {rig?.name === itsRig && (
                <div class="buttons">
                  <CoverToggles rig={rig} display={display} />
                </div>
              )}
            </li>
          ))}
        </ul>
      </Section>
    </div>
  );
}
