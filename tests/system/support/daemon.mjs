import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import http from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Socket } from './socket.mjs';
import { until, within } from './wait.mjs';

export const ROOT = fileURLToPath(new URL('../../../', import.meta.url));
/** The programs under test: the sanitized build, unless TEST_BUILD names another. */
export const BUILD = resolve(ROOT, process.env.TEST_BUILD ?? 'build/asan');

/** The environment without the developer's own camrig settings. */
export const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !name.startsWith('CAMRIG_')),
);

const folders = [];
const children = new Set();
process.on('exit', () => {
  children.forEach((child) => child.kill('SIGKILL'));
  folders.forEach((folder) => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
});

/** A new folder, which is removed when the test file ends. */
export function tempFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'camrig-test-')));
  return folders.at(-1);
}

/** Starts a program that cannot outlive the test file. `exited` resolves with its code or signal. */
export function launch(program, args = [], { env, input, ...options } = {}) {
  const child = spawn(program, args, { env: { ...cleanEnv, ...env }, ...options });
  const running = { child, stdout: '', stderr: '' };
  children.add(child);
  child.stdout?.setEncoding('utf8').on('data', (text) => (running.stdout += text));
  child.stderr?.setEncoding('utf8').on('data', (text) => (running.stderr += text));
  child.stdin?.on('error', () => {}).end(input);
  running.exited = new Promise((done, fail) => {
    child.on('error', fail);
    child.on('close', (code, signal) => {
      children.delete(child);
      running.status = code ?? signal;
      done(running.status);
    });
  });
  return running;
}

/** Runs a program to its end: `{status, stdout, stderr}`. */
export async function run(program, args, options) {
  const running = launch(program, args, options);
  await within(running.exited, `${program} to end`);
  return running;
}

/** What `camrigd --routes` prints: `{routes, options, problems}`. */
export const daemonTables = () => JSON.parse(execFileSync(join(BUILD, 'camrigd'), ['--routes'], { env: cleanEnv }));

/** A real camrigd on a free port. */
export class Daemon {
  #sockets = [];
  #agent = new http.Agent({ keepAlive: true, timeout: 5000 });

  /** `wrapper` is a command to run it under. `token` goes with every request and WebSocket. */
  constructor({ args = [], env, state = tempFolder(), listen = '127.0.0.1:0', token, wrapper = [], program } = {}) {
    Object.assign(this, { args, env, state, listen, token, wrapper });
    this.program = program ?? join(BUILD, 'camrigd');
  }

  /** After a stop or a kill it starts on the same state and port. */
  async start() {
    const [command, ...words] = [...this.wrapper, this.program];
    const flags = ['--listen', this.listen, '--state', this.state, ...this.args];
    this.process = launch(command, [...words, ...flags], { env: this.env });
    const ready = await until(() => {
      assert.equal(this.process.status, undefined, `camrigd ended: ${this.log}`);
      return /listening on http:\/\/(\S+):(\d+)\n/.exec(this.log);
    }, 'camrigd to listen');
    this.port = Number(ready[2]);
    this.listen = `${ready[1]}:${this.port}`;
    this.url = `http://${ready[1].replace('0.0.0.0', '127.0.0.1')}:${this.port}`;
    return this;
  }

  get log() {
    return this.process.stderr;
  }

  get pid() {
    return this.process.child.pid;
  }

  #headers(token) {
    return token ? { authorization: `Bearer ${token}` } : {};
  }

  /** `{status, headers, text, body}`. A body that is a string or a Buffer is sent as it is. */
  request(method, path, body, { headers, token = this.token } = {}) {
    const isRaw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
    const payload = isRaw ? body : JSON.stringify(body);
    const length = payload === undefined ? {} : { 'content-length': Buffer.byteLength(payload) };
    const options = { method, path, agent: this.#agent, headers: { ...this.#headers(token), ...length, ...headers } };
    const answer = new Promise((done, fail) => http.request(this.url, options, done).on('error', fail).end(payload));
    return within(answer, `${method} ${path}`).then(async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      const isJson = text && /json/.test(response.headers['content-type']);
      return { status: response.statusCode, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
    });
  }

  /** The body of a request that must succeed. */
  async ok(method, path, body) {
    const response = await this.request(method, path, body);
    assert.ok(response.status < 300, `${method} ${path}: ${response.status} ${response.text}`);
    return response.body;
  }

  get = (path) => this.ok('GET', path);
  put = (path, body = {}) => this.ok('PUT', path, body);
  patch = (path, body) => this.ok('PATCH', path, body);
  post = (path, body = {}) => this.ok('POST', path, body);
  delete = (path) => this.ok('DELETE', path);

  /** A `Socket`, which is closed with the daemon. */
  async connect(path = '/v1/stream', { token = this.token, headers, ...options } = {}) {
    const socket = await Socket.open(this.url + path, { headers: { ...this.#headers(token), ...headers }, ...options });
    this.#sockets.push(socket);
    return socket;
  }

  /** One value from /metrics. */
  async metric(name) {
    const { text } = await this.request('GET', '/metrics');
    return Number(text.split('\n').find((line) => line.startsWith(`${name} `)).slice(name.length));
  }

  async #end(signal) {
    this.process.child.kill(signal);
    this.process.child.kill('SIGCONT');
    const status = await within(this.process.exited, 'camrigd to end');
    this.#agent.destroy();
    return status;
  }

  /** SIGTERM. Any exit but 0 fails the test, and a sanitizer's report causes one. */
  async stop() {
    assert.equal(await this.#end('SIGTERM'), 0, this.log);
  }

  async kill() {
    assert.equal(await this.#end('SIGKILL'), 'SIGKILL', this.log);
  }

  /** Stops it unless the test has, and fails if it died by itself. */
  async close() {
    this.#sockets.splice(0).forEach((socket) => socket.close());
    if (this.process && !(this.process.child.killed && this.process.status !== undefined)) {
      await this.stop();
    }
  }
}

/** Starts a daemon that is closed when the test `t` ends. */
export function startDaemon(t, options) {
  const daemon = new Daemon(options);
  t.after(() => daemon.close());
  return daemon.start();
}

/** Asserts that a response is the contract's problem document, and returns it. */
export function assertProblem(response, status, field) {
  assert.equal(response.status, status, JSON.stringify(response.body));
  assert.equal(response.body.status, status);
  assert.ok(response.body.code && response.body.detail);
  if (response.headers) assert.equal(response.headers['content-type'], 'application/problem+json');
  if (field) assert.equal(response.body.field, field, response.body.detail);
  return response.body;
}
