// `make deps` on a made-up system, whose apt only writes down what it was asked.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, run, tempFolder } from './support/daemon.mjs';

function fakeSystem({ node = 'v18.19.0', aptStatus = 0, files = [] } = {}) {
  const root = tempFolder();
  const script = (path, text) => writeFileSync(join(root, path), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  ['bin', 'usr/sbin', 'etc/init.d'].forEach((folder) => mkdirSync(join(root, folder), { recursive: true }));
  files.forEach((path) => script(path, 'exit 0'));
  writeFileSync(join(root, 'log'), '');
  script('bin/sudo', 'exec "$@"');
  script('bin/dpkg-query', 'exit 1');
  script('bin/node', `echo ${node}`);
  script('bin/apt-cache', '[ "$2" != libdragonbox-dev ] && echo "Package: $2"');
  script('bin/update-rc.d', 'echo "$*" >> log');
  script('bin/service', 'echo "$*" >> log');
  script(
    'bin/apt-get',
    `[ "$1" = install ] || exit 0
     touch etc/init.d/etcd etc/init.d/nginx
     usr/sbin/policy-rc.d; [ $? = 101 ] || echo started >> log
     exit ${aptStatus}`,
  );
  return {
    install: (...names) => run(join(ROOT, '.ci/install-packages'), names, { cwd: root, env: { DPKG_ROOT: root, PATH: `${root}/bin:${process.env.PATH}` } }),
    log: () => readFileSync(join(root, 'log'), 'utf8'),
    has: (path) => existsSync(join(root, path)),
  };
}

test('no service is started or left enabled, also when apt fails half way', async () => {
  for (const aptStatus of [0, 100]) {
    const system = fakeSystem({ aptStatus });
    assert.equal((await system.install('etcd-server', 'nginx-light')).status, aptStatus);
    assert.equal(system.log(), 'etcd disable\nnginx disable\n');
    assert.ok(!system.has('usr/sbin/policy-rc.d'));
  }
});

test("the administrator's own service and policy are left alone", async () => {
  const system = fakeSystem({ files: ['etc/init.d/nginx', 'usr/sbin/policy-rc.d'] });
  assert.equal((await system.install('etcd-server')).status, 0);
  assert.equal(system.log(), 'started\netcd disable\netcd stop\n');
  assert.ok(system.has('usr/sbin/policy-rc.d'));
});

test('a package that does not exist is named, and nothing is installed', async () => {
  const system = fakeSystem();
  const { status, stderr } = await system.install('etcd-server', 'libdragonbox-dev');
  assert.equal(status, 1);
  assert.match(stderr, /no package called: libdragonbox-dev\n/);
  assert.ok(!system.has('etc/init.d/etcd'));
});

test('a Node.js that is too old is named, if it is needed', async () => {
  for (const node of ['v8.10.0', 'v12.22.9', 'v18.2.0']) {
    const { status, stderr } = await fakeSystem({ node }).install('nodejs');
    assert.equal(status, 1);
    assert.ok(stderr.includes(`Node.js ${node} at`) && stderr.includes('18.19 or newer'), stderr);
  }
  for (const node of ['v18.19.0', 'v100.0.0']) assert.equal((await fakeSystem({ node }).install('nodejs')).status, 0);
  assert.equal((await fakeSystem({ node: 'v12.22.9' }).install('check')).status, 0);
});
