// Each way to get camrig does the main job away from the checkout. `make test-packages` runs this.
import assert from 'node:assert/strict';
import { copyFileSync, existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { camrigctl, linesOf } from '../system/support/camrigctl.mjs';
import { ROOT, launch, startDaemon, tempFolder } from '../system/support/daemon.mjs';
import { until, within } from '../system/support/wait.mjs';

const BUILD_DEADLINE_MS = 600_000;
const debs = readdirSync(join(ROOT, 'build/deb')).map((name) => join(ROOT, 'build/deb', name));

/** The output of a shell command that must succeed. It inherits nothing from the make above us. */
async function sh(command, cwd, env) {
  const running = launch('bash', ['-eo', 'pipefail', '-c', command], { cwd, env: { MAKEFLAGS: '', MAKELEVEL: '', ...env } });
  assert.equal(await within(running.exited, command, BUILD_DEADLINE_MS), 0, `${command}\n${running.stdout}${running.stderr}`);
  return running.stdout.trim();
}

const unpacked = tempFolder();
for (const deb of debs.filter((name) => name.endsWith('.deb'))) {
  await sh(`dpkg-deb --extract '${deb}' .`, unpacked);
}

/** Starts the daemon under `prefix`, and makes a wall whose display follows the camera and lasts. */
async function doMainJob(t, prefix) {
  const daemon = await startDaemon(t, { program: join(prefix, 'bin/camrigd') });
  const ctl = camrigctl({ CAMRIG_STATE: daemon.state }, join(prefix, 'bin/camrigctl'));
  await ctl.text('rig wall lobby --rows 2 --columns 3 --panel 1.21x0.68');
  const following = ctl.launch('follow rigs/lobby/views/r1c2');
  await until(() => linesOf(following).length > 0);
  await ctl.text('set main eye=0,2,8');
  await until(() => JSON.parse(linesOf(following).at(-1)).eye.join() === '0,2,8');
  following.child.kill();
  await daemon.kill();
  await daemon.start();
  assert.equal(await ctl.text('get rigs/lobby/views/r1c2 eye'), '0,2,8\n');
  return daemon;
}

/** Builds and runs a program against the library that pkg-config finds, shared and then static, and from CMake. */
async function useLibrary(daemon, libdir, env) {
  const cwd = tempFolder();
  copyFileSync(join(ROOT, 'tests/packages/node.c'), join(cwd, 'node.c'));
  const found = { PKG_CONFIG_PATH: join(libdir, 'pkgconfig'), ...env };
  await sh('cc node.c -o shared $(pkg-config --cflags --libs camrig)', cwd, found);
  await sh('cc node.c -o static $(pkg-config --cflags --libs --static camrig | sed s/-lcamrig/-l:libcamrig.a/)', cwd, found);
  const project = ['project(user C)', 'find_package(camrig 0.1 REQUIRED)', 'add_executable(user node.c)', 'target_link_libraries(user camrig::camrig)'];
  writeFileSync(join(cwd, 'CMakeLists.txt'), ['cmake_minimum_required(VERSION 3.16)', ...project].join('\n'));
  await sh(`cmake -B out -Dcamrig_DIR=${libdir}/cmake/camrig && cmake --build out`, cwd);
  for (const command of [`LD_LIBRARY_PATH=${libdir} timeout 30 ./shared`, 'timeout 30 ./static', 'timeout 30 out/user']) {
    await daemon.patch('/v1/cameras/main', { position: [0, 0, 10] });
    assert.equal(await sh(`${command} ${daemon.url}`, cwd), '1 2 3');
  }
}

test('the packages pass lintian without errors', async () => {
  await sh(`lintian --allow-root --fail-on error '${debs.find((name) => name.endsWith('.changes'))}'`, unpacked);
});

test('an upgrade restarts the service, and leaves its socket open', async () => {
  const cwd = tempFolder();
  await sh(`dpkg-deb --control '${debs.find((name) => /\/camrig_.*\.deb$/.test(name))}' .`, cwd);
  const scripts = readdirSync(cwd).map((name) => readFileSync(join(cwd, name), 'utf8')).join('');
  assert.match(scripts, /_dh_action=restart[^]*\$_dh_action 'camrigd.service'/);
  const conditionsForStopping = scripts.match(/.*(?=\n.*invoke stop .*camrigd.socket)/g).filter(Boolean);
  assert.deepEqual(conditionsForStopping.filter((line) => !line.includes('"$1" = remove')), []);
});

test('debian/control asks for what `make deps` installs', async () => {
  const wanted = await sh(`make --eval='list: ; @echo $(APT_BUILD)' list`, ROOT);
  const control = readFileSync(join(ROOT, 'debian/control'), 'utf8');
  assert.deepEqual(wanted.split(' ').filter((name) => !control.includes(`\n ${name},`)), ['build-essential']);
});

test("the packages' contents do the main job, and serve the pages", async (t) => {
  const daemon = await doMainJob(t, join(unpacked, 'usr'));
  for (const page of ['/', '/display/lobby/r1c2', '/camrig.js']) {
    assert.equal((await daemon.request('GET', page)).status, 200, page);
  }
  const libdir = join(unpacked, 'usr/lib', await sh('dpkg-architecture -qDEB_HOST_MULTIARCH'));
  await useLibrary(daemon, libdir, { PKG_CONFIG_SYSROOT_DIR: unpacked, PKG_CONFIG_ALLOW_SYSTEM_CFLAGS: '1', PKG_CONFIG_ALLOW_SYSTEM_LIBS: '1' });
  const files = await sh('find . -type f', unpacked);
  for (const name of ['camrigd.service', 'camrigd.socket', 'etc/camrig/camrigd.env', 'camrigd.8.gz', 'camrigctl.1.gz', 'completions/camrigctl', 'examples/nginx-camrig.conf']) {
    assert.ok(files.includes(`/${name}`), name);
  }
});

test('the installed manual has its pictures, and its pages find each other', () => {
  const manual = join(unpacked, 'usr/share/doc/camrig');
  const pages = ['README.md', ...readdirSync(join(manual, 'docs')).map((name) => `docs/${name}`)];
  const targets = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) => {
      const links = readFileSync(join(manual, page), 'utf8').matchAll(/\]\(([\w/-]+\.(?:md|png))/g);
      return [...links].map(([, link]) => join(manual, dirname(page), link));
    });
  assert.ok(targets.some((target) => target.endsWith('.png')));
  assert.deepEqual(targets.filter((target) => !existsSync(target)), []);
});

test('`make install` from a clone does the main job, and needs no Node.js with WEB=0', async (t) => {
  const cwd = tempFolder();
  const prefix = join(cwd, 'prefix');
  mkdirSync(join(cwd, 'traps'));
  for (const name of ['node', 'npm']) {
    writeFileSync(join(cwd, 'traps', name), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  }
  const env = { PATH: `${cwd}/traps:${process.env.PATH}`, CFLAGS: '-O1 -frecord-gcc-switches', LDFLAGS: '-Wl,--build-id=0xca341600' };
  const make = `make -C clone -j${availableParallelism()} WEB=0 PREFIX=${prefix} DESTDIR='${cwd}/staged files'`;
  await sh(`git clone --quiet ${pathToFileURL(ROOT)} clone && ${make} install`, cwd, env);
  assert.ok(!existsSync(prefix));
  await sh(`cp -a 'staged files${prefix}' prefix && ${make} uninstall && rm -rf clone`, cwd, env);
  assert.equal(await sh("find 'staged files' ! -type d", cwd), '');

  for (const file of ['bin/camrigd', 'bin/camrigctl', 'lib/libcamrig.so']) {
    assert.match(await sh(`readelf --notes --string-dump=.GCC.command.line ${file}`, prefix), /(?=[^]*Build ID: ca341600)(?=[^]* -O1 )/);
  }
  assert.ok(readFileSync(join(prefix, 'lib/systemd/system/camrigd.service'), 'utf8').includes(`ExecStart=${prefix}/bin/camrigd\n`));
  await useLibrary(await doMainJob(t, prefix), join(prefix, 'lib'));
});

test('so does the tarball from `npm pack`', async (t) => {
  const daemon = await doMainJob(t, join(unpacked, 'usr'));
  const cwd = tempFolder();
  await sh(`npm pack --silent --pack-destination ${cwd}`, join(ROOT, 'clients/js'));
  writeFileSync(join(cwd, 'package.json'), '{"type":"module"}');
  await sh('npm install --prefer-offline --no-audit --no-fund ./camrig-*.tgz', cwd);
  assert.ok(existsSync(join(cwd, 'node_modules/camrig/dist/node.d.ts')));
  writeFileSync(
    join(cwd, 'node.js'),
    `import { setTimeout } from 'node:timers/promises';
     import { connect } from 'camrig';
     const client = connect(process.argv[2]);
     const tile = client.subscribe('rigs/lobby/views/r1c2');
     await client.call('PATCH', 'cameras/main', { position: [1, 2, 3] });
     while (tile.sample()?.eye[2] !== 3) await setTimeout(5);
     console.log(tile.sample().eye.join(' '));
     client.close();`,
  );
  assert.equal(await sh(`timeout 30 node node.js ${daemon.url}`, cwd), '1 2 3');
});
