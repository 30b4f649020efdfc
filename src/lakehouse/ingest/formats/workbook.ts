import { readFile, stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import type { CellObject, Range, WorkBook } from '@e965/xlsx';
import { MedallionError, messageOf } from '../../../core/errors.ts';
import { requireMemory } from '../../../core/memory.ts';
import { suggest } from '../../../core/suggest.ts';
import { readBytes, startsWithBytes } from '../files/bytes.ts';
import type { PlainFile } from '../files/unpack.ts';
import { damaged, openZip } from '../files/zip.ts';
import { isFilled, type Cell, type Row } from '../values/cells.ts';
import { serialDate } from '../values/dates.ts';
import { bodyRows } from './body.ts';
import type { Grid, Reader, Warn } from './grid.ts';
import { findLayout, headerLineOf, type Layout } from './layout.ts';
import { kindOf } from './row-kinds.ts';
import { findTotals } from './totals.ts';

/** A workbook is read into memory whole, at several times this size. */
const LARGEST_WORKBOOK = 400 * 2 ** 20;
const MEMORY_PER_BYTE = 5;
const SAMPLE_ROWS = 300;
/** Hours that add up to more than a day are not a moment in the year 1900. */
const MAX_DURATION_DAYS = 366;
/** A number format such as 00000-000, which shows a code with its leading zeros. */
const CODE_FORMAT = /^0[0\\"\-./ ]*0$/;

type Formatter = {
  is_date: (format: string) => boolean;
  format: (format: string, value: number) => string;
};

/** Opens one sheet of an .xlsx, .xls or .ods file. Undefined if it holds nothing. */
export async function openWorkbook(file: PlainFile, reader: Reader): Promise<Grid | undefined> {
  const { options } = reader;
  const { sheet, rows, merges } = await readSheet(file, options.sheet, reader.warn);
  const sample = rows.slice(0, SAMPLE_ROWS + Math.max(...[options.header_row ?? 0].flat()));
  const layout = findLayout(file.name, sample, reader);
  if (!layout) return undefined;
  // Before merged cells are filled, since a total counts a merged amount once.
  const totals = await findTotals([rows], layout, options);
  const repeated = fillMergedCells(rows, merges, layout);
  if (repeated) {
    reader.warn(
      `${file.name}: the number on line ${repeated.s.r + 1} is merged down to line ` +
        `${repeated.e.r + 1}, so each of those rows has it. A sum would count it more than once.`,
    );
  }

  // Many workbooks would not fit in memory together, so each may be dropped and read again.
  const kept = new WeakRef(rows);
  return {
    detected: { file: file.name, format: 'excel', sheet, header_row: headerLineOf(layout) },
    headers: layout.headers,
    async *rows(warn) {
      let records = kept.deref();
      if (!records) {
        records = (await readSheet(file, sheet, warn)).rows;
        fillMergedCells(records, merges, layout);
      }
      yield* bodyRows([records], { name: file.name, layout, totals, badRows: 'fail', warn });
    },
  };
}

/**
 * A cell that is merged downwards holds for each of its rows, but is stored in the first alone.
 * Gives the first range that repeats a number, unless that is in the first column, like a year.
 */
function fillMergedCells(rows: Row[], merges: Range[], { bodyLine }: Layout): Range | undefined {
  let repeated: Range | undefined;
  for (const range of merges) {
    const { s: start, e: end } = range;
    const value = rows[start.r]?.cells[start.c];
    if (start.r + 1 < bodyLine || !value) continue;
    for (const { cells } of rows.slice(start.r + 1, end.r + 1)) {
      if (!cells.some(isFilled)) continue;
      cells[start.c] = value;
      if (start.c > 0 && kindOf(value) === 'number') repeated ??= range;
    }
  }
  return repeated;
}

async function readSheet(
  file: PlainFile,
  wanted: string | undefined,
  warn: Warn,
): Promise<{ sheet?: string; rows: Row[]; merges: Range[] }> {
  await refuseOversized(file);
  const xlsx = await import('@e965/xlsx');
  const bytes = await readFile(file.path);
  let book: WorkBook;
  try {
    // `raw` leaves the text of a web page that poses as .xls for our own detection.
    book = xlsx.read(bytes, {
      dense: true,
      raw: true,
      cellNF: true,
      cellText: false,
      cellHTML: false,
      sheetStubs: true,
    });
  } catch (error) {
    throw new MedallionError(
      'data',
      `${file.name} cannot be read as a workbook (${messageOf(error)}). ` +
        'Save it again as .xlsx, without a password.',
      { cause: error },
    );
  }
  const sheet = chooseSheet(file.name, book, wanted, warn);
  const data = cellsOf(book, sheet);
  const from1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const toCell = cellReader(xlsx.SSF as Formatter, from1904);

  let width = 0;
  const rows = Array.from(data, (cells, index) => {
    const row = Array.from(cells ?? [], (cell) => {
      if (cell?.f === undefined || (cell.v !== undefined && cell.t !== 'z')) return toCell(cell);
      warn(`${file.name}, line ${index + 1}: =${cell.f} has no saved result, so it is null.`);
      return null;
    });
    row.length = row.findLastIndex(isFilled) + 1;
    width = Math.max(width, row.length);
    return { line: index + 1, cells: row };
  });
  // Rows of a sheet have no width of their own.
  for (const { cells } of rows) while (cells.length > 0 && cells.length < width) cells.push(null);
  return { sheet, rows, merges: book.Sheets[sheet ?? '']?.['!merges'] ?? [] };
}

function cellsOf(book: WorkBook, sheet = ''): ((CellObject | undefined)[] | undefined)[] {
  return book.Sheets[sheet]?.['!data'] ?? [];
}

function chooseSheet(
  name: string,
  book: WorkBook,
  wanted: string | undefined,
  warn: Warn,
): string | undefined {
  const names = book.SheetNames;
  if (wanted !== undefined) {
    const found = names.find((sheet) => sheet.trim().toLowerCase() === wanted.trim().toLowerCase());
    if (found !== undefined) return found;
    throw new MedallionError('data', `${name} has no sheet "${wanted}". ${suggest(wanted, names)}`);
  }
  const filledRows = (sheet: string): number[] =>
    cellsOf(book, sheet)
      .map((cells) => cells?.filter((cell) => cell?.v !== undefined).length ?? 0)
      .filter((count) => count > 0);
  const used = names.filter(
    (sheet, index) => !book.Workbook?.Sheets?.[index]?.Hidden && filledRows(sheet).length > 0,
  );
  // A cover sheet has a few lines of text and no table.
  const isTable = (sheet: string): boolean =>
    filledRows(sheet).filter((count) => count > 1).length > 1;
  const chosen = used.find(isTable) ?? used[0] ?? names[0];
  if (used.length > 1) {
    warn(
      `${name}: of the sheets ${used.join(', ')}, only "${chosen ?? ''}" is read. The option "sheet" picks another.`,
    );
  }
  return chosen;
}

function cellReader(
  formatter: Formatter,
  from1904: boolean,
): (cell: CellObject | undefined) => Cell {
  const dateFormats = new Map<string, boolean>();
  return (cell) => {
    if (cell?.v === undefined || cell.t === 'z') return null;
    if (cell.t === 'e') return '#N/A';
    if (cell.v instanceof Date) return cell.v.toISOString().slice(0, -1);
    if (typeof cell.v !== 'number') return String(cell.v) || null;

    const format = String(cell.z ?? 'General');
    if (!dateFormats.has(format)) dateFormats.set(format, formatter.is_date(format));
    if (dateFormats.get(format)) {
      const text = isDuration(cell.v, format)
        ? formatter.format('[hh]:mm:ss', cell.v)
        : serialDate(cell.v, from1904);
      if (text) return text;
    }
    const isCode = Number.isInteger(cell.v) && CODE_FORMAT.test(format) && !/^0+\.0+$/.test(format);
    return isCode ? formatter.format(format, cell.v) : { number: String(cell.v) };
  };
}

/** A format may hide the date of a moment, as hh:mm does, but the count of days still has it. */
function isDuration(days: number, format: string): boolean {
  if (/[dy]|mmm/i.test(format.replace(/\[.*?]|".*?"/g, ''))) return false;
  return /\[(h+|m+|s+)]/i.test(format) || days < MAX_DURATION_DAYS;
}

async function refuseOversized(file: PlainFile): Promise<void> {
  const refuseOver = (size: number): void => {
    if (size > LARGEST_WORKBOOK) {
      throw new MedallionError(
        'data',
        `${file.name} unpacks to more than 400 MB, the limit for a workbook. Save the sheet as CSV.`,
      );
    }
    const need = { subject: `Reading ${file.name}`, advice: 'save the sheet as CSV' };
    requireMemory(size * MEMORY_PER_BYTE, need);
  };
  refuseOver((await stat(file.path)).size);
  if (!startsWithBytes(await readBytes(file.path, 0, 2), '504b')) return;
  using zip = await openZip(file);
  refuseOver(zip.members.reduce((sum, { size }) => sum + size, 0));
  // Unpacking proves the declared sizes and checksums, which the workbook reader takes on trust.
  try {
    for (const member of zip.members)
      await Readable.from(member.content()).forEach(() => undefined);
  } catch (error) {
    throw damaged(file.name, error);
  }
}
