import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { launch } from './daemon.mjs';
import { seededRandom } from './faults.mjs';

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
    seen.answered[name].push(Number(count));
    if (seen.isIdle) return;
    call(name);
    send('live');
    onFirstAnswer();
  });
  for (const name of ['alone', 'pair', 'alone', 'pair']) call(name);
  await socket.closed;
}

async function killWhileStarting(daemon, ms) {
  const starting = launch(daemon.program, ['--listen', daemon.listen, '--state', daemon.state]);
  await sleep(ms);
  starting.child.kill('SIGKILL');
  assert.equal(await starting.exited, 'SIGKILL', starting.stderr);
}

/**
 * Kills a running daemon under writes and starts it again, `rounds` times. Every tenth round also kills it
 * while it starts, and every `idleEvery`th lets it fall idle first, when it moves its log into the store.
 * Counts the writes that were answered, and those of them that were lost. Any other fault throws.
 */
export async function killRepeatedly(daemon, { rounds, seed, idleEvery = Infinity }) {
  const random = seededRandom(seed);
  for (const name of ['alone', 'pair', 'twin', 'live']) await daemon.put(camera(name), { data: 0 });
  const seen = { sent: 0, rev: 0, liveRev: 0 };
  const tally = { answered: 0, lost: 0 };
  for (let round = 1; round <= rounds; round++) {
    Object.assign(seen, { answered: { alone: [], pair: [] }, isIdle: false });
    let ended;
    await new Promise((answered, fail) => (ended = keepWriting(daemon, seen, answered).then(answered, fail)));
    await sleep(random() * 15);
    seen.isIdle = round % idleEvery === 0;
    if (seen.isIdle) await sleep(1900 + random() * 200);
    await daemon.kill();
    await ended;
    assert.doesNotMatch(daemon.log, /^error|^warning: .*(store|camrig\.db)/m, daemon.log);
    if (round % 10 === 0) await killWhileStarting(daemon, random() * 40);
    await daemon.start();

    const { rev, cameras } = await daemon.get('/v1/backup');
    const stored = Object.fromEntries(cameras.map((each) => [each.name, each]));
    for (const [name, counts] of Object.entries(seen.answered)) {
      tally.answered += counts.length;
      tally.lost += counts.filter((count) => count > stored[name].data).length;
    }
    const story = `round ${round}: ${JSON.stringify({ seen, cameras })}`;
    assert.equal(stored.twin.data, stored.pair.data, story);
    // Above, since the live camera may have lost a change, and one rev must not name two states.
    assert.ok(rev >= seen.rev && stored.live.rev > seen.liveRev, story);
  }
  return tally;
}
