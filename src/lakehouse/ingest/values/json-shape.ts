import { quoteName } from '../../../core/sql-text.ts';
import { ExactNumber } from './cells.ts';
import { numberSize } from './numbers.ts';

/** What all the JSON values at one place have in common. `text` holds anything. */
export type JsonShape =
  | undefined
  | 'boolean'
  | 'integer'
  | 'long'
  | 'fraction'
  | 'text'
  | { item: JsonShape }
  | { fields: Map<string, JsonShape> };

const DEEPEST_NESTING = 16;
/** An object with more keys than this is a dictionary, not a record. */
const MOST_FIELDS = 200;
const SCALAR_TYPES = {
  boolean: 'BOOLEAN',
  integer: 'BIGINT',
  long: 'BIGINT',
  fraction: 'DOUBLE',
  text: 'VARCHAR',
};

/** Widens `shape`, in place where it can, until it also holds `value`. */
export function widenShape(shape: JsonShape, value: unknown, depth = 0): JsonShape {
  if (value === null || shape === 'text') return shape;
  if (value instanceof ExactNumber) return widerScalar(shape, numberShape(value.digits));
  if (typeof value !== 'object') return widerScalar(shape, scalarShape(value));
  if (typeof shape === 'string' || depth > DEEPEST_NESTING) return 'text';

  if (Array.isArray(value)) {
    if (shape && 'fields' in shape) return 'text';
    let item = shape?.item;
    for (const element of value) item = widenShape(item, element, depth + 1);
    return { item };
  }
  if (shape && 'item' in shape) return 'text';
  const fields = shape?.fields ?? new Map<string, JsonShape>();
  for (const [key, field] of Object.entries(value)) {
    fields.set(key, widenShape(fields.get(key), field, depth + 1));
  }
  return fields.size > MOST_FIELDS ? 'text' : { fields };
}

export function shapeType(shape: JsonShape): string {
  if (typeof shape !== 'object') return SCALAR_TYPES[shape ?? 'text'];
  if ('item' in shape) return `${shapeType(shape.item)}[]`;
  const names = new Set([...shape.fields.keys()].map((name) => name.toLowerCase()));
  // A struct needs fields, with names that differ in more than letter case.
  if (names.size === 0 || names.size < shape.fields.size || names.has('')) return 'VARCHAR';
  const fields = [...shape.fields].map(([name, field]) => `${quoteName(name)} ${shapeType(field)}`);
  return `STRUCT(${fields.join(', ')})`;
}

export function holdsLong(shape: JsonShape): boolean {
  if (typeof shape !== 'object') return shape === 'long';
  return 'item' in shape ? holdsLong(shape.item) : [...shape.fields.values()].some(holdsLong);
}

function scalarShape(value: unknown): JsonShape {
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value !== 'number' && typeof value !== 'bigint') return 'text';
  return numberShape(String(value));
}

function numberShape(digits: string): JsonShape {
  const size = numberSize(digits);
  return size === 'huge' ? 'text' : size;
}

function widerScalar(a: JsonShape, b: JsonShape): JsonShape {
  if (a === undefined || a === b) return b;
  const other = a === 'integer' ? b : b === 'integer' ? a : undefined;
  return other === 'long' || other === 'fraction' ? other : 'text';
}
