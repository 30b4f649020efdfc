import type { Session } from '../duckdb.ts';
import type { Basis } from './distribution.ts';
import { squarable, type ProfiledColumn } from './profiled-column.ts';

/** Pearson's correlation of every pair, over the rows where both are finite. */
export async function readCorrelations(
  session: Session,
  { table }: Basis,
  columns: ProfiledColumn[],
): Promise<(number | null)[][]> {
  const numbers = columns.map(({ alias, number = alias }) => `${squarable(number)} AS ${alias}`);
  const triangle = columns.map(
    (a, row) =>
      `[${columns
        .slice(0, row + 1)
        .map((b) => `corr(${a.alias}, ${b.alias})`)
        .join(', ')}]`,
  );
  const { lower } = await session.row<{ lower: (number | null)[][] }>(
    `SELECT [${triangle.join(', ')}] AS lower FROM (SELECT ${numbers.join(', ')} FROM ${table})`,
  );
  return columns.map((_, row) =>
    columns.map((_, column) => {
      const value = lower[Math.max(row, column)]?.[Math.min(row, column)] ?? NaN;
      return Number.isFinite(value) ? Math.max(-1, Math.min(1, value)) : null;
    }),
  );
}
