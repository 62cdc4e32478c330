// Both client libraries through nginx, configured by the example that ships.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { testBoth } from '../clients/libraries.mjs';
import { startProxy } from '../clients/proxy.mjs';
import { launch, ROOT, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { until } from './support/wait.mjs';

const TOKEN = 'control-token-0123456789';

async function makeCertificate(folder) {
  const files = { certificate: join(folder, 'camrig.pem'), key: join(folder, 'camrig.key') };
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=camrig-test';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1'];
  const made = await run('openssl', [...request.split(' '), ...names, '-out', files.certificate, '-keyout', files.key]);
  assert.equal(made.status, 0, made.stderr);
  return files;
}

/** nginx cannot pick a port, so it listens on a Unix socket behind a proxy that can. */
async function startNginx(t, daemon) {
  const folder = tempFolder();
  const { certificate, key } = await makeCertificate(folder);
  const socket = join(folder, 'https.sock');
  const site = readFileSync(join(ROOT, 'systemd/nginx-camrig.conf'), 'utf8')
    .replace('127.0.0.1:7460', daemon.listen)
    .replace(/listen 443 ssl;\s*listen \[::\]:443 ssl;/, `listen unix:${socket} ssl;`)
    .replace('/etc/ssl/certs/camrig.pem', certificate)
    .replace('/etc/ssl/private/camrig.key', key);
  assert.doesNotMatch(site, /listen \S*443|:7460/);
  const scratch = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);
  const main = 'daemon off; master_process off; pid nginx.pid; error_log stderr; events {}';
  writeFileSync(join(folder, 'nginx.conf'), `${main} http { access_log off; ${scratch.join(' ')}\n${site} }`);

  const nginx = launch('nginx', ['-e', 'stderr', '-p', folder, '-c', 'nginx.conf'], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  });
  t.after(() => nginx.child.kill());
  await until(() => {
    assert.equal(nginx.status, undefined, nginx.stderr);
    return existsSync(join(folder, 'nginx.pid'));
  }, 'nginx to listen');
  const proxy = await startProxy(t, { path: socket });
  return { url: proxy.url.replace('http', 'https'), caFile: certificate };
}

testBoth('https and wss with a token', async (t, open) => {
  const tokens = join(tempFolder(), 'tokens');
  writeFileSync(tokens, `control ${TOKEN}\nview view-token-0123456789\n`, { mode: 0o600 });
  const daemon = await startDaemon(t, { args: ['--token-file', tokens] });
  const { url, caFile } = await startNginx(t, daemon);

  const client = await open(url, { token: TOKEN, caFile });
  const watcher = await open(url.replace('https', 'wss'), { token: TOKEN, caFile });
  const id = await watcher.subscribe('cameras/main');
  await client.call('PATCH', 'cameras/main', { yaw: 25 });
  await watcher.update(id, (camera) => camera.yaw === 25);
  const points = Array.from({ length: 5000 }, (_, index) => [index / 7, 0, 0]);
  const large = await client.call('POST', 'cameras/main/project', { points, viewport: [9, 9] });
  assert.equal(large.points.length, points.length);

  const tokenless = await open(url, { caFile });
  assertNear((await tokenless.next('disconnected')).error, { status: 401, code: 'unauthorized' });
  const untrusting = await open(url, { token: TOKEN });
  await untrusting.next('disconnected', ({ error }) => /certificate/.test(error.message));
  const misnamed = await open(url.replace('127.0.0.1', 'localhost'), { token: TOKEN, caFile });
  await misnamed.next('disconnected', ({ error }) => /cert|subject name/.test(error.message));
  assert.deepEqual([...untrusting.all('connected'), ...misnamed.all('connected')], []);
});
