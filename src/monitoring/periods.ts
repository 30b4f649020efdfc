import { MedallionError } from '../core/errors.ts';
import { quoteName, quoteText } from '../core/sql-text.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Column } from '../protocol/tables.ts';
import { codeSql } from '../training/encoding.ts';
import type { Period } from './aggregates.ts';
import { MISSING_LABEL } from './numeric-drift.ts';

export const MOST_PERIODS = 1000;

/** Some rows, counted and divided by period. */
export interface Division {
  rows: number;
  /** Oldest first. Empty with no period column. */
  periods: Period[];
  /** SQL for a row's place in `periods`. */
  index: string;
}

export async function divideRows(
  session: Session,
  relation: string,
  column: Column | undefined,
): Promise<Division> {
  if (!column) return { rows: await session.count(relation), periods: [], index: '0' };

  const name = quoteName(column.name);
  const label = `coalesce(${name}::VARCHAR, ${quoteText(MISSING_LABEL)})`;
  const periods = await session.rows<Period>(
    `SELECT ${label} AS label, count(*)::DOUBLE AS rows FROM (${relation})
     GROUP BY 1 ORDER BY min(${name}) LIMIT ${MOST_PERIODS + 1}`,
  );
  refuseTooManyPeriods(column, periods);
  const labels = periods.map((period) => period.label);
  const rows = periods.reduce((sum, period) => sum + period.rows, 0);
  return { rows, periods, index: codeSql(label, labels) };
}

/** The numbers of each period's rows, given the place in `periods` of each row. */
export function rowsByPeriod(periods: Period[], places: Float64Array): Uint32Array[] {
  const members = periods.map(({ rows }) => new Uint32Array(rows));
  const filled = new Uint32Array(periods.length);
  for (let row = 0; row < places.length && periods.length > 0; row++) {
    const place = places[row]!;
    members[place]![filled[place]!++] = row;
  }
  return members;
}

export function refuseTooManyPeriods(column: Column, periods: Period[]): void {
  if (periods.length > MOST_PERIODS) {
    throw new MedallionError(
      'data',
      `${column.name} has over ${MOST_PERIODS} values, too many for periods. ` +
        'Set monitor.period to a coarser column, such as a month.',
    );
  }
}
