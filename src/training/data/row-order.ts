import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import { columnNamed } from '../../lakehouse/columns.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { RowOrder } from '../../learn/splits/partition.ts';
import { drawRows, separateCopies } from '../../learn/splits/row-draws.ts';
import type { Column } from '../../protocol/tables.ts';
import { FILE_COLUMN } from '../check-model.ts';
import { kindOf } from '../column-kinds.ts';
import { numberSql } from '../encoding.ts';
import { type Reader, collector, readTogether } from '../number-stream.ts';
import type { Population } from './population.ts';
import { readSharedDraws } from './shared-draws.ts';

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
  if (rows.split.draw) return readSharedDraws(session, rows, rows.split.draw, others);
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

/** Gives each row its place in the queue to be held out, in a pass that `others` share. */
export async function readRowOrder(
  session: Session,
  rows: Population,
  targets: Float64Array,
  others: Reader[],
): Promise<RowOrder> {
  const { time, stratify } = rows.split;
  if (time !== undefined)
    return { ranks: await readTimes(session, rows, time, others), byTime: true };
  const strata = stratify && rows.task !== 'regression' ? targets : undefined;
  return { ranks: await readDraws(session, rows, others), strata, byTime: false };
}
