/** Where a table starts among a file's titles, and what its columns are called. */
import { MedallionError } from '../../../core/errors.ts';
import { cellText, isFilled, type Cell, type Row } from '../values/cells.ts';
import { MAX_COLUMNS, type Reader } from './grid.ts';
import {
  isNames,
  likeliestHeader,
  looksLikeData,
  ROWS_JUDGED,
  startsLikeSetting,
  type Sample,
} from './header-row.ts';
import {
  columnKinds,
  commonestWidth,
  filledCount,
  firstRuling,
  isSetApart,
  isTyped,
  kindOf,
  rowText,
  withoutNotes,
  type Kind,
} from './row-kinds.ts';

export interface Layout {
  /** The rows that name the columns, as written. None if the file has no header. */
  headerRows: Row[];
  headers: string[];
  /** Rows that start before this line are not data. */
  bodyLine: number;
  /** By column: what it mostly holds. */
  kinds: Kind[];
}

/** The likeliest header, and what is around it. */
interface Surroundings extends Sample {
  header: Row;
  above: Row | undefined;
  below: Row | undefined;
  name: string;
  reader: Reader;
}

/** Gives the layout, and a warning that says how to overrule it, if the rule applies. */
type LayoutRule = (around: Surroundings) => { layout: Layout; warning: string } | undefined;

const UNIT = /^[([].*[)\]]$/;

/** A first row such as "Ana, 1990" above "Bia, 1985" is data. */
const noHeader: LayoutRule = ({ header, below, rows, kinds }) => {
  if (!looksLikeData(header, below, kinds)) return undefined;
  return {
    layout: headerless(header, { rows, kinds }),
    warning:
      `line ${header.line} looks like data, so the columns are named by position. ` +
      `If it is the header, set the option "header_row: ${header.line}".`,
  };
};

/** "Units, Revenue, Units, Revenue" tells its columns apart only with "2023, , 2024, " above it. */
const twoRowHeader: LayoutRule = ({ header, above, below, kinds, name, reader }) => {
  const firstIsAbove = !isFilled(header.cells[0]) && isFilled(above?.cells[0]);
  if (!firstIsAbove && namesEveryColumn(header.cells.map(cellText), kinds)) return undefined;
  const pairs = [above && [above, header], below && isNames(below, kinds) && [header, below]];
  const pair = pairs.find((rows) => rows && isHeaderPair(rows, kinds));
  if (!pair) return undefined;
  const lines = pair.map(({ line }) => line).join(' and ');
  if (!reader.mayReshape(`${name} has a header of two rows, lines ${lines}`)) return undefined;
  return {
    layout: namedBy(pair, kinds),
    warning:
      `lines ${lines} together name the columns. ` +
      'If that is wrong, set the option "header_row".',
  };
};

/** In "Apple,1,50" the extra field may be the cents of a price whose comma was not quoted. */
function maySplitNumbers(data: Row[], delimiter: string | undefined): boolean {
  const splitsAt = ({ cells }: Row, at: number): boolean =>
    /^-?[\d.]+,\d+$/.test(`${cellText(cells[at])},${cellText(cells[at + 1])}`.trim());
  const places = [...(data[0]?.cells.keys() ?? [])];
  return delimiter === ',' && places.some((at) => data.every((row) => splitsAt(row, at)));
}

/** R's write.table gives each row a name of its own, and the header no field for those. */
const rowNames: LayoutRule = ({ header, rows, kinds, name, reader }) => {
  const names = header.cells.findLastIndex(isFilled) + 1;
  const data = rows.slice(rows.indexOf(header) + 1);
  const applies =
    reader.options.bad_rows === undefined &&
    data.every(({ cells }) => cells.length === header.cells.length + 1) &&
    data.some(({ cells }) => isFilled(cells[names])) &&
    !maySplitNumbers(data, reader.options.delimiter) &&
    new Set(data.map(({ cells }) => cellText(cells[0]))).size === data.length;
  if (!applies) return undefined;
  // With a separator at the end of each line, such a file used to load with its names shifted.
  if (names < header.cells.length && !reader.mayReshape(`${name} has row names`)) return undefined;
  const layout = namedBy([header], kinds);
  return {
    layout: { ...layout, headers: ['', ...layout.headers] },
    warning:
      'the header is one name short, so the first column is taken for row names, as R writes ' +
      'them. If another column lacks its name, add that to the file.',
  };
};

/** ", kg, (R$)" below the header would turn columns of numbers into text. */
function isUnitsRow({ cells }: Row, kinds: Kind[]): boolean {
  const isUnit = (cell: Cell, at: number): boolean =>
    isTyped(kinds[at]) ? kindOf(cell) === 'word' : UNIT.test(cellText(cell).trim());
  const filled = [...cells.entries()].filter(([, cell]) => kindOf(cell) !== 'blank');
  return (
    cells.length > 1 &&
    filled.some(([at]) => isTyped(kinds[at])) &&
    filled.every(([at, cell]) => isUnit(cell, at))
  );
}

/** The first that applies decides. With none, the likeliest header is a plain one. */
const LAYOUT_RULES = [noHeader, twoRowHeader, rowNames];

/** Finds the header among the first records of a file. Undefined if they are all blank. */
export function findLayout(name: string, records: Row[], reader: Reader): Layout | undefined {
  const filled = records.filter(({ cells }) => cells.some(isFilled));
  const [first] = filled;
  if (!first) return undefined;
  if (filled.some(({ cells }) => cells.length > MAX_COLUMNS)) {
    throw new MedallionError('data', `${name} has more than ${MAX_COLUMNS} columns, the limit.`);
  }
  const rows = withoutNotes(filled);
  const kinds = columnKinds(rows.slice(Math.max(1, rows.length >> 1)).slice(-ROWS_JUDGED));

  const given = reader.options.header_row;
  if (given === 0) return headerless(first, { rows, kinds });
  if (given !== undefined) {
    const headerRows = [given].flat().map((line) => rowOnLine(line, filled, name));
    return namedBy(headerRows, kinds);
  }

  const header = likeliestHeader({ rows, kinds }) ?? first;
  const at = rows.indexOf(header);
  const around = { rows, kinds, header, above: rows[at - 1], below: rows[at + 1], name, reader };
  const ruled = firstRuling(LAYOUT_RULES, around);
  const layout = ruled?.layout ?? namedBy([header], kinds);
  const start = layout.headerRows[0] ?? header;
  if (start !== first) {
    reader.warn(
      `${name}: the table starts on line ${start.line}, and what is above it is left out. ` +
        'If that is wrong, set the option "header_row".',
    );
  }
  if (ruled) reader.warn(`${name}: ${ruled.warning}`);

  const next = rows.find(({ line }) => line >= layout.bodyLine);
  if (layout.headerRows.length === 0 || !next || !isUnitsRow(next, kinds)) return layout;
  const lines = layout.headerRows.map(({ line }) => line);
  reader.warn(
    `${name}, line ${next.line} is left out as a row of units: ${rowText(next)}. To keep it, set ` +
      `the option "header_row: ${lines.length > 1 ? `[${lines.join(', ')}]` : start.line}".`,
  );
  return { ...layout, bodyLine: next.line + 1 };
}

/** The last line of the header, or 0 if there is none. */
export function headerLineOf({ headerRows }: Layout): number {
  return headerRows.at(-1)?.line ?? 0;
}

function rowOnLine(wanted: number, rows: Row[], name: string): Row {
  const row = rows.find(({ line }) => line === wanted);
  if (row) return row;
  throw new MedallionError('data', `${name} has no names on line ${wanted}. Correct "header_row".`);
}

function headerless(start: Row, { rows, kinds }: Sample): Layout {
  const headers = Array<string>(commonestWidth(rows)).fill('');
  return { headerRows: [], headers, bodyLine: start.line, kinds };
}

function namedBy(headerRows: Row[], kinds: Kind[]): Layout {
  const bodyLine = Math.max(...headerRows.map(({ line }) => line)) + 1;
  return { headerRows, headers: joinedNames(headerRows), bodyLine, kinds };
}

/** The name of a group stands above its first column alone, and holds until the next name. */
function joinedNames(headerRows: Row[]): string[] {
  const [only] = headerRows;
  if (only && headerRows.length === 1) return only.cells.map(cellText);
  const width = Math.max(...headerRows.map(({ cells }) => cells.length));
  let left: string[] = [];
  return Array.from({ length: width }, (_, at) => {
    const own = headerRows.map(({ cells }) => cellText(cells[at]).trim());
    const firstOwn = own.findIndex(Boolean);
    // A name with nothing else below it, such as "Region", is that of a column and not of a group.
    const besideGroup = new Set(left.filter(Boolean)).size > 1;
    left = own.map((part, level) => (level < firstOwn && besideGroup ? (left[level] ?? '') : part));
    return [...new Set(left.filter(Boolean))].join(' ');
  });
}

function isHeaderPair([upper, lower]: Row[], kinds: Kind[]): boolean {
  if (!upper || !lower || isSetApart(lower, upper) || startsLikeSetting(upper)) return false;
  const isTitle = filledCount(upper) < 2;
  return !isTitle && namesEveryColumn(joinedNames([upper, lower]), kinds);
}

/** The first column may go unnamed, as the index that pandas writes does. */
function namesEveryColumn(headers: string[], kinds: Kind[]): boolean {
  const names = kinds.flatMap((kind, at) => (kind === 'blank' ? [] : (headers[at]?.trim() ?? '')));
  return new Set(names).size === names.length && !names.slice(1).includes('');
}
