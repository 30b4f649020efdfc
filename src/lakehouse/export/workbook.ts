import { writeFile } from 'node:fs/promises';
import type { CellObject } from '@e965/xlsx';
import { MedallionError } from '../../core/errors.ts';
import type { JsonValue } from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import { isNumeric } from '../../protocol/column-types.ts';
import type { Session } from '../duckdb.ts';
import { toJson } from '../query/json-values.ts';

const MOST_ROWS = 1_048_575;
const MOST_COLUMNS = 16_384;
const MOST_CHARACTERS = 32_767;
const MOST_DIGITS = 15;
/** Medallion's own limit, since the workbook is put together in memory. */
const MOST_CELLS = 5_000_000;

const MILLIS_PER_DAY = 86_400_000;
const SERIAL_OF_1970 = 25_569;
/** Excel has no days before 1900, and takes that year for a leap year. */
const FIRST_SOUND_SERIAL = 61;

/** Writes one sheet, and gives its number of rows. No cell is ever a formula. */
export async function writeWorkbook(
  session: Session,
  relation: string,
  columns: readonly Column[],
  file: string,
): Promise<number> {
  if (columns.length > MOST_COLUMNS) throw tooLarge(`${MOST_COLUMNS} columns`);
  const mostRows = Math.min(MOST_ROWS, Math.floor(MOST_CELLS / columns.length));
  await session.run(`CREATE TEMP TABLE __sheet AS FROM (${relation}) LIMIT ${mostRows + 1}`);
  const rows = await session.count('FROM __sheet');
  if (rows > mostRows) {
    throw tooLarge(mostRows === MOST_ROWS ? `${MOST_ROWS} rows` : `${MOST_CELLS} cells`);
  }

  const cells: (CellObject | undefined)[][] = [columns.map(({ name }) => textCell(name))];
  for await (const chunk of session.chunks('FROM __sheet')) {
    const vectors = columns.map((column, at) => ({ column, vector: chunk.getColumnVector(at) }));
    for (let row = 0; row < chunk.rowCount; row++) {
      cells.push(
        vectors.map(({ column, vector }) =>
          cellOf(toJson(vector.getItem(row), vector.type), column),
        ),
      );
    }
  }

  const { utils, write } = await import('@e965/xlsx');
  const range = utils.encode_range({ r: 0, c: 0 }, { r: cells.length - 1, c: columns.length - 1 });
  const book = utils.book_new({ '!data': cells, '!ref': range } as object, 'Rows');
  const options = { type: 'buffer', bookType: 'xlsx', bookSST: true, compression: true } as const;
  await writeFile(file, write(book, options) as Buffer);
  return rows;
}

function cellOf(value: JsonValue, column: Column): CellObject | undefined {
  if (value === null) return undefined;
  if (typeof value === 'boolean') return { t: 'b', v: value };
  if (typeof value === 'object') return textCell(JSON.stringify(value));
  if (typeof value === 'number' && /^(FLOAT|DOUBLE)$/.test(column.type))
    return { t: 'n', v: value };

  const text = String(value);
  if (isNumeric(column) && fitsExcel(text)) return { t: 'n', v: Number(text) };
  return (/^(DATE|TIMESTAMP)/.test(column.type) ? dateCell(text) : undefined) ?? textCell(text);
}

/** Excel would turn the digits after the 15th into zeros, so longer numbers stay text. */
function fitsExcel(number: string): boolean {
  const digits = number.replace(/(\.\d*?)0+$/, '$1').replaceAll(/^[-0.]+|\./g, '');
  return /^\d*$/.test(digits) && digits.length <= MOST_DIGITS;
}

function dateCell(iso: string): CellObject | undefined {
  const hasTime = iso.includes('T');
  const millis = Date.parse(hasTime && !iso.endsWith('Z') ? `${iso}Z` : iso);
  const serial = millis / MILLIS_PER_DAY + SERIAL_OF_1970;
  if (!/^\d{4}-/.test(iso) || serial < FIRST_SOUND_SERIAL) return undefined;
  return { t: 'n', v: serial, z: hasTime ? 'yyyy-mm-dd hh:mm:ss' : 'yyyy-mm-dd' };
}

function textCell(text: string): CellObject {
  if (text.length > MOST_CHARACTERS) throw tooLarge(`${MOST_CHARACTERS} characters in a cell`);
  // In a workbook _x0041_ stands for "A", unless its first character is written that way too.
  return { t: 's', v: text.replaceAll(/_(?=x[\da-f]{4}_)/gi, '_x005F_') };
}

function tooLarge(limit: string): MedallionError {
  return new MedallionError(
    'usage',
    `An .xlsx export holds up to ${limit}, and this result has more. ` +
      'Narrow the query, or export to .parquet or .csv.',
  );
}
