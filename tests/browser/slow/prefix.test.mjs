// Every page, behind a proxy that serves the daemon under a path prefix and nothing outside it.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, startDaemon } from '../../system/support/daemon.mjs';
import { PHONE, untilDocument, useBrowser } from '../support/browser.mjs';
import { untilPicture } from '../support/pictures.mjs';

const PREFIX = '/shows/display';
const open = useBrowser();

/** `strays` gets each request that is outside the prefix, or that the daemon does not know. */
async function startProxy(t, daemon, strays) {
  const { hostname: host, port } = new URL(daemon.url);
  function strip({ url }) {
    if (!url.startsWith(`${PREFIX}/`)) strays.push(url);
    return url.slice(PREFIX.length) || '/';
  }
  const server = http.createServer((request, response) => {
    const { method, headers } = request;
    const passed = http.request({ host, port, method, headers, path: strip(request), agent: false }, (reply) => {
      if (reply.statusCode === 404) strays.push(request.url);
      reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    });
    request.pipe(passed.on('error', () => response.destroy()));
  });
  server.on('upgrade', (request, socket) => {
    const passed = net.connect(port, host).on('error', () => socket.destroy());
    const headers = Object.entries(request.headers).map(([name, value]) => `${name}: ${value}\r\n`);
    passed.write(`GET ${strip(request)} HTTP/1.1\r\n${headers.join('')}\r\n`);
    socket.on('error', () => passed.destroy()).pipe(passed).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}${PREFIX}`;
}

test('the pages work under a path prefix', async (t) => {
  const daemon = await startDaemon(t, { args: ['--scene', join(ROOT, 'tests/fixtures/scenes/draco.glb')] });
  await daemon.put('/v1/rigs/wall', { layout: { type: 'wall', rows: 1, columns: 2, panel: [1.6, 0.9] } });
  const strays = [];
  const url = await startProxy(t, daemon, strays);
  const visit = (path, check) => t.test(path, async (t) => check(await open(t, url + path, { size: PHONE })));

  await visit('/?panel=rigs', async (page) => {
    await untilPicture(page);
    await page.locator(`a[href="${url}/display/wall/r1c1"]`).waitFor({ state: 'attached' });
  });
  await visit('/display/wall', async (page) => {
    await page.getByRole('link', { name: 'r1c2' }).click();
    await page.waitForURL(`${url}/display/wall/r1c2`);
    await untilPicture(page);
  });
  await visit('/lab', (page) => page.getByText('gluLookAt').first().waitFor());
  await daemon.put('/v1/cameras/side', {});
  await visit('/remote/side', async (page) => {
    await page.getByRole('heading').waitFor();
    await untilDocument(daemon, '/v1/nodes', ({ nodes }) => /cameras\/side/.test(nodes.map(({ subscriptions }) => subscriptions)));
  });
  await visit('/pair', async (page) => {
    const code = await page.locator('#code:not(:empty)').textContent();
    await daemon.put(`/v1/screens/${code}`, { rig: 'wall', display: 'r1c1' });
    await page.frameLocator('iframe').locator('#picture[width]').waitFor();
  });
  assert.deepEqual(strays, []);
});
