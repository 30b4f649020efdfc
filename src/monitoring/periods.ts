import { MedallionError } from '../core/errors.ts';
import { quoteName, quoteText } from '../core/sql-text.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Column } from '../protocol/tables.ts';
import { MISSING_LABEL } from './numeric-drift.ts';

const MOST_PERIODS = 1000;

/** The checked rows, divided by period. With no period column, they are all in one. */
export interface Periods {
  /** Oldest first. */
  list: { label: string; rows: number }[];
  /** SQL for a row's place in `list`. */
  index: string;
}

export async function periodsOf(
  session: Session,
  relation: string,
  column: Column | undefined,
): Promise<Periods> {
  if (!column) return { list: [{ label: '', rows: await session.count(relation) }], index: '0' };

  const name = quoteName(column.name);
  const label = `coalesce(${name}::VARCHAR, ${quoteText(MISSING_LABEL)})`;
  const list = await session.rows<Periods['list'][number]>(
    `SELECT ${label} AS label, count(*)::DOUBLE AS rows FROM (${relation})
     GROUP BY 1 ORDER BY min(${name}) LIMIT ${MOST_PERIODS + 1}`,
  );
  if (list.length > MOST_PERIODS) {
    throw new MedallionError(
      'data',
      `${column.name} has over ${MOST_PERIODS} values, too many for periods. ` +
        'Set monitor.period to a coarser column, such as a month.',
    );
  }
  const labels = list.map((period) => quoteText(period.label)).join(', ');
  return { list, index: `enum_code(${label}::ENUM(${labels}))` };
}
