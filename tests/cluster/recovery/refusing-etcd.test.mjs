// etcd answers, but will not or cannot take what it is asked.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { after, describe, test } from 'node:test';
import { assertProblem } from '../../system/support/daemon.mjs';
import { until } from '../../system/support/wait.mjs';
import { bulkWrite, etcdStarter, health, memberDaemon, proxiedDaemon, settled, startInTurn } from '../support.mjs';

const MAIN = '/v1/cameras/main';
const JOURNAL_IN_BASE64 = Buffer.from('/camrig/journal').toString('base64');

/** Stands in for etcd's gateway. `refusal(request, reply)` may give a message to answer with instead. */
async function startGateway(etcd) {
  const gateway = { refusal: () => undefined };
  const server = http.createServer(async (request, response) => {
    try {
      const body = Buffer.concat(await request.toArray()).toString();
      let message = gateway.refusal(body, '');
      const reply = message ? undefined : await fetch(etcd.urls[0] + request.url, { method: 'POST', body });
      const text = await reply?.text();
      message ??= gateway.refusal(body, text);
      response.writeHead(message ? 429 : reply.status).end(message ? JSON.stringify({ error: message, message, code: 8 }) : text);
    } catch {
      response.destroy();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  server.unref();
  return Object.assign(gateway, { url: `http://127.0.0.1:${server.address().port}` });
}

async function assertCamerasLast(daemon, count) {
  await daemon.stop();
  await settled([await daemon.start()]);
  assert.equal((await daemon.get('/v1/cameras')).cameras.length, count);
}

const says = (daemon, reason) =>
  until(async () => reason.test((await health(daemon)).detail) && reason.test(daemon.log), `${reason} in health and the log`);

describe('an etcd that refuses', { concurrency: 2 }, () => {
  const startEtcd = etcdStarter(after);

  test('large requests gets smaller ones', async (t) => {
    const etcd = await startEtcd({ 'max-request-bytes': 20000 });
    const [daemon] = await startInTurn([memberDaemon(t, etcd.urls)]);
    assert.equal((await bulkWrite(daemon, 100)).status, 200);
    assert.match(daemon.log, /request is too large; saving in pieces of/);
    await daemon.patch(MAIN, { yaw: 1 });
    await assertCamerasLast(daemon, 101);
  });

  test('nothing, behind 3 Mbit/s, takes 2,500 cameras while the lease holds', async (t) => {
    const [daemon] = await startInTurn([await proxiedDaemon(t, await startEtcd())]);
    daemon.line.bytesASecond = 3e6 / 8;
    await daemon.post('/v1/batch', { requests: Array.from({ length: 2500 }, (_, i) => ({ method: 'PUT', path: `/v1/cameras/c${i}?fields=name`, body: {} })) });
    for (let yaw = 1; yaw <= 10; yaw++) await daemon.patch(MAIN, { yaw });
    daemon.line.bytesASecond = Infinity;
    await assertCamerasLast(daemon, 2501);
  });

  test('to answer in time, behind a slower link still, gets smaller requests', async (t) => {
    const [daemon] = await startInTurn([await proxiedDaemon(t, await startEtcd())]);
    Object.assign(daemon.line, { bytesASecond: 25_000, isFair: true });
    assert.equal((await bulkWrite(daemon, 9)).status, 200);
    assert.match(daemon.log, /Timeout was reached; saving in pieces of/);
    daemon.line.bytesASecond = Infinity;
    await assertCamerasLast(daemon, 10);
  });

  test('every save gets writes a 507 with its reason, until it takes them again', async (t) => {
    const etcd = await startEtcd();
    const gateway = await startGateway(etcd);
    const [daemon] = await startInTurn([memberDaemon(t, [gateway.url])]);
    let taken = 0;
    gateway.refusal = (body, reply) =>
      !reply && body.includes('request_put') && body.includes(JOURNAL_IN_BASE64) && taken++ > 0 ? 'etcdserver: too many requests' : undefined;
    assert.match(assertProblem(await bulkWrite(daemon, 50), 507).detail, /too many requests/);
    await says(daemon, /too many requests/);
    gateway.refusal = () => undefined;
    await settled([daemon]);
    await assertCamerasLast(daemon, 51);
  });

  test('replies over 4 MiB, as before 3.4.17, is read in smaller pages', async (t) => {
    const etcd = await startEtcd();
    const gateway = await startGateway(etcd);
    const [daemon] = await startInTurn([memberDaemon(t, etcd.urls)]);
    for (let yaw = 1; yaw < 130; yaw++) await daemon.patch(MAIN, { yaw });
    assert.equal((await bulkWrite(daemon, 1200)).status, 200);
    const message = 'grpc: received message larger than max';
    let refused = 0;
    daemon.args = ['--etcd', gateway.url];
    gateway.refusal = (_, reply) => (reply.length > ((4 << 20) * 4) / 3 && ++refused ? message : undefined);
    await assertCamerasLast(daemon, 1201);
    assert.ok(refused > 0, 'no page was ever too large');

    await daemon.stop();
    gateway.refusal = (_, reply) => (reply.length > 20_000 ? message : undefined);
    await says(await daemon.start(), /no daemon can take the lead.*larger than max/);
  });

  test('for lack of space is quoted by a restarted leader', async (t) => {
    const etcd = await startEtcd();
    const [daemon] = await startInTurn([memberDaemon(t, etcd.urls)]);
    await daemon.patch(MAIN, { yaw: 5 });
    await daemon.stop();
    const memberID = (await etcd.call('maintenance/status', {})).header.member_id;
    await etcd.call('maintenance/alarm', { action: 'ACTIVATE', memberID, alarm: 'NOSPACE' });
    await says(await daemon.start(), /database space exceeded.*alarm disarm/);
    assert.match(assertProblem(await daemon.request('GET', MAIN), 503).detail, /database space exceeded/);
    await etcd.call('maintenance/alarm', { action: 'DEACTIVATE', memberID, alarm: 'NOSPACE' });
    await settled([daemon]);
    assert.equal((await daemon.get(MAIN)).yaw, 5);
  });

  test('with its gateway switched off is quoted too', async (t) => {
    const etcd = await startEtcd();
    await etcd.killMember(0);
    etcd.flags = { 'enable-grpc-gateway': false };
    etcd.startMember(0);
    await until(() => fetch(`${etcd.urls[0]}/version`).catch(() => false));
    await says(await memberDaemon(t, etcd.urls).start(), /404 page not found.*--enable-grpc-gateway/);
  });
});
