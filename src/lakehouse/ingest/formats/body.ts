/** Which of the rows below a header are data. Only blank rows are left out without a word. */
import { MedallionError } from '../../../core/errors.ts';
import type { SourceOptions } from '../../../project/source-schema.ts';
import { cellText, isFilled, type Row } from '../values/cells.ts';
import type { Batches, Warn } from './grid.ts';
import type { Layout } from './layout.ts';
import { filledCount, isTyped, kindOf, rowText, startsLikeNote } from './row-kinds.ts';
import type { Totals } from './totals.ts';

/** A longer run of odd rows is part of the table, not notes below it. */
const MAX_NOTES = 200;

interface Body {
  name: string;
  layout: Layout;
  totals: Totals;
  badRows: SourceOptions['bad_rows'];
  warn: Warn;
}

/** A row that starts with a word, and lacks fields or a second value. */
interface Remark {
  row: Row;
  layout: Layout;
  afterGap: boolean;
  /** It has fewer fields than the table. */
  short: boolean;
  /** It fills one cell. */
  alone: boolean;
}

/** By any of these a remark is a note, unless data follows it. "Roma,," alone is data. */
const NOTE_RULES = {
  /** "Source: IBGE,," or "* Estimated, see page 2". */
  marked: ({ row, short, alone }) => (alone || short) && startsLikeNote(row),
  /** Any remark below a blank line. */
  setApart: ({ afterGap, short, alone }) => (alone || short) && afterGap,
  /** "End of report", with no separator at all. */
  unseparated: ({ row }) => row.cells.length === 1,
  /** "Provisional,," where the first column holds dates or numbers. */
  wordAmongValues: ({ layout, alone }) => alone && isTyped(layout.kinds[0]),
} satisfies Record<string, (remark: Remark) => boolean>;

export async function* bodyRows(batches: Batches, body: Body): AsyncIterable<Row[]> {
  const { name, layout, totals, warn } = body;
  const fits = widthCheck(body);
  // Rows that are notes if no data follows them.
  const held: Row[] = [];
  let afterGap = false;

  for await (const batch of batches) {
    const rows: Row[] = [];
    for (const row of batch) {
      if (row.line < layout.bodyLine) continue;
      const total = totals.get(row.line);
      if (total) warn(`${name}, line ${row.line} ${total.message}`);
      if (total?.leftOut) continue;

      if (!row.cells.some(isFilled)) {
        afterGap = true;
      } else if (repeatsHeader(row, layout)) {
        warn(`${name}, line ${row.line} repeats the header and is left out.`);
      } else if (
        held.length < MAX_NOTES &&
        (isNote(row, layout, afterGap) || continuesNotes(row, held, layout))
      ) {
        held.push(row);
      } else {
        if (held.length > 0) rows.push(...held.splice(0).filter(fits));
        if (fits(row)) rows.push(row);
        afterGap = false;
      }
    }
    yield rows;
  }
  for (const row of held) {
    warn(`${name}, line ${row.line} is left out as a note below the table: ${rowText(row)}.`);
  }
}

export function repeatsHeader({ cells }: Row, { headerRows, headers }: Layout): boolean {
  // Joined files may each bring their byte-order mark, which `trim` removes.
  return (
    headers.length > 1 &&
    headerRows.some((header) =>
      header.cells.every((name, at) => cellText(cells[at]).trim() === cellText(name).trim()),
    )
  );
}

export function isNote(row: Row, layout: Layout, afterGap: boolean): boolean {
  const { cells } = row;
  const short = cells.length < layout.headers.length;
  if (layout.headers.length === 1 || (!short && isFilled(cells[1]))) return false;
  if (kindOf(cells[0]) !== 'word') return false;
  const remark = { row, layout, afterGap, short, alone: filledCount(row) === 1 };
  return Object.values(NOTE_RULES).some((rule) => rule(remark));
}

/** Below "Source: IBGE", a legend such as "-; Zero" is a note too: it has no values of the table. */
function continuesNotes({ cells }: Row, held: Row[], { headers, kinds }: Layout): boolean {
  if (held.length === 0 || !held.some(startsLikeNote)) return false;
  const hasValue = kinds.some((kind, at) => at > 0 && isTyped(kind) && kindOf(cells[at]) === kind);
  const mayBeText = !kinds.slice(1).some(isTyped) && cells.length >= headers.length;
  return !hasValue && !mayBeText;
}

/** Unnamed columns at the right edge may be absent, as a trailing separator makes those. */
function widthCheck({ name, layout, badRows = 'fail', warn }: Body): (row: Row) => boolean {
  const width = layout.headers.length;
  const needed = layout.headers.findLastIndex(isFilled) + 1 || width;
  return (row) => {
    const { cells, line } = row;
    const long = cells.length > width && cells.slice(width).some(isFilled);
    if (!long && cells.length >= needed) return true;

    const fault = `${name}, line ${line} has ${cells.length} fields where the table has ${width}`;
    if (badRows === 'skip') warn(`${fault}, and is left out: ${rowText(row)}.`);
    else if (badRows === 'pad' && !long) warn(`${fault}, and is filled with nulls.`);
    else {
      const pad = long ? '' : ', or "bad_rows: pad" to fill them with nulls';
      throw new MedallionError(
        'data',
        `${fault}: ${rowText(row)}. Correct the line, or set the option "bad_rows: skip" to ` +
          `leave such rows out${pad}.`,
      );
    }
    return badRows === 'pad';
  };
}
