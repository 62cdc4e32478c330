// What the libraries for Windows and macOS export and need.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT } from '../system/support/daemon.mjs';
import { sh } from './support.mjs';

const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]).sort();
const declared = matches(readFileSync(join(ROOT, 'clients/c/include/camrig.h'), 'utf8'), /^CAMRIG_API [^(]*?(camrig_\w+)\(/gm);

test('camrig.dll exports what camrig.h declares, and needs only what Windows has', async () => {
  const listing = await sh('x86_64-w64-mingw32-objdump -p build/windows/camrig.dll', ROOT);
  assert.ok(declared.includes('camrig_sample'));
  assert.deepEqual(matches(listing, /^\t\[ *\d+\] (\w+)$/gm), declared);
  assert.deepEqual(matches(listing, /DLL Name: (.*)/g), ['KERNEL32.dll', 'WS2_32.dll', 'bcrypt.dll', 'msvcrt.dll']);
});

test('libcamrig.dylib exports the same, and needs only what macOS has', async () => {
  const library = 'build/macos/aarch64/lib/libcamrig.dylib';
  assert.deepEqual(matches(await sh(`llvm-nm --extern-only --defined-only ${library}`, ROOT), / T _([a-z]\w+)/g), declared);
  assert.deepEqual(matches(await sh(`llvm-objdump --macho --dylibs-used ${library}`, ROOT), /^\t(\/\S+)/gm), ['/usr/lib/libSystem.B.dylib']);
});
