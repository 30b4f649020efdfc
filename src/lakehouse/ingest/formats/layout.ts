import { MedallionError } from '../../../core/errors.ts';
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
import { commonestWidth } from './delimiter.ts';
import { MOST_COLUMNS, type Reader } from './grid.ts';

/** Where the table sits among a file's titles and notes. */
export interface Layout {
  /** 0 if the file has no header. */
  headerLine: number;
  headers: string[];
  /** Rows that start before this line are not data. */
  bodyLine: number;
  /** By column: whether it mostly holds numbers, dates or booleans. */
  typed: boolean[];
}

type Kind = 'blank' | 'word' | 'number' | 'date' | 'boolean';

const ROWS_JUDGED = 40;
const UNIT = /^[([].*[)\]]$/;

export function kindOf(cell: Cell | undefined): Kind {
  const value = cellText(cell).trim();
  if (value === '' || PLACEHOLDERS.has(value.toLowerCase())) return 'blank';
  if (BOOLEANS.has(value.toLowerCase())) return 'boolean';
  if (readNumber(value, '.') ?? readNumber(value, ',')) return 'number';
  return (readDate(value, 'day-first') ?? readDate(value, 'month-first')) ? 'date' : 'word';
}

/** Finds the header among the first records of a file. Undefined if they are all blank. */
export function findLayout(name: string, sample: Row[], reader: Reader): Layout | undefined {
  const rows = sample.filter(({ cells }) => cells.some(isFilled));
  const [first] = rows;
  if (!first) return undefined;
  if (rows.some(({ cells }) => cells.length > MOST_COLUMNS)) {
    throw new MedallionError('data', `${name} has more than ${MOST_COLUMNS} columns, the limit.`);
  }
  const body = rows.slice(Math.max(1, rows.length >> 1)).slice(-ROWS_JUDGED);
  const kinds = columnKinds(body);
  const typed = kinds.map((kind) => kind !== 'word' && kind !== 'blank');
  const headerless = (start: Row): Layout => {
    const headers = Array<string>(commonestWidth(rows)).fill('');
    return { headerLine: 0, headers, bodyLine: start.line, typed };
  };
  const below = (header: Row, last = header): Layout => {
    const headers = header.cells.map(cellText);
    return { headerLine: header.line, headers, bodyLine: last.line + 1, typed };
  };

  const given = reader.options.header_row;
  if (given === 0) return headerless(first);
  if (given !== undefined) {
    const header = rows.find(({ line }) => line === given);
    if (header) return below(header);
    throw new MedallionError(
      'data',
      `${name} has no names on line ${given}. Correct "header_row".`,
    );
  }

  const header = likeliestHeader(rows, typed) ?? first;
  if (header !== first) {
    reader.warn(
      `${name}: the table starts on line ${header.line}, and what is above it is left out. ` +
        'If that is wrong, set the option "header_row".',
    );
  }
  const next = rows[rows.indexOf(header) + 1];
  if (looksLikeData(header, next, kinds)) {
    reader.warn(
      `${name}: line ${header.line} looks like data, so the columns are named by position. ` +
        `If it is the header, set the option "header_row: ${header.line}".`,
    );
    return headerless(header);
  }
  if (!next || !isUnitsRow(next, typed)) return below(header);
  reader.warn(
    `${name}, line ${next.line} is left out as a row of units: ${rowText(next)}. ` +
      `To keep it, set the option "header_row: ${header.line}".`,
  );
  return below(header, next);
}

export function rowText({ cells }: Row): string {
  return quoted(cells.filter(isFilled).map(cellText).join(' | '));
}

/** The commonest kind of value in each column. */
function columnKinds(rows: Row[]): Kind[] {
  const width = Math.max(0, ...rows.map(({ cells }) => cells.length));
  return Array.from({ length: width }, (_, column) => {
    const kinds = rows.map(({ cells }) => kindOf(cells[column])).filter((kind) => kind !== 'blank');
    const groups = [...Map.groupBy(kinds, (kind) => kind)];
    return groups.sort(([, a], [, b]) => b.length - a.length)[0]?.[0] ?? 'blank';
  });
}

/** Of the rows above the data that span the table, the one that names the most columns. */
function likeliestHeader(rows: Row[], typed: boolean[]): Row | undefined {
  const filled = ({ cells }: Row): number => cells.filter(isFilled).length;
  const names = ({ cells }: Row): number => new Set(cells.filter(isFilled).map(cellText)).size;
  const span = rows.map(filled).sort((a, b) => a - b)[Math.floor(rows.length * 0.9)] ?? 0;
  // pandas leaves the name of its index blank.
  const wide = rows.filter(
    (row) =>
      filled(row) * 2 > span || (span === 2 && row.cells.length === 2 && !isFilled(row.cells[0])),
  );
  const isSetting = ({ cells }: Row): boolean => /^#|:\s*$/.test(cellText(cells[0])) && span <= 3;
  const isLabels = ({ cells }: Row): boolean =>
    typed.every(
      (is, column) => !is || !isFilled(cells[column]) || kindOf(cells[column]) === 'word',
    );

  let best = wide[0];
  let previous = best;
  for (const row of wide.slice(1, ROWS_JUDGED)) {
    if (!best || !previous) break;
    const spansLines = previous.cells.some((cell) => cellText(cell).includes('\n'));
    const setApart = row.line > previous.line + 1 && !spansLines;
    const hasWord = typed.some((is, column) => is && kindOf(row.cells[column]) === 'word');
    if (isLabels(row) && hasWord) {
      const outranks = names(row) > names(best) || isSetting(best) || !isLabels(best);
      if (outranks || (setApart && names(row) === names(best))) best = row;
    } else if (!typed.includes(true) && (isSetting(best) || best.cells.length < span)) {
      best = row;
    } else if (!isSetting(row) && !isSetting(previous) && previous !== best) break;
    previous = row;
  }
  return best;
}

/** A row of years, or of 1, 2, 3, is a header although it is made of numbers. */
function looksLikeData({ cells }: Row, next: Row | undefined, kinds: Kind[]): boolean {
  const own = cells.map(kindOf);
  if (own.every((kind) => kind === 'word' || kind === 'blank')) return false;
  if (
    own.some(
      (kind, column) => kind !== 'blank' && kinds[column] !== 'blank' && kind !== kinds[column],
    )
  ) {
    return false;
  }
  const numbersIn = (row: Cell[]): number[] =>
    row.filter((_, column) => own[column] === 'number').map((cell) => Number(cellText(cell)));
  const areYears = (numbers: number[]): boolean =>
    numbers.length > 0 && numbers.every((it) => Number.isInteger(it) && it >= 1800 && it <= 2200);
  const numbers = numbersIn(cells);
  const counts = numbers.length > 2 && numbers.every((it, index) => it - index === numbers[0]);
  return !counts && (!areYears(numbers) || areYears(numbersIn(next?.cells ?? [])));
}

function isUnitsRow({ cells }: Row, typed: boolean[]): boolean {
  const isUnit = (cell: Cell, column: number): boolean =>
    typed[column] ? kindOf(cell) === 'word' : UNIT.test(cellText(cell).trim());
  const filled = [...cells.entries()].filter(([, cell]) => kindOf(cell) !== 'blank');
  return (
    cells.length > 1 &&
    filled.some(([column]) => typed[column]) &&
    filled.every(([column, cell]) => isUnit(cell, column))
  );
}
