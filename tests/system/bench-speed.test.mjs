// The speed benchmark's checks, with no regard to its figures.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { BUILD, ROOT, run, tempFolder } from './support/daemon.mjs';

const briefly = ['--camrigd', join(BUILD, 'camrigd'), '--rounds', '1', '--seconds', '0.05'];
const speed = (...args) => run(join(BUILD, 'bench/speed'), [...briefly, ...args], { env: { TMPDIR: tempFolder() } });

test('each node of a rig is pushed the very bytes that GET gives', async () => {
  const { status, stdout, stderr } = await speed('--rows', 'rig', '--servers', 'camrigd');
  assert.equal(status, 0, stderr);
  assert.match(stdout, /^ {2}camrigd +\d/m);
});

test('a server that pushes a wrong update fails the benchmark', async () => {
  const liar = join(tempFolder(), 'liar.cjs');
  const source = `#!${process.execPath}
    const { WebSocketServer } = require(${JSON.stringify(join(ROOT, 'tests/node_modules/ws'))});
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    const update = '{"type":"update","path":"/v1/cameras/main","body":{"name":"main","rev":1,"time":1,"eye":[0,0,1]}}';
    server.on('listening', () => console.log('listening on http://127.0.0.1:' + server.address().port));
    server.on('connection', (socket) => {
      socket.on('message', () => server.clients.forEach((client) => client.send(update)));
      socket.send(update);
    });`;
  writeFileSync(liar, source, { mode: 0o700 });
  const { status, stderr } = await speed('--rows', '16', '--servers', 'baseline', '--baseline', liar);
  assert.equal(status, 1);
  assert.match(stderr, /baseline sent subscriber 0\n.*\nin place of\n/);
});
