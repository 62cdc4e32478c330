// What only camrig.dll does. `make test-windows` runs this under wine.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openC } from '../clients/libraries.mjs';

test('a build without TLS refuses an https URL at once', async (t) => {
  await assert.rejects(openC(t, 'https://127.0.0.1:1'), { code: 'invalid_argument', message: /without CAMRIG_TLS/ });
});
