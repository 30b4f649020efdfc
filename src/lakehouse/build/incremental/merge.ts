/**
 * The row that is kept for a key is the first in a fixed order. So the first of all rows is the
 * first among the new ones and the one that is stored, and no other stored row need be looked at.
 */
import { quoteName } from '../../../core/sql-text.ts';
import type { Column } from '../../../protocol/tables.ts';
import { nameList } from '../../columns.ts';
import { scanSql } from '../../delta/scan.ts';
import { filesThatMayMatch, type ColumnPredicate } from '../../delta/skipping.ts';
import type { AddFile, Snapshot } from '../../delta/table.ts';
import type { Session } from '../../duckdb.ts';
import { asQueried } from './stored-rows.ts';

/** A merge needs these names for the places of rows. */
export const MERGE_COLUMNS = ['rowid', '__file', '__row'];

const RIVALS_TABLE = 'temp.__rivals';
const BOUNDED_TYPES = /^(VARCHAR|DATE|TIMESTAMP|(TINY|SMALL|BIG)INT|INTEGER)$/;

/** Stored files that lose a row, and what is left of them. */
export interface Rewrite {
  files: AddFile[];
  /** With `__row`, the row's place in its file. */
  rows: string;
}

/**
 * A rival is a stored row with the key of a new row. Copies them to the work table, where only they
 * have a `__file` and a `__row`, and gives the files that `__file` counts.
 */
export async function addRivals(
  session: Session,
  table: Snapshot,
  work: string,
  { identity, columns }: { identity: Column[]; columns: Column[] },
): Promise<AddFile[]> {
  const matching = async (files: AddFile[]): Promise<string> => {
    const stored = await scanSql(session, table, { files, positions: true });
    return `SELECT * FROM (SELECT ${asQueried(columns)}, __file, __row FROM (${stored}))
      SEMI JOIN ${work} USING (${nameList(identity)})`;
  };
  // Statistics rule out files, then the key columns alone do, and only the rest is read whole.
  const inRange = filesThatMayMatch(table, table.files, await keyRanges(session, work, identity));
  const files =
    inRange.length > 1 ? await filesIn(session, await matching(inRange), inRange) : inRange;
  await session.run(`
    CREATE TEMP TABLE ${RIVALS_TABLE} AS ${await matching(files)};
    ALTER TABLE ${work} ADD COLUMN __file BIGINT;
    ALTER TABLE ${work} ADD COLUMN __row BIGINT;
    INSERT INTO ${work} BY NAME FROM ${RIVALS_TABLE}`);
  return files;
}

/**
 * Once the work table has one row for each key, takes the rivals that won back out of it, and gives
 * the files of those that lost. Without partitions each file is rewritten alone, to keep its place.
 */
export async function settleRivals(
  session: Session,
  table: Snapshot,
  work: string,
  files: AddFile[],
): Promise<Rewrite[]> {
  await session.run(`
    DELETE FROM ${RIVALS_TABLE} AS rival USING ${work} AS kept
      WHERE rival.__file = kept.__file AND rival.__row = kept.__row;
    DELETE FROM ${work} WHERE __file IS NOT NULL`);
  const losing = await filesIn(session, `FROM ${RIVALS_TABLE}`, files);
  if (losing.length === 0) return [];

  const groups = table.partitionColumns.length > 0 ? [losing] : losing.map((file) => [file]);
  const rewrites: Rewrite[] = [];
  for (const group of groups) {
    const indexes = `[${group.map((file) => files.indexOf(file)).join(', ')}]`;
    const stored = await scanSql(session, table, { files: group, positions: true });
    const rows = `SELECT * FROM (${stored}) WHERE ${place('__file')} NOT IN (
      SELECT ${place(`(list_position(${indexes}, __file) - 1)::BIGINT`)} FROM ${RIVALS_TABLE}
      WHERE list_contains(${indexes}, __file))`;
    rewrites.push({ files: group, rows });
  }
  return rewrites;
}

/** One number for a row's file and its place in it, which is quicker to look up than two. */
function place(file: string): string {
  return `(${file} * ${2 ** 40} + __row)`;
}

async function filesIn(session: Session, rows: string, files: AddFile[]): Promise<AddFile[]> {
  const found = await session.rows<{ file: bigint }>(
    `SELECT DISTINCT __file AS file FROM (${rows})`,
  );
  const indexes = new Set(found.map(({ file }) => Number(file)));
  return files.filter((_, index) => indexes.has(index));
}

async function keyRanges(
  session: Session,
  work: string,
  identity: readonly Column[],
): Promise<ColumnPredicate[]> {
  const predicates: ColumnPredicate[] = [];
  for (const { name: column } of identity.filter(({ type }) => BOUNDED_TYPES.test(type))) {
    const { low, high } = await session.row<{ low: string | null; high: string | null }>(
      `SELECT min(${quoteName(column)})::VARCHAR AS low, max(${quoteName(column)})::VARCHAR AS high
       FROM ${work}`,
    );
    predicates.push({ column, op: '>=', values: [low] }, { column, op: '<=', values: [high] });
  }
  return predicates;
}
