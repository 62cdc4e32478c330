// What makes a browser window into a display: full screen, no cursor, no sleep.

const POINTER_REST_MS = 2000;

function toggleFullScreen(): void {
  const change = document.fullscreenElement
    ? document.exitFullscreen()
    : document.documentElement.requestFullscreen?.({ navigationUI: 'hide' });
  // A frame or a policy may forbid it; the picture is the same without.
  change?.catch(() => undefined);
}

/** Browsers drop the lock whenever the page is hidden, and offer it only in a secure context. */
function keepAwake(): void {
  if (document.visibilityState === 'visible') {
    navigator.wakeLock?.request('screen').catch(() => undefined);
  }
}

export function actAsKiosk(fullScreenButton: HTMLElement): void {
  let rest: number | undefined;
  addEventListener('pointermove', () => {
    document.body.classList.add('pointing');
    clearTimeout(rest);
    rest = setTimeout(() => document.body.classList.remove('pointing'), POINTER_REST_MS);
  });
  fullScreenButton.addEventListener('click', toggleFullScreen);
  addEventListener('dblclick', toggleFullScreen);
  addEventListener('keydown', (event) => {
    if (event.key === 'f' && !event.ctrlKey && !event.metaKey) {
      toggleFullScreen();
    }
  });
  document.addEventListener('visibilitychange', keepAwake);
  keepAwake();
}
