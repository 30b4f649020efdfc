import type { Column } from '../../protocol/tables.ts';
import { kindOf, type ColumnKind } from '../../training/column-kinds.ts';
import { badInput, type Frame } from './frame.ts';
import { microsOf, utcDate, utcTimestamp } from './times.ts';

/** A value in the one spelling of its column's type. Dates and times are ISO 8601 in UTC. */
export type Cell = number | boolean | string | null;

/** Gives undefined for a value that it cannot read. */
type Parse = (value: number | boolean | string) => Cell | undefined;

/** Reads one column of a request, or refuses the request. An absent column is all null. */
export type CellReader = (frame: Frame) => Cell[];

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** How pandas, R and DuckDB write what is not there. Only a text column can mean it literally. */
const ABSENT = /^(|na|n\/a|<na>|nat|null|none|[+-]?(nan|inf|infinity))$/i;

const finite = (number: number): number | null => (Number.isFinite(number) ? number : null);

function parseNumber(value: number | boolean | string): number | null | undefined {
  return typeof value === 'string' && !NUMBER.test(value) ? undefined : finite(Number(value));
}

const KINDS: Record<ColumnKind, { parse: Parse; expected: string }> = {
  number: { parse: parseNumber, expected: 'a number, such as 1234.5' },
  boolean: {
    parse(value) {
      if (/^(true|1(\.0)?)$/i.test(String(value))) return true;
      return /^(false|0(\.0)?)$/i.test(String(value)) ? false : undefined;
    },
    expected: 'true or false',
  },
  text: { parse: (value) => String(value).toWellFormed(), expected: 'text' },
  date: { parse: (value) => utcDate(String(value)), expected: 'a date, such as 2024-12-31' },
  timestamp: {
    parse: (value) => utcTimestamp(String(value)),
    expected: 'a time, such as 2024-12-31T23:59:00Z',
  },
};

/** These types hold another value than the one written, and a table would give the model that. */
const BY_TYPE: Partial<Record<string, Parse>> = {
  FLOAT(value) {
    const number = parseNumber(value);
    return typeof number === 'number' ? finite(Math.fround(number)) : number;
  },
  UUID: (value) => String(value).toLowerCase(),
};

/** The column as a model's predictor takes it. */
export function inputReader(column: Column): CellReader {
  const read = cellReader(column);
  const kind = kindOf(column);
  if (kind !== 'date' && kind !== 'timestamp') return read;
  return (frame) => read(frame).map((cell) => (cell === null ? null : microsOf(String(cell))));
}

function cellReader(column: Column): CellReader {
  const { parse, expected } = KINDS[kindOf(column) ?? 'text'];
  return readerOf(column, BY_TYPE[column.type] ?? parse, expected);
}

/** For a column that tells rows apart, where 7, 7.0 and "7" are one key and no digit may be lost. */
export function keyReader(column: Column): CellReader {
  if (!/INT(EGER)?$|^DECIMAL\(\d+, ?0\)$/.test(column.type)) return cellReader(column);
  const parse: Parse = (value) => {
    const digits = /^[+-]?\d{1,39}(?=(\.0*)?$)/.exec(String(value))?.[0];
    return digits && String(BigInt(digits));
  };
  return readerOf(column, parse, 'a whole number');
}

function readerOf(column: Column, parse: Parse, expected: string): CellReader {
  const isText = (kindOf(column) ?? 'text') === 'text';
  function read(value: unknown): Cell | undefined {
    if (value === null || value === undefined) return null;
    if (typeof value === 'number' || typeof value === 'boolean') return parse(value);
    if (typeof value !== 'string') return undefined;
    if (isText) return parse(value);
    return ABSENT.test(value.trim()) ? null : parse(value.trim());
  }
  return (frame) =>
    (frame.column(column.name) ?? Array<null>(frame.rows).fill(null)).map((value, row) => {
      const cell = read(value);
      if (cell !== undefined) return cell;
      const shown = typeof value === 'object' ? 'nested' : JSON.stringify(value).slice(0, 60);
      throw badInput(`"${column.name}" must be ${expected}, but in row ${row + 1} it is ${shown}.`);
    });
}
