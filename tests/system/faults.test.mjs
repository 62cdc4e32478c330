// The disk, the descriptors, the clock and the clients fail, and the show goes on.
import assert from 'node:assert/strict';
import { readdirSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { assertProblem, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { Faults, setLimit } from './support/faults.mjs';
import { callFrame, frame, handshake, head, OPCODE, Raw, SENDERS, untilNodes } from './support/raw.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const descriptors = (daemon) => readdirSync(`/proc/${daemon.pid}/fd`);

async function storedYaw(daemon) {
  const query = "SELECT json_extract(record, '$.yaw') FROM documents WHERE name = 'main'";
  return Number((await run('sqlite3', ['-readonly', join(daemon.state, 'camrig.db'), query])).stdout);
}

async function survivesFullDisk(daemon, { fill, free, reason }) {
  const subscriber = await daemon.connect(MAIN);
  await fill();
  // More than fits into the space that the store already has.
  const requests = Array.from({ length: 40 }, (_, n) => ({ method: 'PUT', path: `/v1/cameras/n${n}`, body: { data: 'x'.repeat(4000) } }));
  assert.match(assertProblem(await daemon.request('POST', '/v1/batch', { requests }), 507).detail, reason);
  assertProblem(await daemon.request('PATCH', MAIN, { yaw: 5 }), 507);
  await subscriber.update(({ yaw }) => yaw === 5);
  const health = await daemon.request('GET', '/v1/health');
  assert.deepEqual([health.status, health.body.status], [503, 'failing']);
  assert.equal(await daemon.metric('camrig_healthy'), 0);

  await free();
  await until(async () => (await daemon.request('GET', '/v1/health')).status === 200);
  await daemon.kill();
  assert.equal(daemon.log.match(/^error: cannot write the store/gm).length, 1);
  assert.match(daemon.log, /saving works again/);
}

describe('the disk', { concurrency: 3 }, () => {
  it('no push and no read waits for it; only the reply does', async (t) => {
    const faults = new Faults();
    const daemon = await startDaemon(t, { env: faults.env });
    const socket = await daemon.connect(MAIN);
    faults.holdDisk(true);
    let answers = 0;
    const writes = [daemon.patch(MAIN, { yaw: 1 }).then(() => answers++)];
    await socket.update(({ yaw }) => yaw === 1);
    writes.push(socket.call('PATCH', MAIN, { yaw: 2 }).then(() => answers++));
    await socket.update(({ yaw }) => yaw === 2);
    // It changes nothing, yet its answer says that yaw 2 is on disk.
    writes.push(socket.call('PATCH', MAIN, { yaw: 2 }).then(() => answers++));
    await socket.drain();
    assert.equal((await daemon.get(MAIN)).yaw, 2);
    assert.equal(answers, 0);
    faults.holdDisk(false);
    await Promise.all(writes);
  });

  it('a live change is saved without being asked for', async (t) => {
    const daemon = await startDaemon(t);
    (await daemon.connect()).send('PATCH', MAIN, { yaw: 12 });
    await until(async () => (await storedYaw(daemon)) === 12);
    await daemon.kill();
    await daemon.start();
    assert.equal((await daemon.get(MAIN)).yaw, 12);
  });

  it('a clean restart keeps every revision, and a delete', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.put('/v1/cameras/a', { eye: [0.1, 0.2, 0.3] });
    const camera = await daemon.get('/v1/cameras/a');
    await daemon.delete(MAIN);
    await daemon.stop();
    await daemon.start();
    assert.deepEqual(await daemon.get('/v1/cameras/a'), camera);
    assert.equal((await daemon.request('PUT', MAIN)).body.rev, camera.rev + 2);
  });

  it('when files may not grow, and then may again', async (t) => {
    const daemon = await startDaemon(t);
    const [fill, free] = [1, 'unlimited'].map((size) => () => setLimit(daemon, 'fsize', size));
    await survivesFullDisk(daemon, { fill, free, reason: /File too large/ });
    await daemon.start();
    assert.deepEqual([(await daemon.get('/v1/cameras')).cameras.length, (await daemon.get(MAIN)).yaw], [41, 5]);
  });

  it('when a file system is full, and then has room again', async (t) => {
    const state = tempFolder();
    const script = 'mount -t tmpfs -o size=1m tmpfs "$0" && exec "$@"';
    const wrapper = ['unshare', '--map-root-user', '--mount', 'sh', '-c', script, state];
    if ((await run(wrapper[0], [...wrapper.slice(1), 'true'])).status !== 0) return t.skip('mounting is not allowed here');
    const daemon = await startDaemon(t, { state, wrapper });
    const ballast = `/proc/${daemon.pid}/root${state}/ballast`;
    const fill = () => assert.throws(() => writeFileSync(ballast, Buffer.alloc(2 ** 21)), { code: 'ENOSPC' });
    await survivesFullDisk(daemon, { fill, free: () => rmSync(ballast), reason: /disk is full/ });
  });

  it('a stop that cannot save says so and fails', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.patch(MAIN, { yaw: 1 });
    await setLimit(daemon, 'fsize', 1);
    assertProblem(await daemon.request('PATCH', MAIN, { yaw: 2 }), 507);
    daemon.process.child.kill('SIGTERM');
    assert.equal(await daemon.process.exited, 1);
    assert.match(daemon.log, /stopping with changes that could not be saved\n/);
    await daemon.start();
    assert.equal((await daemon.get(MAIN)).yaw, 1);
  });
});

describe('the rest', { concurrency: 3 }, () => {
  it('with no descriptors left newcomers get 503, and the others are served and saved', async (t) => {
    const daemon = await startDaemon(t);
    const socket = await daemon.connect(MAIN);
    const limit = Math.max(...descriptors(daemon)) + 6;
    await setLimit(daemon, 'nofile', limit);
    const held = [];
    const refusal = await until(async () => {
      held.push(await Raw.open(t, daemon));
      const response = await held.at(-1).ask(head('GET /v1/time'));
      return response.status !== 200 && response;
    }, 'descriptors to run out');
    assert.match(assertProblem(refusal, 503).detail, /file descriptors/);
    assertProblem(await held[0].ask(handshake()), 503);
    assert.equal((await socket.call('PATCH', `${MAIN}?wait=true`, { yaw: 9, transition: 0.05 })).body.yaw, 9);
    held.forEach((raw) => raw.reset());
    await until(() => descriptors(daemon).length < limit - 3);
    assert.equal((await (await daemon.connect(MAIN)).update()).yaw, 9);
    await setLimit(daemon, 'nofile', 1000);
  });

  it('a step of the wall clock moves neither time, a transition nor a lock', async (t) => {
    const faults = new Faults();
    const daemon = await startDaemon(t, { env: faults.env });
    const socket = await daemon.connect();
    await daemon.put('/v1/cameras/locked');
    await daemon.post('/v1/cameras/locked/lock', { seconds: 3600 });
    let { time } = await daemon.patch(MAIN, { yaw: 90, transition: { duration: 9000, easing: 'linear' } });
    for (const step of [86400, -2 * 86400]) {
      faults.stepWallClock(step);
      const moved = await until(async () => {
        const { body } = await socket.call('GET', MAIN);
        return body.time > time + 0.05 && body;
      });
      assert.ok(moved.time < time + 600 && moved.yaw > 0 && moved.yaw < 6, JSON.stringify(moved));
      assertProblem(await daemon.request('PATCH', '/v1/cameras/locked', { yaw: 1 }), 423);
      time = moved.time;
    }
    const { rev } = await daemon.get(MAIN);
    await daemon.stop();
    await daemon.start();
    const written = await daemon.patch(MAIN, { yaw: 1 });
    assert.ok(written.time > time && written.time < time + 600, 'a new start goes on from the saved time');
    assert.ok(written.rev > rev);
  });

  for (const [sender, args] of Object.entries(SENDERS)) {
    it(`a reset at any byte leaves nothing behind, with ${sender}`, async (t) => {
      const daemon = await startDaemon(t, { args });
      const sockets = () => descriptors(daemon).filter((fd) => isSocket(daemon, fd)).length;
      const [watcher, before] = [await daemon.connect(MAIN), sockets()];
      const put = (name) => JSON.stringify({ id: 1, method: 'PUT', path: `/v1/cameras/${name}` });
      const frames = Buffer.concat([frame(OPCODE.text, put('torn').slice(0, 9), { fin: false }), frame(OPCODE.continuation, put('torn').slice(9))]);
      const request = head('PUT /v1/cameras/torn', { 'Content-Length': 9 }) + '{"yaw":1}';
      for (let length = 1; length < request.length; length++) {
        const [websocket, http] = [await Raw.websocket(t, daemon, MAIN), await Raw.open(t, daemon)];
        await websocket.write(frames.subarray(0, Math.min(length, frames.length - 1)));
        await http.write(request.slice(0, length));
        watcher.send('PATCH', MAIN, { yaw: length });
        if (length % 2) await watcher.drain();
        websocket.reset();
        http.reset();
      }
      for (let count = 0; count < 4; count++) {
        const parsing = await Raw.websocket(t, daemon);
        await parsing.write(callFrame({ id: 1, method: 'POST', path: `${MAIN}/project`, body: { points: Array(9000).fill([1, 2, 3]) } }));
        await watcher.drain();
        parsing.reset();
      }
      await until(() => sockets() <= before);
      await untilNodes(daemon, 1);
      assertProblem(await watcher.call('GET', '/v1/cameras/torn'), 404);
    });

    it(`SIGTERM says goodbye, answers who waits, saves what is live and leaks nothing, with ${sender}`, async (t) => {
      const daemon = await startDaemon(t, { args });
      await daemon.put('/v1/cameras/moving');
      const waiting = daemon.request('PATCH', '/v1/cameras/moving?wait=true', { yaw: 45, transition: 3600 });
      await until(async () => (await daemon.get('/v1/cameras/moving')).motion);
      const sockets = await Promise.all([MAIN, MAIN, '/v1/nodes', `${MAIN}?max_rate=1`].map((path) => daemon.connect(path)));
      const [halfFrame, deaf, halfRequest] = [await Raw.websocket(t, daemon), await Raw.websocket(t, daemon), await Raw.open(t, daemon)];
      await halfFrame.write(frame(OPCODE.text, '{}').subarray(0, 7));
      await deaf.write(...Array(3000).fill(callFrame({ id: 1, method: 'GET', path: MAIN })));
      await halfRequest.write(head(`PATCH ${MAIN}`, { 'Content-Length': 9 }), '{');
      sockets[0].send('PATCH', MAIN, { yaw: 77 });
      await sockets[1].update(({ yaw }) => yaw === 77);
      await daemon.stop();

      assertProblem(await waiting, 503);
      assert.deepEqual(await Promise.all(sockets.map(({ closed }) => closed)), [1001, 1001, 1001, 1001]);
      assert.equal(await halfFrame.closeCode(), 1001);
      await daemon.start();
      assert.deepEqual([(await daemon.get(MAIN)).yaw, (await daemon.get('/v1/cameras/moving')).motion.duration], [77, 3600]);
      assert.equal((await daemon.get('/v1/backup')).cameras.find(({ name }) => name === 'moving').yaw, 45);
    });
  }
});

function isSocket(daemon, fd) {
  try {
    return readlinkSync(`/proc/${daemon.pid}/fd/${fd}`).startsWith('socket:');
  } catch {
    return false;
  }
}
