import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { camrigctl } from './support/camrigctl.mjs';
import { run, startDaemon, tempFolder } from './support/daemon.mjs';

async function listen(t, server, port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  return `127.0.0.1:${server.address().port}`;
}

/** A server that says it is well, notes every other request, and leaves it to `handle`. */
async function impostor(t, handle, port) {
  const requests = [];
  const server = http.createServer((request, response) => {
    if (request.url === '/v1/health') return response.end('{"status":"ok","role":"single"}');
    requests.push(request);
    handle(request, response);
  });
  return { requests, url: `http://${await listen(t, server, port)}` };
}

const answerEmpty = (_, response) => response.end('{"cameras":[]}');

function tokensIn(state) {
  const lines = readFileSync(join(state, 'tokens'), 'utf8').trim().split('\n');
  return Object.fromEntries(lines.map((line) => line.split(' ')));
}

describe('camrigctl', { concurrency: 3 }, () => {
  test('goes past a daemon that is dead and one that hangs', async (t) => {
    const [dead, hung, well] = await Promise.all([startDaemon(t), startDaemon(t), startDaemon(t)]);
    await dead.stop();
    hung.process.child.kill('SIGSTOP');
    await camrigctl().text(`move --turn 10,0,0 --url ${dead.url},${hung.listen},${well.url.replace('http', 'ws')}/`);
    hung.process.child.kill('SIGCONT');
    assert.equal((await well.get('/v1/cameras/main')).yaw, 10);
    assert.equal((await hung.get('/v1/cameras/main')).yaw, 0);
  });

  for (const [fault, handle] of Object.entries({
    'drops the connection': (request) => request.socket.destroy(),
    'is a proxy that gave up': (_, response) => response.writeHead(504).end('<h1>Gateway Time-out</h1>'),
  })) {
    test(`repeats a read but never a write if the first URL ${fault}`, async (t) => {
      const [first, daemon] = await Promise.all([impostor(t, handle), startDaemon(t)]);
      const ctl = camrigctl({ CAMRIG_URL: `${first.url},${daemon.url}` });
      await ctl.fails('set main yaw=10', 1, /may or may not have been made/);
      assert.equal(await ctl.text('get main yaw'), '0\n');
      assert.deepEqual(first.requests.map((request) => request.method), ['PATCH', 'GET']);
    });
  }

  test('gives up after --timeout', async (t) => {
    const silent = await impostor(t, () => {});
    await camrigctl().fails(`list --url ${silent.url} --timeout 0.1`, 1, /timed out/);
  });

  test('finds the address and tokens on the machine, and prints links for the network', async (t) => {
    const home = tempFolder();
    const daemon = await startDaemon(t, { listen: '0.0.0.0:0', state: join(home, 'camrig') });
    const ctl = camrigctl({ XDG_STATE_HOME: home });
    await ctl.text('rig ring arc --count 3');
    const { links } = await ctl.json('links');
    const { view, control } = tokensIn(daemon.state);
    const lan = Object.values(networkInterfaces()).flat().filter((at) => at.family === 'IPv4' && !at.internal);
    const bases = (lan.length ? lan : [{ address: '127.0.0.1' }]).map((at) => `http://${at.address}:${daemon.port}`);
    assert.deepEqual(links.map((each) => each.console), bases.map((base) => `${base}/#token=${control}`));
    assert.equal(links[0].displays['arc/d2'], `${bases[0]}/display/arc/d2#token=${view}`);

    const stranger = camrigctl({ CAMRIG_URL: daemon.url });
    await stranger.fails('list', 1, /--token/);
    await stranger.fails('watch main', 1, /--token/);
    await stranger.fails('set main yaw=1', 1, /control token/, { env: { CAMRIG_TOKEN: view } });
    await stranger.text(`set main yaw=1 --token-file ${daemon.state}/tokens`);
    await stranger.text(`watch main --count 1 --state ${daemon.state}`);
  });

  test('sends a token that it found to no other server', async (t) => {
    const daemon = await startDaemon(t, { listen: '0.0.0.0:0' });
    const other = await impostor(t, answerEmpty);
    const ctl = camrigctl({ CAMRIG_STATE: daemon.state });
    await ctl.text(`list --url ${other.url}`);
    await ctl.text(`list --url ${other.url},${daemon.url}`);
    await ctl.text('list', { env: { http_proxy: other.url, no_proxy: '', NO_PROXY: '' } });
    assert.deepEqual(other.requests.map((request) => request.headers.authorization), [undefined, undefined]);

    await daemon.kill();
    const heir = await impostor(t, answerEmpty, daemon.port);
    await ctl.fails('list', 1, /no daemon is running on the state folder/);
    await ctl.text(`list --url ${heir.url}`);
    assert.deepEqual(heir.requests.map((request) => request.headers.authorization), [undefined]);
  });

  test('leaves tokens out of links where none is needed', async (t) => {
    const daemon = await startDaemon(t);
    writeFileSync(join(daemon.state, 'tokens'), 'control left-from-an-earlier-run\n');
    const { stdout, stderr } = await camrigctl().run(`links --state ${daemon.state}`);
    assert.equal(stdout, `console  ${daemon.url}/\n`);
    assert.match(stderr, /--listen 0\.0\.0\.0/);
  });

  test('speaks https, to a server whose certificate it trusts', async (t) => {
    const ctl = camrigctl();
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem';
    const subject = '-subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    assert.equal((await run('openssl', `${request} ${subject}`.split(' '), { cwd: ctl.cwd })).status, 0);
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(ctl.cwd, name)));
    const server = https.createServer({ key, cert }, (_, response) => response.end('{"time":5}'));
    const url = `https://${await listen(t, server)}`;
    await ctl.fails(`get time --url ${url}`, 1, /certificate/);
    assert.equal(await ctl.text(`get time time --url ${url} --ca-file cert.pem`), '5\n');
  });

  test('shows health, with the members of a cluster', async (t) => {
    const daemon = await startDaemon(t);
    assert.match(await camrigctl().text(`status --url ${daemon.url}`), /^status +ok\nrole +single$/m);
    const members = [{ url: 'http://a', role: 'leader' }, { url: 'http://b', role: 'follower' }];
    const health = JSON.stringify({ status: 'failing', role: 'follower', detail: 'no etcd', members });
    const failing = await listen(t, http.createServer((_, response) => response.writeHead(503).end(health)));
    const { status, stdout } = await camrigctl().run(`status --url ${failing}`);
    assert.match(stdout, /^detail +no etcd$[^]*^http:\/\/a +leader\nhttp:\/\/b +follower$/m);
    assert.equal(status, 1);
  });

  test('says so when something else answers', async (t) => {
    const other = await listen(t, net.createServer((socket) => socket.on('error', () => {}).resume().end('220 hello\r\n')));
    await camrigctl().fails(`list --url ${other}`, 1, /no answer from/);
  });
});
