import { MedallionError } from '../../../core/errors.ts';
import { readBytes, startsWithBytes } from '../files/bytes.ts';
import { asUtf8 } from '../files/encoding.ts';
import type { PlainFile } from '../files/unpack.ts';
import { openCsv } from './csv.ts';
import type { Grid, Reader } from './grid.ts';
import { JSON_LINES_NAME, openJson } from './json.ts';
import { openWorkbook } from './workbook.ts';

const HEAD_BYTES = 1024;
/** Matched against the first bytes, as Latin-1. */
/* eslint-disable no-control-regex -- These are binary headers. */
const STATISTICS_FORMATS = {
  'a Stata file': /^(<stata_dta>|[\x66-\x73][\x01\x02]\x01\0)/,
  'a SAS file': /^(\0{12}\xc2\xea\x81[\x60\x63]|HEADER RECORD\*{7}LIB|\*\*COMPRESSED\*\* )/,
  'an SPSS file': /^(\$FL[23]@\(#\)|.{40}ASCII SPSS PORT FILE)/s,
  'an R data file': /^(RD[XAB][23]\n|X\n\0\0\0[\x02\x03])/,
};
/* eslint-enable no-control-regex */
const OTHER_FORMATS = {
  'a PDF document': '255044462d',
  'a bzip2 archive': '425a683931',
  'an xz archive': 'fd377a585a',
  'a 7-Zip archive': '377abcaf',
  'a RAR archive': '526172211a',
  'a Zstandard archive': '28b52ffd',
  'an SQLite database': '53514c69746520666f726d6174',
};
// eslint-disable-next-line no-control-regex -- Text has few of these, and binary data many.
const CONTROL_CHARACTERS = /[\x02-\x08\x0e-\x19]/g;

export async function isParquet(file: PlainFile): Promise<boolean> {
  const head = await readBytes(file.path, 0, 5);
  return head.toString('latin1') === 'PAR1\x15' || /\.parquet$/i.test(file.name);
}

/** Opens a file by its content, since names often lie. Undefined if it holds nothing. */
export async function openGrid(
  file: PlainFile,
  reader: Reader,
  wholeFile: boolean,
): Promise<Grid | undefined> {
  const head = await readBytes(file.path, 0, HEAD_BYTES);
  if (startsWithBytes(head, '504b0304') || startsWithBytes(head, 'd0cf11e0')) {
    return openWorkbook(file, reader);
  }
  const other = Object.entries(OTHER_FORMATS).find(([, magic]) => startsWithBytes(head, magic));
  if (other) throw unreadable(file, other[0]);
  for (const [what, signature] of Object.entries(STATISTICS_FORMATS)) {
    if (!signature.test(head.toString('latin1'))) continue;
    throw new MedallionError(
      'data',
      `${file.name} is ${what}, which Medallion does not read. Export it as CSV or Parquet.`,
    );
  }
  if (head.toString('latin1', 257, 262) === 'ustar') throw unreadable(file, 'a tar archive');
  const controls = head.toString('latin1').match(CONTROL_CHARACTERS)?.length ?? 0;
  const utf16 = startsWithBytes(head, 'fffe') || startsWithBytes(head, 'feff');
  if (!utf16 && !reader.options.encoding && controls * 25 > head.length) {
    throw unreadable(file, 'not text');
  }

  const { path, encoding } = await asUtf8(file, reader, wholeFile);
  const text = { name: file.name, path };
  const start = (await readBytes(path, 0, HEAD_BYTES)).toString().trimStart();
  if (/^<(\?xml|!doctype|html|table|meta|head)\b/i.test(start)) {
    // Many reporting systems export a web page under the name .xls.
    if (/\.xls$/i.test(file.name)) return openWorkbook(text, reader);
    throw unreadable(file, 'HTML or XML');
  }
  const json =
    /\.json(\.gz)?$/i.test(file.name) ||
    JSON_LINES_NAME.test(file.name) ||
    (!reader.options.delimiter && /^(\[\s*)?\{\s*"/.test(start));
  const grid = json ? openJson(text, reader) : await openCsv(text, reader);
  return grid && { ...grid, detected: { ...grid.detected, encoding } };
}

function unreadable(file: PlainFile, what: string): MedallionError {
  return new MedallionError(
    'data',
    `${file.name} is ${what}. A source is CSV, JSON, JSON Lines, Parquet or a workbook, ` +
      'plain or in .gz or .zip.',
  );
}
