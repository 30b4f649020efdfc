import { cellText, isFilled, type Row } from '../values/cells.ts';
import { readNumber } from '../values/numbers.ts';
import { RecordSplitter } from './csv-records.ts';

/** In order of preference: a comma is the likeliest to turn up inside values. */
const CANDIDATES = ['\t', ';', '|', ','];
/** Stands in for the separator of a file with one column. */
export const NO_DELIMITER = '\x1f';
/** Excel reads the separator from a first line such as `sep=;`. */
export const SEPARATOR_LINE = /^"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])/i;

const SAMPLE_ROWS = 300;

/** The first records of a file that starts with `head`, or that is just `head` if `whole`. */
export function sampleRecords(head: string, whole: boolean, delimiter: string): Row[] {
  const splitter = new RecordSplitter(delimiter);
  const rows: Row[] = [];
  const step = 16_384;
  let at = 0;
  for (; at < head.length && rows.length < SAMPLE_ROWS; at += step) {
    rows.push(...splitter.split(head.slice(at, at + step)));
  }
  return whole && at >= head.length ? [...rows, ...splitter.finish()] : rows;
}

/** The separator that gives the most rows the same number of fields. */
export function detectDelimiter(head: string, whole: boolean): string {
  const declared = SEPARATOR_LINE.exec(head)?.[1];
  if (declared) return declared;
  const scored = CANDIDATES.filter((delimiter) => head.includes(delimiter)).map((delimiter) => {
    const rows = sampleRecords(head, whole, delimiter).filter(({ cells }) => cells.some(isFilled));
    return { delimiter, score: regularity(rows.slice(0, SAMPLE_ROWS), delimiter) };
  });
  const [best] = scored.sort((a, b) => b.score - a.score);
  if (best && best.score > 0) return best.delimiter;
  return best ? NO_DELIMITER : ',';
}

export function commonestWidth(rows: Row[]): number {
  const groups = Map.groupBy(rows, ({ cells }) => cells.length);
  const [commonest] = [...groups].sort(([a, as], [b, bs]) => bs.length - as.length || b - a);
  return commonest?.[0] ?? 0;
}

function regularity(rows: Row[], delimiter: string): number {
  const width = commonestWidth(rows.filter(({ cells }) => cells.length > 1));
  const start = rows.findIndex(({ cells }) => cells.length > 1);
  const regular = rows.filter(({ cells }) => cells.length === width);
  const unsplit = rows.slice(start).filter(({ cells }) => cells.length === 1);
  if (start < 0 || (start > 0 && unsplit.length >= regular.length)) return 0;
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
