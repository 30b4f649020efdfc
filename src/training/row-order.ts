import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import { columnNamed } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { RowOrder } from '../learn/splits/partition.ts';
import { drawRows, separateCopies } from '../learn/splits/row-draws.ts';
import type { SplitSettings } from '../project/model-schema.ts';
import type { Column } from '../protocol/tables.ts';
import { FILE_COLUMN } from './check-model.ts';
import { kindOf } from './column-kinds.ts';
import { numberSql } from './encoding.ts';
import { type CountedRows, type Reader, readTogether } from './number-stream.ts';
import { type Target, targetSql } from './target.ts';

/** The labelled rows that a model is trained and tested on. */
export interface Population extends CountedRows, Target {
  columns: Column[];
  key: string[];
  split: SplitSettings;
}

/** Copies the values of one expression into `into`. */
export function collector(expression: string, into: Float64Array): Reader {
  return { expressions: [expression], visit: (batch, first) => into.set(batch.columns[0]!, first) };
}

/** Text goes through MD5, since DuckDB's own hash may change from one release to the next. */
function drawer(columns: Column[], seed: number, draws: Float64Array): Reader {
  const sorted = columns.filter(kindOf).sort((a, b) => (a.name < b.name ? -1 : 1));
  const expressions = sorted.filter((column) => kindOf(column) !== 'text').map(numberSql);
  const texts = sorted
    .filter((column) => kindOf(column) === 'text')
    .map(({ name }) => `coalesce(${quoteName(name)}::VARCHAR, chr(0))`);
  if (texts.length > 0) {
    expressions.push(`md5_number_lower(concat_ws(chr(31), ${texts.join(', ')})) >> 11`);
  }
  return { expressions, visit: (batch, first) => drawRows(batch, seed, draws.subarray(first)) };
}

/** A row is known by its key or, without a key that is unique, by all that it holds. */
async function readDraws(session: Session, rows: Population, others: Reader[]) {
  const draws = new Float64Array(rows.count);
  const draw = async (columns: Column[], alongside: Reader[]): Promise<boolean> => {
    await readTogether(session, rows, [drawer(columns, rows.split.seed, draws), ...alongside]);
    return separateCopies(draws);
  };
  const whole = rows.columns.filter(({ name }) => name !== FILE_COLUMN);
  const key = rows.columns.filter(({ name }) => rows.key.includes(name));
  if (key.length === 0) await draw(whole, others);
  else if (await draw(key, others)) await draw(whole, []);
  return draws;
}

async function readTimes(session: Session, rows: Population, time: string, others: Reader[]) {
  const ranks = new Float64Array(rows.count);
  const column = columnNamed(time, rows.columns, 'The table');
  await readTogether(session, rows, [
    collector(`-(${numberSql(column)})::DOUBLE`, ranks),
    ...others,
  ]);
  if (!ranks.includes(NaN)) return ranks;
  throw new MedallionError(
    'data',
    `Some rows have no "${column.name}", so they cannot be split by time. Leave them out with "where".`,
  );
}

/** Reads every row's target and its place in the queue to be held out. `others` share the pass. */
export async function readRowOrder(
  session: Session,
  rows: Population,
  others: Reader[],
): Promise<RowOrder & { targets: Float64Array }> {
  const { time, stratify } = rows.split;
  const targets = new Float64Array(rows.count);
  const readers = [collector(targetSql(rows), targets), ...others];
  if (time !== undefined) {
    return { targets, ranks: await readTimes(session, rows, time, readers), byTime: true };
  }
  const strata = stratify && rows.task !== 'regression' ? targets : undefined;
  return { targets, ranks: await readDraws(session, rows, readers), strata, byTime: false };
}
