import { MedallionError } from '../../core/errors.ts';
import type { RowSelection } from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import { findColumn, nameList } from '../columns.ts';
import { limitSql, type RowRange } from '../delta/scan-range.ts';
import type { Session } from '../duckdb.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { KeptTables } from './kept-tables.ts';
import { filterPredicates, filterSql, sortTerms } from './row-filters.ts';
import { querySource, tableSource } from './row-sources.ts';

/** Sorted rows lie all over a table, so many pages' worth cost no more to fetch than one. */
const BLOCK_ROWS = 5000;
const sortedBlocks = new KeptTables<object>(16);

/** The rows that a grid selects, always in the same order. */
export interface SelectedRows {
  version?: number;
  columns: Column[];
  count: () => Promise<number>;
  /** A relation with these columns of all the rows, or of a range of them. */
  relation: (columns: readonly Column[], range?: RowRange) => Promise<string>;
}

export async function selectRows(
  lakehouse: Lakehouse,
  session: Session,
  { source: wanted, sort = [], filters = [] }: RowSelection,
): Promise<SelectedRows> {
  const source = await ('table' in wanted
    ? tableSource(lakehouse, session, wanted)
    : querySource(lakehouse, session, wanted));
  refuseReservedNames(source.columns);
  const order = `ORDER BY ${[...sortTerms(sort, source.columns), '__file', '__row'].join(', ')}`;
  const condition = await filterSql(session, filters, source.columns);
  const skip = filterPredicates(filters, source.columns);
  const filtered = async (): Promise<string> =>
    `FROM (${await source.positioned(skip)}) WHERE ${condition}`;

  /** Sorts the keys alone, and then fetches the other columns of the rows that were picked. */
  async function sortedRange(names: string, { offset, limit }: RowRange): Promise<string> {
    const start = offset - (offset % BLOCK_ROWS);
    const blocks = Math.ceil((offset + limit - start) / BLOCK_ROWS);
    const block = limitSql({ offset: start, limit: blocks * BLOCK_ROWS });
    const key = JSON.stringify([source.identity, names, condition, order, block]);
    const { table } = await sortedBlocks.get(session, key, async (name) => {
      await session.run(`CREATE TABLE ${name} AS SELECT ${names} FROM (${await source.positioned(skip)})
        SEMI JOIN (SELECT __file, __row ${await filtered()} ${order} ${block}) USING (__file, __row)
        ${order}`);
      return {};
    });
    return `FROM ${table} ${limitSql({ offset: offset - start, limit })}`;
  }

  return {
    version: source.version,
    columns: source.columns,
    count: async () => (filters.length > 0 ? session.count(await filtered()) : source.count()),
    async relation(columns, range) {
      const names = nameList(columns);
      if (!range) return `SELECT ${names} ${await filtered()} ${sort.length > 0 ? order : ''}`;
      if (sort.length > 0) return sortedRange(names, range);
      const sought = filters.length > 0 ? undefined : await source.seek(range);
      return `SELECT ${names} FROM (${sought ?? `${await filtered()} ${limitSql(range)}`})`;
    },
  };
}

function refuseReservedNames(columns: readonly Column[]): void {
  const taken = findColumn('__file', columns) ?? findColumn('__row', columns);
  if (!taken) return;
  throw new MedallionError(
    'unsupported',
    `The grid needs the name ${taken.name} for itself. Select that column under another name.`,
  );
}
