// What only the Python client has to show. `make test-python` runs the tests that the libraries share.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { startProxy } from '../clients/proxy.mjs';
import { PYTHON, PYTHON_ENV } from '../clients/python.mjs';
import { casesOf, expectedOf } from '../clients/vectors.mjs';
import { ROOT, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';

const python = (args, input) => run(PYTHON, args, { env: PYTHON_ENV, input });

for (const name of ['interpolation', 'clock']) {
  test(`it passes ${name}.json`, async () => {
    const cases = casesOf(name);
    const { stdout, stderr } = await python([join(ROOT, 'tests/clients/vectors.py'), name], JSON.stringify(cases));
    assert.equal(stderr, '');
    JSON.parse(stdout).forEach((results, index) => assertNear(results, expectedOf(cases[index]), 1e-8, cases[index].name));
  });
}

test('one line gives the matrix, or raises the reason', async (t) => {
  const tokens = join(tempFolder(), 'tokens');
  const token = 'view-token-0123456789';
  writeFileSync(tokens, `view ${token}\n`, { mode: 0o600 });
  const daemon = await startDaemon(t, { args: ['--token-file', tokens], token });
  const dead = await startProxy(t);
  // With this wait, an answer in time shows that it waits only while nothing is known.
  const line = (url, path, given = token) =>
    python(['-c', `import camrig; print(list(camrig.connect("${url}", token="${given}").subscribe("${path}", wait=99).sample().view_projection_matrix))`]);
  const [good, ...bad] = await Promise.all([
    line(`${dead.url},${daemon.url}`, 'cameras/main'),
    line(daemon.url, 'rigs/lobby/views/r1c1'),
    line(daemon.url, 'cameras/main', 'wrong'),
    line(dead.url, 'cameras/main'),
    line(daemon.url, 'cameras/main?clip=vulcan'),
  ]);
  assertNear(JSON.parse(good.stdout), (await daemon.get('/v1/cameras/main')).view_projection_matrix);
  const reasons = [/There is no \/v1\/rigs\/lobby/, /wants a token/, /Cannot reach 127/, /clip/];
  reasons.forEach((reason, index) => assert.match(bad[index].stderr.split('CamrigError: ')[1], reason));
});
