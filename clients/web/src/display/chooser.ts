// /display/NAME names a camera or, where there is no such camera, a rig.
import type { Client, Rig } from 'camrig';
import { documentPath, ROOT } from '../common/link';

/** Keeps the query and the token. */
function addressOf(rig: string, displays: string[]): string {
  const url = new URL(location.href);
  url.pathname = `${ROOT.pathname}display/${encodeURIComponent(rig)}/${displays.map(encodeURIComponent).join()}`;
  return url.href;
}

function link(text: string, href: string): HTMLElement {
  return Object.assign(document.createElement('a'), { textContent: text, href });
}

/** Lists the rig's displays in `chooser`, or goes to its only one. The result ends that. */
export function offerDisplays(client: Client, name: string, chooser: HTMLElement): () => void {
  let lacksCamera = false;
  function update(): void {
    const displays = Object.entries((lacksCamera && rig.value?.displays) || {});
    const names = displays.map(([each]) => each);
    chooser.hidden = names.length < 2;
    if (names.length === 1) {
      location.replace(addressOf(name, names));
    }
    chooser.querySelector('h1')!.textContent = `Which display of ${name} is this?`;
    chooser
      .querySelector('nav')!
      .replaceChildren(
        ...displays.map(([each, { label }]) => link(label ? `${each} · ${label}` : each, addressOf(name, [each]))),
        link('All, side by side', addressOf(name, names)),
      );
  }
  const noteCamera = (lacks: boolean) => () => {
    lacksCamera = lacks;
    update();
  };
  const rig = client.subscribe<Pick<Rig, 'displays'>>(`${documentPath('rigs', name)}?fields=displays`, {
    onUpdate: update,
    onGone: update,
  });
  const camera = client.subscribe(documentPath('cameras', name), {
    onUpdate: noteCamera(false),
    onGone: noteCamera(true),
  });
  return () => {
    rig.close();
    camera.close();
    chooser.remove();
  };
}
