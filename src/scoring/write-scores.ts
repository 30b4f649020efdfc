import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import { findColumn } from '../lakehouse/columns.ts';
import { scanSql } from '../lakehouse/delta/scan.ts';
import type { DeltaTable, Snapshot } from '../lakehouse/delta/table.ts';
import {
  commitWrite,
  discardStaged,
  stageFiles,
  storedColumns,
  type Staged,
} from '../lakehouse/delta/write.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { CommitNote } from '../protocol/history.ts';
import { withCommas } from '../training/wording.ts';

const PERIODS_AT_ONCE = 32;
const MOST_PERIODS = 10_000;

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
  const layoutHolds = isDeepStrictEqual(
    [base?.columns, base?.partitionColumns],
    [columns, partitionBy],
  );
  const into = base && period !== undefined && layoutHolds ? base : undefined;
  const identity = period === undefined ? key : partitionBy;
  const rows = base && !into ? await withSurvivors(session, scores, base, identity) : scores;

  const staged: Staged[] = [];
  try {
    for (const part of period === undefined ? [rows] : await byPeriods(session, rows, period)) {
      staged.push(await stageFiles(session, table, part, { into, partitionBy }));
    }
    const mode = into ? 'replace-partitions' : 'overwrite';
    return (await commitWrite(session, table, staged, { mode, base, note })).version;
  } catch (error) {
    await discardStaged(table, staged);
    throw error;
  }
}

/** Parts the rows into relations of a few periods each, since every open partition holds memory. */
async function byPeriods(session: Session, rows: string, period: string): Promise<string[]> {
  const name = quoteName(period);
  await session.run(
    `CREATE OR REPLACE TEMP TABLE periods AS SELECT value, row_number() OVER (ORDER BY value) - 1 AS place
     FROM (SELECT DISTINCT ${name} AS value FROM (${rows}))`,
  );
  const count = await session.count('FROM periods');
  if (count > MOST_PERIODS) {
    throw new MedallionError(
      'data',
      `The period "${period}" has over ${withCommas(MOST_PERIODS)} values, and each would be a ` +
        'partition. Name a coarser column, such as a month, in monitor.period.',
    );
  }
  if (count <= PERIODS_AT_ONCE) return [rows];
  return Array.from(
    { length: Math.ceil(count / PERIODS_AT_ONCE) },
    (_, part) => `SELECT * FROM (${rows}) AS scores
      SEMI JOIN (SELECT value FROM periods WHERE place // ${PERIODS_AT_ONCE} = ${part}) AS chosen
      ON scores.${name} IS NOT DISTINCT FROM chosen.value`,
  );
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
