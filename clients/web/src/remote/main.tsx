// A visitor's remote control: /remote/CAMERA
/*! Includes Preact, by Jason Miller and contributors, under the MIT licence. */
import { connect, type Camera, type ListEntry, type Listing } from 'camrig';
import { render } from 'preact';
import { daemonUrls, documentPath, pathSteps, remembered, takeTokenFromLink } from '../common/link';
import { Pad } from './pad';
import { statusOf } from './status';

const COLOURS = 'Amber Blue Coral Golden Green Indigo Lilac Orange Red Silver'.split(' ');
const ANIMALS = 'Badger Crane Fox Gecko Heron Lynx Otter Owl Panda Seal Tiger Whale'.split(' ');
const RECALL_SECONDS = { flat: 3, globe: 8 };
/** A touch that takes longer than this to reach the daemon would come as a surprise. */
const DEADLINE_SECONDS = 2;

const query = new URLSearchParams(location.search);

/** Two visitors with one name would share their turn, hence the number. */
function visitorName(): string {
  const below = (count: number) => Math.floor(Math.random() * count);
  const pick = (words: string[]) => words[below(words.length)];
  const stored = remembered('sessionStorage', 'visitor');
  const name = stored.get() ?? `${pick(COLOURS)} ${pick(ANIMALS)} ${10 + below(90)}`;
  stored.set(name);
  return query.get('name') || name;
}

// Apart from the console's, so that neither page ever has the other's rights.
const storedToken = remembered('localStorage', 'visit-token');
const token = takeTokenFromLink() ?? storedToken.get();
storedToken.set(token);
addEventListener('hashchange', () => location.reload());
addEventListener('contextmenu', (event) => event.preventDefault());

const name = visitorName();
const path = documentPath('cameras', pathSteps()[1] ?? 'main');
let camera: Camera | null | undefined;
let presets: ListEntry[] = [];
let mayMove = true;

/** The camera's updates tell of a lock or a turn, so a refusal adds nothing. */
const ignore = () => undefined;

const client = connect(await daemonUrls(), {
  token,
  name,
  deadline: DEADLINE_SECONDS,
  onError: ignore,
  onState(state) {
    if (state === 'connected') {
      client.call<{ role: string }>('GET', 'role').then(({ role }) => {
        mayMove = role !== 'view';
        show();
      }, ignore);
    }
    queueMicrotask(show);
  },
});

function recall(preset: string): void {
  const transition = Number(query.get('transition') ?? RECALL_SECONDS[camera?.globe ? 'globe' : 'flat']);
  client.send('PATCH', path, { preset, transition });
}

function show(): void {
  const { tone, title, detail } = statusOf(client, camera, name, mayMove);
  const flown = tone === 'off' ? undefined : camera!;
  render(
    <main class={presets.length > 0 ? 'with-places' : undefined}>
      <header class={tone}>
        <h1 aria-live="polite">{title}</h1>
        <p>{detail}</p>
      </header>
      <Pad camera={flown} send={(action, body) => client.send('POST', path + action, body)} />
      {presets.length > 0 && (
        <div class="places" role="group" aria-label="Places">
          {presets.map((preset) => (
            <button
              key={preset.name}
              disabled={!flown}
              aria-pressed={camera?.preset === preset.name}
              onClick={() => recall(preset.name)}
            >
              {preset.label || preset.name}
            </button>
          ))}
        </div>
      )}
    </main>,
    document.getElementById('remote')!,
  );
}

function setCamera(next: Camera | null): void {
  camera = next;
  show();
}

client.subscribe<Camera>(`${path}?max_rate=10`, {
  onUpdate: setCamera,
  onGone: () => setCamera(null),
});
client.subscribe<Listing<'presets'>>('presets', (listing) => {
  const place = ({ order }: ListEntry) => order ?? Number.MAX_SAFE_INTEGER;
  presets = listing.presets
    .filter(({ visitors }) => visitors !== false)
    .sort((a, b) => place(a) - place(b));
  show();
});
// For the countdown.
setInterval(show, 500);
show();
