import { quoteName } from '../core/sql-text.ts';
import { nameList } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import { type RowOrder, groupsAmong, holdOut, withGap } from '../learn/splits/partition.ts';
import { readOrigin } from './data/origin.ts';
import type { Population } from './data/population.ts';
import { readRowOrder } from './data/row-order.ts';
import { type Reader, collector, readTogether } from './number-stream.ts';
import { attachColumn, checksumSql } from './side-table.ts';
import type { StoredModel } from './stored-model.ts';
import { labelledRows, targetSql } from './target.ts';

const DEFAULT_TEST_SHARE = 0.2;

/** Rows are known by their number in the population. */
export interface Split {
  targets: Float64Array;
  trainRows: Uint32Array;
  testRows: Uint32Array;
  /** With `split.group`: a number for each row, which the rows of a group share. */
  groups?: Float64Array;
  /** For dealing the training rows into folds. It may take a pass over the rows. */
  order: () => Promise<RowOrder>;
}

export function rowRange(start: number, end: number): Uint32Array {
  const rows = new Uint32Array(end - start);
  for (let i = 0; i < rows.length; i++) rows[i] = start + i;
  return rows;
}

/** Whether the split leaves some labelled rows out of both sides. */
const dropsRows = ({ group, gap }: Population['split']): boolean => group !== undefined || !!gap;

/** Where `test_where` picks the test rows, it is the training rows that give way. */
function partedByCondition(trainingCount: number, order: RowOrder) {
  const heldRows = rowRange(trainingCount, order.ranks.length);
  const { groups } = order;
  const tested = groups && groupsAmong(heldRows, groups);
  const trainRows = rowRange(0, trainingCount).filter((row) => !tested?.has(groups![row]!));
  return withGap({ trainRows, heldRows }, order);
}

/** Reads the targets and parts the rows, in a pass that `others` share. */
export async function readSplit(
  session: Session,
  rows: Population,
  others: Reader[],
): Promise<Split> {
  const { count, training, split } = rows;
  const targets = new Float64Array(count);
  const readers = [collector(targetSql(rows), targets), ...others];
  if (training && !dropsRows(split)) {
    await readTogether(session, rows, readers);
    let order: Promise<RowOrder> | undefined;
    return {
      targets,
      trainRows: rowRange(0, training.count),
      testRows: rowRange(training.count, count),
      order: () => (order ??= readRowOrder(session, rows, targets, [])),
    };
  }
  const order = await readRowOrder(session, rows, targets, readers);
  const { trainRows, heldRows } = training
    ? partedByCondition(training.count, order)
    : holdOut(rowRange(0, count), order, split.test ?? DEFAULT_TEST_SHARE);
  const { groups } = order;
  return { targets, trainRows, testRows: heldRows, groups, order: () => Promise.resolve(order) };
}

async function originPopulation(
  lakehouse: Lakehouse,
  session: Session,
  model: StoredModel,
): Promise<Population> {
  const { columns, parts } = await readOrigin(lakehouse, session, model.origin);
  const target = { name: model.target, type: model.targetType };
  const [first, second] = parts.map((each) => labelledRows(each, target)) as [string, string?];
  const sql = second ? `(${first}) UNION ALL (${second})` : first;
  const training = second ? { sql: first, count: await session.count(first) } : undefined;
  return {
    ...model,
    sql,
    count: await session.count(sql),
    columns,
    split: model.origin.split,
    training,
  };
}

/** The split of a stored model, as its training made it. */
export async function originSplit(
  lakehouse: Lakehouse,
  session: Session,
  model: StoredModel,
): Promise<Split> {
  return readSplit(session, await originPopulation(lakehouse, session, model), []);
}

/**
 * The very rows that a model was trained or tested on, with every column of their table. It has
 * `learned` from its training rows or, if it was fitted again after its test, from all of them.
 */
export async function originRows(
  lakehouse: Lakehouse,
  session: Session,
  model: StoredModel,
  part: 'train' | 'test' | 'learned',
): Promise<string> {
  const takesAll = part === 'learned' && model.refit;
  const { split } = model.origin;
  if (split.test_where !== undefined && !takesAll && (part === 'test' || !dropsRows(split))) {
    const { parts } = await readOrigin(lakehouse, session, model.origin);
    return labelledRows(parts[Number(part === 'test')]!, {
      name: model.target,
      type: model.targetType,
    });
  }
  const rows = await originPopulation(lakehouse, session, model);
  const { sql, count, columns } = rows;
  if (takesAll) return sql;

  const witnesses = [model.target, ...model.key, ...model.inputs.slice(0, 3).map((c) => c.name)];
  const checksum = checksumSql(witnesses.map(quoteName));
  const checksums = new Float64Array(count);
  const { trainRows, testRows } = await readSplit(session, rows, [collector(checksum, checksums)]);

  const chosen = new Float64Array(count);
  (part === 'test' ? testRows : trainRows).forEach((row) => (chosen[row] = 1));
  // DuckDB may read the two sides of a union in either order, and only the first is wanted here.
  const first = rows.training ?? rows;
  const beside = await attachColumn(session, { relation: first.sql, checksum, type: 'BOOLEAN' }, [
    { rows: first.count, columns: [checksums, chosen] },
  ]);
  return `SELECT ${nameList(columns)} FROM ${beside.from} WHERE ${beside.value}`;
}
