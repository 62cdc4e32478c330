// Who falls silent or drips is dropped. The daemon's own clock is stepped, so nothing sleeps.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { describe, it } from 'node:test';
import { assertProblem, startDaemon } from './support/daemon.mjs';
import { Faults } from './support/faults.mjs';
import { frame, head, OPCODE, Raw, SENDERS } from './support/raw.mjs';
import { until, within } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';

/** `pass()` lets 6 s go by, and waits until `witness`, which only ever answers pings, is pinged. */
async function start(t, args) {
  const faults = new Faults();
  const daemon = await startDaemon(t, { args, env: faults.env });
  const witness = await daemon.connect();
  const pass = async () => {
    const pinged = once(witness.ws, 'ping');
    faults.passTime(6);
    (await Raw.open(t, daemon)).reset();
    await within(pinged, 'a ping');
    await (await Raw.open(t, daemon)).ask(head('GET /v1/time', { Connection: 'close' }));
  };
  return { daemon, witness, pass };
}

const nodeCount = async (socket) => (await socket.call('GET', '/v1/nodes')).body.nodes.length;

describe('timeouts', { concurrency: 5 }, () => {
  for (const [sender, args] of Object.entries(SENDERS)) {
    it(`a peer that answers pings stays, and a silent one goes after 30 s, with ${sender}`, async (t) => {
      const { daemon, witness, pass } = await start(t, args);
      const silent = await Raw.websocket(t, daemon);
      await pass();
      assert.equal((await silent.anyFrame()).opcode, OPCODE.ping);
      assert.doesNotMatch(daemon.log, /dropping/);
      for (let step = 0; step < 6; step++) await pass();
      assert.equal((await silent.rest()).length, 0);
      const [node, ...others] = (await witness.call('GET', '/v1/nodes')).body.nodes;
      assert.ok(node.round_trip > 0 && others.length === 0);
      await until(() => /dropping 127\.0\.0\.1:\d+, which was silent for 30 s/.test(daemon.log));
    });
  }

  it('a request or a message that drips is refused after 20 s, and an idle connection is closed', async (t) => {
    const { daemon, witness, pass } = await start(t);
    const [idle, headers, body] = [await Raw.open(t, daemon), await Raw.open(t, daemon), await Raw.open(t, daemon)];
    const message = await Raw.websocket(t, daemon);
    await headers.write(`GET ${MAIN} HTTP/1.1\r\nX-Slow: `);
    await body.write(head(`PATCH ${MAIN}`, { 'Content-Length': 100 }));
    await message.write(frame(OPCODE.text, ' ', { fin: false }));
    await witness.drain();
    for (let step = 0; step < 4; step++) {
      await Promise.all([headers.write('a'), body.write(' '), message.write(frame(OPCODE.continuation, ' ', { fin: false }))]);
      await pass();
    }
    assertProblem(await headers.response(), 408);
    assertProblem(await body.response(), 408);
    assert.equal(await message.closeCode(), 1008);
    assert.equal((await idle.rest()).length, 0);
    assert.equal(await nodeCount(witness), 1);
  });

  it('a large body that keeps coming gets more time', async (t) => {
    const { daemon, pass } = await start(t);
    const [upload, part] = [await Raw.open(t, daemon), ' '.repeat(2 ** 20)];
    await upload.write(head(`PATCH ${MAIN}`, { 'Content-Length': 5 * part.length + 9 }));
    for (let step = 0; step < 5; step++) {
      await upload.write(part);
      await pass();
    }
    assert.equal((await upload.ask('{"yaw":3}')).body.yaw, 3);
  });

  it('a client that does not read its response is closed after 30 s', async (t) => {
    const { daemon, witness, pass } = await start(t);
    await witness.call('PATCH', MAIN, { data: 'x'.repeat(4000) });
    const body = JSON.stringify({ requests: Array(4000).fill({ method: 'GET', path: `${MAIN}?fields=data` }) });
    const deaf = await Raw.open(t, daemon);
    await deaf.write(head('POST /v1/batch', { 'Content-Length': body.length }), body);
    await until(() => deaf.tcp.readableLength > 0, 'the response to start');
    for (let step = 0; step < 8; step++) await pass();
    await assert.rejects(deaf.response(), /ended the connection/);
  });

  it('a long wait is not timed out, but ends when its client hangs up', async (t) => {
    const { daemon, witness, pass } = await start(t);
    const descriptors = () => readdirSync(`/proc/${daemon.pid}/fd`).length;
    const wait = async (name) => {
      const [raw, body] = [await Raw.open(t, daemon), '{"yaw":9,"transition":3600}'];
      await witness.call('PUT', `/v1/cameras/${name}`);
      await raw.write(head(`PATCH /v1/cameras/${name}?wait=true`, { 'Content-Length': body.length }), body);
      await until(async () => (await witness.call('GET', `/v1/cameras/${name}`)).body.motion);
      return raw;
    };
    const patient = await wait('a');
    const gone = await wait('b');
    const before = descriptors();
    gone.tcp.destroy();
    for (let step = 0; step < 7; step++) await pass();
    await until(() => descriptors() < before);
    await witness.call('POST', '/v1/cameras/a/stop');
    assert.equal((await patient.response()).body.cancelled, true);
  });
});
