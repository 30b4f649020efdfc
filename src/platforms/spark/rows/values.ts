/** Features, targets and draws in Spark's SQL. Each gives exactly what its twin in `training/` does. */
import type { Column } from '../../../protocol/tables.ts';
import { kindOf } from '../../../training/column-kinds.ts';
import type { Origin } from '../../../training/data/origin.ts';
import {
  COPY_STEP,
  DRAW_DIGITS,
  DRAW_SCALE,
  rowHashSql,
  type Dialect,
  type SharedDraw,
} from '../../../training/data/shared-draws.ts';
import type { FeatureEncoding } from '../../../training/encoding.ts';
import type { Target } from '../../../training/target.ts';
import { double, name, sparkType, text } from '../sql-text.ts';

const instant = (column: string): string => `CAST(${column} AS TIMESTAMP_LTZ)`;

/** To Spark, NaN is above infinity. */
function finite(value: string): string {
  const number = `CAST(${value} AS DOUBLE)`;
  return `CASE WHEN abs(${number}) < ${double(Infinity)} THEN ${number} END`;
}

/** A feature that is no category, with null for "missing". */
export function numericFeature({ column, part }: FeatureEncoding): string {
  if (part === 'value') return finite(name(column));
  const time = instant(name(column));
  if (part === 'epoch') return `(unix_micros(${time}) / 1e6D)`;
  return `CAST(${part === 'weekday' ? `weekday(${time}) + 1` : `${part}(${time})`} AS DOUBLE)`;
}

/** A column that has an order, as drift tallies it: a date or a time is in milliseconds. */
export function orderedValue(column: Column): string {
  const value = name(column.name);
  return finite(kindOf(column) === 'number' ? value : `unix_millis(${instant(value)})`);
}

export function hasLabel(target: Column): string {
  const value = name(target.name);
  return `${/^(FLOAT|DOUBLE)$/.test(target.type) ? finite(value) : value} IS NOT NULL`;
}

export function classValues({ classes, targetType }: Target): string[] {
  return classes.map((label) => `CAST(${text(label)} AS ${sparkType(targetType)})`);
}

/** The target as a number, or as a class number. It is null for a class that is not known. */
export function labelSql(target: Target): string {
  const value = name(target.target);
  if (target.task === 'regression') return finite(value);
  const cases = classValues(target).map((label, code) => `WHEN ${label} THEN ${double(code)}`);
  return `CASE try_cast(${value} AS ${sparkType(target.targetType)}) ${cases.join(' ')} END`;
}

const SPARK: Dialect = {
  name,
  // A plain cast writes a small decimal with an exponent where ANSI mode is off.
  text: (value) => `try_cast(${value} AS STRING)`,
  microseconds: (value) => `unix_micros(${instant(value)})`,
};

/** Two draws of a row that have nothing to do with each other. The first is `readSharedDraws`'s. */
export function drawsSql(
  draw: SharedDraw,
  seed: number,
  columns: Column[],
): { forSplit: string; forSample: string } {
  const hash = rowHashSql(draw, seed, columns, SPARK);
  const share = (start: number): string =>
    `(CAST(conv(substr(${hash}, ${start}, ${DRAW_DIGITS}), 16, 10) AS BIGINT) / ${double(DRAW_SCALE)})`;
  const copy = `(row_number() OVER (PARTITION BY ${share(1)} ORDER BY true) - 1)`;
  const spread = (first: string): string =>
    draw.unique ? first : `((${first} + ${copy} * ${double(COPY_STEP)}) % 1D)`;
  return { forSplit: spread(share(1)), forSample: spread(share(1 + DRAW_DIGITS)) };
}

/** A row's place in the queue to be held out, as `readRowOrder` gives it. */
export function rankSql({ time, draw, seed }: Origin['split'], columns: Column[]): string {
  const column = columns.find((each) => each.name.toLowerCase() === time?.toLowerCase());
  if (column) {
    const part = kindOf(column) === 'number' ? 'value' : 'epoch';
    return `-(${numericFeature({ column: column.name, part })})`;
  }
  if (!draw) throw new Error('A training on Spark was not planned.');
  return drawsSql(draw, seed, columns).forSplit;
}
