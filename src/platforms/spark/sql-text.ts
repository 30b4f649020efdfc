/** The only ways that a user's text enters Spark's SQL. */
import { sparkName } from '../../lakehouse/remote/spark-sql.ts';
import type { Column } from '../../protocol/tables.ts';

export const name = (text: string): string => sparkName([text]);

export function names(columns: readonly Pick<Column, 'name'>[]): string {
  return columns.map((column) => name(column.name)).join(', ');
}

/** A "$" is escaped for clusters that insist on filling in ${…}. */
export function text(value: string): string {
  return `'${value.replaceAll(/['\\]/g, '\\$&').replaceAll('$', '\\u0024')}'`;
}

/** Exactly that double. Without the D, Spark would read a decimal. */
export function double(value: number): string {
  return Number.isFinite(value) ? `${value}D` : `double('${value}')`;
}

const RENAMED_TYPES: Record<string, string> = {
  VARCHAR: 'STRING',
  BLOB: 'BINARY',
  TIMESTAMP: 'TIMESTAMP_NTZ',
  'TIMESTAMP WITH TIME ZONE': 'TIMESTAMP_LTZ',
};
const SAME_TYPES = /^(BOOLEAN|(TINY|SMALL|BIG)INT|INTEGER|FLOAT|DOUBLE|DATE|DECIMAL\(\d+,\d+\))$/;

/** Spark's name for one of DuckDB's plain types. A nested type has none here. */
export function sparkType(type: string): string | undefined {
  return SAME_TYPES.test(type) ? type : RENAMED_TYPES[type];
}

/** The order that decides which of the rows with one key is kept, as `greatestFirst` has it. */
export function greatestFirst(columns: readonly Column[]): string {
  const terms = columns.map((column) => {
    const isOrderable = !/MAP\(|JSON/.test(column.type);
    return `${isOrderable ? name(column.name) : `to_json(${name(column.name)})`} DESC NULLS LAST`;
  });
  return `ORDER BY ${terms.join(', ') || 'true'}`;
}
