import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';

export interface Field {
  name: string;
  type: DeltaType;
  nullable: boolean;
  metadata?: Record<string, unknown>;
}

export type DeltaType =
  | string
  | { type: 'struct'; fields: Field[] }
  | { type: 'array'; elementType: DeltaType; containsNull: boolean }
  | { type: 'map'; keyType: DeltaType; valueType: DeltaType; valueContainsNull: boolean };

/** Delta's primitive types, and what DuckDB calls them. */
export const SQL_TYPES = new Map([
  ['boolean', 'BOOLEAN'],
  ['byte', 'TINYINT'],
  ['short', 'SMALLINT'],
  ['integer', 'INTEGER'],
  ['long', 'BIGINT'],
  ['float', 'FLOAT'],
  ['double', 'DOUBLE'],
  ['string', 'VARCHAR'],
  ['binary', 'BLOB'],
  ['date', 'DATE'],
  ['timestamp', 'TIMESTAMP WITH TIME ZONE'],
  ['timestamp_ntz', 'TIMESTAMP'],
]);

/** Types that are read but never written. */
const SHOWN_AS = new Map([
  ['variant', 'JSON'],
  ['void', 'INTEGER'],
]);

export function parseSchema(schemaString: string): Field[] {
  // Spark's user-defined types, such as ML vectors, are stored as their `sqlType`.
  const unwrap = (_: string, value: { type?: unknown; sqlType?: unknown } | null): unknown =>
    value?.type === 'udt' ? value.sqlType : value;
  const schema = JSON.parse(schemaString, schemaString.includes('"udt"') ? unwrap : undefined) as {
    fields: Field[];
  };
  return schema.fields;
}

export function decimalOf(type: DeltaType): { precision: number; scale: number } | undefined {
  const match = typeof type === 'string' && /^decimal\(\s*(\d+)\s*,\s*(\d+)\s*\)$/.exec(type);
  return match ? { precision: Number(match[1]), scale: Number(match[2]) } : undefined;
}

/** How a type differs in the data files from what the user sees. */
export interface Spelling {
  nameOf: (field: Field) => string;
  variant: string;
}

export function sqlType(type: DeltaType, spelling?: Spelling): string {
  if (typeof type === 'string') {
    return type === 'variant' && spelling ? spelling.variant : primitiveSqlType(type);
  }
  switch (type.type) {
    case 'array':
      return `${sqlType(type.elementType, spelling)}[]`;
    case 'map':
      return `MAP(${sqlType(type.keyType, spelling)}, ${sqlType(type.valueType, spelling)})`;
    case 'struct': {
      const member = (field: Field): string =>
        `${quoteName(spelling?.nameOf(field) ?? field.name)} ${sqlType(field.type, spelling)}`;
      return `STRUCT(${type.fields.map(member).join(', ')})`;
    }
    default:
      throw unknownType(JSON.stringify(type));
  }
}

function primitiveSqlType(type: string): string {
  const decimal = decimalOf(type);
  if (decimal) return `DECIMAL(${decimal.precision},${decimal.scale})`;
  if (/^(?:var)?char\(\d+\)$/.test(type)) return 'VARCHAR';
  const known = SQL_TYPES.get(type) ?? SHOWN_AS.get(type);
  if (known === undefined) throw unknownType(type);
  return known;
}

function unknownType(type: string): MedallionError {
  return new MedallionError(
    'unsupported',
    `The table has a column of type ${type}, which Medallion cannot read. ` +
      'Make a copy of the table with that column cast to another type.',
  );
}

export function columnsOf(fields: readonly Field[]): Column[] {
  return fields.map(({ name, type }) => ({ name, type: sqlType(type) }));
}

/** A type and every type inside it. */
export function typesWithin(type: DeltaType): DeltaType[] {
  if (typeof type === 'string') return [type];
  if (type.type === 'array') return [type, ...typesWithin(type.elementType)];
  if (type.type === 'map') return [type, ...[type.keyType, type.valueType].flatMap(typesWithin)];
  return [type, ...type.fields.flatMap((field) => typesWithin(field.type))];
}

/** The given fields and those nested in them, at any depth. */
export function fieldsWithin(fields: Field[]): Field[] {
  return typesWithin({ type: 'struct', fields }).flatMap((type) =>
    typeof type !== 'string' && type.type === 'struct' ? type.fields : [],
  );
}

export function findField(fields: readonly Field[], name: string): Field | undefined {
  return (
    fields.find((field) => field.name === name) ??
    fields.find((field) => field.name.toLowerCase() === name.toLowerCase())
  );
}
