// Writes src/schemas.ts: a TypeScript type for each schema of protocol/openapi.json.
import { readFileSync, writeFileSync } from 'node:fs';

/**
 * The keywords that bear on a type.
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string} [description]
 * @property {string | string[]} [type]
 * @property {unknown} [const]
 * @property {unknown[]} [enum]
 * @property {Schema[]} [oneOf]
 * @property {Schema[]} [anyOf]
 * @property {Schema[]} [allOf]
 * @property {Schema} [items]
 * @property {number} [minItems]
 * @property {number} [maxItems]
 * @property {Record<string, Schema>} [properties]
 * @property {string[]} [required]
 * @property {Schema | boolean} [additionalProperties]
 */

/** A longer array of fixed length, such as a matrix, is easier to use as a plain array. */
const LONGEST_TUPLE = 4;

/** @type {(schema: Schema, indent: string) => string} */
const comment = ({ description }, indent) =>
  description ? `${indent}/** ${description.replaceAll('*/', '*\\/')} */\n` : '';

/** @type {(schema: Schema, indent: string) => string} */
function arrayType({ items = {}, minItems, maxItems = Infinity }, indent) {
  const item = typeOf(items, indent);
  if (minItems === maxItems && maxItems <= LONGEST_TUPLE) {
    return `[${Array(maxItems).fill(item).join(', ')}]`;
  }
  return `Array<${item}>`;
}

/** @type {(schema: Schema, indent: string) => string} */
function objectType({ properties, required = [], additionalProperties: rest }, indent) {
  if (!properties) {
    return `Record<string, ${typeof rest === 'object' ? typeOf(rest, indent) : 'unknown'}>`;
  }
  const inner = `${indent}  `;
  const members = Object.entries(properties).map(([name, schema]) => {
    const key = JSON.stringify(name) + (required.includes(name) ? '' : '?');
    return `${comment(schema, inner)}${inner}${key}: ${typeOf(schema, inner)};\n`;
  });
  return `{\n${members.join('')}${indent}}`;
}

/** @type {(type: string, schema: Schema, indent: string) => string} */
function plainType(type, schema, indent) {
  switch (type) {
    case 'array':
      return arrayType(schema, indent);
    case 'object':
      return objectType(schema, indent);
    case 'integer':
      return 'number';
  }
  return type;
}

/** @type {(schema: Schema, indent: string) => string} */
function typeOf(schema, indent) {
  const { $ref, required, allOf, type = 'unknown' } = schema;
  if ($ref) {
    // By way of documents.ts, so that a type which it refines is refined everywhere.
    const name = `documents.${$ref.split('/').at(-1)}`;
    const keys = required?.map((key) => JSON.stringify(key)).join(' | ');
    return keys ? `${name} & Required<Pick<${name}, ${keys}>>` : name;
  }
  if (allOf) {
    return allOf.map((part) => `(${typeOf(part, indent)})`).join(' & ');
  }
  const values = 'const' in schema ? [schema.const] : schema.enum;
  const choices =
    values?.map((value) => JSON.stringify(value)) ??
    (schema.oneOf ?? schema.anyOf)?.map((choice) => typeOf(choice, indent)) ??
    [type].flat().map((each) => plainType(each, schema, indent));
  return choices.join(' | ');
}

const source = new URL('../../protocol/openapi.json', import.meta.url);
/** @type {Record<string, Schema>} */
const schemas = JSON.parse(readFileSync(source, 'utf8')).components.schemas;
const types = Object.entries(schemas).map(
  ([name, schema]) => `${comment(schema, '')}export type ${name} = ${typeOf(schema, '')};\n`,
);
const header = `// Generated from protocol/openapi.json by generate-schemas.mjs. Do not edit.
import type * as documents from './documents.js';
`;
writeFileSync(new URL('src/schemas.ts', import.meta.url), [header, ...types].join('\n'));
