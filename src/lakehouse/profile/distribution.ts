import { QUANTILE_LEVELS, type ColumnProfile, type HistogramBin } from '../../protocol/profile.ts';
import type { Session } from '../duckdb.ts';
import { LONGEST_TEXT, type ProfiledColumn } from './profiled-column.ts';

const TOP_VALUES = 10;
const BINS = 20;

/** A temporary table of all the rows or a sample, and how many rows each of its own stands for. */
export interface Basis {
  table: string;
  weight: number;
}

export interface Frequencies {
  /** Among the rows of the basis. */
  distinct: number;
  top: ColumnProfile['top_values'];
}

export async function readFrequencies(
  session: Session,
  { table, weight }: Basis,
  { alias }: ProfiledColumn,
): Promise<Frequencies> {
  const rows = await session.rows<{ value: string; seen: bigint; kinds: bigint }>(`
    WITH counts AS MATERIALIZED (
      SELECT ${alias}, count(*) AS seen FROM ${table} WHERE ${alias} IS NOT NULL GROUP BY ALL
    )
    SELECT left(${alias}::VARCHAR, ${LONGEST_TEXT}) AS value, seen,
      (SELECT count(*) FROM counts) AS kinds
    FROM (FROM counts ORDER BY seen DESC, ${alias} LIMIT ${TOP_VALUES})
    ORDER BY seen DESC, ${alias}`);
  // A value that a sample holds once may be no commoner than any other.
  const telling = rows.filter(({ seen }) => weight === 1 || seen > 1n);
  return {
    distinct: Number(rows[0]?.kinds ?? 0),
    top: telling.map(({ value, seen }) => ({ value, count: Math.round(Number(seen) * weight) })),
  };
}

/** The quantiles and the histogram of a column whose finite values run from `low` to `high`. */
export async function readShape(
  session: Session,
  { table, weight }: Basis,
  { number, isInteger }: ProfiledColumn,
  { low, high }: { low?: number | null; high?: number | null },
): Promise<Pick<ColumnProfile, 'quantiles' | 'histogram'>> {
  if (number === undefined || typeof low !== 'number' || typeof high !== 'number') {
    return { quantiles: [], histogram: [] };
  }
  const edges = binEdges(low, high, isInteger);
  const lows = edges.slice(0, -1);
  // DuckDB's bins include their upper edge, so it is given the mirror image. Halving is exact, and
  // keeps the gap between two huge values from overflowing.
  const { halves, mirrored } = await session.row<{
    halves: number[] | null;
    mirrored: bigint[] | null;
  }>(`
    SELECT quantile_cont(x / 2, [${QUANTILE_LEVELS.join(', ')}]) AS halves,
      map_values(histogram(-x, '[${lows.map((edge) => -edge).join(', ')}]'::DOUBLE[])) AS mirrored
    FROM (SELECT ${number} AS x FROM ${table})`);

  const histogram = lows.map((edge, bin): HistogramBin => ({
    low: edge,
    high: edges[bin + 1] ?? high,
    count: Math.round(Number(mirrored?.[lows.length - 1 - bin] ?? 0) * weight),
  }));
  const quantiles = QUANTILE_LEVELS.flatMap((level, index) => {
    const half = halves?.[index];
    return half === undefined ? [] : { level, value: 2 * half };
  });
  return { quantiles, histogram };
}

/** Bins of integers each span as many of them, or the histogram would show false teeth. */
function binEdges(low: number, high: number, isInteger: boolean): number[] {
  if (isInteger && Number.isSafeInteger(Math.abs(low) + Math.abs(high))) {
    const width = Math.ceil((high - low + 1) / BINS);
    const bins = Math.ceil((high - low + 1) / width);
    return Array.from({ length: bins + 1 }, (_, edge) => low + edge * width);
  }
  const inner = Array.from(
    { length: BINS },
    (_, edge) => (low / BINS) * (BINS - edge) + (high / BINS) * edge,
  )
    .slice(1)
    .filter((edge) => edge > low && edge < high);
  return [low, ...new Set(inner.sort((a, b) => a - b)), high];
}
