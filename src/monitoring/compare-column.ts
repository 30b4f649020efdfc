import { quoteName } from '../core/sql-text.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from '../training/column-kinds.ts';
import { streamNumbers } from '../training/number-stream.ts';
import { compareCategories } from './category-drift.ts';
import { compareNumbers, numericSample, type Comparison } from './numeric-drift.ts';
import type { Periods } from './periods.ts';

interface Side {
  relation: string;
  periods: Periods;
}

export interface Sides {
  session: Session;
  training: Side;
  checked: Side;
}

/** A column of all the checked rows, and of each period, against the training rows. */
export interface ColumnComparison {
  overall: Comparison;
  byPeriod: Comparison[];
}

export function compareColumn(sides: Sides, column: Column): Promise<ColumnComparison> {
  const name = quoteName(column.name);
  switch (kindOf(column)) {
    case 'number':
      return compareNumeric(sides, name, (value) => String(Number(value.toPrecision(4))));
    case 'date':
    case 'timestamp':
      return compareNumeric(sides, `epoch_ms(${name})`, formatTime);
    default:
      return compareCategorical(sides, `${name}::VARCHAR`);
  }
}

function formatTime(milliseconds: number): string {
  const date = new Date(milliseconds);
  return Number.isNaN(date.getTime()) ? '?' : date.toISOString().slice(0, 10);
}

async function compareNumeric(
  { session, training, checked }: Sides,
  expression: string,
  format: (value: number) => string,
): Promise<ColumnComparison> {
  const expected = numericSample((await readNumbers(session, training, expression)).all);
  const { all, byPeriod } = await readNumbers(session, checked, expression);
  const compare = (values: Float64Array): Comparison =>
    compareNumbers(expected, numericSample(values), format);
  const overall = compare(all);
  return { overall, byPeriod: byPeriod.length === 1 ? [overall] : byPeriod.map(compare) };
}

/** One column at a time is held in memory, laid out so that each period is a slice of it. */
async function readNumbers(
  session: Session,
  { relation, periods }: Side,
  expression: string,
): Promise<{ all: Float64Array; byPeriod: Float64Array[] }> {
  let total = 0;
  const starts = periods.list.map(({ rows }) => (total += rows) - rows);
  const all = new Float64Array(total);
  const next = [...starts];
  for await (const { columns } of streamNumbers(session, relation, [expression, periods.index])) {
    const [values, indices] = columns as [Float64Array, Float64Array];
    indices.forEach((period, row) => (all[next[period]!++] = values[row]!));
  }
  return { all, byPeriod: starts.map((start, period) => all.subarray(start, next[period])) };
}

async function compareCategorical(
  { session, training, checked }: Sides,
  expression: string,
): Promise<ColumnComparison> {
  const expected = (await countCategories(session, training, expression)).all;
  const { all, byPeriod } = await countCategories(session, checked, expression);
  return {
    overall: compareCategories(expected, all),
    byPeriod: byPeriod.map((counts) => compareCategories(expected, counts)),
  };
}

type Counts = Map<string | null, number>;

async function countCategories(
  session: Session,
  { relation, periods }: Side,
  expression: string,
): Promise<{ all: Counts; byPeriod: Counts[] }> {
  const all: Counts = new Map();
  const byPeriod = periods.list.map((): Counts => new Map());
  const groups = await session.rows<{ value: string | null; period: number; rows: number }>(
    `SELECT ${expression} AS value, (${periods.index})::INTEGER AS period, count(*)::DOUBLE AS rows
     FROM (${relation}) GROUP BY 1, 2`,
  );
  for (const { value, period, rows } of groups) {
    all.set(value, (all.get(value) ?? 0) + rows);
    byPeriod[period]!.set(value, rows);
  }
  return { all, byPeriod };
}
