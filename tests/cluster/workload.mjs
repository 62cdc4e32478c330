import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../system/support/wait.mjs';
import { agreed, assertNeverFalls } from './support.mjs';

const MOST_ROUNDS = 3000;
const PAUSE_MS = 20;
const COUNTER = '/v1/cameras/counter';

/**
 * Clients on every daemon that go on through any failure. One creates cameras, so that a lost write
 * cannot hide behind a later one; one races the others to count up with If-Match; one reads the
 * clock; one subscribes.
 */
export class Workload {
  created = [];
  wins = [];
  refusals = new Set();
  #isRunning = true;

  static async start(t, daemons) {
    await daemons[0].put(COUNTER, { data: 0 });
    await agreed(daemons, COUNTER);
    const workload = new Workload();
    workload.daemons = daemons;
    workload.times = daemons.map(() => []);
    workload.subscribers = await Promise.all(daemons.map((daemon) => daemon.connect(COUNTER)));
    workload.loops = daemons.flatMap((daemon, index) => [
      workload.#repeat((round) => workload.#create(daemon, `w${index}-${round}`)),
      workload.#repeat(() => workload.#count(daemon)),
      workload.#repeat(async () => {
        const { status, body } = await daemon.request('GET', '/v1/time');
        if (status === 200) workload.times[index].push(body.time);
      }),
    ]);
    t.after(() => workload.#stop());
    await workload.progress();
    return workload;
  }

  async #repeat(step) {
    for (let round = 0; this.#isRunning && round < MOST_ROUNDS; round++) {
      // A dead daemon refuses the connection, which a client takes as no answer.
      await step(round).catch(() => {});
      await sleep(PAUSE_MS);
    }
  }

  async #create(daemon, name) {
    const { status } = await daemon.request('PUT', `/v1/cameras/${name}`, {});
    if (status === 201) this.created.push(name);
    else this.refusals.add(status);
  }

  async #count(daemon) {
    const { body } = await daemon.request('GET', COUNTER);
    if (body.rev === undefined) return;
    const headers = { 'if-match': `"${body.rev}"` };
    const { status } = await daemon.request('PATCH', COUNTER, { data: body.data + 1 }, { headers });
    if (status === 200) this.wins.push({ from: body.rev, count: body.data + 1 });
    else this.refusals.add(status);
  }

  #stop() {
    this.#isRunning = false;
    return Promise.all(this.loops);
  }

  /** Waits until writes of both kinds have been answered since now. */
  progress() {
    const [created, wins] = [this.created.length, this.wins.length];
    return until(() => this.created.length > created + 10 && this.wins.length > wins + 5, 'writes to be answered');
  }

  /** Stops, and checks every promise. `survivors` never died, so their subscribers must be up to date. */
  async verify(survivors = this.daemons) {
    await this.#stop();
    const names = new Set((await agreed(this.daemons, '/v1/cameras')).cameras.map(({ name }) => name));
    assert.deepEqual(this.created.filter((name) => !names.has(name)), [], 'answered writes were lost');

    const counter = await agreed(this.daemons, COUNTER);
    const counts = this.wins.map(({ count }) => count);
    assert.equal(new Set(this.wins.map(({ from }) => from)).size, this.wins.length, 'two writes won on one rev');
    assert.equal(new Set(counts).size, counts.length, 'two writes won the same count');
    assert.ok(counter.data >= Math.max(...counts));
    assert.ok(this.refusals.has(412), 'no two writes ever raced');
    assert.deepEqual([...this.refusals].filter((status) => status !== 412 && status !== 503), []);

    for (const [index, daemon] of this.daemons.entries()) {
      assertNeverFalls(this.times[index], 'the clock');
      if (!survivors.includes(daemon)) continue;
      const messages = await this.subscribers[index].drain();
      assertNeverFalls(messages.map((message) => message.body.rev), "a subscriber's rev");
      assert.deepEqual(messages.at(-1).body, counter);
    }
  }
}
