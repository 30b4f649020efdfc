/**
 * One version gives one row the same score every time. So while the recipe holds, only the rows
 * that differ from those of the last scoring are predicted. Scores are replaced by key and period,
 * so all rows that share those with a changed row are predicted with it.
 */
import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { digestOf } from '../core/digest.ts';
import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import { NeedsFullBuild } from '../lakehouse/build/incremental/full-build.ts';
import { requireRepeatable } from '../lakehouse/build/incremental/repeatable.ts';
import { findTable } from '../lakehouse/catalog.ts';
import { findColumn, nameList } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import { notedVersions } from '../lakehouse/latest-versions.ts';
import { enclosedCondition } from '../lakehouse/query/condition.ts';
import { sql, sqlAt } from '../lakehouse/query/mapped-sql.ts';
import { parseStatement } from '../lakehouse/query/statement.ts';
import type { TableRead } from '../lakehouse/read-table.ts';
import type { ScorePlan } from './score-plan.ts';
import type { ScoreTable } from './write-scores.ts';

/** Past this share of the rows, copying the changed ones costs more than predicting the rest. */
const MAX_CHANGED_SHARE = 0.75;

interface Place {
  lakehouse: Lakehouse;
  session: Session;
}

interface ChangedRows extends AsyncDisposable {
  /** A relation of every session of the lakehouse, always in the same order. */
  sql: string;
  /** How many of the plan's rows are not among them. */
  unchanged: number;
}

/** What a version number does not tell of each input: which table it is, and how it is looked up. */
export async function inputIdentity(
  { lakehouse, session }: Place,
  plan: ScorePlan,
): Promise<string> {
  // Bands whose file was lost are worked out again, and may then differ.
  const parts: unknown[] = [plan.edges];
  for (const [name, version] of Object.entries(plan.read.inputs)) {
    const { snapshot } = await lakehouse.snapshot(session, name, { version });
    const spec = findTable(lakehouse.project, name)?.spec;
    parts.push([snapshot.id, spec?.key, spec?.timestamp, spec?.latest]);
  }
  return digestOf(parts);
}

/** Undefined where all rows are to be predicted. */
export async function changedRows(
  place: Place,
  plan: ScorePlan,
  destination: ScoreTable,
): Promise<ChangedRows | undefined> {
  const { session } = place;
  const before = await rowsScoredBefore(place, plan, destination);
  if (!before) return undefined;

  const { carried, model, target, read } = plan;
  const used = read.columns.filter((column) =>
    findColumn(column.name, [...carried, ...model.inputs, ...(target ? [target] : [])]),
  );
  const group = nameList(carried);
  const signed = (rows: string, sign: string, counts: number): string =>
    `SELECT ${group}, ${sign}hash(${nameList(used)})::HUGEINT AS __hash, ${counts} AS __rows FROM (${rows})`;
  // The hashes of rows that are on both sides cancel out.
  await session.run(`
    CREATE OR REPLACE TEMP TABLE changed_groups AS
      SELECT ${group}, sum(__rows) AS __rows
      FROM (${signed(read.sql, '+', 1)} UNION ALL ${signed(before.sql, '-', 0)})
      GROUP BY ${group} HAVING sum(__hash) <> 0 OR sum(2 * __rows - 1) <> 0`);
  const { changed } = await session.row<{ changed: number }>(
    'SELECT coalesce(sum(__rows), 0)::DOUBLE AS changed FROM changed_groups',
  );
  const rows = await session.count(read.sql);
  if (rows === 0 || changed > MAX_CHANGED_SHARE * rows) return undefined;

  const table = `memory.main.${quoteName(`changed ${randomUUID()}`)}`;
  const isSameGroup = carried.map(
    ({ name }) => `picked.${quoteName(name)} IS NOT DISTINCT FROM changed.${quoteName(name)}`,
  );
  await session.run(`
    CREATE TABLE ${table} AS SELECT ${nameList(used)} FROM (${read.sql}) AS picked
      SEMI JOIN changed_groups AS changed ON ${isSameGroup.join(' AND ')}`);
  return {
    sql: `SELECT * FROM ${table}`,
    unchanged: rows - changed,
    async [Symbol.asyncDispose]() {
      // The plan's session runs nothing once it is cancelled.
      using cleaning = await place.lakehouse.session();
      await cleaning.run(`DROP TABLE ${table}`);
    },
  };
}

/** The rows as the last scoring read them, provided that its scores are the ones they would get now. */
async function rowsScoredBefore(
  { lakehouse, session }: Place,
  { table, model, where, read, carried }: ScorePlan,
  destination: ScoreTable,
): Promise<TableRead | undefined> {
  // A command that names a version or rows, or says to rescore, asks for all of them.
  const isRoutine = Object.values(destination.protection).every(Boolean);
  if (!isRoutine || carried.length === 0 || !(await destination.table.exists())) return undefined;
  const last = await destination.table.latestNote();
  const isAsBefore = (field: string): boolean =>
    isDeepStrictEqual(last?.[field], destination.note[field]);
  if (!last?.inputs || !['scoring', 'input_identity'].every(isAsBefore)) return undefined;

  const versions = notedVersions(read.inputs, last.inputs);
  try {
    if (where !== undefined) {
      const condition = sql`SELECT ${enclosedCondition(sqlAt(where, undefined))}`;
      await requireRepeatable(session, await parseStatement(session, condition), 'where');
    }
    const before = await lakehouse.read(session, table, {
      lookups: model.origin.lookups,
      where,
      versions,
    });
    return isDeepStrictEqual(before.columns, read.columns) ? before : undefined;
  } catch (error) {
    // Those versions may have been vacuumed, or lack a column that is read now.
    if (error instanceof NeedsFullBuild || error instanceof MedallionError) return undefined;
    throw error;
  }
}
