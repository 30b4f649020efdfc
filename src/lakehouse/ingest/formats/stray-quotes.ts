/**
 * In a file that quotes nothing, a title that starts with " and a later one that ends with " look
 * like one quoted field, which swallows the rows between them.
 */
import { cellText, type Row } from '../values/cells.ts';
import type { Batches, Warn } from './grid.ts';
import type { Layout } from './layout.ts';
import { isTyped, kindOf } from './row-kinds.ts';

const LINE_BREAK = /\r\n?|\n/;

interface Table {
  name: string;
  layout: Layout;
  delimiter: string;
}

/** The records, with each that swallowed others split into its lines again. */
export async function* withoutStrayQuotes(
  batches: Batches,
  table: Table,
  warn: Warn,
): AsyncIterable<Row[]> {
  const mended = (row: Row): Row[] => {
    const rows = swallowedRows(row, table);
    if (!rows) return [row];
    warn(
      `${table.name}, lines ${row.line} to ${row.line + rows.length - 1} are each a whole row, so ` +
        `the quotes around them are read as text. If the file quotes nothing, set the option ` +
        `"quote: ''". If they are one value, set "quote: '"'".`,
    );
    return rows;
  };
  for await (const batch of batches) {
    // Only a row that the next does not follow at once can span lines.
    yield batch.flatMap((row, at) => (batch[at + 1]?.line === row.line + 1 ? row : mended(row)));
  }
}

function swallowedRows({ line, cells }: Row, { layout, delimiter }: Table): Row[] | undefined {
  const { headers, kinds, bodyLine } = layout;
  const at = cells.findIndex((cell) => LINE_BREAK.test(cellText(cell)));
  if (at < 0 || line < bodyLine || headers.length < 2) return undefined;

  const written = `"${cellText(cells[at]).replaceAll('"', '""')}"`;
  const pieces = written.split(LINE_BREAK).map((text) => text.split(delimiter));
  const rows = pieces.map((piece, index) => ({
    line: line + index,
    cells: [
      ...(index === 0 ? cells.slice(0, at) : []),
      ...piece.map((text) => text || null),
      ...(index === pieces.length - 1 ? cells.slice(at + 1) : []),
    ],
  }));
  if (rows.some((row) => row.cells.length !== headers.length)) return undefined;

  // An address of two lines may have the right number of commas, but not numbers in their places.
  const fitsTypes = ({ cells: own }: Row): boolean =>
    kinds.every((kind, column) => !isTyped(kind) || [kind, 'blank'].includes(kindOf(own[column])));
  // A line that ends in a comma, as "Dear Ana," does, only seems to have an empty field after it.
  const hasValue = ({ cells: own }: Row): boolean =>
    kinds.some((kind, column) => isTyped(kind) && kindOf(own[column]) === kind);
  const isTelling = delimiter === '\t' || rows.slice(0, -1).some(hasValue);
  return isTelling && rows.every(fitsTypes) ? rows : undefined;
}
