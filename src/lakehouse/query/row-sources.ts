import type { QueryRows, TableRows } from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import { rangeSql, type RowRange } from '../delta/scan-range.ts';
import { countRows, scanSql, type ColumnPredicate } from '../delta/scan.ts';
import type { Session } from '../duckdb.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { keptResult } from './kept-results.ts';

/** A grid's rows before any sort or filter. */
export interface RowSource {
  /** The same only for the same rows. */
  identity: string;
  version?: number;
  columns: Column[];
  count: () => Promise<number>;
  /** A relation whose two extra columns, `__file` and `__row`, give its order. It may lack rows that fail `skip`. */
  positioned: (skip: readonly ColumnPredicate[]) => Promise<string>;
  /** A relation of a range, if that can be found without passing the rows before it. */
  seek: (range: RowRange) => Promise<string | undefined>;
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
    positioned: (skip) => scanSql(session, snapshot, { skip, positions: true }),
    seek: (range) => rangeSql(session, snapshot, range),
  };
}
