import { readFile, stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import type { CellObject, WorkBook } from '@e965/xlsx';
import { MedallionError, messageOf } from '../../../core/errors.ts';
import { suggest } from '../../../core/suggest.ts';
import { readBytes, startsWithBytes } from '../files/bytes.ts';
import type { PlainFile } from '../files/unpack.ts';
import { damaged, openZip } from '../files/zip.ts';
import { isFilled, type Cell, type Row } from '../values/cells.ts';
import { serialDate } from '../values/dates.ts';
import { bodyRows } from './body.ts';
import type { Grid, Reader, Warn } from './grid.ts';
import { findLayout } from './layout.ts';

/** A workbook is read into memory whole, at several times this size. */
const LARGEST_WORKBOOK = 400 * 2 ** 20;
const SAMPLE_ROWS = 300;
/** A number format such as 00000-000, which shows a code with its leading zeros. */
const CODE_FORMAT = /^0[0\\"\-./ ]*0$/;

type Formatter = {
  is_date: (format: string) => boolean;
  format: (format: string, value: number) => string;
};

/** Opens one sheet of an .xlsx, .xls or .ods file. Undefined if it holds nothing. */
export async function openWorkbook(file: PlainFile, reader: Reader): Promise<Grid | undefined> {
  const { sheet, rows } = await readSheet(file, reader.options.sheet, reader.warn);
  const sample = rows.slice(0, SAMPLE_ROWS + (reader.options.header_row ?? 0));
  const layout = findLayout(file.name, sample, reader);
  if (!layout) return undefined;

  // Many workbooks would not fit in memory together, so each may be dropped and read again.
  const kept = new WeakRef(rows);
  return {
    detected: { file: file.name, format: 'excel', sheet, header_row: layout.headerLine },
    headers: layout.headers,
    async *rows(warn) {
      const records = kept.deref() ?? (await readSheet(file, sheet, warn)).rows;
      yield* bodyRows([records], { name: file.name, layout, badRows: 'fail', warn });
    },
  };
}

async function readSheet(
  file: PlainFile,
  wanted: string | undefined,
  warn: Warn,
): Promise<{ sheet?: string; rows: Row[] }> {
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
  return { sheet, rows };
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
      const hasDay = /[dy]|mmm/i.test(format.replace(/\[.*?]|".*?"/g, ''));
      const text = hasDay ? serialDate(cell.v, from1904) : formatter.format('[hh]:mm:ss', cell.v);
      if (text) return text;
    }
    const isCode = Number.isInteger(cell.v) && CODE_FORMAT.test(format) && !/^0+\.0+$/.test(format);
    return isCode ? formatter.format(format, cell.v) : { number: String(cell.v) };
  };
}

async function refuseOversized(file: PlainFile): Promise<void> {
  const refuseOver = (size: number): void => {
    if (size <= LARGEST_WORKBOOK) return;
    throw new MedallionError(
      'data',
      `${file.name} unpacks to more than 400 MB, the limit for a workbook. Save the sheet as CSV.`,
    );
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
