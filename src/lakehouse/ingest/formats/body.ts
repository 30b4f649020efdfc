import { MedallionError } from '../../../core/errors.ts';
import type { SourceOptions } from '../../../project/source-schema.ts';
import { cellText, isFilled, type Row } from '../values/cells.ts';
import type { Warn } from './grid.ts';
import { kindOf, rowText, type Layout } from './layout.ts';

const TOTAL =
  /^(grand |sub-?)?(totals?|totais|total[ei]|sum|soma|somma)( geral| generale| complessivo)?:?$/i;
const NOTE = /^([*#¹²³]|\(\w\) |(fontes?|fonti|sources?|not[ae]s?|obs|legenda|elabora[çz]\S+)\b)/i;
/** A longer run of odd rows is part of the table, not notes below it. */
const MOST_NOTES = 200;

interface BodyRules {
  name: string;
  layout: Layout;
  badRows: SourceOptions['bad_rows'];
  warn: Warn;
}

/** The data rows among a file's records. Only blank rows are left out without a word. */
export async function* bodyRows(
  batches: AsyncIterable<Row[]> | Iterable<Row[]>,
  rules: BodyRules,
): AsyncIterable<Row[]> {
  const { name, layout, warn } = rules;
  const fits = widthCheck(rules);
  // Rows that are notes if no data follows them.
  let held: Row[] = [];
  let afterGap = false;
  let totalIsCategory = false;

  for await (const batch of batches) {
    const rows: Row[] = [];
    for (const row of batch) {
      if (row.line < layout.bodyLine) continue;
      if (!row.cells.some(isFilled)) {
        afterGap = true;
      } else if (repeatsHeader(row, layout)) {
        warn(`${name}, line ${row.line} repeats the header and is left out.`);
      } else if (
        held.length < MOST_NOTES &&
        (isNote(row, layout, afterGap) || (!totalIsCategory && isTotal(row)))
      ) {
        held.push(row);
      } else {
        if (held.length > 0) {
          totalIsCategory ||= held.some(isTotal);
          rows.push(...held.filter(fits));
          held = [];
        }
        if (fits(row)) rows.push(row);
        afterGap = false;
      }
    }
    yield rows;
  }
  for (const row of held) {
    const what = isTotal(row) ? 'a row of totals' : 'a note below the table';
    warn(`${name}, line ${row.line} is left out as ${what}: ${rowText(row)}.`);
  }
}

/** Whether a file that ends with this row might end with something other than data. */
export function mayBeFooter(row: Row, layout: Layout): boolean {
  return isNote(row, layout, true) || isTotal(row);
}

function repeatsHeader({ cells }: Row, { headers, headerLine }: Layout): boolean {
  // Joined files may each bring their byte-order mark, which `trim` removes.
  return (
    headerLine > 0 &&
    headers.length > 1 &&
    headers.every((header, column) => cellText(cells[column]).trim() === header.trim())
  );
}

function isTotal({ cells }: Row): boolean {
  const label = cells.find(isFilled);
  if (typeof label !== 'string' || !TOTAL.test(label.trim())) return false;
  const kinds = cells.filter((cell) => cell !== label).map(kindOf);
  return kinds.includes('number') && kinds.every((kind) => kind === 'number' || kind === 'blank');
}

function isNote({ cells }: Row, { headers, typed }: Layout, afterGap: boolean): boolean {
  const short = cells.length < headers.length;
  if (headers.length === 1 || (!short && isFilled(cells[1]))) return false;
  const [first, ...others] = cells.filter(isFilled);
  if (!isFilled(cells[0]) || kindOf(first) !== 'word') return false;
  const marked = NOTE.test(cellText(first).trim());
  if (others.length > 0) return short && (afterGap || marked);
  return afterGap || marked || cells.length === 1 || typed[0] === true;
}

/** Unnamed columns at the right edge may be absent, as a trailing separator makes those. */
function widthCheck({ name, layout, badRows = 'fail', warn }: BodyRules): (row: Row) => boolean {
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
