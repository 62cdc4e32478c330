// Both client libraries behind one interface, so that each test runs on both.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, test } from 'node:test';
import { connect, sceneTime } from '../../clients/js/dist/node.js';
import { BUILD, launch, ROOT } from '../system/support/daemon.mjs';
import { until, within } from '../system/support/wait.mjs';
import { PYTHON, PYTHON_ENV } from './python.mjs';

const ON_WINE = process.env.TEST_CLIENT === 'windows';
const C_DRIVER = ON_WINE ? ['wine', join(ROOT, 'build/windows/client-driver.exe')] : [join(BUILD, 'tests/client-driver')];

class Library {
  /** What the callbacks were told, in order, less what `next` has taken. */
  events = [];
  lastId = 0;

  /** Takes the first event of a type that `wanted` accepts. */
  async next(type, wanted = () => true) {
    const matches = (event) => event.type === type && wanted(event);
    await until(() => this.events.some(matches), `${type} ${wanted}`);
    return this.events.splice(this.events.findIndex(matches), 1)[0];
  }

  /** The body of the first update of a subscription that `wanted` accepts. */
  async update(id, wanted = () => true) {
    return (await this.next('update', (event) => event.id === id && wanted(event.body))).body;
  }

  all(type) {
    return this.events.filter((event) => event.type === type);
  }
}

class JavaScript extends Library {
  #subscriptions = new Map();
  #warps = new Map();
  #hanging = false;
  #release;

  async connect(urls, { caFile, connectTimeout, ...options }) {
    this.connectTimeout = connectTimeout;
    this.client = connect(urls, {
      ...options,
      ca: caFile && readFileSync(caFile, 'utf8'),
      onState: (type, error) => this.events.push({ type, error }),
      onError: (error) => this.events.push({ type: 'error', error }),
    });
  }

  call = (method, path, body, ifRev) =>
    this.client.call(method, path, body, { ifRev, connectTimeout: this.connectTimeout });
  send = async (method, path, body) => this.client.send(method, path, body);
  now = async () => this.client.now();
  sample = async (id, time) => this.#subscriptions.get(id).sample(time);
  sampleWand = async (id, time) => (await this.sample(id, time)).tracked?.wand;
  sceneTime = async (id, time) => sceneTime(this.#subscriptions.get(id).sample(time), time);
  take = async (id, time) => this.#subscriptions.get(id).take(time);
  stopGathering = async (id) => this.#subscriptions.get(id).close();
  unsubscribe = async (id) => this.#subscriptions.get(id).close();
  leave = async () => this.lockstep.leave();
  hang = async () => (this.#hanging = true);
  release = async () => this.#release();
  close = async () => this.client?.close();

  /** A `silent` one has no update callback. */
  async subscribe(path, { silent, ...options } = {}) {
    const id = ++this.lastId;
    const onUpdate = silent ? undefined : (body) => this.events.push({ type: 'update', id, body });
    const onGone = () => this.events.push({ type: 'gone', id });
    this.#subscriptions.set(id, this.client.subscribe(path, { ...options, onUpdate, onGone }));
    return id;
  }

  async gather(path) {
    this.#subscriptions.set(++this.lastId, this.client.events(path));
    return this.lastId;
  }

  subscribeWarp = async (id, path) => void this.#warps.set(id, this.client.subscribeWarp(path));
  unsubscribeWarp = async (id) => this.#warps.get(id).close();

  /** As output_warp() in output.c, for the newest view. */
  async warp(id, width, height) {
    const [{ ready, value }, view] = [this.#warps.get(id), await this.sample(id, Infinity)];
    if (!ready || !view) return undefined;
    const numbers = value?.parts.mesh.vertices ?? [];
    const vertices = Array.from({ length: Math.ceil(numbers.length / 7 / 97) }, (_, i) => [...numbers.subarray(7 * 97 * i).subarray(0, 6)]);
    return { passes: value?.passes(view, width, height) ?? [], vertices };
  }

  async join(rig, display, { query, eye } = {}) {
    const record = (type, { frame, moment, views, clock }) =>
      this.events.push({ type, frame, moment, sceneTime: sceneTime({ clock }, moment), view: eye ? views[display][eye] : views[display] });
    const draw = (frame) => {
      record(this.#hanging ? 'hang' : 'draw', frame);
      if (!this.#hanging) return undefined;
      this.#hanging = false;
      return new Promise((resolve) => (this.#release = resolve));
    };
    this.lockstep = this.client.lockstep(rig, { displays: [display], query, draw, swap: (frame) => record('swap', frame) });
  }
}

/** libcamrig, through driver.c. */
class C extends Library {
  #results = [];

  constructor(program = 'sh', args = ['-c', 'exec "$@" <&3', 'sh', ...C_DRIVER], env = {}) {
    super();
    this.process = launch(program, args, { env, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] });
    createInterface({ input: this.process.child.stdout }).on('line', (line) => {
      const message = JSON.parse(line);
      if (message.type === 'result') this.#results.shift()(message);
      else this.events.push(message);
    });
  }

  /** The whole result line. */
  async command(name, settings) {
    this.process.child.stdio[3].write(`${JSON.stringify({ do: name, ...settings })}\n`);
    const result = await within(new Promise((resolve) => this.#results.push(resolve)), `the driver's ${name}`);
    if (result.error) throw Object.assign(new Error(), result.error);
    return result;
  }

  #value = async (name, settings) => (await this.command(name, settings)).value;

  connect = (urls, options) => this.#value('connect', { urls: String(urls), ...options });
  call = (method, path, body, ifRev) => this.#value('call', { method, path, body: JSON.stringify(body), ifRev });
  send = (method, path, body) => this.#value('send', { method, path, body: JSON.stringify(body) });
  now = () => this.#value('now');
  sample = (id, time) => this.#value('sample', { id, time });
  sampleWand = async (id, time) => (await this.command('sample', { id, time })).wand;
  sceneTime = (id, time) => this.#value('sceneTime', { id, time });
  take = (id, time) => this.#value('take', { id, time });
  stopGathering = (id) => this.#value('stopGathering', { id });
  unsubscribe = (id) => this.#value('unsubscribe', { id });
  subscribeWarp = (id, path) => this.#value('subscribeWarp', { id, path });
  unsubscribeWarp = (id) => this.#value('unsubscribeWarp', { id });
  warp = (id, width, height) => this.#value('warp', { id, width, height });
  leave = () => this.#value('leave');
  hang = () => this.#value('hang');
  release = () => this.#value('release');

  async subscribe(path, options) {
    const id = ++this.lastId;
    await this.command('subscribe', { id, path, ...options });
    return id;
  }

  async gather(path) {
    const id = ++this.lastId;
    await this.command('gather', { id, path });
    return id;
  }

  async join(rig, display, options) {
    if (!(await this.#value('join', { rig, display, ...options }))) throw new Error('joined already');
  }

  /** A sanitizer's report fails the test. */
  async close() {
    this.closed ??= this.process.child.stdio[3].end();
    assert.equal(await within(this.process.exited, 'the driver to end'), 0, this.process.stderr);
  }
}

/** The Python client, through driver.py, which takes the same commands. */
class Python extends C {
  constructor() {
    super(PYTHON, [join(ROOT, 'tests/clients/driver.py')], PYTHON_ENV);
  }
}

const opener = (Kind) => async (t, urls, options) => {
  const library = new Kind();
  t.after(() => library.close());
  await library.connect(urls, { connectTimeout: 30, ...options });
  return library;
};

/** Each takes `(t, urls, options)`, and gives a client that is closed when the test `t` ends. */
export const openC = opener(C);
export const openJavaScript = opener(JavaScript);

/**
 * Runs `body(t, open)` once with each library, side by side. With TEST_CLIENT=python it runs on that client instead, and
 * with TEST_CLIENT=windows on camrig.dll under wine.
 */
export function testBoth(title, body) {
  if (process.env.TEST_CLIENT === 'python') {
    test(`Python: ${title}`, (t) => body(t, (urls, options) => opener(Python)(t, urls, options)));
    return;
  }
  describe(title, { concurrency: true }, () => {
    test('C', (t) => body(t, (urls, options) => openC(t, urls, options)));
    if (!ON_WINE) test('JavaScript', (t) => body(t, (urls, options) => openJavaScript(t, urls, options)));
  });
}
