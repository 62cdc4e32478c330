import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Daemon, launch, tempFolder } from '../system/support/daemon.mjs';
import { until } from '../system/support/wait.mjs';

/** Ports that were free a moment ago. */
export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => new Promise((done) => server.close(done))));
  return ports;
}

const loopback = (port) => `http://127.0.0.1:${port}`;
const base64 = (text) => Buffer.from(text).toString('base64');

/** A real etcd cluster. */
export class Etcd {
  static async start(size, flags = {}) {
    const ports = await freePorts(2 * size);
    const etcd = new Etcd();
    etcd.folder = tempFolder();
    etcd.urls = ports.slice(0, size).map(loopback);
    etcd.peerUrls = ports.slice(size).map(loopback);
    etcd.members = [];
    etcd.flags = flags;
    etcd.urls.forEach((_, index) => etcd.startMember(index));
    await etcd.answers();
    return etcd;
  }

  answers() {
    return until(() => this.keys('/none/').catch(() => false), 'etcd to answer');
  }

  startMember(index) {
    const flags = {
      name: `etcd${index}`,
      'data-dir': join(this.folder, `etcd${index}`),
      'initial-cluster': this.peerUrls.map((url, i) => `etcd${i}=${url}`).join(),
      'listen-client-urls': this.urls[index],
      'advertise-client-urls': this.urls[index],
      'listen-peer-urls': this.peerUrls[index],
      'initial-advertise-peer-urls': this.peerUrls[index],
      ...this.flags,
    };
    this.members[index] = launch('etcd', Object.entries(flags).map(([name, value]) => `--${name}=${value}`));
  }

  async killMember(index) {
    this.members[index].child.kill('SIGKILL');
    await this.members[index].exited;
  }

  close() {
    return Promise.all(this.members.map((_, index) => this.killMember(index)));
  }

  async call(path, body, index = this.members.findIndex((member) => member.status === undefined)) {
    const options = { method: 'POST', body: JSON.stringify(body), signal: AbortSignal.timeout(5000) };
    const response = await fetch(`${this.urls[index]}/v3/${path}`, options);
    const reply = await response.json();
    if (!response.ok) throw new Error(reply.message);
    return reply;
  }

  /** The keys under a prefix that ends in a slash, as `{key, value}`. */
  async keys(prefix, extra = {}) {
    const range = { key: base64(prefix), range_end: base64(`${prefix.slice(0, -1)}0`), ...extra };
    const decode = (text = '') => Buffer.from(text, 'base64').toString();
    const { kvs = [] } = await this.call('kv/range', range);
    return kvs.map(({ key, value }) => ({ key: decode(key), value: decode(value) }));
  }

  put(key, value) {
    return this.call('kv/put', { key: base64(key), value: base64(value) });
  }

  remove(key) {
    return this.call('kv/deleterange', { key: base64(key) });
  }

  /** Waits until a lease of that length, granted now and never renewed, has run out. */
  async outlastLease(seconds) {
    const { ID } = await this.call('lease/grant', { TTL: seconds });
    await this.call('kv/put', { key: base64('/timer/key'), lease: ID });
    await until(async () => (await this.keys('/timer/')).length === 0, 'a lease to run out');
  }

  wipe() {
    return this.call('kv/deleterange', { key: base64('/camrig/'), range_end: base64('/camrig0') });
  }

  /** The index of etcd's own leader. */
  async leader() {
    const statuses = await Promise.all(this.urls.map((_, index) => this.call('maintenance/status', {}, index)));
    return statuses.findIndex((status) => status.leader === status.header.member_id);
  }
}

/** Gives each test of a suite an etcd of its own, which outlasts that test's daemons. */
export function etcdStarter(afterSuite) {
  const started = [];
  afterSuite(() => Promise.all(started.map((etcd) => etcd.close())));
  return async (flags) => {
    const etcd = await Etcd.start(1, flags);
    started.push(etcd);
    return etcd;
  };
}

/**
 * Passes TCP on to a loopback URL. While `isCut` it swallows everything, as a pulled cable does. After
 * `reject(true)` it closes every connection, as a firewall may. `bytesASecond` slows the way there, in
 * one queue for all connections unless `isFair`. `returned` counts the bytes that came back.
 */
export async function startProxy(url) {
  const sockets = new Set();
  let rejects = false;
  const proxy = {
    isCut: false,
    bytesASecond: Infinity,
    isFair: false,
    returned: 0,
    reject(value) {
      rejects = value;
      if (rejects) sockets.forEach((socket) => socket.destroy());
    },
  };
  const shared = { freeAt: 0 };
  const relay = (from, to, pass) => {
    sockets.add(from);
    from.on('data', (bytes) => proxy.isCut || pass(bytes));
    from.on('error', () => {}).on('close', () => sockets.delete(from) && to.destroy());
  };
  const server = net.createServer({ noDelay: true }, (near) => {
    if (rejects) return near.destroy();
    const far = net.connect({ port: new URL(url).port, host: '127.0.0.1', noDelay: true });
    const own = { freeAt: 0 };
    let passed;
    relay(near, far, (bytes) => {
      if (proxy.bytesASecond === Infinity && !passed) return far.write(bytes);
      const queue = proxy.isFair ? own : shared;
      queue.freeAt = Math.max(queue.freeAt, performance.now()) + (1000 * bytes.length) / proxy.bytesASecond;
      passed = Promise.all([passed, sleep(queue.freeAt - performance.now())]).then(() => far.write(bytes));
    });
    relay(far, near, (bytes) => {
      proxy.returned += bytes.length;
      near.write(bytes);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  // It stays, since a daemon needs it to stop cleanly. Its connections end with their daemons.
  server.unref();
  return Object.assign(proxy, { url: loopback(server.address().port) });
}

export function memberDaemon(t, etcdUrls, { args = [], ...options } = {}) {
  const daemon = new Daemon({ args: ['--etcd', etcdUrls.join(), ...args], ...options });
  t.after(() => daemon.close());
  return daemon;
}

/** A member that the others reach through its `door`. If it `hasLine`, it reaches etcd through `line`. */
export async function proxiedDaemon(t, etcd, { hasLine = true } = {}) {
  const [port] = await freePorts(1);
  const [door, line] = await Promise.all([loopback(port), etcd.urls[0]].map((url) => startProxy(url)));
  const daemon = memberDaemon(t, hasLine ? [line.url] : etcd.urls, { listen: `127.0.0.1:${port}`, args: ['--advertise', door.url] });
  return Object.assign(daemon, { door, line, advertised: door.url });
}

/** Starts them one after another, so that the first leads. */
export async function startInTurn(daemons) {
  await settled([await daemons[0].start()]);
  await Promise.all(daemons.slice(1).map((daemon) => daemon.start()));
  assert.equal((await settled(daemons)).leader, daemons[0]);
  return daemons;
}

/** Creates that many cameras of 4 KB each, in one write. */
export function bulkWrite(daemon, count) {
  const body = { data: 'x'.repeat(3700) };
  const requests = Array.from({ length: count }, (_, i) => ({ method: 'PUT', path: `/v1/cameras/bulk${i}?fields=name`, body }));
  return daemon.request('POST', '/v1/batch', { requests });
}

export const health = async (daemon) => (await daemon.request('GET', '/v1/health')).body;

/** Waits until all these are well and agree on one leader among them. */
export function settled(daemons) {
  return until(async () => {
    const reports = await Promise.all(daemons.map(health));
    const leaders = daemons.filter((_, index) => reports[index].role === 'leader');
    const agrees = ({ status, members }) =>
      status === 'ok' &&
      members.length >= daemons.length &&
      members.some(({ url, role }) => role === 'leader' && url === (leaders[0].advertised ?? leaders[0].url));
    return leaders.length === 1 && reports.every(agrees) && {
      leader: leaders[0],
      followers: daemons.filter((daemon) => daemon !== leaders[0]),
    };
  }, 'the cluster to settle');
}

/** Three daemons on an emptied etcd. `optionsOf(index)` gives each its own options. */
export async function startCluster(t, etcd, optionsOf = () => ({})) {
  await etcd.wipe();
  const daemons = [0, 1, 2].map((index) => memberDaemon(t, etcd.urls, optionsOf(index)));
  await Promise.all(daemons.map((daemon) => daemon.start()));
  return { daemons, ...(await settled(daemons)) };
}

/** Waits until every daemon gives the same answer, and returns that. */
export async function agreed(daemons, path) {
  return until(async () => {
    const answers = await Promise.all(daemons.map((daemon) => daemon.request('GET', path)));
    return answers.every(({ status, text }) => status === 200 && text === answers[0].text) && answers[0].body;
  }, `all daemons to agree on ${path}`);
}

export function assertNeverFalls(values, what) {
  assert.ok(values.length > 1, `too few values of ${what} to judge`);
  values.forEach((value, i) => assert.ok(i === 0 || value >= values[i - 1], `${what} fell from ${values[i - 1]} to ${value}`));
}
