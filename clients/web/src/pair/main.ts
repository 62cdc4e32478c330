// The page that every screen opens: /pair. It shows a code until it is given a display, and from
// then on holds that display's page in a frame. So the browser stays on this one address.
import type { PairReply, Problem } from 'camrig';
import { actAsKiosk } from '../common/kiosk';
import { remembered, ROOT } from '../common/link';
import { drawQrCode } from '../common/qr-code';

const CALL_MS = 1000;
const TIMEOUT_MS = 5000;

const element = (selector: string) => document.querySelector<HTMLElement>(selector)!;
const query = new URLSearchParams(location.search);
// Windows of one browser share their storage, so `?screen=` tells them apart.
const storedSecret = remembered('localStorage', `screen.${query.get('screen') ?? ''}`);
query.delete('screen');

function makeSecret(): string {
  const secret = [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, '0')).join('');
  storedSecret.set(secret);
  return secret;
}

let secret = storedSecret.get() ?? makeSecret();
let frame: HTMLIFrameElement | undefined;
let place: string | undefined;

const pixels = () => [screen.width, screen.height].map((side) => Math.round(side * devicePixelRatio));

function showCode({ code, flash }: PairReply): void {
  frame?.remove();
  frame = place = undefined;
  if (element('#code').textContent !== code) {
    element('#code').textContent = code;
    drawQrCode(element('canvas') as HTMLCanvasElement, `${ROOT}?panel=screens&pair=${code}`);
  }
  element('#size').textContent = `${pixels().join(' × ')} pixels`;
  element('main').hidden = false;
  element('main').classList.toggle('flashing', flash);
}

function showDisplay({ code, rig, display, reloads }: PairReply): void {
  const wanted = JSON.stringify([rig, display, reloads]);
  if (wanted !== place) {
    const options = new URLSearchParams({ name: `screen-${code}`, ...Object.fromEntries(query) });
    const src = `${ROOT}display/${rig}/${display}?${options}#token=${secret}`;
    frame?.remove();
    frame = Object.assign(document.createElement('iframe'), { src, title: `${rig}/${display}`, allow: 'fullscreen; screen-wake-lock' });
    document.body.append(frame);
    place = wanted;
  }
}

/** Whatever goes wrong, a picture that is there stays. */
async function announce(): Promise<void> {
  const body = JSON.stringify({ secret, pixels: pixels() });
  const response = await fetch(`${ROOT}v1/pair`, { method: 'POST', body, signal: AbortSignal.timeout(TIMEOUT_MS) });
  const reply = (await response.json()) as PairReply & Problem;
  element('#trouble').textContent = response.ok ? '' : reply.detail;
  if (response.ok && reply.rig) {
    showDisplay(reply);
  } else if (response.ok) {
    showCode(reply);
  } else if (reply.field === 'secret') {
    secret = makeSecret();
  }
}

actAsKiosk(element('#full-screen'));
for (;;) {
  await announce().catch(() => (element('#trouble').textContent = `Waiting for camrig at ${location.host}`));
  await new Promise((done) => setTimeout(done, CALL_MS));
}
