import type { Session } from '../duckdb.ts';
import { LONGEST_TEXT, squarable, type ProfiledColumn } from './profiled-column.ts';

/** What one pass over every row tells of a column. */
export interface Totals {
  present: bigint;
  distinct?: bigint;
  min?: string | null;
  max?: string | null;
  finite?: bigint;
  zeros?: bigint;
  low?: number | null;
  high?: number | null;
  mean?: number | null;
  std?: number | null;
}

/**
 * `oneIn` asks for a column's distinct values to be counted: all of them for 1, and otherwise those
 * whose hash is a multiple of it. That errs far less than DuckDB's `approx_count_distinct`.
 */
export async function readTotals(
  session: Session,
  rows: string,
  requests: { column: ProfiledColumn; oneIn: number | undefined }[],
): Promise<Record<string, Totals>> {
  const structs = requests.map(({ column, oneIn }) => {
    const figures = Object.entries({ ...figuresOf(column), ...distinctOf(column, oneIn) });
    return `{${figures.map(([name, sql]) => `'${name}': ${sql}`).join(', ')}} AS ${column.alias}`;
  });
  // DuckDB would work a CASE out again for each aggregate that holds it.
  const prepared = requests.flatMap(({ column: { alias, kind, finite } }) => [
    `${finite} AS ${alias}_finite`,
    ...(kind === 'number' ? [`${squarable(`${alias}::DOUBLE`)} AS ${alias}_squarable`] : []),
  ]);
  return session.row<Record<string, Totals>>(
    `SELECT ${structs.join(', ')} FROM (SELECT *, ${prepared.join(', ')} FROM (${rows}))`,
  );
}

function figuresOf({ alias, kind, number }: ProfiledColumn): Record<string, string> {
  const finite = `${alias}_finite`;
  const counts = { present: `count(${alias})` };
  if (kind === 'other') return counts;
  const [min, max] = [`min(${finite})`, `max(${finite})`];
  const text = (value: string): string => `left(${value}::VARCHAR, ${LONGEST_TEXT})`;
  const range = { ...counts, min: text(min), max: text(max) };
  if (number === undefined) return range;

  const toNumber = (value: string): string =>
    kind === 'time' ? `epoch_ms(${value})::DOUBLE` : `${value}::DOUBLE`;
  const span = { ...range, finite: `count(${finite})`, low: toNumber(min), high: toNumber(max) };
  if (kind === 'time') return span;
  return {
    ...span,
    zeros: `coalesce(count_if(${alias} = 0), 0)`,
    mean: `avg(${alias}_squarable)`,
    std: `stddev_samp(${alias}_squarable)`,
  };
}

function distinctOf({ alias }: ProfiledColumn, oneIn: number | undefined): Record<string, string> {
  if (oneIn === undefined) return {};
  if (oneIn === 1) return { distinct: `count(DISTINCT ${alias})` };
  const chosen = `hash(${alias}) % ${oneIn}::UBIGINT = 0`;
  return { distinct: `count(DISTINCT ${alias}) FILTER (${chosen}) * ${oneIn}` };
}
