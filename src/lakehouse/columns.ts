import { MedallionError, type ErrorReason, type SourceLocation } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import { suggest } from '../core/suggest.ts';
import type { Column } from '../protocol/tables.ts';

/** Finds a column in any letter case, as SQL would. `owner` names the table in the message. */
export function columnNamed(
  name: string,
  columns: readonly Column[],
  owner: string,
  { reason = 'project', location }: { reason?: ErrorReason; location?: SourceLocation } = {},
): Column {
  const column = columns.find((known) => known.name === name) ?? findColumn(name, columns);
  if (column) return column;
  const advice = suggest(
    name,
    columns.map((known) => known.name),
  );
  throw new MedallionError(reason, `${owner} has no column "${name}". ${advice}`, { location });
}

export function findColumn(name: string, columns: readonly Column[]): Column | undefined {
  return columns.find((column) => column.name.toLowerCase() === name.toLowerCase());
}

export function nameList(columns: readonly Pick<Column, 'name'>[]): string {
  return columns.map(({ name }) => quoteName(name)).join(', ');
}

/** A relation with these columns and no rows. */
export function emptyRelation(columns: readonly Column[]): string {
  const nulls = columns.map(({ name, type }) => `CAST(NULL AS ${type}) AS ${quoteName(name)}`);
  return `SELECT ${nulls.join(', ')} WHERE false`;
}

/**
 * How a table made from these columns can number its rows. DuckDB's own `rowid` is free, but a
 * column of that name hides it, and then `selection` must be added to the select list.
 */
export function rowNumbering(columns: readonly Column[]): { name: string; selection: string } {
  return findColumn('rowid', columns)
    ? { name: '__position', selection: ', row_number() OVER () - 1 AS __position' }
    : { name: 'rowid', selection: '' };
}
