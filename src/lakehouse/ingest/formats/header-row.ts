/** Which of a file's first rows names the columns. */
import { cellText, isFilled, type Cell, type Row } from '../values/cells.ts';
import { filledCount, isSetApart, isTyped, kindOf, type Kind } from './row-kinds.ts';

/** The start of a file, in which the header is looked for. */
export interface Sample {
  /** None is blank. */
  rows: Row[];
  /** By column: what the data mostly holds. */
  kinds: Kind[];
}

interface Comparison {
  row: Row;
  previous: Row;
  /** The likeliest header so far. */
  best: Row;
  kinds: Kind[];
  /** How many cells a full row of data fills. */
  span: number;
}

export const ROWS_JUDGED = 40;

/** By any of these, a row of names takes the place of the likeliest header above it. */
const OUTRANKS = {
  /** "city, day, amount" below "Where, Sale, Sale". */
  namesMoreColumns: ({ row, best }) => nameCount(row) > nameCount(best),
  /** "city, amount" below "Exported by:, Ana". */
  followsSetting: ({ best, span }) => isSetting(best, span),
  /** "city, amount" below "Year, 2024", which has a number where the names must have a word. */
  followsValues: ({ best, kinds }) => !hasNoValues(best, kinds),
  /** Of two rows with as many names, the one after a blank line starts the table. */
  followsGap: ({ row, previous, best }) =>
    isSetApart(row, previous) && nameCount(row) === nameCount(best),
} satisfies Record<string, (comparison: Comparison) => boolean>;

/** Of the rows above the data that span the table, the one that names the most columns. */
export function likeliestHeader(sample: Sample): Row | undefined {
  const { rows, kinds } = sample;
  const span = rows.map(filledCount).sort((a, b) => a - b)[Math.floor(rows.length * 0.9)] ?? 0;
  const [first, ...others] = rows.filter((row) => spansTable(row, span)).slice(0, ROWS_JUDGED);
  if (!first) return undefined;

  let [best, previous] = [first, first];
  for (const row of others) {
    const comparison = { row, previous, best, kinds, span };
    if (isNames(row, kinds)) {
      if (Object.values(OUTRANKS).some((rule) => rule(comparison))) best = row;
    } else if (followsTitleOfTextTable(comparison)) best = row;
    else if (isSecondRowOfData(comparison)) break;
    previous = row;
  }
  return narrowerStart(best, sample, span) ?? best;
}

/** A title fills a cell or two. pandas leaves the name of its index blank, as in ",amount". */
function spansTable(row: Row, span: number): boolean {
  const besideIndex = span === 2 && row.cells.length === 2 && !isFilled(row.cells[0]);
  return filledCount(row) * 2 > span || besideIndex;
}

/** Words, and only words, above the columns of numbers and dates. */
export function isNames(row: Row, kinds: Kind[]): boolean {
  const hasWord = kinds.some((kind, at) => isTyped(kind) && kindOf(row.cells[at]) === 'word');
  return hasWord && hasNoValues(row, kinds);
}

function hasNoValues({ cells }: Row, kinds: Kind[]): boolean {
  return kinds.every(
    (kind, at) => !isTyped(kind) || !isFilled(cells[at]) || kindOf(cells[at]) === 'word',
  );
}

/** In a table of text alone, names look like data. Only the shape of a title gives it away. */
function followsTitleOfTextTable({ best, kinds, span }: Comparison): boolean {
  return !kinds.some(isTyped) && (isSetting(best, span) || best.cells.length < span);
}

/** One odd row below the header may be units. After two, no header is still to come. */
function isSecondRowOfData({ row, previous, best, span }: Comparison): boolean {
  return previous !== best && !isSetting(row, span) && !isSetting(previous, span);
}

/**
 * When later rows gain a field, the first of them looks like the start of a wider table. If it is
 * no different from data and runs on from narrower rows, the table started with those.
 */
function narrowerStart(header: Row, { rows, kinds }: Sample, span: number): Row | undefined {
  const at = rows.indexOf(header);
  const width = rows[at - 1]?.cells.length ?? 0;
  const mayBeData = kinds.some(isTyped)
    ? looksLikeData(header, rows[at + 1], kinds)
    : width * 2 > span;
  if (!mayBeData || width < 2 || width >= header.cells.length) return undefined;
  const runsOn = (row: Row, index: number): boolean =>
    row.cells.length === width &&
    !startsLikeSetting(row) &&
    !isSetApart(rows[index + 1] ?? row, row);
  const start = rows.slice(0, at).findLastIndex((row, index) => !runsOn(row, index)) + 1;
  return at - start >= 2 ? rows[start] : undefined;
}

/** A row of years, or of 1, 2, 3, is a header although it is made of numbers. */
export function looksLikeData({ cells }: Row, next: Row | undefined, kinds: Kind[]): boolean {
  const own = cells.map(kindOf);
  const clashes = (kind: Kind, at: number): boolean =>
    kind !== 'blank' && kinds[at] !== 'blank' && kind !== kinds[at];
  if (!own.some(isTyped) || own.some(clashes)) return false;

  const numbersIn = (row: Cell[]): number[] =>
    row.filter((_, at) => own[at] === 'number').map((cell) => Number(cellText(cell)));
  const numbers = numbersIn(cells);
  const countsUp = numbers.length > 2 && numbers.every((it, at) => it - at === numbers[0]);
  const namesYears = areYears(numbers) && !areYears(numbersIn(next?.cells ?? []));
  return !countsUp && !namesYears;
}

function areYears(numbers: number[]): boolean {
  return (
    numbers.length > 0 && numbers.every((it) => Number.isInteger(it) && it >= 1800 && it <= 2200)
  );
}

function nameCount({ cells }: Row): number {
  return new Set(cells.filter(isFilled).map(cellText)).size;
}

/** Such as "Station:, A701" or "# version, 2". */
export function startsLikeSetting({ cells }: Row): boolean {
  return /^#|:\s*$/.test(cellText(cells[0]));
}

/** Above a wider table, a setting does not span it and needs no rule. */
function isSetting(row: Row, span: number): boolean {
  return span <= 3 && startsLikeSetting(row);
}
