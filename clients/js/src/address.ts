/** Where the daemons' streams are. `urls` may hold comma-separated lists, and bare `HOST:PORT`s. */
export function streamUrls(urls: string | readonly string[], name: string | undefined): URL[] {
  const given = [urls].flat().flatMap((list) => list.split(','));
  const trimmed = given.map((text) => text.trim()).filter((text) => text !== '');
  if (trimmed.length === 0) {
    throw new TypeError('camrig needs the URL of a daemon, such as http://127.0.0.1:7460');
  }
  return trimmed.map((text) => streamUrl(text, name));
}

function streamUrl(text: string, name: string | undefined): URL {
  const whole = text.includes('://') ? text.replace(/^ws/i, 'http') : `http://${text}`;
  let url: URL | undefined;
  try {
    url = new URL(whole);
  } catch {
    // Refused below, in words that name the URL.
  }
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new TypeError(`"${text}" is not an http, https, ws or wss URL`);
  }
  url.pathname = `${url.pathname.replace(/(\/v1(\/stream)?)?\/*$/, '')}/v1/stream`;
  url.search = name ? `client=${encodeURIComponent(name)}` : '';
  url.hash = '';
  return url;
}

/** `cameras/main` is short for `/v1/cameras/main`. */
export function fullPath(path: string): string {
  const relative = path.replace(/^\//, '');
  return relative.startsWith('v1/') ? `/${relative}` : `/v1/${relative}`;
}
