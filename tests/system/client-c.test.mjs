// What only libcamrig promises: its packaging, and a sample that is fit for a render loop.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Matrix4, Vector3 } from 'three';
import { openC } from '../clients/libraries.mjs';
import { BUILD, run, startDaemon, tempFolder } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';

const sanitized = BUILD.endsWith('asan');

async function shell(command, options) {
  const result = await run('sh', ['-ec', command], { env: { PKG_CONFIG_PATH: BUILD }, ...options });
  assert.equal(result.status, 0, result.stderr);
  return result.stdout;
}

test('both libraries export camrig_* and nothing else', async () => {
  for (const listing of ['-D libcamrig.so', '-g libcamrig.a']) {
    const names = (await shell(`nm --defined-only --format=just-symbols ${listing}`, { cwd: BUILD })).trim().split('\n');
    assert.ok(names.includes('camrig_sample'));
    assert.deepEqual(names.filter((name) => !name.startsWith('camrig_')), []);
  }
  assert.match(await shell('objdump -p libcamrig.so', { cwd: BUILD }), /SONAME +libcamrig\.so\.0\n/);
});

test('a C++ program links it through pkg-config, shared or static', async (t) => {
  const daemon = await startDaemon(t);
  const folder = tempFolder();
  // The library has a buffer_grow of its own inside.
  const source = `
    #include <camrig.h>
    #include <stdio.h>
    extern "C" void buffer_grow() {}
    int main(int, char **argv) {
        camrig *client = camrig_connect(argv[1], nullptr, nullptr);
        char *reply;
        bool done = camrig_call(client, "PATCH", "cameras/main?fields=yaw", "{\\"yaw\\":0.1}", &reply, nullptr);
        printf("%s %s", camrig_version(), done ? reply : "failed");
        camrig_free(reply);
        camrig_close(client);
    }`;
  writeFileSync(join(folder, 'main.cpp'), source);
  const version = (await shell('pkg-config --modversion camrig')).trim();
  const compiler = `c++ -std=c++11 -pedantic -Wall -Wextra -Werror ${sanitized ? '-fsanitize=address,undefined' : ''}`;
  const shared = '$(pkg-config --libs camrig)';
  const archive = '$(pkg-config --static --libs camrig | sed s/-lcamrig/-l:libcamrig.a/)';
  for (const libraries of [shared, archive]) {
    await shell(`${compiler} $(pkg-config --cflags camrig) main.cpp ${libraries}`, { cwd: folder });
    assert.match(await shell(`./a.out ${daemon.url}`, { cwd: folder }), new RegExp(`^${version} .*"yaw":0.1[,}]`));
    assert.equal(/libcamrig/.test(await shell('objdump -p a.out | grep NEEDED', { cwd: folder })), libraries === shared);
  }
});

test('sampling allocates nothing, and goes on while the thread of the client is stuck', async (t) => {
  const daemon = await startDaemon(t);
  const client = await openC(t, daemon.url);
  const id = await client.subscribe('cameras/main', { delay: 1 });
  const before = await daemon.patch('/v1/cameras/main', { data: { scene: 'a' } });
  await client.update(id, ({ rev }) => rev === before.rev);
  const after = await daemon.patch('/v1/cameras/main', { position: [2, 0, 10] });
  await client.update(id, ({ rev }) => rev === after.rev);

  const stuck = await client.subscribe('cameras', { blocks: true });
  const { error } = await client.next('update', (event) => event.id === stuck);
  assert.match(error.message, /callback cannot wait/);
  const result = await client.command('sample', { id, time: after.time + 1 - 0.00002 });
  assert.ok(result.value.eye[0] > 0 && result.value.eye[0] < 2);
  assert.deepEqual(result.value.data, { scene: 'a' });
  assert.equal(result.allocations, 0);
  assert.equal(result.allocations_with_output > 0, sanitized, 'the count works');
});

test('float matrices about an origin resolve a millimetre at the radius of the Earth', async (t) => {
  const daemon = await startDaemon(t);
  const client = await openC(t, daemon.url);
  const origin = [6378137, 0, 0];
  for (const order of ['column', 'row']) {
    const id = await client.subscribe(order === 'row' ? 'cameras/main?order=row' : 'cameras/main');
    const matrixOf = (values) => (order === 'row' ? new Matrix4(...values) : new Matrix4().fromArray(values));
    for (const step of [0.001, 0.002]) {
      const camera = await daemon.put('/v1/cameras/main', { eye: [6378137 + step, 1, 2], yaw: 20, pitch: -10 });
      await client.update(id, ({ rev }) => rev === camera.rev);
      const exact = new Vector3(...origin).applyMatrix4(new Matrix4().fromArray(camera.view_projection_matrix));

      const { floats } = await client.command('sample', { id, origin });
      assertNear(new Vector3().applyMatrix4(matrixOf(floats.view_projection_matrix)), exact, 1e-6);
      const product = matrixOf(floats.projection_matrix).multiply(matrixOf(floats.view_matrix));
      assertNear(new Vector3().applyMatrix4(product), exact, 1e-6);

      const plain = (await client.command('sample', { id })).floats;
      assert.ok(new Vector3(...origin).applyMatrix4(matrixOf(plain.view_projection_matrix)).distanceTo(exact) > 1e-3);
    }
  }
});

test('a body that is not JSON is refused before it is sent', async (t) => {
  const daemon = await startDaemon(t);
  const client = await openC(t, daemon.url);
  const call = client.command('call', { method: 'PATCH', path: 'cameras/main', body: '{yaw: 3}' });
  await assert.rejects(call, { status: 0, code: 'invalid_argument', message: /line 1/ });
  await assert.rejects(openC(t, daemon.url, { caFile: join(tempFolder(), 'absent.pem') }), /absent\.pem: No such file/);
});
