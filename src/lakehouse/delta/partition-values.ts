import { MedallionError } from '../../core/errors.ts';
import { quoteName, quoteText } from '../../core/sql-text.ts';
import { suggest } from '../../core/suggest.ts';
import type { FileAction } from './actions.ts';
import { decimalOf, findField, sqlType, type DeltaType, type Field } from './schema.ts';
import type { Snapshot } from './snapshot.ts';

/** The protocol reads an empty text as null, whatever the type. */
export function partitionValue({ partitionValues }: FileAction, name: string): string | null {
  const values = partitionValues ?? {};
  const key = Object.hasOwn(values, name)
    ? name
    : Object.keys(values).find((other) => other.toLowerCase() === name.toLowerCase());
  const value = key === undefined ? null : values[key];
  return value === undefined || value === '' ? null : value;
}

/** SQL for a partition column's value in each row, given its value in each file of the scan. */
export function partitionColumnSql(field: Field, values: (string | null)[]): string {
  const texts = `[${values.map((value) => (value === null ? 'NULL' : quoteText(value))).join(', ')}]`;
  const text = `(${texts}::VARCHAR[])[stored.file_index::BIGINT + 1]`;
  return field.type === 'binary' ? `encode(${text})` : `CAST(${text} AS ${sqlType(field.type)})`;
}

/** SQL for the text that stands for a column's value in the log. */
export function partitionTextSql({ name, type }: Field): string {
  const column = quoteName(name);
  if (type === 'timestamp') return `strftime(${column}::TIMESTAMP, '%Y-%m-%dT%H:%M:%S.%fZ')`;
  if (type === 'timestamp_ntz') return `strftime(${column}, '%Y-%m-%d %H:%M:%S.%f')`;
  if (type === 'float' || type === 'double') {
    return `CASE WHEN isnan(${column}) THEN 'NaN'
      ELSE replace(${column}::VARCHAR, 'inf', 'Infinity') END`;
  }
  return `${column}::VARCHAR`;
}

/** The fields that `partitionBy` names, if a table can be partitioned by them. */
export function partitionFields(schema: Field[], partitionBy: readonly string[]): Field[] {
  const fields = partitionBy.map((name) => {
    const field = findField(schema, name);
    if (!field) {
      const known = schema.map((other) => other.name);
      throw cannotPartition(`"${name}": there is no such column. ${suggest(name, known)}`);
    }
    if (typeof field.type !== 'string' || field.type === 'binary') {
      throw cannotPartition(
        `"${name}", which is ${sqlType(field.type)}. Choose a number, text, date or boolean.`,
      );
    }
    return field;
  });
  if (new Set(fields).size < fields.length) throw cannotPartition('a column twice. Name it once.');
  if (fields.length === schema.length) throw cannotPartition('every column. Leave one out.');
  return fields;
}

function cannotPartition(rest: string): MedallionError {
  return new MedallionError('project', `Cannot partition by ${rest}`);
}

/** The same for all files of one partition, although writers spell a value in different ways. */
export function partitionKey({ schema, partitionColumns }: Snapshot, file: FileAction): string {
  const values = partitionColumns.map((name) => {
    const text = partitionValue(file, name);
    return text === null ? null : canonicalText(findField(schema, name)?.type, text);
  });
  return JSON.stringify(values);
}

function canonicalText(type: DeltaType | undefined, text: string): string {
  if (type === 'float' || type === 'double') {
    const value = Number(text.replace(/inf(?:inity)?/i, 'Infinity'));
    return String(type === 'float' ? Math.fround(value) : value);
  }
  if (type === 'timestamp' || type === 'timestamp_ntz') {
    return withoutTrailingZeros(text.replace('T', ' ').replace(/(?:Z|\+00(?::00)?)$/, ''));
  }
  const decimal = type && decimalOf(type);
  if (!decimal) return text;
  const plain = /e/i.test(text) ? Number(text).toFixed(decimal.scale) : text;
  return withoutTrailingZeros(plain.replace(/^(-?)\./, '$10.'));
}

function withoutTrailingZeros(text: string): string {
  return text.includes('.') ? text.replace(/\.?0*$/, '') : text;
}
