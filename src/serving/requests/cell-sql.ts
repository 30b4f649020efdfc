import { quoteName, quoteText } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';
import type { Cell } from './cells.ts';

/** A column as text that a cell reader makes the same value of. */
export function exactTextSql({ name, type }: Column): string {
  // A FLOAT's shortest text is another number when read as a DOUBLE.
  return `${quoteName(name)}${type === 'FLOAT' ? '::DOUBLE' : ''}::VARCHAR`;
}

/** These rows as a relation. A value beyond its column's range is null, and spoils no other row. */
export function rowsSql(columns: readonly Column[], rows: Cell[][]): string {
  const cells = columns.map(
    ({ name, type }, at) => `TRY_CAST(__cells[${at + 1}] AS ${type}) AS ${quoteName(name)}`,
  );
  const list = `from_json(${quoteText(JSON.stringify(rows))}, '[["VARCHAR"]]')`;
  return `SELECT ${cells.join(', ')} FROM (SELECT unnest(${list}) AS __cells)`;
}
