// The Python package, installed in the two ways that the manual gives.
import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { PYTHON } from '../clients/python.mjs';
import { ROOT, run, startDaemon, tempFolder } from '../system/support/daemon.mjs';

async function ok(program, args, options) {
  const { status, stdout, stderr } = await run(program, args, options);
  assert.equal(status, 0, stderr);
  return stdout;
}

/** With no index, so its dependency and the build tools are Debian's. */
async function installAndUse(t, source) {
  const folder = tempFolder();
  await ok(PYTHON, ['-m', 'pip', 'install', '--no-index', '--no-deps', '--no-build-isolation', '--no-cache-dir', '--target', folder, source]);
  assert.ok(existsSync(join(folder, 'camrig/py.typed')));
  const daemon = await startDaemon(t);
  const line = `import camrig, camrig.vtk; print(camrig.connect("${daemon.url}").subscribe("cameras/main", wait=30).sample().eye)`;
  assert.equal(await ok(PYTHON, ['-c', line], { cwd: folder }), '(0.0, 0.0, 10.0)\n');
}

test('from a wheel', async (t) => {
  const build = tempFolder();
  await ok('make', ['-C', ROOT, 'wheel', `BUILD=${build}`]);
  await installAndUse(t, join(build, readdirSync(build).find((name) => name.endsWith('.whl'))));
});

test('from a git URL', async (t) => {
  const repository = tempFolder();
  cpSync(join(ROOT, 'clients/python'), join(repository, 'clients/python'), { recursive: true });
  const git = (...words) => ok('git', ['-c', 'user.name=test', '-c', 'user.email=test@localhost', ...words], { cwd: repository });
  await git('init');
  await git('add', '.');
  await git('commit', '--message', 'The package');
  await installAndUse(t, `git+file://${repository}#subdirectory=clients/python`);
});
