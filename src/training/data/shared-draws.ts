/**
 * A draw that a cluster can work out in SQL too, so that it holds out the very rows that are tested
 * here. Stored models find their test rows through it, so it is part of the stored format.
 */
import { quoteName } from '../../core/sql-text.ts';
import { columnNamed } from '../../lakehouse/columns.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { Column } from '../../protocol/tables.ts';
import { kindOf } from '../column-kinds.ts';
import { type Reader, collector, readTogether } from '../number-stream.ts';
import type { Population } from './population.ts';

export interface SharedDraw {
  columns: string[];
  /** False where rows may agree in them all. Their copies then get draws of their own. */
  unique: boolean;
}

/** What two engines spell differently. */
export interface Dialect {
  name: (column: string) => string;
  text: (value: string) => string;
  microseconds: (dateOrTime: string) => string;
}

/** A draw is this many hexadecimal digits of a hash, over `DRAW_SCALE`. */
export const DRAW_DIGITS = 13;
export const DRAW_SCALE = 16 ** DRAW_DIGITS;
/** Each copy of a row is this much further round. The golden ratio spreads any number evenly. */
export const COPY_STEP = 0.6180339887498949;

/** Engines print fractions differently, so each value is first made into whole numbers. */
function textOf(column: Column, { name, text, microseconds }: Dialect): string {
  const value = name(column.name);
  const kind = kindOf(column);
  if (kind === 'date' || kind === 'timestamp') return text(microseconds(value));
  if (column.type.startsWith('DECIMAL')) {
    return `replace(replace('|' || ${text(value)}, '|0.', '|.'), '|-0.', '|-.')`;
  }
  if (column.type !== 'FLOAT' && column.type !== 'DOUBLE') return text(value);
  const number = `CAST(${value} AS DOUBLE)`;
  const whole = (of: string): string => text(`CAST(floor(${of}) AS BIGINT)`);
  const fraction = `(${number} - floor(${number})) * ${DRAW_SCALE}`;
  return `CASE WHEN abs(${number}) < 1e18 THEN ${whole(number)} || '.' || ${whole(fraction)} END`;
}

/** SQL for the MD5 of a row, in hexadecimal. */
export function rowHashSql(
  draw: SharedDraw,
  seed: number,
  columns: Column[],
  dialect: Dialect,
): string {
  const texts = draw.columns.map(
    (name) => `coalesce(${textOf(columnNamed(name, columns, 'The table'), dialect)}, chr(30))`,
  );
  return `md5(concat_ws(chr(31), '${seed}', ${texts.join(', ')}))`;
}

const DUCKDB: Dialect = {
  name: quoteName,
  text: (value) => `CAST(${value} AS VARCHAR)`,
  microseconds: (value) => `epoch_us(${value})`,
};

function spreadCopies(draws: Float64Array): void {
  const sorted = draws.toSorted();
  const copies = new Map<number, number>();
  for (let at = 1; at < sorted.length; at++) {
    if (sorted[at] === sorted[at - 1]) copies.set(sorted[at]!, 0);
  }
  draws.forEach((draw, row) => {
    const copy = copies.get(draw);
    if (copy === undefined) return;
    copies.set(draw, copy + 1);
    draws[row] = (draw + copy * COPY_STEP) % 1;
  });
}

export async function readSharedDraws(
  session: Session,
  rows: Population,
  draw: SharedDraw,
  others: Reader[],
): Promise<Float64Array> {
  const draws = new Float64Array(rows.count);
  const hash = rowHashSql(draw, rows.split.seed, rows.columns, DUCKDB);
  const share = `('0x' || left(${hash}, ${DRAW_DIGITS}))::BIGINT::DOUBLE / ${DRAW_SCALE}`;
  await readTogether(session, rows, [collector(share, draws), ...others]);
  if (!draw.unique) spreadCopies(draws);
  return draws;
}
