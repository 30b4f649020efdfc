/** What the rules about headers, notes and totals all ask of a cell or a row. */
import {
  BOOLEANS,
  cellText,
  isFilled,
  PLACEHOLDERS,
  quoted,
  type Cell,
  type Row,
} from '../values/cells.ts';
import { readDate } from '../values/dates.ts';
import { readNumber } from '../values/numbers.ts';

export type Kind = 'blank' | 'word' | 'number' | 'date' | 'boolean';

const NOTE = /^([*#¹²³]|\(\w\) |(fontes?|fonti|sources?|not[ae]s?|obs|legenda|elabora[çz]\S+)\b)/i;

export function kindOf(cell: Cell | undefined): Kind {
  const value = cellText(cell).trim();
  if (value === '' || PLACEHOLDERS.has(value.toLowerCase())) return 'blank';
  if (BOOLEANS.has(value.toLowerCase())) return 'boolean';
  if (readNumber(value, '.') ?? readNumber(value, ',')) return 'number';
  return (readDate(value, 'day-first') ?? readDate(value, 'month-first')) ? 'date' : 'word';
}

export function isTyped(kind: Kind | undefined): boolean {
  return kind === 'number' || kind === 'date' || kind === 'boolean';
}

/** The commonest kind of value in each column. */
export function columnKinds(rows: Row[]): Kind[] {
  const width = Math.max(0, ...rows.map(({ cells }) => cells.length));
  return Array.from({ length: width }, (_, column) => {
    const kinds = rows.map(({ cells }) => kindOf(cells[column])).filter((kind) => kind !== 'blank');
    const groups = [...Map.groupBy(kinds, (kind) => kind)];
    return groups.sort(([, a], [, b]) => b.length - a.length)[0]?.[0] ?? 'blank';
  });
}

export function filledCount({ cells }: Row): number {
  return cells.filter(isFilled).length;
}

export function commonestWidth(rows: Row[]): number {
  const groups = Map.groupBy(rows, ({ cells }) => cells.length);
  const [commonest] = [...groups].sort(([a, as], [b, bs]) => bs.length - as.length || b - a);
  return commonest?.[0] ?? 0;
}

/** Whether a blank line stands between two rows that are not blank. */
export function isSetApart(row: Row, previous: Row): boolean {
  const spansLines = previous.cells.some((cell) => cellText(cell).includes('\n'));
  return row.line > previous.line + 1 && !spansLines;
}

/** Such as "Source: IBGE" or "* Estimated". */
export function startsLikeNote({ cells }: Row): boolean {
  return NOTE.test(cellText(cells[0]).trim());
}

/**
 * Cuts off the notes below a table, which may outnumber its rows and hold a small table of their
 * own, such as a legend. They start with a lone remark, and are all narrower than the table.
 */
export function withoutNotes(rows: Row[]): Row[] {
  const widths = rows.map(filledCount);
  const widest = Math.max(0, ...widths);
  const lastWide = widths.lastIndexOf(widest);
  if (widths.indexOf(widest) === lastWide) return rows;
  const start = rows.findIndex(
    (row, at) =>
      at > lastWide &&
      widths[at] === 1 &&
      (startsLikeNote(row) || isSetApart(row, rows[at - 1] ?? row)),
  );
  return start < 0 ? rows : rows.slice(0, start);
}

/** A row as a message shows it. */
export function rowText({ cells }: Row): string {
  return quoted(cells.filter(isFilled).map(cellText).join(' | '));
}

/** What the first rule that applies gives. The rules after it are not asked. */
export function firstRuling<Subject, Ruling>(
  rules: ((subject: Subject) => Ruling | undefined)[],
  subject: Subject,
): Ruling | undefined {
  for (const rule of rules) {
    const ruling = rule(subject);
    if (ruling) return ruling;
  }
  return undefined;
}
