import type { DuckDBValue } from '@duckdb/node-api';
import type { Data, DataType } from 'apache-arrow';
import { quoteName } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';

type CellType = 'BOOLEAN' | 'BIGINT' | 'DOUBLE' | 'VARCHAR';

function cellType({ type }: Column): CellType {
  if (type === 'BOOLEAN' || type === 'DOUBLE') return type;
  return /^(U?(TINYINT|SMALLINT|INTEGER)|BIGINT)$/.test(type) ? 'BIGINT' : 'VARCHAR';
}

/** A column as one of the few types that JavaScript holds exactly. */
export function cellSql(column: Column): string {
  return `${quoteName(column.name)}::${cellType(column)}`;
}

/** `cells` has the values of `cellSql`, column by column. */
export async function toArrow(
  columns: readonly Column[],
  cells: readonly DuckDBValue[][],
): Promise<Uint8Array> {
  const arrow = await import('apache-arrow');
  const types = {
    BOOLEAN: new arrow.Bool(),
    BIGINT: new arrow.Int64(),
    DOUBLE: new arrow.Float64(),
    VARCHAR: new arrow.Utf8(),
  };
  const fields = columns.map(
    (column) => new arrow.Field(column.name, types[cellType(column)], true),
  );
  const children = fields.map(({ type }, index) => {
    const builder = arrow.makeBuilder<DataType>({ type, nullValues: [null] });
    for (const value of cells[index] ?? []) builder.append(value);
    return builder.finish().flush() as Data;
  });
  const length = cells[0]?.length ?? 0;
  const rows = arrow.makeData({ type: new arrow.Struct(fields), length, children });
  const batch = new arrow.RecordBatch(new arrow.Schema(fields), rows);
  return arrow.tableToIPC(new arrow.Table(batch), 'stream');
}
