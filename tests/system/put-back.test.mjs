// Putting back what a GET or a backup gave changes nothing, whatever the camera is doing.
import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { Daemon, ROOT, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { Faults, seededRandom } from './support/faults.mjs';
import { assertNear } from './support/numbers.mjs';

const MAIN = '/v1/cameras/main';
const LIMITS = { distance: [2, 20], fovy: [30, 90] };
const ROUNDS = 60;

/** A daemon whose time moves only by `pass`. */
async function startStopped(t) {
  const faults = new Faults();
  faults.stopClock();
  const daemon = new Daemon({ env: faults.env });
  t.after(() => (faults.runClock(), daemon.close()));
  await daemon.start();
  let now = 0;
  const pass = async (seconds) => {
    faults.setStoppedClock((now += seconds));
    // The first wakes the loop, and by the last it has ticked.
    for (let turn = 0; turn < 3; turn++) await daemon.get('/v1/time');
  };
  return { daemon, pass };
}

async function assertPutBack(daemon, paths, story) {
  const before = await daemon.get('/v1/backup');
  for (const path of paths) await daemon.put(path, await daemon.get(path));
  await daemon.put('/v1/backup', before);
  // The same rev shows that no write changed anything, and that the restore had nothing to undo.
  assert.deepEqual(await daemon.get('/v1/backup'), before, `after ${story}`);
}

function assertInside({ distance, projection }, limits, story) {
  const isIn = (value, range) => !range || value === undefined || (value > range[0] - 1e-6 && value < range[1] + 1e-6);
  assert.ok(isIn(distance, limits?.distance) && isIn(projection.fovy, limits?.fovy), `${distance}, ${projection.fovy} after ${story}`);
}

function randomWrite(random) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const between = (low, high) => low + random() * (high - low);
  const point = (reach) => [0, 0, 0].map(() => between(-reach, reach));
  const lens = () => pick([{ type: 'perspective', fovy: between(5, 140) }, { type: 'orthographic' }, { type: 'oblique' }]);
  const shot = () => ({ eye: point(25), center: point(3), projection: lens() });
  const limits = () => pick([LIMITS, LIMITS, null, { ...LIMITS, pitch: [-30, 10], yaw: [150, -100], box: { min: [-1, -1, -1], max: [1, 1, 1] } }]);
  const keys = () => [0, 1, 2.5].map((time) => ({ time, ...shot() }));
  const stop = () => ['POST', `${MAIN}/stop`];
  return pick([
    () => ['PATCH', MAIN, shot()],
    () => ['PATCH', MAIN, { ...shot(), transition: between(0.5, 2) }],
    () => ['PATCH', MAIN, { projection: lens(), transition: 1 }],
    () => ['PATCH', MAIN, { limits: limits() }],
    () => ['PATCH', MAIN, { preset: 'p', transition: pick([0, 1]) }],
    () => ['POST', `${MAIN}/move`, { orbit: [between(-200, 200), between(-100, 100)], dolly: between(0.2, 4) }],
    () => ['POST', `${MAIN}/drive`, { turn: point(90) }],
    () => ['POST', `${MAIN}/play`, { path: 'p', at: between(0, 2), rate: pick([1, -1, 0]), transition: pick([0, 0.5]) }],
    () => ['PUT', '/v1/presets/p', pick([shot(), { from: 'main' }])],
    () => ['PUT', '/v1/paths/p', { keys: keys(), loop: random() < 0.5 }],
    () => ['PATCH', '/v1/rigs/p', { scale: between(0.1, 9), head: { position: point(0.3) } }],
    () => ['PATCH', `${MAIN}/clock`, pick([{ follow_path: true }, { follow_path: false, time: between(0, 9), playing: random() < 0.5 }])],
    stop,
    stop,
  ])();
}

describe('putting back changes nothing', { concurrency: 3 }, () => {
  it('a transition to a parallel projection that is stopped half way rests inside the limits', async (t) => {
    const { daemon, pass } = await startStopped(t);
    const start = await daemon.patch(MAIN, { limits: LIMITS });
    await daemon.patch(MAIN, { projection: { type: 'orthographic' }, transition: 2 });
    await pass(1.5);
    assert.ok((await daemon.get(MAIN)).distance > 20);
    const rest = await daemon.post(`${MAIN}/stop`);
    assertNear([rest.distance, rest.projection.fovy, rest.cut], [start.distance, start.projection.fovy, true]);
    await assertPutBack(daemon, [MAIN], 'the stop');
  });

  it('a camera that an earlier release left outside its limits', async (t) => {
    const state = tempFolder();
    copyFileSync(join(ROOT, 'tests/fixtures/0.1.0/camrig.db'), join(state, 'camrig.db'));
    const edit = `DELETE FROM documents WHERE name = 'touring';
      UPDATE documents SET record = json_set(record, '$.limits', json('{"distance":[500,600]}')) WHERE kind = 'cameras'`;
    assert.equal((await run('sqlite3', [join(state, 'camrig.db'), edit])).status, 0);
    await assertPutBack(await startDaemon(t, { state }), [MAIN], 'the upgrade');
  });

  for (const seed of [1, 2, 3]) {
    it(`after random writes, with seed ${seed}`, async (t) => {
      const random = seededRandom(seed);
      const { daemon, pass } = await startStopped(t);
      await daemon.put('/v1/presets/p');
      await daemon.put('/v1/paths/p', { keys: [{ time: 0 }, { time: 3, yaw: 90 }] });
      await daemon.put('/v1/rigs/p', { layout: { type: 'cave', size: [2, 2, 2], faces: ['front', 'floor'] } });
      const writes = [];
      for (let round = 0; round < ROUNDS; round++) {
        writes.push(randomWrite(random));
        await daemon.ok(...writes.at(-1));
        await pass(random() * 0.9);
        const story = `round ${round}: ${JSON.stringify(writes.slice(-3))}`;
        const camera = await daemon.get(MAIN);
        if (!camera.motion) assertInside(camera, camera.limits, story);
        const axes = round % 2 ? '?axes=z-up-left' : '';
        await assertPutBack(daemon, [MAIN, '/v1/presets/p', '/v1/paths/p', '/v1/rigs/p'].map((path) => path + axes), story);
      }
    });
  }
});
