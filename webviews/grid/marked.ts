import { clamp, type Range } from './geometry.ts';

/** The row of the headings, which the cursor can enter. */
export const HEAD_ROW = -1;

export interface Position {
  row: number;
  column: number;
}

/** The selected cells: the rectangle between where selecting began and where the cursor is. */
export interface Marked {
  anchor: Position;
  cursor: Position;
}

export interface Size {
  rows: number;
  columns: number;
}

export interface Keystroke {
  key: string;
  shift: boolean;
  /** Ctrl, or Cmd on a Mac. */
  command: boolean;
}

export const markedAt = (cursor: Position): Marked => ({ anchor: cursor, cursor });

/** Rows and columns can go while they are marked, as when a filter is added. */
export function confined({ anchor, cursor }: Marked, { rows, columns }: Size): Marked {
  const confine = ({ row, column }: Position): Position => ({
    row: clamp(row, HEAD_ROW, rows - 1),
    column: clamp(column, 0, columns - 1),
  });
  return { anchor: confine(anchor), cursor: confine(cursor) };
}

/** Headings alone stand for their whole columns. */
export function rangesOf({ anchor, cursor }: Marked, size: Size): { rows: Range; columns: Range } {
  const between = (a: number, b: number): Range => ({
    start: Math.max(0, Math.min(a, b)),
    end: Math.max(a, b) + 1,
  });
  const onHeadings = anchor.row === HEAD_ROW && cursor.row === HEAD_ROW;
  return {
    rows: onHeadings ? { start: 0, end: size.rows } : between(anchor.row, cursor.row),
    columns: between(anchor.column, cursor.column),
  };
}

/** What a key makes of the marked cells, as in a spreadsheet. Undefined if it does not move. */
export function afterKey(
  marked: Marked,
  { key, shift, command }: Keystroke,
  size: Size,
  pageRows: number,
): Marked | undefined {
  const { row, column } = marked.cursor;
  const last = { row: size.rows - 1, column: size.columns - 1 };
  if (command && key.toLowerCase() === 'a') return { anchor: last, cursor: { row: 0, column: 0 } };

  const moves: Record<string, Partial<Position> | undefined> = command
    ? {
        ArrowUp: { row: 0 },
        ArrowDown: { row: last.row },
        ArrowLeft: { column: 0 },
        ArrowRight: { column: last.column },
        Home: { row: 0, column: 0 },
        End: last,
      }
    : {
        ArrowUp: { row: row - 1 },
        ArrowDown: { row: row + 1 },
        ArrowLeft: { column: column - 1 },
        ArrowRight: { column: column + 1 },
        PageUp: { row: Math.max(0, row - pageRows) },
        PageDown: { row: row + pageRows },
        Home: { column: 0 },
        End: { column: last.column },
      };
  if (!moves[key]) return undefined;
  const cursor = { row, column, ...moves[key] };
  return confined({ anchor: shift ? marked.anchor : cursor, cursor }, size);
}
