import type { ColumnKind } from '../../protocol/profile.ts';
import type { Column } from '../../protocol/tables.ts';

const INTEGER = /^(?:U?(?:TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DECIMAL\(\d+, ?0\))$/;
const FRACTION = /^(?:FLOAT|DOUBLE|DECIMAL\(\d+, ?\d+\))$/;
const TIME = /^(?:DATE|TIMESTAMP\w*(?: WITH TIME ZONE)?)$/;

/** Squares of larger numbers overflow, which DuckDB treats as an error. */
export const LARGEST_SQUARABLE = 1e70;
export const LONGEST_TEXT = 200;

/** A column, with the SQL that the profile's queries use for it. */
export interface ProfiledColumn extends Column {
  kind: ColumnKind;
  isInteger: boolean;
  alias: string;
  /** The value if it is finite, and otherwise null. */
  finite: string;
  /** That as a DOUBLE, for numbers and times. */
  number: string | undefined;
}

export function profiledColumn({ name, type }: Column, index: number): ProfiledColumn {
  const alias = `c${index}`;
  const kind = kindOf(type);
  const mayBeInfinite = kind === 'time' || type === 'FLOAT' || type === 'DOUBLE';
  const finite = mayBeInfinite ? `CASE WHEN isfinite(${alias}) THEN ${alias} END` : alias;
  let number: string | undefined;
  if (kind === 'number') number = `(${finite})::DOUBLE`;
  if (kind === 'time') number = `epoch_ms(${finite})::DOUBLE`;
  return { name, type, kind, isInteger: INTEGER.test(type), alias, finite, number };
}

export function squarable(number: string): string {
  return `CASE WHEN abs(${number}) < ${LARGEST_SQUARABLE} THEN ${number} END`;
}

function kindOf(type: string): ColumnKind {
  if (INTEGER.test(type) || FRACTION.test(type)) return 'number';
  if (TIME.test(type)) return 'time';
  if (type === 'BOOLEAN') return 'boolean';
  return type === 'VARCHAR' || type === 'UUID' ? 'text' : 'other';
}
