// CMake projects that use camrig::camrig, with the Unreal recipe as their program. tests/packages has `make install`.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { Quaternion, Vector3 } from 'three';
import { ROOT, tempFolder } from '../system/support/daemon.mjs';
import { assertProjects, sh, startCave, VIEW } from './support.mjs';

/** Builds unreal_view.c in a project of its own, and gives that one's folder. */
async function build(getCamrig, options = '') {
  const cwd = tempFolder();
  const project = `cmake_minimum_required(VERSION 3.18)
    project(user C)
    ${getCamrig}
    add_executable(user "${ROOT}/tests/portable/unreal_view.c")
    target_include_directories(user PRIVATE "${ROOT}")
    target_link_libraries(user PRIVATE camrig::camrig m)`;
  writeFileSync(join(cwd, 'CMakeLists.txt'), project);
  await sh(`cmake -B out ${options} && cmake --build out -j2`, cwd);
  return cwd;
}

/** Unreal's arithmetic, for a camera whose aspect ratio is constrained: it looks down its X, with Y right and Z up. */
async function assertUnrealProjects(t, cwd) {
  const daemon = await startCave(t);
  const [location, rotation, offset, fov, aspect, near] = JSON.parse(await sh(`out/user ${daemon.url} ${VIEW}`, cwd));
  const tangent = Math.tan((fov * Math.PI) / 360);
  assert.ok(Math.abs(offset[0]) > 0.1 && Math.abs(offset[1]) > 0.1);
  assert.equal(near, 25);
  await assertProjects(daemon, ([x, y, z]) => {
    const local = new Vector3(-z, x, y).multiplyScalar(100).sub(new Vector3(...location)).applyQuaternion(new Quaternion(...rotation).invert());
    assert.ok(local.x > 0);
    return [local.y / local.x / tangent - offset[0], ((local.z / local.x) * aspect) / tangent - offset[1]];
  });
}

test('FetchContent from a git URL, and find_package after CMake has installed that', async (t) => {
  const commit = await sh('git rev-parse HEAD', ROOT);
  const fetched = await build(`include(FetchContent)
    FetchContent_Declare(camrig GIT_REPOSITORY "${pathToFileURL(ROOT)}" GIT_TAG ${commit} SOURCE_SUBDIR clients/c)
    FetchContent_MakeAvailable(camrig)`);
  await assertUnrealProjects(t, fetched);

  const prefix = tempFolder();
  await sh(`cmake --install out --prefix ${prefix} && rm -rf out`, fetched);
  await assertUnrealProjects(t, await build('find_package(camrig 0.1 REQUIRED)', `-DCMAKE_PREFIX_PATH=${prefix}`));
  await assert.rejects(build('find_package(camrig 99 REQUIRED)', `-DCMAKE_PREFIX_PATH=${prefix}`), /requested version "99"/);
});

test('find_package in what `make windows` leaves', async () => {
  const options = `-DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc -DCMAKE_PREFIX_PATH=${ROOT}/build/windows`;
  assert.match(await sh('x86_64-w64-mingw32-objdump -p out/user.exe', await build('find_package(camrig REQUIRED)', options)), /DLL Name: camrig\.dll/);
});
