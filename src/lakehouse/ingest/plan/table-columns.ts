import type { Column } from '../../../protocol/tables.ts';
import { decimalOf, findField, sqlType, type DeltaType, type Field } from '../../delta/schema.ts';
import { storedSchema } from '../../delta/stored-types.ts';
import { INTEGER_TYPES, isWidening } from '../../delta/widening.ts';
import type { FileColumn } from '../load-record.ts';

const MOST_DECIMAL_DIGITS = 38;

/** Columns are matched by name in any letter case. The first file's spelling and order win. */
export function uniteColumns(files: FileColumn[][]): Column[] {
  const byName = Map.groupBy(files.flat(), ({ name }) => name.toLowerCase());
  return [...byName].map(([key, same]) => {
    const name = same[0]?.name ?? key;
    const long = same.some((column) => column.long);
    const types = [...new Set(same.flatMap(({ type }) => type ?? []))];
    const [first = 'string', ...others] = types.flatMap((type) =>
      storedSchema([{ name, type }]).map((field) => field.type),
    );
    return { name, type: sqlType(others.reduce((a, b) => commonType(a, b, long), first)) };
  });
}

/** Text is the last resort, as it holds anything. `long` rules out a DOUBLE for a BIGINT. */
function commonType(a: DeltaType, b: DeltaType, long: boolean): DeltaType {
  if (typeof a === 'string' && typeof b === 'string') return commonScalar(a, b, long);
  if (typeof a === 'string' || typeof b === 'string') return 'string';
  if (a.type === 'array' && b.type === 'array') {
    return { ...a, elementType: commonType(a.elementType, b.elementType, long) };
  }
  if (a.type === 'map' && b.type === 'map') {
    const keyType = commonType(a.keyType, b.keyType, long);
    return { ...a, keyType, valueType: commonType(a.valueType, b.valueType, long) };
  }
  return a.type === 'struct' && b.type === 'struct'
    ? commonStruct(a.fields, b.fields, long)
    : 'string';
}

function commonStruct(a: Field[], b: Field[], long: boolean): DeltaType {
  // JSON keys are matched letter for letter, so one spelling would miss the other's values.
  if (a.some(({ name }) => (findField(b, name)?.name ?? name) !== name)) return 'string';
  const shared = a.map((field) => ({
    ...field,
    type: commonType(field.type, findField(b, field.name)?.type ?? field.type, long),
  }));
  return { type: 'struct', fields: [...shared, ...b.filter(({ name }) => !findField(a, name))] };
}

function commonScalar(a: string, b: string, long: boolean): string {
  if (a === b || isWidening(b, a)) return a;
  if (isWidening(a, b)) return b;
  const [x, y] = [exactDigits(a), exactDigits(b)];
  if (x && y) {
    const scale = Math.max(x.scale, y.scale);
    const precision = Math.max(x.precision - x.scale, y.precision - y.scale) + scale;
    return precision <= MOST_DECIMAL_DIGITS ? `decimal(${precision},${scale})` : 'string';
  }
  const isNumber = (type: string): boolean => /^(float|double)$/.test(type) || !!exactDigits(type);
  return isNumber(a) && isNumber(b) && !long ? 'double' : 'string';
}

function exactDigits(type: string): { precision: number; scale: number } | undefined {
  if (!INTEGER_TYPES.includes(type)) return decimalOf(type);
  return { precision: type === 'long' ? 19 : 10, scale: 0 };
}
