import { quoteName } from '../core/sql-text.ts';
import { nameList } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import { type Fold, type RowOrder, holdOut } from '../learn/splits/partition.ts';
import type { SplitSettings } from '../project/model-schema.ts';
import { readOrigin } from './origin.ts';
import { collector, readRowOrder } from './row-order.ts';
import { attachColumn, checksumSql } from './side-table.ts';
import type { StoredModel } from './stored-model.ts';
import { labelledRows } from './target.ts';

const DEFAULT_TEST_SHARE = 0.2;

export function rowRange(start: number, end: number): Uint32Array {
  const rows = new Uint32Array(end - start);
  for (let i = 0; i < rows.length; i++) rows[i] = start + i;
  return rows;
}

export function splitByShare(order: RowOrder, { test = DEFAULT_TEST_SHARE }: SplitSettings): Fold {
  return holdOut(rowRange(0, order.ranks.length), order, test);
}

/** The very rows that a model was trained or tested on, with every column of their table. */
export async function originRows(
  lakehouse: Lakehouse,
  session: Session,
  model: StoredModel,
  part: 'train' | 'test',
): Promise<string> {
  const { split } = model.origin;
  const { columns, parts } = await readOrigin(lakehouse, session, model.origin);
  const target = { name: model.target, type: model.targetType };
  if (parts.length === 2) return labelledRows(parts[part === 'train' ? 0 : 1], target);

  const sql = labelledRows(parts[0], target);
  const count = await session.count(sql);
  const witnesses = [model.target, ...model.key, ...model.inputs.slice(0, 3).map((c) => c.name)];
  const checksum = checksumSql(witnesses.map(quoteName));
  const checksums = new Float64Array(count);
  const rows = { ...model, sql, count, columns, split };
  const order = await readRowOrder(session, rows, [collector(checksum, checksums)]);

  const chosen = new Float64Array(count);
  const { trainRows, heldRows } = splitByShare(order, split);
  (part === 'train' ? trainRows : heldRows).forEach((row) => (chosen[row] = 1));
  const beside = await attachColumn(session, { relation: sql, checksum, type: 'BOOLEAN' }, [
    { rows: count, columns: [checksums, chosen] },
  ]);
  return `SELECT ${nameList(columns)} FROM ${beside.from} WHERE ${beside.value}`;
}
