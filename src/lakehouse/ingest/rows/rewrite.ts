import { open } from 'node:fs/promises';
import { MedallionError } from '../../../core/errors.ts';
import { quoteName, quoteText } from '../../../core/sql-text.ts';
import type { Column } from '../../../protocol/tables.ts';
import { FILE_COLUMN } from '../plan/column-names.ts';
import { folderValue } from '../plan/folder-columns.ts';
import type { PlannedGrid } from '../plan/readings.ts';
import type { Surveyor } from '../plan/surveyor.ts';
import { cellText, quoted, type Row } from '../values/cells.ts';
import { converterFor, isNested } from '../values/convert.ts';
import type { Notation } from '../values/notation.ts';
import { readCsvSql } from './read-sql.ts';

const USUAL_LINE_LIMIT = 2_000_000;
const MOST_BYTES_PER_CHARACTER = 3;

/** Writes files of any layout as one plain CSV with the table's columns, and gives its relation. */
export async function rewrittenRelation(
  grids: PlannedGrid[],
  table: Column[],
  { scratch, notation, task }: Surveyor,
  mostRows = Infinity,
): Promise<string> {
  const path = scratch.newPath();
  await using output = await open(path, 'w');
  let [written, longest] = [0, 0];
  for (const planned of grids) {
    if (written >= mostRows) break;
    task.progress({ message: `Converting ${planned.part.file.name}` });
    const toLine = lineWriter(planned, table, notation);
    // The survey has already reported whatever is left out.
    for await (const rows of planned.part.grid.rows(() => undefined)) {
      task.signal.throwIfAborted();
      const lines = rows.slice(0, mostRows - written).map(toLine);
      for (const line of lines) longest = Math.max(longest, line.length);
      await output.appendFile(lines.join(''));
      if ((written += lines.length) >= mostRows) break;
    }
  }

  const types = table.map(({ type }) => (isNested(type) ? 'VARCHAR' : type));
  const outputs = table.map(({ name, type }, index) => {
    const field = `c${index + 1}`;
    const value = isNested(type)
      ? `from_json(${field}, ${quoteText(JSON.stringify(type))})`
      : field;
    return `${value} AS ${quoteName(name)}`;
  });
  // The parallel reader has to guess where rows start, which line breaks in text can defeat.
  const settings = `header = false, delim = ',', new_line = '\\n', allow_quoted_nulls = false,
    parallel = false, max_line_size = ${Math.max(USUAL_LINE_LIMIT, longest * MOST_BYTES_PER_CHARACTER)}`;
  return `SELECT ${outputs.join(', ')}, c0 AS ${FILE_COLUMN}
    FROM ${readCsvSql(path, ['VARCHAR', ...types], settings)}`;
}

function lineWriter(
  { part, columns }: PlannedGrid,
  table: Column[],
  notation: Notation,
): (row: Row) => string {
  const fileField = csvField(part.file.name);
  const fields = table.map(({ name, type }) => {
    const column = columns.get(name.toLowerCase());
    if (!column) {
      const value = folderValue(part, { name, type });
      const field = value === null ? '' : csvField(value);
      return () => field;
    }
    const { position, decimal = '.', order = 'day-first' } = column;
    const verbatim = column.declared || part.grid.detected.format === 'json';
    const convert = converterFor({ type, decimal, order, verbatim }, notation);
    const needsQuotes = type === 'VARCHAR' || isNested(type);

    return ({ line, cells }: Row): string => {
      const value = convert(cells[position] ?? null);
      if (value === null) return '';
      if (value !== undefined) return needsQuotes ? csvField(value) : value;
      throw new MedallionError(
        'data',
        `${part.file.name}, line ${line}: ${quoted(cellText(cells[position]))} in "${name}" does ` +
          `not fit ${type} exactly. Correct it, list it under "nulls", or change "types".`,
      );
    };
  });
  return (row) => {
    let line = fileField;
    for (const field of fields) line += `,${field(row)}`;
    return `${line}\n`;
  };
}

function csvField(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}
