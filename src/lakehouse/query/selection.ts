import type { QueryRows, RowSelection, TableRows } from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import { nameList } from '../columns.ts';
import { countRows, scanSql } from '../delta/scan.ts';
import { liveRows } from '../delta/statistics.ts';
import type { Snapshot } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { keptResult } from './kept-results.ts';
import { filterSql, sortTerms } from './row-filters.ts';

export interface RowRange {
  offset: number;
  limit: number;
}

/** The rows that a grid selects, always in the same order. */
export interface SelectedRows {
  version?: number;
  columns: Column[];
  count: () => Promise<number>;
  /** A relation with these columns of all the rows, or of a range of them. */
  relation: (columns: readonly Column[], range?: RowRange) => Promise<string>;
}

/** Rows before any sort or filter. `seek` finds a range without passing the rows before it. */
interface Source extends Omit<SelectedRows, 'relation'> {
  /** What to select from. */
  from: () => Promise<string>;
  /** The columns of `from` that give its order. */
  position: string;
  seek: (columns: string, range: RowRange) => Promise<string | undefined>;
}

export async function selectRows(
  lakehouse: Lakehouse,
  session: Session,
  { source: wanted, sort = [], filters = [] }: RowSelection,
): Promise<SelectedRows> {
  const source = await ('table' in wanted
    ? tableSource(lakehouse, session, wanted)
    : querySource(lakehouse, session, wanted));
  const terms = sortTerms(sort, source.columns);
  const order = terms.length > 0 ? `ORDER BY ${terms.join(', ')}, ${source.position}` : '';
  const condition = await filterSql(session, filters, source.columns);
  const filtered = async (): Promise<string> => `FROM ${await source.from()} WHERE ${condition}`;

  return {
    version: source.version,
    columns: source.columns,
    count: async () => (filters.length > 0 ? session.count(await filtered()) : source.count()),
    async relation(columns, range) {
      const names = nameList(columns);
      const asStored = range && sort.length + filters.length === 0;
      const sought = asStored ? await source.seek(names, range) : undefined;
      return (
        sought ?? `SELECT ${names} ${await filtered()} ${order} ${range ? limitSql(range) : ''}`
      );
    },
  };
}

async function querySource(
  lakehouse: Lakehouse,
  session: Session,
  rows: QueryRows,
): Promise<Source> {
  const { table, columns, position } = await keptResult(lakehouse, session, rows);
  return {
    columns,
    position,
    count: () => session.count(`FROM ${table}`),
    from: () => Promise.resolve(table),
    seek: (names, { offset, limit }) =>
      Promise.resolve(
        `SELECT ${names} FROM ${table} WHERE ${position} >= ${offset} LIMIT ${limit}`,
      ),
  };
}

async function tableSource(
  lakehouse: Lakehouse,
  session: Session,
  rows: TableRows,
): Promise<Source> {
  const at = rows.version === undefined ? undefined : { version: rows.version };
  const { version, snapshot } = await lakehouse.snapshot(session, rows.table, at);
  return {
    version,
    columns: snapshot.columns,
    position: '__file, __row',
    count: () => countRows(session, snapshot),
    from: async () => `(${await scanSql(session, snapshot, { positions: true })})`,
    seek: (names, range) => seekInFiles(session, snapshot, names, range),
  };
}

/** Uses the log's row counts to open only the files that hold a range. */
async function seekInFiles(
  session: Session,
  snapshot: Snapshot,
  names: string,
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
    ? `SELECT ${names} FROM (${scan}) WHERE __row >= ${start} AND __row < ${start + limit}`
    : `SELECT ${names} FROM (${scan}) ${limitSql({ offset: start, limit })}`;
}

function limitSql({ offset, limit }: RowRange): string {
  return `LIMIT ${limit} OFFSET ${offset}`;
}
