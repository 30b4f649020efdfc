import { randomUUID } from 'node:crypto';
import { quoteName } from '../../core/sql-text.ts';
import type { Task } from '../../core/task.ts';
import type { ColumnProfile, TableProfile } from '../../protocol/profile.ts';
import type { Column } from '../../protocol/tables.ts';
import type { Session } from '../duckdb.ts';
import { readCorrelations } from './correlations.ts';
import type { Basis } from './distribution.ts';
import { profileColumns } from './profile-columns.ts';
import { profiledColumn, type ProfiledColumn } from './profiled-column.ts';

/** Reading a few columns at a time bounds memory, however wide the table is. */
const COLUMNS_PER_PASS = 16;
const MOST_CORRELATED = 50;
const SAMPLING = { aboveCells: 20_000_000, rows: 50_000 };

/** The relation is read again for each pass, so it should be a scan and not a costly query. */
export async function profileRelation(
  session: Session,
  relation: string,
  columns: readonly Column[],
  task: Task,
  sampling = SAMPLING,
): Promise<TableProfile> {
  const counted = await session.row<{ rows: bigint }>(
    `SELECT count(*) AS rows FROM (\n${relation}\n)`,
  );
  const rows = Number(counted.rows);
  const sampled = rows > sampling.rows && rows * columns.length > sampling.aboveCells;
  const percent = sampled ? (100 * sampling.rows) / rows : undefined;
  const select = (some: ProfiledColumn[]): string =>
    `SELECT ${some.map(({ name, alias }) => `${quoteName(name)} AS ${alias}`).join(', ')} FROM (\n${relation}\n)`;

  const profiled = columns.map(profiledColumn);
  const profiles: ColumnProfile[] = [];
  const table = quoteName(`profile ${randomUUID()}`);
  const report = (message: string): void => {
    task.signal.throwIfAborted();
    task.progress({ message, fraction: profiles.length / (columns.length + COLUMNS_PER_PASS) });
  };

  while (profiles.length < profiled.length) {
    report(`Profiling columns (${profiles.length} of ${columns.length})`);
    const some = profiled.slice(profiles.length, profiles.length + COLUMNS_PER_PASS);
    const basis = await fillBasis(session, table, select(some), rows, percent);
    profiles.push(...(await profileColumns(session, some, { all: select(some), rows, basis })));
  }

  report('Correlating columns');
  const varying = profiled.filter(
    ({ kind }, index) => kind === 'number' && (profiles[index]?.distinct ?? 0) > 1,
  );
  const correlated = varying.slice(0, MOST_CORRELATED);
  let matrix: (number | null)[][] = [];
  if (correlated.length > 0) {
    const basis = await fillBasis(session, table, select(correlated), rows, percent);
    matrix = await readCorrelations(session, basis, correlated);
  }
  await session.run(`DROP TABLE IF EXISTS ${table}`);

  return {
    rows,
    sample_rows: sampled ? sampling.rows : null,
    columns: profiles,
    correlations: {
      columns: correlated.map(({ name }) => name),
      matrix,
      omitted_columns: varying.length - correlated.length,
      approximate: sampled,
    },
  };
}

async function fillBasis(
  session: Session,
  table: string,
  select: string,
  rows: number,
  percent: number | undefined,
): Promise<Basis> {
  const sample = percent === undefined ? '' : `USING SAMPLE ${percent} PERCENT (bernoulli, 42)`;
  await session.run(`CREATE OR REPLACE TEMP TABLE ${table} AS FROM (${select}) ${sample}`);
  if (percent === undefined) return { table, weight: 1 };
  const { kept } = await session.row<{ kept: bigint }>(`SELECT count(*) AS kept FROM ${table}`);
  return { table, weight: rows / Number(kept) };
}
