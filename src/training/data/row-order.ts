import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import { columnNamed } from '../../lakehouse/columns.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { groupStrata } from '../../learn/splits/group-strata.ts';
import type { RowOrder } from '../../learn/splits/partition.ts';
import { drawRows, separateCopies } from '../../learn/splits/row-draws.ts';
import type { Column } from '../../protocol/tables.ts';
import { FILE_COLUMN } from '../check-model.ts';
import { kindOf } from '../column-kinds.ts';
import { numberSql } from '../encoding.ts';
import { type Reader, collector, readTogether } from '../number-stream.ts';
import type { Population } from './population.ts';
import { readSharedDraws } from './shared-draws.ts';

const SECONDS_PER_DAY = 86_400;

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
  if (ranks.includes(NaN)) throw someRowsLack(column, 'time');
  const { gap = 0 } = rows.split;
  return { ranks, gap: kindOf(column) === 'number' ? gap : gap * SECONDS_PER_DAY };
}

function someRowsLack({ name }: Column, setting: 'time' | 'group'): MedallionError {
  return new MedallionError(
    'data',
    `Some rows have no "${name}", so they cannot be split by ${setting}. Fill it in, or leave them out with "where".`,
  );
}

/** Fills `groups` with a draw that depends only on the columns of `split.group`. */
function groupReaders({ split, columns }: Population, groups: Float64Array): Reader[] {
  const named = (split.group ?? []).map((name) => columnNamed(name, columns, 'The table'));
  const guards = named.map((column): Reader => ({
    expressions: [`${quoteName(column.name)} IS NULL`],
    visit({ columns: [isMissing] }) {
      if (isMissing!.includes(1)) throw someRowsLack(column, 'group');
    },
  }));
  return [drawer(named, split.seed, groups), ...guards];
}

/** Gives each row its place in the queue to be held out, in a pass that `others` share. */
export async function readRowOrder(
  session: Session,
  rows: Population,
  targets: Float64Array,
  others: Reader[],
): Promise<RowOrder> {
  const { time, stratify, group, draw } = rows.split;
  const groups = group && new Float64Array(rows.count);
  const readers = groups ? [...groupReaders(rows, groups), ...others] : others;
  if (time !== undefined) {
    return { ...(await readTimes(session, rows, time, readers)), groups, byTime: true };
  }

  const classes = stratify && rows.task !== 'regression' ? targets : undefined;
  if (groups && !draw) {
    await readTogether(session, rows, readers);
    return {
      ranks: groups,
      strata: classes && groupStrata(groups, classes),
      groups,
      byTime: false,
    };
  }
  // A cluster draws whole groups too, but cannot tell from one row which stratum its group is in.
  const ranks = await readDraws(session, rows, readers);
  return { ranks, strata: groups ? undefined : classes, groups, byTime: false };
}
