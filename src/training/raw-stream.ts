import { quoteName } from '../core/sql-text.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from './column-kinds.ts';
import type { RawRows, RawValue } from './outside-model.ts';

const BATCH_CELLS = 500_000;

function rawSql(column: Column): string {
  const name = quoteName(column.name);
  const kind = kindOf(column);
  if (kind === 'date' || kind === 'timestamp') return `epoch_us(${name})::DOUBLE`;
  // A double would round a large id.
  return kind === 'boolean' || column.type === 'BIGINT'
    ? name
    : `${name}::${kind === 'number' ? 'DOUBLE' : 'VARCHAR'}`;
}

/** The `inputs` of a relation's rows, and the value of one further expression, NaN for null. */
export async function* streamRaw(
  session: Session,
  relation: string,
  inputs: Column[],
  alongside = '0',
): AsyncGenerator<RawRows & { other: Float64Array }> {
  const list = [...inputs.map(rawSql), `coalesce((${alongside})::DOUBLE, 'NaN')`];
  let columns = list.map((): RawValue[] => []);
  function take() {
    const other = Float64Array.from(columns.pop() as number[]);
    const batch = { rows: other.length, columns, other };
    columns = list.map(() => []);
    return batch;
  }
  for await (const chunk of session.chunks(`SELECT ${list.join(', ')} FROM (${relation})`)) {
    columns.forEach((column, at) => column.push(...(chunk.getColumnValues(at) as RawValue[])));
    if (columns[0]!.length * list.length >= BATCH_CELLS) yield take();
  }
  if (columns[0]!.length > 0) yield take();
}

/** All the rows of a small relation. */
export async function readRaw(
  session: Session,
  relation: string,
  inputs: Column[],
): Promise<RawRows> {
  const cells = await session.cells(`SELECT ${inputs.map(rawSql).join(', ')} FROM (${relation})`);
  return { rows: cells[0]?.length ?? 0, columns: cells as RawValue[][] };
}
