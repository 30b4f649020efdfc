import { MedallionError, messageOf } from '../../core/errors.ts';
import { findColumn } from '../../lakehouse/columns.ts';
import { compactTable } from '../../lakehouse/delta/compact.ts';
import { writeTable } from '../../lakehouse/delta/write.ts';
import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import { rowsSql } from '../requests/cell-sql.ts';
import type { Cell } from '../requests/cells.ts';
import type { LogTarget } from './prediction-log.ts';

/** Each batch is a file, so every so many commits the small ones are merged. */
const COMMITS_BETWEEN_MERGES = 100;
/** Small, so that a merge holds up the next batch for a second at most. */
const MERGED_BYTES = 16 * 2 ** 20;

/** Adds the rows in one commit. If this throws, none was added. */
export async function appendPredictions(
  lakehouse: Lakehouse,
  { table: name, columns }: LogTarget,
  rows: Cell[][],
): Promise<void> {
  using session = await lakehouse.session();
  const table = lakehouse.writableTable(name);
  const base = await table.latest(session);
  if (base && !findColumn('served_at', base.columns)) {
    throw new MedallionError(
      'project',
      `${name} exists and does not hold served predictions. Name another table in serve.log.`,
    );
  }
  const { version } = await writeTable(session, table, rowsSql(columns, rows), { mode: 'append' });
  if ((version + 1) % COMMITS_BETWEEN_MERGES !== 0) return;
  await compactTable(session, table, { targetBytes: MERGED_BYTES }).catch((error: unknown) => {
    console.error(`The small files of ${name} were not merged. ${messageOf(error)}`);
  });
}
