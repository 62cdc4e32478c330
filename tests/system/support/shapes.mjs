// The shape of a backup, as lines such as `rigs[].sync.mode` and `rigs[].sync.mode=timed`.
import { resolved, spec } from './openapi.mjs';

/** What a write passes over, such as a camera's whole document given as a key of a path. */
const PASSED_OVER = /\/(Ignored|Camera|Preset)$/;
/** Members whose own members have names that the user chose. */
const MAPS = new Set();

function* schemaLines(reference, place) {
  if (PASSED_OVER.test(reference.$ref)) return;
  const schema = resolved(reference);
  yield place;
  for (const value of schema.enum ?? [schema.const]) if (typeof value === 'string') yield `${place}=${value}`;
  for (const part of [schema.oneOf, schema.anyOf, schema.allOf].flatMap((parts) => parts ?? [])) yield* schemaLines(part, place);
  for (const [key, member] of Object.entries(schema.properties ?? {})) yield* schemaLines(member, `${place}.${key}`);
  if (schema.items) yield* schemaLines(schema.items, `${place}[]`);
  if (typeof schema.additionalProperties === 'object') {
    MAPS.add(place);
    yield* schemaLines(schema.additionalProperties, `${place}.*`);
  }
}

const isNamed = (line) => !line.endsWith('[]');
const sorted = (lines) => [...new Set(lines)].filter(isNamed).sort();
const lists = (backup, isList) => Object.entries(backup).filter(([, value]) => isList(value));

/** All that the OpenAPI description lets a backup's lists hold. */
export const describedShape = sorted(
  lists(spec.components.schemas.Backup.properties, ({ items }) => items).flatMap(([kind, list]) => [...schemaLines(list, kind)]),
);

function* valueLines(value, place) {
  yield place;
  if (place.endsWith('[].data')) return;
  if (typeof value === 'string' && describedShape.some((line) => line.startsWith(`${place}=`))) yield `${place}=${value}`;
  if (Array.isArray(value)) {
    for (const item of value) yield* valueLines(item, `${place}[]`);
  } else if (value && typeof value === 'object') {
    for (const [key, member] of Object.entries(value)) yield* valueLines(member, `${place}.${MAPS.has(place) ? '*' : key}`);
  }
}

/** What this backup's lists hold. */
export const shapeOf = (backup) => sorted(lists(backup, Array.isArray).flatMap(([kind, list]) => [...valueLines(list, kind)]));

/** Whether the line is `outer` or something inside it. */
export const isWithin = (line, outer) => line.startsWith(outer) && /^($|[.[=])/.test(line.slice(outer.length));
