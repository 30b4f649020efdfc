/**
 * Finds the totals and subtotals of a report, which would count its amounts twice. Words alone
 * would take the shop "Total Energies" for one, and sums alone the third of 1, 2, 3. So each sign
 * earns points, and a row is a total when it has enough. Weak sums that follow each other group by
 * group count together.
 */
import type { SourceOptions } from '../../../project/source-schema.ts';
import { cellText, isFilled, type Cell, type Row } from '../values/cells.ts';
import { readNumber } from '../values/numbers.ts';
import { repeatsHeader } from './body.ts';
import type { Batches } from './grid.ts';
import type { Layout } from './layout.ts';
import { isTyped, kindOf, rowText } from './row-kinds.ts';
import { RunningSums, type Amounts, type SumMatch, type Tally } from './running-sums.ts';

/** By line. `message` goes on from "a.csv, line 9". */
export type Totals = ReadonlyMap<number, { leftOut: boolean; message: string }>;

export const NO_TOTALS: Totals = new Map();

const TOTAL_WORD =
  '(?:grand |sub[- ]?)?(?:totals?|totais|total[ei]|totaal|totalt|sum|soma|somma|suma|' +
  '(?:zwischen|gesamt)?summe|(?:ins)?gesamt|итого|всего|合计|总计|小计|合計|小計)';
/** "Total", "Subtotal:" or "Total geral". */
const BARE_LABEL = new RegExp(`^${TOTAL_WORD}(?: geral| general| generale| complessivo)?:?$`, 'i');
/** "Total Sales" or "North total", but also "Total Energies". */
const LONGER_LABEL = new RegExp(`^${TOTAL_WORD}[ :(]| ${TOTAL_WORD}:?$`, 'i');
const SUBTOTAL = /^(sub|zwischen|小)/i;
const PLAIN_NUMBER = /^-?\d+(?:\.(?:\d\d?|\d{4,}))?$/;

type Label = 'bare' | 'longer' | 'other';

/** A point is worth one digit of a sum that agrees. */
const POINTS = {
  label: { bare: 5, longer: 2.5, other: 0 },
  /** "Subtotal,,300": a total has no shop. */
  gap: 1.5,
  /** Most totals end their table. */
  lastRow: 1.5,
  /** A number that is no sum. Under the word "Total" it may well be a mean, and costs nothing. */
  unmatchedColumn: -1.5,
  /** "Total Energies, Lyon, 2024-03-01": each detail after the first is that of a real row. */
  ownDetail: -1.5,
  /** Each further group of a run had many rows at which to agree by chance. */
  furtherGroup: -1,
  enough: 4.5,
};

/** Fewer digits than this often agree by chance. */
const CONVINCING_DIGITS = 2;

interface Candidate {
  row: Amounts;
  label: Label;
  match: SumMatch;
  ownDetails: number;
  points: number;
}

/** With one amount and the details of a real row, it may be the payment of the invoices above it. */
function mayBePayment({ label, match, ownDetails }: Candidate): boolean {
  return label === 'other' && match.matched < 2 && (!match.hasGap || ownDetails > 1);
}

/** In "3, Total, 55.1" the word may be a brand, and the id is 1 + 2 by chance. */
function mayBeName({ row, label, match }: Candidate): boolean {
  const isWeak = match.unmatched >= match.matched && match.evidence < CONVINCING_DIGITS;
  return label === 'bare' && !isSubtotal(row) && !match.hasGap && isWeak;
}

/** The second line of each entry in a ledger repeats the amount of the first, and not by chance. */
function mayBeCounterEntry({ label, match, ownDetails }: Candidate): boolean {
  return label === 'other' && match.evidence === 0 && ownDetails > 0;
}

export async function findTotals(
  batches: Batches,
  layout: Layout,
  options: SourceOptions,
): Promise<Totals> {
  if (options.totals === 'keep') return NO_TOTALS;
  const finder = new TotalsFinder(layout);
  let read: ((cell: Cell | undefined) => number) | undefined;
  for await (const batch of batches) {
    const amountOf = (read ??= amountReader(batch, layout, options));
    for (const row of batch) {
      if (row.line < layout.bodyLine || repeatsHeader(row, layout)) continue;
      const amounts = layout.kinds.map((kind, at) =>
        kind === 'number' ? amountOf(row.cells[at]) : NaN,
      );
      if (!amounts.every(Number.isNaN)) finder.add({ line: row.line, cells: row.cells, amounts });
    }
  }
  return finder.finish();
}

/** Whether the last of the rows that end a large file may be a total of more than those rows. */
export function mayEndWithTotal(tail: Row[], layout: Layout, options: SourceOptions): boolean {
  const last = tail.at(-1);
  if (!last || options.totals === 'keep') return false;
  if (labelOf(last) !== 'other') return true;
  const amountOf = amountReader(tail, layout, options);
  const outweighsOthers = (at: number): boolean => {
    const sizes = tail.map(({ cells }) => Math.abs(amountOf(cells[at])) || 0);
    const others = sizes.slice(0, -1).reduce((sum, size) => sum + size, 0);
    return others > 0 && (sizes.at(-1) ?? 0) >= others;
  };
  const amounts = layout.kinds.flatMap((kind, at) =>
    kind === 'number' && amountOf(last.cells[at]) ? [at] : [],
  );
  // One such column among many is a rare event in real data.
  return amounts.length > 0 && amounts.filter(outweighsOthers).length * 2 >= amounts.length;
}

class TotalsFinder {
  readonly #layout: Layout;
  readonly #found = new Map<number, { leftOut: boolean; message: string }>();
  /** Of the rows that are not known to be totals. */
  #sums: RunningSums;
  /** Sums too weak to count as yet, and what the columns add up to if they are totals. */
  #run: { candidates: Candidate[]; points: number; sums: RunningSums } | undefined;
  /** Rows that say "Total" and are not the sum of anything. */
  readonly #unproven: Row[] = [];
  /** Rows whose "Total" may be a name. They are totals only in a file that has or ends with one. */
  readonly #named: Candidate[] = [];
  /** The first row, or the last unproven one: it may stand above the rows that it adds up. */
  #heading: { row: Amounts; label: Label; below: Tally } | undefined;
  #previous: Row | undefined;
  #lastDataLine = 0;
  #lastLine = 0;

  constructor(layout: Layout) {
    this.#layout = layout;
    this.#sums = new RunningSums(layout.kinds.length);
  }

  add(row: Amounts): void {
    this.#lastLine = row.line;
    const label = labelOf(row);
    const run = this.#run;
    const alone = this.#candidate(row, label, this.#sums);
    const next = run && this.#candidate(row, label, run.sums);
    // A label vouches for its own row, and for earlier ones only if the sum needs them to be totals.
    const joins = next && (!alone || next.match.evidence > alone.match.evidence);

    if (run && joins) {
      run.candidates.push(next);
      const gain = next.points + POINTS.furtherGroup;
      const counted = mayBeCounterEntry(next) ? Math.min(0, gain) : gain;
      run.points = Math.max(next.points, run.points + counted);
      run.sums.startGroup();
    } else if (alone) {
      this.#run = { candidates: [alone], points: alone.points, sums: this.#sums.copy() };
      this.#run.sums.startGroup();
    } else if (this.#saysTotal(row, label)) {
      this.#judgeHeading();
      this.#heading = { row, label, below: this.#sums.mark() };
      this.#unproven.push(row);
      this.#sums.startGroup();
      this.#run = undefined;
      return;
    } else {
      run?.sums.add(row);
    }
    if (this.#acceptRun(0)) return;
    this.#sums.add(row);
    this.#heading ??= { row, label, below: this.#sums.mark() };
    this.#previous = row;
    this.#lastDataLine = row.line;
  }

  finish(): Totals {
    if (this.#run?.candidates.at(-1)?.row.line === this.#lastLine) this.#acceptRun(POINTS.lastRow);
    this.#judgeHeading();
    const unproven = this.#unproven.filter(({ line }) => !this.#found.has(line));
    // Among the data "Total" may be a category, and then it is one in the last row too.
    const isCategory = unproven.some(({ line }) => line < this.#lastDataLine);
    const isReport = this.#found.size > 0 || this.#named.at(-1)?.row.line === this.#lastLine;
    for (const { row, match } of this.#named) {
      if (isReport) this.#leaveOut(row);
      else this.#keep(row, `has a number that is the sum of the ${match.rows} rows above it`);
    }
    for (const row of unproven) {
      if (!isCategory) this.#leaveOut(row);
      else if (isReport || isSubtotal(row)) this.#keep(row, 'is not the sum of the rows above it');
    }
    return this.#found;
  }

  /** "Brazil" above its states is left in, as it may be what the reader came for. "Total" is not. */
  #judgeHeading(): void {
    if (!this.#heading) return;
    const { row, label, below } = this.#heading;
    const match = this.#sums.matchSince(below, row, label === 'bare');
    if (!match || match.evidence <= 0 || match.unmatched > match.matched) return;
    const points = match.evidence + match.unmatched * POINTS.unmatchedColumn;
    if (label === 'bare') this.#leaveOut(row);
    else if (points >= POINTS.enough) {
      this.#keep(row, `equals the sum of the ${match.rows} rows below it`);
    }
  }

  #candidate(row: Amounts, label: Label, sums: RunningSums): Candidate | undefined {
    const match = sums.bestMatch(row, label === 'bare');
    if (!match || (label === 'other' && match.unmatched >= match.matched)) return undefined;
    // A group of one row only repeats it, which proves little.
    if (match.rows < 2 || match.evidence === 0) {
      const followsTotal = this.#found.size + this.#named.length > 0;
      const isMarked = match.hasGap || (label !== 'other' && followsTotal);
      if (match.unmatched > 0 || !(isMarked || isSubtotal(row))) return undefined;
    }
    const ownDetails = this.#ownDetails(row);
    const points =
      (label === 'bare' ? Math.max(0, match.evidence) : match.evidence) +
      POINTS.label[label] +
      (match.hasGap ? POINTS.gap : 0) +
      (label === 'bare' ? 0 : match.unmatched * POINTS.unmatchedColumn) +
      Math.max(0, ownDetails - 1) * POINTS.ownDetail;
    return { row, label, match, ownDetails, points };
  }

  /** The words and dates that a row does not share with the row above it. */
  #ownDetails({ cells, amounts }: Amounts): number {
    const isOwn = (cell: Cell, at: number): boolean =>
      Number.isNaN(amounts[at]) && kindOf(cell) !== 'blank' && cell !== this.#previous?.cells[at];
    return cells.filter(isOwn).length;
  }

  /** "Total" and numbers alone, or "Total payments" where a date or a number belongs. */
  #saysTotal({ cells }: Row, label: Label): boolean {
    if (label === 'other') return false;
    const at = cells.findIndex(isFilled);
    const isPlaced = label === 'bare' || isTyped(this.#layout.kinds[at]);
    const others = cells.slice(at + 1).map(kindOf);
    return (
      isPlaced &&
      labelIn(cells[at]) === label &&
      others.every((kind) => kind === 'number' || kind === 'blank')
    );
  }

  #acceptRun(bonus: number): boolean {
    const run = this.#run;
    if (!run || run.points + bonus < POINTS.enough) return false;
    for (const candidate of run.candidates) {
      const { row, match } = candidate;
      if (mayBeName(candidate)) this.#named.push(candidate);
      else if (!mayBePayment(candidate)) this.#leaveOut(row);
      else this.#keep(row, `equals the sum of the ${match.rows} rows above it`);
    }
    [this.#sums, this.#run] = [run.sums, undefined];
    return true;
  }

  #leaveOut(row: Row): void {
    const message =
      `is left out as a row of totals: ${rowText(row)}. ` +
      'To keep such rows, set the option "totals: keep".';
    this.#found.set(row.line, { leftOut: true, message });
  }

  #keep(row: Row, doubt: string): void {
    const message =
      `may be a total, and is kept: ${rowText(row)} ${doubt}. ` +
      'Filter it out in the next table, or set the option "totals: keep" if it is data.';
    this.#found.set(row.line, { leftOut: false, message });
  }
}

function labelOf({ cells }: Row): Label {
  let label: Label = 'other';
  for (const cell of cells) {
    const own = labelIn(cell);
    if (own === 'bare') return own;
    if (own === 'longer') label = own;
  }
  return label;
}

function labelIn(cell: Cell | undefined): Label {
  if (typeof cell !== 'string' || PLAIN_NUMBER.test(cell)) return 'other';
  const text = cell.trim();
  if (BARE_LABEL.test(text)) return 'bare';
  return LONGER_LABEL.test(text) ? 'longer' : 'other';
}

function isSubtotal({ cells }: Row): boolean {
  return cells.some((cell) => labelIn(cell) !== 'other' && SUBTOTAL.test(cellText(cell).trim()));
}

/**
 * Reads a cell as a number, or NaN. Where nothing in the sample settles 1.234 it is taken for a
 * whole number, since fractions that all have three decimals add up in just the same way.
 */
function amountReader(
  sample: Row[],
  { kinds, bodyLine }: Layout,
  { decimal, thousands }: SourceOptions,
): (cell: Cell | undefined) => number {
  const readings = (text: string): (string | undefined)[] =>
    (['.', ','] as const).map((mark) =>
      decimal && decimal !== mark ? undefined : readNumber(text.trim(), mark, thousands)?.text,
    );
  const provenMark = (at: number): number | undefined => {
    for (const { line, cells } of sample) {
      const cell = cells[at];
      if (line < bodyLine || typeof cell !== 'string' || !/[.,]/.test(cell)) continue;
      const [point, comma] = readings(cell);
      if (!point !== !comma) return point ? 0 : 1;
    }
    return undefined;
  };
  const mark = kinds
    .map((kind, at) => (kind === 'number' ? provenMark(at) : undefined))
    .find((proven) => proven !== undefined);

  return (cell) => {
    if (!cell) return NaN;
    const text = cellText(cell);
    if (typeof cell !== 'string' || PLAIN_NUMBER.test(text)) return Number(text);
    const both = readings(text);
    const amount = Number(both[mark ?? (text.includes('.') ? 1 : 0)] ?? both[0] ?? both[1]);
    return Number.isFinite(amount) ? amount : NaN;
  };
}
