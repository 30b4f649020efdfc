import { stat } from 'node:fs/promises';
import { CHUNK_BYTES, readBytes, textChunks } from '../files/bytes.ts';
import type { PlainFile } from '../files/unpack.ts';
import { cellText, isFilled, type Row } from '../values/cells.ts';
import { bodyRows, isNote } from './body.ts';
import { csvRecords, MAX_ROW_BYTES, type Dialect } from './csv-records.ts';
import {
  detectDelimiter,
  NO_DELIMITER,
  sampleRecords,
  SEPARATOR_LINE,
  unusedSeparator,
} from './delimiter.ts';
import type { Grid, Reader, Warn } from './grid.ts';
import { findLayout, headerLineOf, type Layout } from './layout.ts';
import { spacedColumns, splitLines } from './spaced-columns.ts';
import { withoutStrayQuotes } from './stray-quotes.ts';
import { findTotals, mayEndWithTotal, NO_TOTALS, type Totals } from './totals.ts';

const TAIL_BYTES = 65_536;
const WHOLE_LINES: Dialect = { delimiter: NO_DELIMITER, quote: '' };

/** The start of a file, and whether that is all of it. */
interface Head {
  text: string;
  whole: boolean;
}

/** How a file's text becomes records. */
interface Syntax {
  dialect: Dialect;
  /** For columns that are set apart by spaces. */
  split?: (records: Row[]) => Row[];
}

/** Opens a UTF-8 file of separated values. Undefined if it holds nothing. */
export async function openCsv(file: PlainFile, reader: Reader): Promise<Grid | undefined> {
  const { name, path } = file;
  const { options, signal } = reader;
  const { size } = await stat(path);
  const head = await readHead(path, size);
  const { dialect, split } = syntaxOf(name, head, reader);
  async function* records(): AsyncIterable<Row[]> {
    for await (const batch of csvRecords(name, textChunks(path, signal), dialect)) {
      yield split?.(batch) ?? batch;
    }
  }

  const first = sampleRecords(head.text, head.whole, dialect);
  const sample = (split?.(first) ?? first).slice(SEPARATOR_LINE.test(head.text) ? 1 : 0);
  const { delimiter } = dialect;
  const detected = { ...reader, options: { ...options, delimiter } };
  const layout = findLayout(name, sample, detected) ?? (await laterLayout(name, records(), reader));
  if (!layout) return undefined;
  if (layout.headers.length === 1 && !split) warnOfOneColumn(name, sample, reader);

  const mended = (warn: Warn): AsyncIterable<Row[]> =>
    options.quote === undefined && !split
      ? withoutStrayQuotes(records(), { name, layout, delimiter }, warn)
      : records();
  const large = size > CHUNK_BYTES;
  const tail = large && !split ? await lastRows(path, size, dialect) : [];
  const endsWithNote = tail.slice(-1).some((row) => isNote(row, layout, true));
  const plainEnd = tail.length > 0 && !endsWithNote && !mayEndWithTotal(tail, layout, options);

  /** Adding up a large file is worth its time only if its start or its end shows a total. */
  async function totalsInFile(known: Layout): Promise<Totals> {
    const all = (): AsyncIterable<Row[]> => mended(() => undefined);
    if (!large) return findTotals(all(), known, options);
    if (reader.preview || plainEnd) {
      const atStart = await findTotals(firstBatch(all()), known, options);
      if (reader.preview) return atStart;
      if (atStart.size === 0) return NO_TOTALS;
    }
    return findTotals(all(), known, options);
  }
  let totals: Promise<Totals> | undefined;

  const lineEnd = /\r?\n/.exec(head.text)?.[0];
  const plain = plainEnd && hasSimpleHeader(layout);
  return {
    detected: {
      file: name,
      format: 'csv',
      delimiter: split ? ' ' : delimiter === NO_DELIMITER ? undefined : delimiter,
      header_row: headerLineOf(layout),
    },
    headers: layout.headers,
    async *rows(warn) {
      const body = { name, layout, badRows: options.bad_rows, warn };
      yield* bodyRows(mended(warn), { ...body, totals: await (totals ??= totalsInFile(layout)) });
    },
    inPlace: plain && lineEnd ? { path, delimiter, quote: options.quote, lineEnd } : undefined,
  };
}

/** Reads on until it has a few lines, since one line may be longer than a chunk. */
async function readHead(path: string, size: number): Promise<Head> {
  for (let length = CHUNK_BYTES; ; length *= 4) {
    const text = (await readBytes(path, 0, length)).toString().replace(/^\uFEFF/, '');
    const whole = size <= length;
    if (whole || length > MAX_ROW_BYTES || text.split(/[\r\n]+/, 3).length > 2) {
      return { text, whole };
    }
  }
}

function syntaxOf(name: string, { text, whole }: Head, reader: Reader): Syntax {
  const { delimiter: given, quote = '"' } = reader.options;
  if (given !== undefined) return { dialect: { delimiter: given.replace('\\t', '\t'), quote } };
  const dialect = { delimiter: detectDelimiter(text, whole, quote), quote };
  if (dialect.delimiter !== NO_DELIMITER && dialect.delimiter !== ',') return { dialect };
  const lines = sampleRecords(text, whole, WHOLE_LINES).map(({ cells }) => cellText(cells[0]));
  // A comma between digits may be a decimal comma.
  const hasSeparator = (line: string): boolean => !line.startsWith('#') && /\D,|,\D/.test(line);
  if (dialect.delimiter === ',' && lines.some(hasSeparator)) return { dialect };
  const split = spacedColumns(lines);
  if (!split || !reader.mayReshape(`${name} has columns that are set apart by spaces`)) {
    return { dialect };
  }
  return { dialect: WHOLE_LINES, split: (records) => splitLines(records, split) };
}

/** For a file whose sample is blank, or ends inside the first record. */
async function laterLayout(
  name: string,
  records: AsyncIterable<Row[]>,
  reader: Reader,
): Promise<Layout | undefined> {
  for await (const batch of records) {
    const layout = findLayout(name, batch, reader);
    if (layout) return layout;
  }
  return undefined;
}

function warnOfOneColumn(name: string, sample: Row[], { warn, options }: Reader): void {
  const separator = unusedSeparator(sample);
  // Giving a delimiter is the way to say that spaces are not one.
  if (!separator || (separator === ' ' && options.delimiter)) return;
  const shown = JSON.stringify(separator);
  warn(
    `${name} is read as one column, although every line has ${shown} in it. ` +
      `If that separates its columns, set the option "delimiter" to ${shown}.`,
  );
}

/** DuckDB takes the first line break for the kind that ends rows, even inside a quoted name. */
function hasSimpleHeader(layout: Layout): boolean {
  const { headerRows, headers } = layout;
  return (
    headerLineOf(layout) === 1 &&
    headerRows[0]?.cells.length === headers.length &&
    !/[\r\n]/.test(headers.join())
  );
}

/** Each line is read alone, since the stretch may start inside a quoted field. */
async function lastRows(path: string, size: number, dialect: Dialect): Promise<Row[]> {
  const lines = (await readBytes(path, size - TAIL_BYTES, TAIL_BYTES)).toString().split(/[\r\n]+/);
  return lines
    .flatMap((line) => sampleRecords(line, true, dialect))
    .filter(({ cells }) => cells.some(isFilled))
    .map(({ cells }) => ({ line: Infinity, cells }));
}

async function* firstBatch(batches: AsyncIterable<Row[]>): AsyncIterable<Row[]> {
  for await (const batch of batches) {
    yield batch;
    return;
  }
}
