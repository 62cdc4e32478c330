// The display page: /display/RIG/DISPLAY[,DISPLAY...], /display/CAMERA or /display/RIG.
import { connect, type CamrigError, type Rig } from 'camrig';
import { actAsKiosk } from '../common/kiosk';
import { daemonUrls, documentPath, storedToken, tokenInLink, viewPath } from '../common/link';
import { Scenery } from '../stage/scenery';
import { describeEyes, readAddress, titleOf } from './address';
import { offerDisplays } from './chooser';
import { showCovers } from './covers';
import { joinLockstep, sampleEachFrame } from './feeds';
import { markerLayer } from './markers';
import { panesOf } from './panes';
import { FIRST_PICTURE, Screen } from './screen';

const NOTE_INTERVAL_MS = 250;

/** How long the mistakes in the address stay after the first picture. */
const MISTAKES_MS = 15_000;

const element = (id: string) => document.getElementById(id)!;
const address = readAddress(new URL(location.href));
const isCamera = address.displays.length === 0;
if (isCamera && address.eyes[0]) {
  address.mistakes.push('Both eyes see the same: stereo needs a rig, such as a wall of one panel');
}
entitle(describeEyes(address));
element('mistakes').textContent = address.mistakes.join('\n');
address.mistakes.forEach((mistake) => console.warn(`camrig: ${mistake}`));
actAsKiosk(element('full-screen'));
addEventListener('hashchange', () => location.reload());

let refusal: CamrigError | undefined;
const token = tokenInLink() ?? storedToken.get();
const client = connect(await daemonUrls(), {
  token,
  name: address.name,
  onError: (error) => (refusal = error),
});
const scenery = new Scenery(client, token, true);
const canvas = element('picture') as HTMLCanvasElement;
const screen = new Screen(address, scenery, canvas, element('overlay'));
let missing = address.displays;

function entitle(eyes: string | undefined): void {
  document.title = [titleOf(address), eyes, 'camrig'].filter(Boolean).join(' · ');
}

function followRig(): void {
  let feed: typeof sampleEachFrame | undefined;
  const showMarkers = markerLayer(address, token);
  let endFeed: (() => void) | undefined;
  client.subscribe<Rig>(documentPath('rigs', address.subject), (rig) => {
    missing = address.displays.filter((name) => !Object.hasOwn(rig.displays, name));
    // A rig that has lost a display says nothing about it, so the picture stays as it is.
    if (missing.length > 0) {
      return;
    }
    screen.rig = rig;
    showCovers(element('covers'), address, rig);
    showMarkers(rig);
    if (address.displays.length === 1) {
      entitle(describeEyes({ ...address, eyes: panesOf(address, rig).map(({ eye }) => eye) }));
    }
    for (const name of address.displays.filter((each) => !screen.warps.has(each))) {
      screen.warps.set(name, client.subscribeWarp(viewPath(address.subject, name)));
    }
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
  const problem = (client.error ?? refusal)?.message;
  if (problem) {
    return problem;
  }
  if (!scenery.content) {
    return 'Loading the scene';
  }
  if (screen.lacksGraphics) {
    return 'Waiting for WebGL 2';
  }
  if (isCamera) {
    return element('chooser').hidden ? `Waiting for a camera or rig named ${address.subject}` : '';
  }
  return missing.length > 0 ? `Waiting for the display ${address.subject}/${missing[0]}` : 'Loading the warp';
}

if (isCamera) {
  sampleEachFrame(client, address, screen);
  canvas.addEventListener(FIRST_PICTURE, offerDisplays(client, address.subject, element('chooser')));
} else {
  followRig();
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
  setTimeout(() => element('mistakes').remove(), MISTAKES_MS);
});
