import { quoteName, quoteText } from '../core/sql-text.ts';
import type { Feature } from '../learn/data.ts';
import type { Column } from '../protocol/tables.ts';
import { type ColumnKind, kindOf } from './column-kinds.ts';

/** `epoch` is in seconds, and `weekday` runs from 1 on Monday. All are taken in UTC. */
type NumericPart = 'value' | 'epoch' | 'month' | 'day' | 'weekday' | 'hour';

/** How one feature is made from a column. Null, NaN and infinities all become "missing". */
export type FeatureEncoding =
  | { column: string; part: NumericPart }
  /** A category's code is its index. Any other text counts as missing. */
  | { column: string; part: 'category'; categories: string[] };

const PARTS: Record<Exclude<ColumnKind, 'text'>, NumericPart[]> = {
  number: ['value'],
  boolean: ['value'],
  date: ['epoch', 'month', 'day', 'weekday'],
  timestamp: ['epoch', 'month', 'day', 'weekday', 'hour'],
};

/** `categories` matters only to a text column. */
export function encodingsOf(column: Column, categories: string[] = []): FeatureEncoding[] {
  const kind = kindOf(column);
  if (kind === 'text') {
    return categories.length === 0 ? [] : [{ column: column.name, part: 'category', categories }];
  }
  return kind ? PARTS[kind].map((part) => ({ column: column.name, part })) : [];
}

export function toFeature(encoding: FeatureEncoding): Feature {
  const { column, part } = encoding;
  return part === 'category'
    ? { name: column, kind: 'categorical', categories: encoding.categories.length }
    : { name: part === 'value' ? column : `${column}.${part}`, kind: 'numeric' };
}

/** The index of a text among the categories, or NULL. */
export function codeSql(text: string, categories: string[]): string {
  return `enum_code(TRY_CAST(${text} AS ENUM(${categories.map(quoteText).join(', ')})))`;
}

export function featureSql(encoding: FeatureEncoding): string {
  const column = quoteName(encoding.column);
  if (encoding.part === 'category') return codeSql(`${column}::VARCHAR`, encoding.categories);
  if (encoding.part === 'value') return column;
  // Going through microseconds drops any time zone, whose calendar is many times slower.
  const part = encoding.part === 'weekday' ? 'isodow' : encoding.part;
  return `${part}(make_timestamp(epoch_us(${column})))`;
}

/** A column as one number that keeps its order. */
export function numberSql(column: Column): string {
  const kind = kindOf(column);
  const part = kind === 'date' || kind === 'timestamp' ? 'epoch' : 'value';
  return featureSql({ column: column.name, part });
}

/** Adds up a number per feature into one per column. */
export function sumByColumn(
  encoding: Pick<FeatureEncoding, 'column'>[],
  values: ArrayLike<number>,
): Map<string, number> {
  const sums = new Map<string, number>();
  encoding.forEach(({ column }, at) => sums.set(column, (sums.get(column) ?? 0) + values[at]!));
  return sums;
}
