// The display page: /display/RIG/DISPLAY or /display/CAMERA.
import { connect, type CamrigError, type Rig } from 'camrig';
import { daemonUrls, documentPath, storedToken, tokenInLink } from '../common/link';
import { Scenery } from '../stage/scenery';
import { readAddress } from './address';
import { joinLockstep, sampleEachFrame } from './feeds';
import { actAsKiosk } from './kiosk';
import { FIRST_PICTURE, Screen } from './screen';

const NOTE_INTERVAL_MS = 250;

const element = (id: string) => document.getElementById(id)!;
const address = readAddress(new URL(location.href));
document.title = `${address.title} · camrig`;
element('name').textContent = address.title;
actAsKiosk(element('full-screen'));
addEventListener('hashchange', () => location.reload());

let refusal: CamrigError | undefined;
const token = tokenInLink() ?? storedToken.get();
const client = connect(await daemonUrls(), {
  token,
  name: address.name,
  onError: (error) => (refusal = error),
});
const scenery = new Scenery(client, token);
const canvas = element('picture') as HTMLCanvasElement;
const screen = new Screen(address, scenery, canvas, element('overlay'));

function followRig(): void {
  let feed: typeof sampleEachFrame | undefined;
  let endFeed: (() => void) | undefined;
  client.subscribe<Rig>(documentPath('rigs', address.subject), (rig) => {
    // A rig that has lost this display says nothing about it, so its picture stays as it is.
    if (!Object.hasOwn(rig.displays, address.display ?? '')) {
      return;
    }
    screen.rig = rig;
    const wanted = rig.sync.mode === 'lockstep' ? joinLockstep : sampleEachFrame;
    if (wanted !== feed) {
      endFeed?.();
      feed = wanted;
      endFeed = feed(client, address, screen);
    }
  });
}

function whatIsMissing(): string {
  if (client.error?.status === 401) {
    return 'Waiting for a token: end the address with #token=TOKEN';
  }
  const problem = (client.error ?? refusal)?.message ?? scenery.problem;
  if (problem) {
    return problem;
  }
  if (!scenery.content) {
    return 'Loading the scene';
  }
  return screen.lacksGraphics
    ? 'Waiting for WebGL 2'
    : `Waiting for the ${address.display ? 'display' : 'camera'} ${address.title}`;
}

if (address.display) {
  followRig();
} else {
  sampleEachFrame(client, address, screen);
}

// Whoever sets the display up gets a note. After the first picture there may be an audience.
const note = element('waiting');
const noting = setInterval(() => {
  if (note.textContent !== whatIsMissing()) {
    note.textContent = whatIsMissing();
  }
}, NOTE_INTERVAL_MS);
canvas.addEventListener(FIRST_PICTURE, () => {
  clearInterval(noting);
  note.remove();
});
