import { cellText, isFilled, type Row } from '../values/cells.ts';
import { readNumber } from '../values/numbers.ts';
import { RecordSplitter, type Dialect } from './csv-records.ts';
import { commonestWidth, isSetApart, kindOf, withoutNotes } from './row-kinds.ts';

/** In order of preference: a comma is the likeliest to turn up inside values. */
const CANDIDATES = ['\t', ';', '|', ','];
/** Stands in for the separator of a file with one column. */
export const NO_DELIMITER = '\x1f';
/** Excel reads the separator from a first line such as `sep=;`. */
export const SEPARATOR_LINE = /^"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])/i;

const POSSIBLE_SEPARATOR = /[ ,;|:^~¦§#!\p{Cc}]/gu;
const SAMPLE_ROWS = 300;

/** The first records of a file that starts with `head`, or that is just `head` if `whole`. */
export function sampleRecords(head: string, whole: boolean, dialect: Dialect): Row[] {
  const splitter = new RecordSplitter(dialect.delimiter, dialect.quote);
  const rows: Row[] = [];
  let at = 0;
  while (at < head.length && rows.length < SAMPLE_ROWS) {
    // An unfinished record is split again with each piece, so a long one takes longer pieces.
    const piece = head.slice(at, at + Math.max(16_384, splitter.pending.length));
    for (const row of splitter.split(piece)) rows.push(row);
    at += piece.length;
  }
  return whole && at >= head.length ? [...rows, ...splitter.finish()] : rows;
}

/** The separator that gives the most rows the same number of fields. */
export function detectDelimiter(head: string, whole: boolean, quote: Dialect['quote']): string {
  const declared = SEPARATOR_LINE.exec(head)?.[1];
  if (declared) return declared;
  const scored = CANDIDATES.filter((delimiter) => head.includes(delimiter)).map((delimiter) => {
    const rows = sampleRecords(head, whole, { delimiter, quote }).filter(({ cells }) =>
      cells.some(isFilled),
    );
    return { delimiter, score: regularity(withoutNotes(rows.slice(0, SAMPLE_ROWS)), delimiter) };
  });
  const [best] = scored.sort((a, b) => b.score - a.score);
  if (best && best.score > 0) return best.delimiter;
  return best ? NO_DELIMITER : ',';
}

/** A mark that is as frequent in every line of a file that was read as one column. */
export function unusedSeparator(rows: Row[]): string | undefined {
  const lines = rows.map(({ cells }) => cellText(cells[0]).trim()).filter(Boolean);
  const [header = '', ...values] = lines;
  if (values.length === 0 || values.every((value) => kindOf(value) !== 'word')) return undefined;
  return [...new Set(header.match(POSSIBLE_SEPARATOR))].find((mark) => {
    const [names = [], ...fields] = lines.map((line) => line.split(mark === ' ' ? / +/ : mark));
    if (fields.some(({ length }) => length !== names.length)) return false;
    // "Ana Lima" below "full name" is one value.
    const hasNumbers = names.some((_, at) => fields.every((row) => kindOf(row[at]) === 'number'));
    return mark !== ' ' || hasNumbers || names.length > 2;
  });
}

function regularity(rows: Row[], delimiter: string): number {
  const width = commonestWidth(rows.filter(({ cells }) => cells.length > 1));
  const start = rows.findIndex(({ cells }) => cells.length > 1);
  const regular = rows.filter(({ cells }) => cells.length === width);
  const unsplit = rows.slice(start).filter(({ cells }) => cells.length === 1);
  if (start < 0 || (start > 0 && unsplit.length >= regular.length)) return 0;
  // "blue;green" at the end of a list is a value, not a header below several titles.
  const [above, only] = rows.slice(start - 1);
  if (start > 1 && regular.length === 1 && above && only && !isSetApart(only, above)) return 0;
  // One name above 1,5 and 2,25 is a column with decimal commas, not a title above two columns.
  const isNumber = ({ cells }: Row): boolean => {
    const line = cells.map(cellText).join(delimiter).trim();
    return Boolean(readNumber(line, ',') ?? readNumber(line, '.'));
  };
  if (start > 0 && regular.every(isNumber)) return 0;
  // Splitting at the wrong mark leaves quotes stranded inside the fields.
  const stranded = regular.filter(({ cells }) =>
    cells.some((cell) => /^"|"$/.test(cellText(cell))),
  );
  return (regular.length - stranded.length / 2) / rows.length;
}
