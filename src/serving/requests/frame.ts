import { nameList } from '../../lakehouse/columns.ts';
import type { Column } from '../../protocol/tables.ts';
import { HttpError, tooLarge } from '../http.ts';

export const MOST_MEGABYTES = 16;
const MOST_ROWS = 100_000;

/** The rows of a request as they were sent, whatever the format. */
export interface Frame {
  rows: number;
  /** Undefined if no row has the column. A value is undefined where only its row lacks it. */
  column: (name: string) => unknown[] | undefined;
}

/** MLflow's answer to a body that it cannot read. */
export const badInput = (message: string): HttpError =>
  new HttpError(400, 'BAD_REQUEST', `Invalid input. ${message}`);

export function checkRowCount(rows: number): void {
  if (rows <= MOST_ROWS) return;
  const limit = MOST_ROWS.toLocaleString('en-US');
  throw tooLarge(`The request has over ${limit} rows. Split it, or use "medallion score".`);
}

/** As in SQL, a column may be named in any letter case. `valuesAt` is asked only for those used. */
export function frameOf(rows: number, names: string[], valuesAt: (at: number) => unknown[]): Frame {
  checkRowCount(rows);
  const places = new Map<string, number>();
  const repeated = new Set<string>();
  names.forEach((name, at) => {
    if (places.has(name)) repeated.add(name);
    places.set(name, at);
  });
  const taken = Array<unknown[]>(names.length);
  return {
    rows,
    column(name) {
      const at =
        places.get(name) ?? names.findIndex((each) => each.toLowerCase() === name.toLowerCase());
      if (at < 0) {
        // Its values are likely to be padded too, and would all be unknown categories.
        if (!names.some((each) => each.trim() === name)) return undefined;
        throw badInput(`The name of the column "${name}" has spaces around it. Remove them.`);
      }
      if (repeated.has(names[at] ?? '')) {
        throw badInput(`The column "${name}" is given twice. Leave one out.`);
      }
      return (taken[at] ??= valuesAt(at));
    },
  };
}

export function someRows(frame: Frame, rows: number[]): Frame {
  if (rows.length === frame.rows) return frame;
  return {
    rows: rows.length,
    column(name) {
      const values = frame.column(name);
      return values && rows.map((row) => values[row]);
    },
  };
}

/** Names every column that is needed and absent, with the code that MLflow gives for that. */
export function requireColumns(frame: Frame, needed: Column[]): void {
  const absent = needed.filter(({ name }) => !frame.column(name));
  if (absent.length === 0) return;
  throw new HttpError(
    400,
    'INVALID_PARAMETER_VALUE',
    `Model is missing inputs ${nameList(absent)}. Give each by name, as null if it is unknown.`,
  );
}

/** Rows of values under a header. */
export function frameOfLists(names: string[], lists: unknown[]): Frame {
  const odd = lists.findIndex((list) => !Array.isArray(list) || list.length !== names.length);
  if (odd >= 0) {
    throw badInput(`Row ${odd + 1} must have ${names.length} values, one for each column.`);
  }
  return frameOf(lists.length, names, (at) => (lists as unknown[][]).map((list) => list[at]));
}
