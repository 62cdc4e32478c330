// Blackout and identify. They lie over the picture, so they need no frame to be drawn.
import type { DisplaySelection, Rig } from 'camrig';
import type { Address } from './address';
import { panesOf } from './panes';

const has = (selection: DisplaySelection | undefined, display: string) =>
  selection === true || (typeof selection === 'object' && selection?.[display] === true);

export function showCovers(layer: HTMLElement, address: Address, rig: Rig): void {
  const covers = panesOf({ ...address, eyes: [undefined] }, rig).flatMap(({ display = '', output }) => {
    const isNamed = has(rig.show.identify, display);
    if (!isNamed && !has(rig.show.blackout, display)) {
      return [];
    }
    const cover = document.createElement('div');
    const [left, top, width, height] = output.map((share) => `${100 * share}%`);
    Object.assign(cover.style, { left, top, width, height });
    if (isNamed) {
      cover.className = 'named';
      cover.append(Object.assign(document.createElement('strong'), { textContent: display }), rig.displays[display]?.label ?? rig.name);
    }
    return [cover];
  });
  layer.replaceChildren(...covers);
}
