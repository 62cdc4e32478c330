import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020.js';
import { ROOT } from './daemon.mjs';

export const spec = JSON.parse(readFileSync(join(ROOT, 'protocol/openapi.json'), 'utf8'));

/** What a `$ref` points to, or else the value itself. */
export function resolved(value) {
  if (!value.$ref) return value;
  const [, , section, name] = value.$ref.split('/');
  return spec.components[section][name] ?? assert.fail(`${value.$ref} points to nothing`);
}

/** Each has its `method`, its `path`, and all its `parameters` resolved. */
export const operations = Object.entries(spec.paths).flatMap(([path, { parameters = [], ...methods }]) =>
  Object.entries(methods).map(([method, operation]) => ({
    ...operation,
    method: method.toUpperCase(),
    path,
    parameters: [...parameters, ...(operation.parameters ?? [])].map(resolved),
  })),
);

export function operationFor(method, url) {
  const matches = ({ path }) => new RegExp(`^${path.replace(/{\w+}/g, '[^/]+')}$`).test(url.split('?')[0]);
  return operations.find((each) => each.method === method && matches(each)) ?? assert.fail(`${method} ${url} is not described`);
}

// The description leaves replies open, so that they can grow. Here a member that it lacks is a fault.
function closed(schema) {
  return JSON.parse(JSON.stringify(schema), (key, value) => {
    if (key === '$ref') return value.replace('#/components/schemas/', '');
    return value?.properties ? { additionalProperties: false, ...value } : value;
  });
}

const ajv = new Ajv({ allowUnionTypes: true, strictTypes: true, inlineRefs: false });
for (const [name, schema] of Object.entries(spec.components.schemas)) ajv.addSchema(closed(schema), name);

const validators = new Map();

/** Why the value does not fit the schema, or undefined. A schema that is not one throws. */
export function misfit(schema, value) {
  if (!validators.has(schema)) validators.set(schema, ajv.compile(closed(schema)));
  const validate = validators.get(schema);
  return validate(value) ? undefined : JSON.stringify(validate.errors);
}

export function assertFits(schema, value, what) {
  const reason = misfit(schema, value);
  assert.ok(!reason, `${what}: ${reason} in ${JSON.stringify(value)}`);
}
