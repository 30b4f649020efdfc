/** Text as a file has it, or a value whose type the format itself declares. */
export type Cell = string | null | { number: string } | { nested: object };

/** A JSON number with a fraction, and more digits than a double holds. */
export class ExactNumber {
  readonly digits: string;

  constructor(digits: string) {
    this.digits = digits;
  }

  /** Inside a nested value it is written back digit for digit. */
  toJSON(): unknown {
    return (JSON as JSON & { rawJSON: (text: string) => unknown }).rawJSON(this.digits);
  }
}

export interface Row {
  /** The line of a text file on which the row starts, or a sheet's row number. From 1. */
  line: number;
  cells: Cell[];
}

/** What stands for "missing" among numbers and dates, in lower case. Among text it is text. */
export const PLACEHOLDERS: ReadonlySet<string> = new Set([
  ...['na', 'n/a', 'n.a.', 'nan', 'nat', 'null', '(null)', 'none', '<na>', '\\n'],
  ...['nd', 'n/d', 'n.d.', 's/i', '-', '--', '---', '–', '—', '.', '..', '...', '…', '?'],
  ...['#n/a', '#n/d', '#div/0!', '#value!', '#valor!', '#valore!', '#ref!', '#rif!'],
  ...['#name?', '#nome?', '#num!', '#núm!', '#null!', '#nulo!', '#nullo!'],
  ...['0000-00-00', '0000-00-00 00:00:00', '00/00/0000'],
]);

/** Spreadsheets write these in their user's language. */
export const BOOLEANS: ReadonlyMap<string, boolean> = new Map([
  ...['true', 'verdadeiro', 'vero'].map((word) => [word, true] as const),
  ...['false', 'falso'].map((word) => [word, false] as const),
]);

const OUTER_SPACES = /^\p{Zs}+|(?<!\p{Zs})\p{Zs}+$/gu;
const LONGEST_QUOTED_VALUE = 60;

export function cellText(cell: Cell | undefined): string {
  if (typeof cell === 'string') return cell;
  if (!cell) return '';
  if ('number' in cell) return cell.number;
  return JSON.stringify(cell.nested, (_key, value: unknown) =>
    typeof value === 'bigint' || typeof value === 'string' ? String(value).normalize() : value,
  );
}

export function isFilled(cell: Cell | undefined): boolean {
  return typeof cell === 'string' ? cell.trim() !== '' : Boolean(cell);
}

/** The same as DuckDB's `nfc_normalize(trim(text))`, so that equal-looking keys join. */
export function tidyText(text: string): string {
  return (text.trim() === text ? text : text.replace(OUTER_SPACES, '')).normalize();
}

/** A value as a message shows it. */
export function quoted(text: string): string {
  const cut = text.length > LONGEST_QUOTED_VALUE;
  return JSON.stringify(cut ? `${text.slice(0, LONGEST_QUOTED_VALUE)}…` : text);
}
