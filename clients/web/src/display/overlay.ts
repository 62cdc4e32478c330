// The label on each picture: its display, its eye, and what it was drawn from.
import type { Rig, View } from 'camrig';
import { describeEyes, type Address } from './address';
import { panesOf } from './panes';

function label(): HTMLElement {
  const element = document.createElement('p');
  element.append(document.createElement('strong'), ' ', document.createElement('span'));
  return element;
}

function setText(element: Element, text: string): void {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

/** `views` has one for each pane. */
export function showOverlay(overlay: HTMLElement, address: Address, rig: Rig | undefined, views: View[]): void {
  overlay.hidden = !rig?.show.overlay;
  if (!rig?.show.overlay) {
    return;
  }
  const merged = address.packing === 'anaglyph';
  panesOf(address, rig).forEach(({ display, eye, output, area }, i) => {
    const element = (overlay.children[i] ?? overlay.appendChild(label())) as HTMLElement;
    const [x, y] = merged ? output : area;
    const { rev, delay } = views[i]!;
    const eyes = describeEyes(merged ? address : { eyes: [eye] });
    const state = [eyes, `rev ${rev}`, rig.sync.mode, `delay ${Math.round(delay * 1000)} ms`];
    element.hidden = merged && eye === 'right';
    Object.assign(element.style, { left: `${100 * x}%`, top: `${100 * y}%` });
    setText(element.children[0]!, `${address.subject}/${display}`);
    setText(element.children[1]!, state.filter(Boolean).join(' · '));
  });
}
