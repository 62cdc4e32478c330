import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import jsQR from 'jsqr';
import { camrigctl } from './support/camrigctl.mjs';
import { assertProblem, daemonTables, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { startInputs } from './support/udp.mjs';
import { within } from './support/wait.mjs';

const CONTROL = 'control-0123456789abcdef';
const VIEW = 'view-0123456789abcdef';
const WALL = '/v1/rigs/wall';
const LAYOUT = { type: 'wall', columns: 3, panel: [1.6, 0.9] };
const newSecret = () => randomBytes(16).toString('hex');
const announce = (daemon, secret, pixels = [1920, 1080]) => daemon.request('POST', '/v1/pair', { secret, pixels }, { token: null });

async function start(t) {
  const tokens = join(tempFolder(), 'tokens');
  writeFileSync(tokens, `control ${CONTROL}\nview ${VIEW}\n`);
  const daemon = await startDaemon(t, { args: ['--token-file', tokens], token: CONTROL });
  await daemon.put(WALL, { layout: LAYOUT });
  return daemon;
}

test('a waiting screen can read nothing, and stores nothing', async (t) => {
  const daemon = await start(t);
  const secret = newSecret();
  const { rev } = await daemon.get('/v1/backup');
  const { body } = await announce(daemon, secret);
  assert.match(body.code, /^[0-9A-Z]{6}$/);
  assert.deepEqual(body, { code: body.code, flash: false });
  for (const { method, path } of daemonTables().routes.filter(({ role }) => role !== 'none')) {
    const url = path.replace('{name}', 'wall').replace('{display}', 'r1c1').replace('*', 'a');
    assert.equal((await daemon.request(method, url, undefined, { token: secret })).status, 401, `${method} ${url}`);
  }
  await assert.rejects(daemon.connect('/v1/stream', { token: secret }), { status: 401 });
  assertProblem(await daemon.request('GET', '/v1/pair', undefined, { token: VIEW }), 403);
  assert.equal((await daemon.get('/v1/backup')).rev, rev);
});

test('a paired screen has view rights through a power cut, until it is forgotten', async (t) => {
  const daemon = await start(t);
  const secret = newSecret();
  const { code } = (await announce(daemon, secret, [3840, 2160])).body;
  const url = `/v1/screens/${code}`;
  await daemon.post(`/v1/pair/${code}/flash`);
  assert.equal((await announce(daemon, secret, [3840, 2160])).body.flash, true);
  assert.match(assertProblem(await daemon.request('PUT', url, { rig: 'wall', display: 'r1c9' }), 404).detail, /no display "r1c9"/);
  assert.deepEqual((await daemon.get('/v1/pair')).waiting.map((screen) => screen.code), [code]);
  await daemon.put(url, { rig: 'wall', display: 'r1c2' });
  assert.deepEqual((await daemon.get(WALL)).displays.r1c2.pixels, [3840, 2160]);
  assert.deepEqual((await daemon.get('/v1/pair')).waiting, []);

  await daemon.kill();
  await daemon.start();
  assert.deepEqual((await announce(daemon, secret, [3840, 2160])).body, { code, rig: 'wall', display: 'r1c2', pixels: [3840, 2160], reloads: 0 });
  const asScreen = (method, path, body) => daemon.request(method, path, body, { token: secret });
  assert.equal((await asScreen('GET', '/v1/role')).body.role, 'view');
  assertProblem(await asScreen('PUT', url, { rig: 'wall', display: 'r1c1' }), 403);
  assert.ok(!(await asScreen('GET', '/v1/backup')).text.includes(secret));

  const [socket, other] = await Promise.all([secret, VIEW].map((token) => daemon.connect(`${WALL}/views/r1c2`, { token })));
  await daemon.delete(url);
  assert.equal(await within(socket.closed, 'the screen to be shut out'), 1008);
  assert.equal((await other.call('GET', '/v1/time')).status, 200);
  assertProblem(await asScreen('GET', WALL), 401);
  assert.deepEqual((await announce(daemon, secret)).body, { code, flash: false });
});

test('waiting screens, wrong codes and what a stranger sends are bounded', async (t) => {
  const daemon = await start(t);
  const stranger = (body) => daemon.request('POST', '/v1/pair', body, { token: null });
  assertProblem(await stranger({ secret: 'short', pixels: [1, 1] }), 422, 'secret');
  assertProblem(await stranger({ secret: newSecret(), pixels: [0, 1] }), 422, 'pixels');
  assertProblem(await stranger({ secret: 'a'.repeat(600), pixels: [1, 1] }), 401);
  const replies = await Promise.all(Array.from({ length: 260 }, (_, i) => announce(daemon, String(i).padStart(32, '0'))));
  assert.equal(replies.filter(({ status }) => status === 200).length, 256);
  assert.match(replies.find(({ status }) => status === 503).body.detail, /256 screens are waiting/);

  const pair = (code) => daemon.request('PUT', `/v1/screens/${code}`, { rig: 'wall', display: 'r1c1' });
  for (let i = 0; i < 20; i++) assert.match(assertProblem(await pair(`WRONG${i}`), 404).detail, /no screen shows the code/);
  assert.match(assertProblem(await pair(replies.find(({ status }) => status === 200).body.code), 422).detail, /20 wrong codes/);
});

test('blackout and identify take the rig or single displays, and follow their names', async (t) => {
  const input = await startInputs(t, 'osc://127.0.0.1:0');
  const { daemon } = input;
  const ctl = camrigctl({ CAMRIG_URL: daemon.url });
  await daemon.put(WALL, { layout: LAYOUT });
  const shown = async (key) => (await daemon.get(WALL)).show[key];
  await ctl.text('blackout wall');
  assert.equal(await shown('blackout'), true);
  await ctl.text('blackout wall/r1c2 --off');
  await ctl.text('identify wall/r1c2');
  await daemon.patch(WALL, { displays: { r1c1: null } });
  assert.deepEqual([await shown('blackout'), await shown('identify')], [{ r1c3: true }, { r1c2: true }]);
  await ctl.fails('identify wall/r9c9', 1, /show.identify.r9c9 is not a display/);
  for (const [address, value] of [['blackout', '0'], ['identify/r1c3', '1']]) {
    await input.expect(1, () => run('oscsend', ['127.0.0.1', input.port, `/rigs/wall/show/${address}`, 'f', value]));
  }
  assert.deepEqual([await shown('blackout'), await shown('identify')], [undefined, { r1c2: true, r1c3: true }]);
});

test('camrigctl pairs by a code in any case, and links shows a QR code of the console', async (t) => {
  const daemon = await start(t);
  const ctl = camrigctl({ CAMRIG_URL: daemon.url, CAMRIG_TOKEN: CONTROL });
  const { code } = (await announce(daemon, newSecret())).body;
  assert.match(await ctl.text('pair'), new RegExp(`^${code} +waiting +1920x1080$`, 'm'));
  assert.equal(await ctl.text(`pair ${code}`), `${code} is flashing\n`);
  await ctl.fails(`pair ${code} wall`, 2, /RIG\/DISPLAY/);
  assert.equal(await ctl.text(`pair ${code.toLowerCase()} wall/r1c3`), `${code} shows wall/r1c3\n`);
  assert.match(await ctl.text('pair'), new RegExp(`^${code} +wall/r1c3 +1920x1080$`, 'm'));

  const lines = (await ctl.run('links')).stderr.split('\n').filter((line) => line.startsWith('█'));
  const modules = lines.flatMap((line) => ['▀█', '▄█'].map((lit) => [...line].map((block) => lit.includes(block))));
  const [width, height] = [4 * modules[0].length, 4 * modules.length];
  const pixels = Uint8ClampedArray.from({ length: 4 * width * height }, (_, i) => 255 * modules[Math.floor(i / 16 / width)][(Math.floor(i / 4) % width) >> 2]);
  assert.equal(jsQR(pixels, width, height).data, `${daemon.url}/#token=${CONTROL}`);
});
