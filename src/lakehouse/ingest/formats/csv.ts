import { stat } from 'node:fs/promises';
import { CHUNK_BYTES, readBytes, textChunks } from '../files/bytes.ts';
import type { PlainFile } from '../files/unpack.ts';
import { isFilled } from '../values/cells.ts';
import { bodyRows, mayBeFooter } from './body.ts';
import { csvRecords } from './csv-records.ts';
import { detectDelimiter, NO_DELIMITER, sampleRecords, SEPARATOR_LINE } from './delimiter.ts';
import type { Grid, Reader } from './grid.ts';
import { findLayout, type Layout } from './layout.ts';

const TAIL_BYTES = 65_536;

/** Opens a UTF-8 file of separated values. Undefined if it holds nothing. */
export async function openCsv(file: PlainFile, reader: Reader): Promise<Grid | undefined> {
  const { name, path } = file;
  const { size } = await stat(path);
  const whole = size <= CHUNK_BYTES;
  const head = (await readBytes(path, 0, CHUNK_BYTES)).toString().replace(/^\uFEFF/, '');
  const delimiter = reader.options.delimiter?.replace('\\t', '\t') ?? detectDelimiter(head, whole);

  const sample = sampleRecords(head, whole, delimiter).slice(SEPARATOR_LINE.test(head) ? 1 : 0);
  const records = (): ReturnType<typeof csvRecords> =>
    csvRecords(name, textChunks(path, reader.signal), delimiter);
  let layout = findLayout(name, sample, reader);
  if (!layout) {
    // The sample may be blank, or end inside the first record.
    for await (const batch of records()) if ((layout = findLayout(name, batch, reader))) break;
  }
  if (!layout) return undefined;

  const rules = { name, layout, badRows: reader.options.bad_rows };
  // DuckDB takes the first line break for the kind that ends rows, even inside a quoted name.
  const simpleHeader = layout.headerLine === 1 && !/[\r\n]/.test(layout.headers.join());
  const lineEnd = /\r?\n/.exec(head)?.[0];
  const plain = !whole && simpleHeader && (await endsWithData(path, size, delimiter, layout));
  return {
    detected: {
      file: name,
      format: 'csv',
      delimiter: delimiter === NO_DELIMITER ? undefined : delimiter,
      header_row: layout.headerLine,
    },
    headers: layout.headers,
    rows: (warn) => bodyRows(records(), { ...rules, warn }),
    inPlace: plain && lineEnd ? { path, delimiter, lineEnd } : undefined,
  };
}

async function endsWithData(
  path: string,
  size: number,
  delimiter: string,
  layout: Layout,
): Promise<boolean> {
  const lines = (await readBytes(path, size - TAIL_BYTES, TAIL_BYTES)).toString().split(/[\r\n]+/);
  for (const line of lines.reverse()) {
    const [row] = sampleRecords(line, true, delimiter);
    if (row?.cells.some(isFilled)) return !mayBeFooter(row, layout);
  }
  return false;
}
