import { RecordSplitter } from '../../lakehouse/ingest/formats/csv-records.ts';
import type { Row } from '../../lakehouse/ingest/values/cells.ts';
import { badInput, checkRowCount, frameOfLists, type Frame } from './frame.ts';

/** Read piece by piece, so that too many rows are refused before all are in memory. */
const PIECE = 2 ** 18;

/** Comma-separated, under a header. An empty field is null, and a blank line is no row. */
export function csvFrame(text: string): Frame {
  const splitter = new RecordSplitter(',');
  const lines: unknown[][] = [];
  const keep = (records: Row[]): void => {
    for (const { cells } of records) {
      const [first] = cells;
      const isBlank = cells.length === 1 && (typeof first !== 'string' || first.trim() === '');
      // With one column, that is how a null is written.
      if (!isBlank || lines[0]?.length === 1) lines.push(cells);
    }
    checkRowCount(lines.length - 1);
  };
  for (let at = 0; at < text.length; at += PIECE) keep(splitter.split(text.slice(at, at + PIECE)));
  keep(splitter.finish());
  if (splitter.pending) throw badInput(`A quote opens on line ${splitter.line} and never closes.`);

  const [header, ...rows] = lines;
  if (!header) throw badInput('The CSV is empty. Its first line must name the columns.');
  const names = header.map(String);
  if (names.length === 1 && /[;\t]/.test(names.join())) {
    throw badInput('Separate the fields with commas, and write numbers with a decimal point.');
  }
  return frameOfLists(names, rows);
}
