// Who may do what: tokens, Host and Origin.
import assert from 'node:assert/strict';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertProblem, BUILD, run, daemonTables, startDaemon, tempFolder } from './support/daemon.mjs';
import { head, Raw } from './support/raw.mjs';

const MAIN = '/v1/cameras/main';
const TOKENS = { view: 'view-0123456789', control: 'control-0123456789' };

/** Who may call is stated here afresh, and held against each row of the daemon's own table. */
function roleNeeded(method, pattern) {
  if (['/', '/display/*', '/remote/*', '/lab', '/pair', '/camrig.js', '/assets/*', '/v1/health'].includes(pattern)) return 'none';
  if (pattern === '/v1/pair') return method === 'POST' ? 'none' : 'control';
  return method === 'GET' || /\/(project|unproject|join|ready|leave|batch|scene\/loaded)$/.test(pattern) ? 'view' : 'control';
}

const ROUTES = daemonTables().routes.map(({ method, path }) => ({
  method,
  path: path.replace(/\{\w+\}|\*/g, 'x'),
  body: method === 'GET' ? undefined : {},
  role: roleNeeded(method, path),
}));

function tokenFile(content = `view ${TOKENS.view}\ncontrol ${TOKENS.control}\n`) {
  const path = join(tempFolder(), 'tokens');
  writeFileSync(path, content);
  return path;
}

function assertVerdict(response, held, { method, path, role }) {
  const expected = role === 'none' ? 'let in' : held === 'none' ? 401 : held === 'view' && role === 'control' ? 403 : 'let in';
  const verdict = [401, 403].includes(response.status) ? response.status : 'let in';
  assert.equal(verdict, expected, `${method} ${path} with ${held}`);
}

test('with tokens', async (t) => {
  const daemon = await startDaemon(t, { args: ['--token-file', tokenFile()] });
  const status = async (token, headers) => (await daemon.request('GET', MAIN, undefined, { token, headers })).status;

  await t.test('every route, over HTTP, a WebSocket and a batch', async () => {
    assert.ok(ROUTES.length > 45);
    const backup = async () => (await daemon.request('GET', '/v1/backup', undefined, { token: TOKENS.view })).body;
    const before = await backup();
    for (const held of ['none', 'view', 'control']) {
      assert.deepEqual(await backup(), before);
      const token = TOKENS[held];
      const socket = token && (await daemon.connect('/v1/stream', { token }));
      for (const route of ROUTES) {
        const { method, path, body } = route;
        const inBatch = { requests: [{ method, path, body }] };
        const asViewer = { ...route, role: route.role === 'none' ? 'view' : route.role };
        assertVerdict(await daemon.request(method, path, body, { token }), held, route);
        assertVerdict(await daemon.request(method, path, undefined, { token }), held, route);
        assertVerdict(await daemon.request('POST', '/v1/batch', inBatch, { token }), held, asViewer);
        if (socket) {
          assertVerdict(await socket.call(method, path, body), held, route);
          assertVerdict(await socket.call('POST', '/v1/batch', inBatch), held, route);
        } else {
          await assert.rejects(daemon.connect(path), { status: 401 });
        }
      }
    }
  });

  await t.test('a viewer cannot write by leaving out the id', async () => {
    const socket = await daemon.connect(MAIN, { token: TOKENS.view });
    await socket.update();
    socket.send('PATCH', MAIN, { yaw: 1 });
    const [error, ...rest] = await socket.drain();
    assertProblem(error, 403);
    assert.deepEqual(rest, []);
  });

  await t.test('nearly right is wrong', async () => {
    for (const token of [TOKENS.view.slice(0, -1), `${TOKENS.view}0`, TOKENS.view.toUpperCase(), 'view', 'x'.repeat(5000)]) {
      assert.equal(await status(token), 401);
    }
    assert.equal(await status(undefined, { authorization: 'Bearer ' }), 401);
    assert.equal(await status(undefined, { authorization: `Basic ${TOKENS.view}` }), 401);
    assert.equal(await status(undefined, { authorization: `bearer  ${TOKENS.view}` }), 200);
  });

  await t.test('a stranger learns nothing, and is refused before the body', async (t) => {
    for (const path of ['/v1/nothing', '/v1/cameras/absent', `${MAIN}?wrong=1`]) {
      const response = await daemon.request('GET', path);
      assertProblem(response, 401);
      assert.match(response.headers['www-authenticate'], /^Bearer/);
    }
    const upload = (headers) => head('PUT /v1/backup', { 'Content-Length': 1e8, ...headers });
    assertProblem(await (await Raw.open(t, daemon)).ask(upload()), 401);
    assertProblem(await (await Raw.open(t, daemon)).ask(upload({ Authorization: `Bearer ${TOKENS.view}` })), 403);
  });

  await t.test("a browser's token comes as a subprotocol, and is not echoed", async () => {
    const socket = await daemon.connect(MAIN, { protocols: [`bearer.${TOKENS.control}`, 'camrig'] });
    assert.equal(socket.ws.protocol, 'camrig');
    assert.equal((await socket.call('PATCH', MAIN, { yaw: 2 })).status, 200);
    await assert.rejects(daemon.connect(MAIN, { protocols: ['camrig', 'bearer.wrong'] }), { status: 401 });
  });

  await t.test('any host and origin may call, with CORS', async () => {
    const headers = { origin: 'https://show.example', host: 'rig.example' };
    const preflight = await daemon.request('OPTIONS', MAIN, undefined, { headers });
    assert.equal(preflight.status, 204);
    assert.match(preflight.headers['access-control-allow-methods'], /PATCH/);
    assert.match(preflight.headers['access-control-allow-headers'], /Authorization.*If-Match/);
    const allowed = await daemon.request('GET', MAIN, undefined, { headers, token: TOKENS.view });
    const refused = await daemon.request('GET', MAIN, undefined, { headers });
    assert.deepEqual([allowed.status, refused.status], [200, 401]);
    assert.equal(allowed.headers['access-control-expose-headers'], 'ETag');
    for (const response of [preflight, allowed, refused]) {
      assert.equal(response.headers['access-control-allow-origin'], headers.origin);
      assert.equal(response.headers['access-control-allow-credentials'], undefined);
    }
  });

  await t.test('no token is logged or shown', async () => {
    const shown = await Promise.all(['/v1/nodes', '/metrics', '/v1/backup'].map((path) => daemon.request('GET', path, undefined, { token: TOKENS.view })));
    await daemon.stop();
    assert.doesNotMatch(daemon.log + shown.map(({ text }) => text), /-0123456789/);
  });
});

test('without tokens, a page elsewhere cannot call', async (t) => {
  const args = ['--allow-host', 'rig.example', '--allow-origin', 'https://show.example/'];
  const daemon = await startDaemon(t, { args });
  const write = (headers) => daemon.request('PATCH', MAIN, { label: JSON.stringify(headers) }, { headers });
  const allowed = [
    ...['localhost', 'LOCALHOST:80', '[::1]:7460', '192.0.2.1:7460', 'rig.example:7460'].map((host) => ({ host })),
    ...['http://localhost:5173', 'http://127.0.0.1:8080', 'http://[::1]', 'https://show.example'].map((origin) => ({ origin })),
    { host: '192.0.2.1:7460', origin: 'http://192.0.2.1:7460' },
  ];
  for (const headers of allowed) {
    const response = await write(headers);
    assert.equal(response.status, 200, response.text);
    assert.equal(response.headers['access-control-allow-origin'], headers.origin);
    await daemon.connect(MAIN, { headers });
  }
  const before = await daemon.get(MAIN);
  const hosts = ['other.example', 'localhost.other.example', '127.0.0.1.other.example', 'rig.example.other.example', 'rig', 'localhost:80@other.example'];
  const origins = ['null', 'https://other.example', 'http://show.example', 'https://show.example:8443', 'https://show.exam', 'http://localhost.other.example', 'http://192.0.2.1:7460'];
  for (const headers of [...hosts.map((host) => ({ host })), ...origins.map((origin) => ({ origin }))]) {
    const response = await write(headers);
    assert.match(assertProblem(response, 403).detail, headers.host ? /--allow-host/ : /--allow-origin/);
    assert.equal(response.headers['access-control-allow-origin'], undefined);
    assertProblem(await daemon.request('GET', MAIN, undefined, { headers }), 403);
    assertProblem(await daemon.request('OPTIONS', MAIN, undefined, { headers }), 403);
    await assert.rejects(daemon.connect(MAIN, { headers }), { status: 403 });
  }
  assert.deepEqual(await daemon.get(MAIN), before);
});

test('beyond loopback, tokens are made once, kept private and required', async (t) => {
  const daemon = await startDaemon(t, { listen: '0.0.0.0:0' });
  const path = join(daemon.state, 'tokens');
  const text = readFileSync(path, 'utf8');
  const [, view, control] = /^view ([0-9a-f]{32})\ncontrol ([0-9a-f]{32})\nvisit [0-9a-f]{32}\n$/.exec(text);
  assert.equal(statSync(path).mode & 0o777, 0o600);
  assert.ok(!daemon.log.includes(view) && !daemon.log.includes(control));
  await daemon.stop();
  await daemon.start();
  const write = async (token) => (await daemon.request('PATCH', MAIN, { yaw: 1 }, { token })).status;
  assert.deepEqual([await write(), await write(view), await write(control)], [401, 403, 200]);
});

test('--no-auth is loud, and still keeps other pages out', async (t) => {
  const daemon = await startDaemon(t, { listen: '0.0.0.0:0', args: ['--no-auth'] });
  await daemon.patch(MAIN, { yaw: 1 });
  assertProblem(await daemon.request('GET', MAIN, undefined, { headers: { origin: 'https://other.example' } }), 403);
  await daemon.stop();
  assert.match(daemon.log, /warning: --no-auth: ANYONE/);
});

test('a token file as Notepad saves it, with a comment and several tokens of a role', async (t) => {
  const file = tokenFile(Buffer.from('\ufeff# Hall 2\r\n\r\ncontrol\tfirst\r\n  control second \r\n', 'utf16le'));
  const daemon = await startDaemon(t, { env: { CAMRIG_TOKEN_FILE: file } });
  const write = async (token) => (await daemon.request('PATCH', MAIN, { yaw: 1 }, { token })).status;
  assert.deepEqual([await write(), await write('first'), await write('second')], [401, 200, 200]);
});

test('a token file whose lines end in CR serves the daemon and camrigctl', async (t) => {
  const file = tokenFile('# hall\rview looker\rcontrol abcdef0123456789\r');
  const daemon = await startDaemon(t, { env: { CAMRIG_TOKEN_FILE: file }, token: 'looker' });
  assertProblem(await daemon.request('PATCH', MAIN, { yaw: 1 }), 403);
  const { status, stderr } = await run(join(BUILD, 'camrigctl'), ['set', 'main', 'yaw=2', '--url', daemon.url, '--token-file', file]);
  assert.equal(status, 0, stderr);
  assert.equal((await daemon.get(MAIN)).yaw, 2);
});

test('a faulty token file stops the start, and its text stays out of the log', async () => {
  const faults = [
    [tokenFile(''), /no line/],
    [tokenFile('SECRET\n'), /line 1: expected/],
    [tokenFile('view a\nadmin SECRET\n'), /line 2: expected/],
    [tokenFile('view a\r\n\rview b\nadmin SECRET\r'), /line 4: expected/],
    [tokenFile('control SECRET==\n'), /line 1: a token is/],
    [tokenFile('view SECRET\ncontrol SECRET\n'), /line 2: the same token/],
    [tokenFile('view a\n\0control SECRET\n'), /zero byte/],
    [join(tempFolder(), 'absent'), /No such file/],
  ];
  await Promise.all(faults.map(async ([file, reason]) => {
    const { status, stderr } = await run(join(BUILD, 'camrigd'), ['--listen', '127.0.0.1:0', '--state', tempFolder(), '--token-file', file]);
    assert.equal(status, 1);
    assert.match(stderr, reason);
    assert.doesNotMatch(stderr, /SECRET/);
  }));
});
