/** Text whose columns are set apart by spaces, or lined up at fixed widths. */
import type { Cell, Row } from '../values/cells.ts';
import { kindOf } from './row-kinds.ts';

/** Splits a line, which is given with its number from 1. */
type SplitLine = (text: string, line: number) => Cell[];

interface Span {
  start: number;
  end: number;
}

const MAX_LINES_JUDGED = 300;
const MAX_TITLE_LINES = 3;
const WORD = /"((?:[^"\\]|\\.|"")*)"(?!\S)|\S+/g;
/** A line such as "---- ------" below the names. */
const RULER = /^(?=.*[-=]{3})[-=+\s]+$/;

/** How to split these lines, if they plainly hold a table. Names and sentences have spaces too. */
export function spacedColumns(lines: string[]): SplitLine | undefined {
  const block = longestBlock(lines.slice(0, MAX_LINES_JUDGED));
  for (let start = block.start; start <= block.start + MAX_TITLE_LINES; start++) {
    const table = lines.slice(start, block.end).filter((text) => !RULER.test(text));
    // "2024-01-31 10:00" and "R$ 5,00" are single values.
    if (table.length < 2 || table.slice(1).every((text) => kindOf(text) !== 'word')) break;
    const split = splitterFor(table);
    if (!split) continue;
    return (text, line) => {
      if (RULER.test(text)) return [];
      return line <= start || text.startsWith('#') ? [text] : split(text);
    };
  }
  return undefined;
}

/** Takes records of one field each, which hold whole lines. */
export function splitLines(records: Row[], split: SplitLine): Row[] {
  return records.map(({ line, cells: [text] }) => ({
    line,
    cells: typeof text === 'string' ? split(text, line) : [],
  }));
}

/** The longest run of lines with no blank line or comment among them. */
function longestBlock(lines: string[]): Span {
  let [longest, start] = [{ start: 0, end: 0 }, 0];
  for (const [at, text] of lines.entries()) {
    if (text.trim() === '' || text.startsWith('#')) start = at + 1;
    else if (at + 1 - start > longest.end - longest.start) longest = { start, end: at + 1 };
  }
  return longest;
}

function splitterFor(table: string[]): ((text: string) => Cell[]) | undefined {
  const spans = alignedSpans(table);
  const byPlace = (text: string): Cell[] => splitAligned(text, spans);
  const gaps = spans.slice(1).map(({ start }, at) => start - (spans[at]?.end ?? 0));
  const isPadded = gaps.length > 0 && table.some((text) => /\S\s{2,}\S/.test(text));

  const [header = [], ...rows] = table.map(wordsOf);
  const width = rows[0]?.length ?? 0;
  // R writes no name above its row names.
  const isEven =
    header.length > 1 &&
    [width, width - 1].includes(header.length) &&
    rows.every((row) => row.length === width);
  const isQuoted = table.some((text) => text.includes('"'));

  if (isPadded && !isQuoted && table.length > 2) {
    if (gaps.every((gap) => gap > 1) && (!isEven || header.length === width)) return byPlace;
    if (!isEven && typedColumns(table.slice(1).map(byPlace)) > 0) return byPlace;
  }
  if (!isEven) return undefined;
  // "Model 3" or "12 Main Street" has one number, which is not enough.
  const isPlain = typedColumns(rows) > (isPadded ? 0 : 1) || /^"[^"]*" +"/.test(table[0] ?? '');
  return isPlain ? wordsOf : undefined;
}

function wordsOf(text: string): Cell[] {
  return Array.from(
    text.matchAll(WORD),
    ([word, inQuotes]) => (inQuotes?.replace(/\\(["\\])|"(")/g, '$1$2') ?? word) || null,
  );
}

function typedColumns(rows: Cell[][]): number {
  const isTypedColumn = (_: Cell, at: number): boolean => {
    const kinds = new Set(rows.map((cells) => kindOf(cells[at])));
    return !kinds.has('word') && (kinds.has('number') || kinds.has('date'));
  };
  return rows[0]?.filter(isTypedColumn).length ?? 0;
}

/** The stretches between the places at which every line has a space. */
function alignedSpans([header = '', ...rows]: string[]): Span[] {
  const length = Math.max(header.length, ...rows.map((text) => text.length));
  const marks = Array.from({ length }, (_, at) =>
    [header, ...rows].some((text) => text[at]?.trim()) ? 'x' : ' ',
  );
  const spans: Span[] = [];
  for (const { index: start, 0: run } of marks.join('').matchAll(/x+/g)) {
    const [end, last] = [start + run.length, spans.at(-1)];
    const holds = (text: string): boolean => text.slice(start, end).trim() !== '';
    // With no name or no values of its own, it is a second word that happens to line up.
    const isSecondWord = !holds(header) || (!rows.some(holds) && start - (last?.end ?? 0) === 1);
    if (last && isSecondWord) last.end = end;
    else spans.push({ start, end });
  }
  return spans;
}

/** A line that does not keep to the columns stays one field, and so is a note or a bad row. */
function splitAligned(text: string, spans: Span[]): Cell[] {
  const fields: (Span | undefined)[] = spans.map(() => undefined);
  for (const { index: start, 0: word } of text.matchAll(/\S+/g)) {
    const end = start + word.length;
    const at = Math.max(
      0,
      spans.findLastIndex((span) => span.start < end),
    );
    if (start < (spans[at - 1]?.end ?? 0)) return [text];
    fields[at] = { start: fields[at]?.start ?? start, end };
  }
  return fields.map((field) => (field ? text.slice(field.start, field.end) : null));
}
