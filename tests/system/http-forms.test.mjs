// Forms of HTTP that are right but rare, as proxies send them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDaemon } from './support/daemon.mjs';
import { handshake, head, Raw } from './support/raw.mjs';

const main = '/v1/cameras/main';
const withLines = (request, ...lines) => request.replace(/\r\n$/, `${lines.join('\r\n')}\r\n\r\n`);

test('a list may come as several header lines', async (t) => {
  const daemon = await startDaemon(t);
  const ask = async (request) => (await Raw.open(t, daemon)).ask(request);
  const opening = handshake(main, { Connection: 'keep-alive', 'Sec-WebSocket-Protocol': 'other' });
  const upgraded = await ask(withLines(opening, 'Connection: Upgrade', 'Sec-WebSocket-Protocol: camrig'));
  assert.deepEqual([upgraded.status, upgraded.headers['sec-websocket-protocol']], [101, 'camrig']);

  const { etag } = (await daemon.request('GET', main)).headers;
  const statusWith = async (name, tags) => (await daemon.request('GET', main, undefined, { headers: { [name]: tags } })).status;
  assert.equal(await statusWith('if-match', ['"998"', etag]), 200);
  assert.equal(await statusWith('if-match', ['"998"', '"999"']), 412);
  assert.equal(await statusWith('if-none-match', ['"998"', etag]), 304);
});

test('a target in absolute form is served, and its host counts in place of the header', async (t) => {
  const daemon = await startDaemon(t);
  const raw = await Raw.open(t, daemon);
  assert.equal((await raw.ask(head(`GET ${daemon.url}${main}?fields=name`))).body.name, 'main');
  assert.equal((await raw.ask(head(`GET http://foreign.invalid${main}`))).status, 403);
  assert.equal((await raw.ask(handshake(daemon.url + main))).status, 101);
});

test('a 304 gives the length of the body that it leaves out, or none', async (t) => {
  const daemon = await startDaemon(t);
  for (const path of [main, '/camrig.js', '/v1/backup']) {
    const { headers } = await daemon.request('GET', path);
    const again = await daemon.request('GET', path, undefined, { headers: { 'if-none-match': headers.etag } });
    assert.deepEqual([again.status, again.text, again.headers['transfer-encoding']], [304, '', undefined]);
    assert.equal(again.headers['content-length'], path === '/v1/backup' ? undefined : headers['content-length']);
  }
});
