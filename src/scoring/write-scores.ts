import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import { findColumn } from '../lakehouse/columns.ts';
import { scanSql } from '../lakehouse/delta/scan.ts';
import type { DeltaTable, Snapshot } from '../lakehouse/delta/table.ts';
import { storedColumns, writeTable } from '../lakehouse/delta/write.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { CommitNote } from '../protocol/history.ts';

export interface ScoreTable {
  name: string;
  table: DeltaTable;
  key: string[];
  period: string | undefined;
  note: CommitNote;
}

/** The score table as it is, if there is one. */
export async function earlierScores(
  session: Session,
  { name, table }: Pick<ScoreTable, 'name' | 'table'>,
): Promise<Snapshot | null> {
  const base = (await table.latest(session)) ?? null;
  if (base && !findColumn('scored_at', base.columns)) {
    throw new MedallionError(
      'project',
      `${name} exists and does not hold scores. Name another table in score.into.`,
    );
  }
  return base;
}

/**
 * Puts new scores in place of the old ones of the same periods or, with no period, the same keys.
 * With neither, nothing tells an old score from a new one, so the new ones replace them all.
 */
export async function writeScores(
  session: Session,
  scores: string,
  { name, table, key, period, note }: ScoreTable,
): Promise<number> {
  const base = await earlierScores(session, { name, table });
  const partitionBy = period === undefined ? [] : [period];
  const columns = storedColumns(await session.columns(scores));
  const options = { partitionBy, base, note };
  const layoutHolds = isDeepStrictEqual(
    [base?.columns, base?.partitionColumns],
    [columns, partitionBy],
  );
  if (period !== undefined && layoutHolds) {
    const mode = 'replace-partitions';
    return (await writeTable(session, table, scores, { ...options, mode })).version;
  }

  const identity = period === undefined ? key : partitionBy;
  const rows = base ? await withSurvivors(session, scores, base, identity) : scores;
  return (await writeTable(session, table, rows, { ...options, mode: 'overwrite' })).version;
}

/** The new scores, and the old ones that none of them replaces. */
async function withSurvivors(
  session: Session,
  scores: string,
  base: Snapshot,
  identity: string[],
): Promise<string> {
  const comparable = identity.length > 0 && identity.every((n) => findColumn(n, base.columns));
  if (!comparable) return scores;
  const same = identity
    .map(quoteName)
    .map((name) => `old.${name} IS NOT DISTINCT FROM new.${name}`);
  return `SELECT * FROM (${scores})
          UNION ALL BY NAME
          SELECT old.* FROM (${await scanSql(session, base)}) AS old
          ANTI JOIN (${scores}) AS new ON ${same.join(' AND ')}`;
}
