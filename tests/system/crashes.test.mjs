// An answered write survives kill -9, and rev never goes back.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { startDaemon } from './support/daemon.mjs';
import { seededRandom } from './support/faults.mjs';

const STORES = 2;
const KILLS_A_STORE = 100;
const camera = (name) => `/v1/cameras/${name}`;
const write = (name, count) => ({ method: 'PUT', path: camera(name), body: { data: count } });

/** Each puts a rising count in a camera. Only `live` has no answers to go by. */
const WRITES = {
  alone: (count) => write('alone', count),
  pair: (count) => ({ method: 'POST', path: '/v1/batch', body: { requests: [write('pair', count), write('twin', count)] } }),
  live: (count) => write('live', count),
};

/** Writes until the daemon dies, noting in `seen` what was answered and the revisions shown. */
async function keepWriting(daemon, seen, onFirstAnswer) {
  const socket = await daemon.connect(camera('live'));
  const send = (name, id) => socket.ws.send(JSON.stringify({ id, ...WRITES[name](++seen.sent) }));
  const call = (name) => send(name, `${name} ${seen.sent + 1}`);
  socket.ws.on('message', (data) => {
    const { type, id, status, body } = JSON.parse(data);
    seen.rev = Math.max(seen.rev, body?.rev ?? 0);
    if (type === 'update') seen.liveRev = body.rev;
    if (type !== 'reply') return;
    assert.ok(status < 300, String(data));
    const [name, count] = id.split(' ');
    seen.answered[name] = Number(count);
    call(name);
    send('live');
    onFirstAnswer();
  });
  for (const name of ['alone', 'pair', 'alone', 'pair']) call(name);
  await socket.closed;
}

describe(`kill -9 under writes, ${STORES * KILLS_A_STORE} times`, { concurrency: STORES }, () => {
  for (let seed = 1; seed <= STORES; seed++) {
    it(`with seed ${seed}`, async (t) => {
      const random = seededRandom(seed);
      const daemon = await startDaemon(t);
      for (const name of ['alone', 'pair', 'twin', 'live']) await daemon.put(camera(name), { data: 0 });
      const seen = { sent: 0, rev: 0, liveRev: 0, answered: { alone: 0, pair: 0 } };
      for (let kill = 0; kill < KILLS_A_STORE; kill++) {
        let ended;
        await new Promise((answered, fail) => (ended = keepWriting(daemon, seen, answered).then(answered, fail)));
        await sleep(random() * 15);
        await daemon.kill();
        await ended;
        await daemon.start();

        const { rev, cameras } = await daemon.get('/v1/backup');
        const { alone, pair, twin, live } = Object.fromEntries(cameras.map((each) => [each.name, each]));
        const story = `kill ${kill}: ${JSON.stringify({ seen, cameras })}`;
        assert.ok(alone.data >= seen.answered.alone && pair.data >= seen.answered.pair, story);
        assert.equal(twin.data, pair.data, story);
        // Above, since the live camera may have lost a change, and one rev must not name two states.
        assert.ok(rev >= seen.rev && live.rev > seen.liveRev, story);
      }
      assert.ok(seen.answered.alone > KILLS_A_STORE && seen.answered.pair > KILLS_A_STORE);
    });
  }
});
