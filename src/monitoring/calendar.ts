/** Columns that move because time passes. Every new row differs from training in them. */
import { quoteName, quoteText } from '../core/sql-text.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { ModelSpec } from '../project/project.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from '../training/column-kinds.ts';
import type { StoredModel } from '../training/stored-model.ts';
import type { Tally } from './aggregates.ts';

const between = (low: number, high: number) => (value: number) =>
  Number.isInteger(value) && value >= low && value <= high;

const isYear = between(1900, 2100);

/** A year followed by two digits, as in 202403. */
const isYearAnd = (isPart: (value: number) => boolean) => (value: number) =>
  between(1970, 2100)(Math.floor(value / 100)) && isPart(value % 100);

const isYearMonth = isYearAnd(between(1, 12));
const isYearMonthDay = (value: number): boolean =>
  isYearMonth(Math.floor(value / 100)) && between(1, 31)(value % 100);

/** How a name ends, in English, Portuguese and Italian, and the numbers that such a part has. */
const PARTS: [ending: RegExp, fits: (value: number) => boolean][] = [
  [/(^| )(year|yr|ano|anno)$/, isYear],
  [/(^| )(quarter|qtr|trimestre|season)( of year)?$/, between(0, 4)],
  [/(^| )(month|mnth|m[eê]s|mese)( of year)?$|^monthofyear$/, between(0, 12)],
  [
    /(^| )(week|semana|settimana)( of year)?$|^weekofyear$/,
    (value) => between(0, 53)(value) || isYearAnd(between(0, 53))(value),
  ],
  [/(^| )(day|weekday|dow|dia|giorno)$|(^| )day ?of ?(week|month|year)$/, between(0, 366)],
];

/** `visits_per_month` and `orders_last_week` are amounts, whatever their values. */
const AMOUNT = /(^| )(per|a|each|this|last|past|prev|previous|next|first|por|al|no|ultimo)( |$)/;

const WEEKEND = /(^| )(weekend|weekday|fim de semana|fine settimana)$/;

const isFlag = (column: Column, training: Tally): boolean =>
  training instanceof Map ? kindOf(column) === 'boolean' : training.values.every(between(0, 1));

const wordsOf = (name: string): string =>
  name
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    .replace(/[^\p{L}]+/gu, ' ')
    .trim()
    .toLowerCase();

/** The columns that a project says are about time. */
export function timeColumnsOf({ origin }: StoredModel, spec: ModelSpec | undefined): string[] {
  return [origin.split.time, spec?.monitor?.period].filter((name) => name !== undefined);
}

/**
 * Dates and times are, and so are numbers such as 202403 or 20240315. A part of a date, such as
 * `order_month`, needs both the name and the values of one. `declared` names any others.
 */
export function isCalendar(column: Column, training: Tally, declared: string[]): boolean {
  if (declared.some((name) => name.toLowerCase() === column.name.toLowerCase())) return true;
  const kind = kindOf(column);
  if (kind === 'date' || kind === 'timestamp') return true;
  const words = wordsOf(column.name);
  if (WEEKEND.test(words) && isFlag(column, training)) return true;
  // `day_of_month` ends as both a day and a month do.
  const parts = AMOUNT.test(words) ? [] : PARTS.filter(([ending]) => ending.test(words));
  if (training instanceof Map) return kind === 'text' && parts.length > 0;
  const rules = [isYearMonth, isYearMonthDay, ...parts.map(([, fits]) => fits)];
  return training.values.length > 0 && rules.some((fits) => training.values.every(fits));
}

/** A value, as text, for each calendar column of a model. */
export type FixedCalendar = (Column & { value: string | null })[];

/** The middle value of each column. */
export async function fixCalendar(
  session: Session,
  relation: string,
  columns: Column[],
): Promise<FixedCalendar> {
  if (columns.length === 0) return [];
  const middles = columns.map(
    ({ name }, at) => `quantile_disc(${quoteName(name)}, 0.5)::VARCHAR AS "${at}"`,
  );
  const found = await session.row<Record<number, string | null>>(
    `SELECT ${middles.join(', ')} FROM (${relation})`,
  );
  return columns.map(({ name, type }, at) => ({ name, type, value: found[at] ?? null }));
}

/** The same rows, as if time had stood still. */
export function withFixedCalendar(relation: string, calendar: FixedCalendar): string {
  if (calendar.length === 0) return relation;
  const fixed = calendar.map(
    ({ name, type, value }) =>
      `CAST(${value === null ? 'NULL' : quoteText(value)} AS ${type}) AS ${quoteName(name)}`,
  );
  return `SELECT * REPLACE (${fixed.join(', ')}) FROM (${relation})`;
}
