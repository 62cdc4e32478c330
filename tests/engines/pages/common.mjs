// Each engine's page exports `start(size, options)`. That gives a function which draws a shot's markers
// from a view, and returns the canvas and the engine's own pick ray through each marker's pixel.
import { connect } from '/clients/js/dist/browser.js';

export function addCanvas([width, height]) {
  return document.body.appendChild(Object.assign(document.createElement('canvas'), { width, height }));
}

export function loadScript(src) {
  return new Promise((onload, onerror) => document.head.append(Object.assign(document.createElement('script'), { src, onload, onerror })));
}

export const listOf = ({ x, y, z }) => [x, y, z];

export async function shoot({ engine, size, options, url, query, shots }) {
  const draw = await (await import(`./${engine}.mjs`)).start(size, options);
  const client = connect(url);
  const results = [];
  for (const { path, markers } of shots) {
    const subscription = client.subscribe(path + query);
    while (!subscription.sample()) await new Promise((done) => setTimeout(done, 10));
    try {
      const { canvas, rays } = await draw(subscription.sample(), markers);
      results.push({ picture: canvas.toDataURL().split(',')[1], rays });
    } catch (error) {
      results.push({ error: `${error.name}: ${error.message}` });
    }
  }
  client.close();
  return results;
}
