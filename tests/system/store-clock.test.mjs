// The system's clock is wrong at a start, or was wrong before it.
import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { describe, it } from 'node:test';
import { startDaemon } from './support/daemon.mjs';
import { Faults } from './support/faults.mjs';
import { storeFile, warningsOf } from './support/store.mjs';
import { until } from './support/wait.mjs';

const MAIN = '/v1/cameras/main';
const [HOUR, YEAR] = [3600, 365 * 86400];
const timeOf = async (daemon) => (await daemon.get('/v1/time')).time;

async function startTour(t, wallStep = 0) {
  const faults = new Faults();
  faults.stepWallClock(wallStep);
  const daemon = await startDaemon(t, { env: faults.env });
  await daemon.put('/v1/paths/tour', { keys: [{ time: 0, azimuth: 0 }, { time: 100, azimuth: 90 }], loop: true });
  await daemon.post(`${MAIN}/play`, { path: 'tour' });
  return { daemon, faults };
}

async function assertTouring(daemon) {
  const socket = await daemon.connect(MAIN);
  const { yaw } = await socket.update();
  await socket.update((camera) => camera.yaw !== yaw);
}

async function firstFrame(daemon) {
  const node = await daemon.connect();
  await node.call('POST', '/v1/rigs/cave/join', { displays: ['front'] });
  return (await node.next(({ type }) => type === 'frame')).frame;
}

describe('time never starts below what was saved', { concurrency: 3 }, () => {
  for (const [name, before, step] of [['is an hour behind', 0, -HOUR], ['was ten years ahead', 10 * YEAR, -10 * YEAR]]) {
    for (const end of ['kill', 'stop']) {
      it(`the clock ${name}, after a ${end}`, async (t) => {
        const { daemon, faults } = await startTour(t, before);
        await daemon.put('/v1/rigs/cave', { layout: { type: 'cube' }, sync: { mode: 'lockstep' } });
        await daemon.put('/v1/cameras/locked');
        await daemon.post('/v1/cameras/locked/lock', { seconds: 30 });
        const [frame, time] = [await firstFrame(daemon), await timeOf(daemon)];
        await daemon[end]();
        faults.stepWallClock(step);
        await daemon.start();

        assert.ok((await timeOf(daemon)) > time);
        assert.ok((await firstFrame(daemon)) > frame);
        await assertTouring(daemon);
        assert.match(await warningsOf(daemon), /clock was \d+ s behind/);
        faults.passTime(30);
        const socket = await daemon.connect();
        assert.equal((await socket.call('PATCH', '/v1/cameras/locked', { yaw: 1 })).status, 200);
      });
    }
  }

  it('time that passed with no write counts too, and the warning ends when the clock is set', async (t) => {
    const { daemon, faults } = await startTour(t);
    faults.passTime(HOUR);
    const time = (await (await daemon.connect()).call('GET', '/v1/time')).body.time;
    await until(() => Number(/time (\S+)/.exec(readFileSync(storeFile(daemon, '-saved'), 'utf8'))[1]) > time - 60);
    await daemon.kill();
    assert.ok((await timeOf(await daemon.start())) > time);
    assert.match(await warningsOf(daemon), /behind/);
    faults.stepWallClock(HOUR);
    await until(async () => (await warningsOf(daemon)) === '');
  });

  it('without the note, the newest document gives the time', async (t) => {
    const { daemon, faults } = await startTour(t);
    await daemon.kill();
    rmSync(storeFile(daemon, '-saved'));
    faults.stepWallClock(-HOUR);
    await assertTouring(await daemon.start());
  });

  it('a backup from a clock that was ahead plays at once, on the right time', async (t) => {
    const ahead = (await startTour(t, 10 * YEAR)).daemon;
    await ahead.patch(`${MAIN}/clock`, { time: 5 });
    const daemon = await startDaemon(t);
    await daemon.put('/v1/backup', await ahead.get('/v1/backup'));
    assert.ok((await daemon.get(MAIN)).clock.start <= (await timeOf(daemon)));
    await assertTouring(daemon);
    await daemon.stop();
    assert.ok((await timeOf(await daemon.start())) < Date.now() / 1000 + 60);
  });
});
