import type { QueryRows, TableRows } from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import { countRows, scanSql } from '../delta/scan.ts';
import { liveRows } from '../delta/statistics.ts';
import type { Snapshot } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { keptResult } from './kept-results.ts';

export interface RowRange {
  offset: number;
  limit: number;
}

/** A grid's rows before any sort or filter. */
export interface RowSource {
  /** The same only for the same rows. */
  identity: string;
  version?: number;
  columns: Column[];
  count: () => Promise<number>;
  /** A relation whose two extra columns, `__file` and `__row`, give its order. */
  positioned: () => Promise<string>;
  /** A relation of a range, if that can be found without passing the rows before it. */
  seek: (range: RowRange) => Promise<string | undefined>;
}

export function limitSql({ offset, limit }: RowRange): string {
  return `LIMIT ${limit} OFFSET ${offset}`;
}

export async function querySource(
  lakehouse: Lakehouse,
  session: Session,
  rows: QueryRows,
): Promise<RowSource> {
  const { table, columns, position } = await keptResult(lakehouse, session, rows);
  return {
    identity: table,
    columns,
    count: () => session.count(`FROM ${table}`),
    positioned: () => Promise.resolve(`SELECT *, 0 AS __file, ${position} AS __row FROM ${table}`),
    seek: ({ offset, limit }) =>
      Promise.resolve(`FROM ${table} WHERE ${position} >= ${offset} LIMIT ${limit}`),
  };
}

export async function tableSource(
  lakehouse: Lakehouse,
  session: Session,
  rows: TableRows,
): Promise<RowSource> {
  const at = rows.version === undefined ? undefined : { version: rows.version };
  const { version, snapshot } = await lakehouse.snapshot(session, rows.table, at);
  return {
    identity: `${snapshot.storage.root} ${snapshot.id} ${snapshot.version}`,
    version,
    columns: snapshot.columns,
    count: () => countRows(session, snapshot),
    positioned: () => scanSql(session, snapshot, { positions: true }),
    seek: (range) => seekInFiles(session, snapshot, range),
  };
}

/** Uses the log's row counts to open only the files that hold a range. */
async function seekInFiles(
  session: Session,
  snapshot: Snapshot,
  { offset, limit }: RowRange,
): Promise<string | undefined> {
  const files: Snapshot['files'] = [];
  let [passed, skipped] = [0, 0];
  for (const file of snapshot.files) {
    const rows = liveRows(file);
    if (rows === undefined) return undefined;
    if (passed + rows <= offset) skipped += rows;
    else files.push(file);
    passed += rows;
    if (passed >= offset + limit) break;
  }
  const scan = await scanSql(session, snapshot, { files, positions: true });
  const start = offset - skipped;
  // Without deleted rows, a row's number is its place, and DuckDB can jump to its row group.
  return files.length === 1 && !files[0]?.deletionVector
    ? `FROM (${scan}) WHERE __row >= ${start} AND __row < ${start + limit}`
    : `FROM (${scan}) ${limitSql({ offset: start, limit })}`;
}
