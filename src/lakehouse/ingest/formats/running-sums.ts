/** The sums of a table's columns, from which a row is recognised as the total of rows above it. */
import { isFilled, type Row } from '../values/cells.ts';

/** A row, with NaN for each cell that is not a number. */
export interface Amounts extends Row {
  amounts: number[];
}

/** How a row compares with the sums of a run of rows that ends just above it. */
export interface SumMatch {
  rows: number;
  /** The columns that hold the sum, and those that hold some other number. */
  matched: number;
  unmatched: number;
  /** Roughly the number of digits that would have to agree by chance. */
  evidence: number;
  /** The row leaves empty a column that each of those rows fills. */
  hasGap: boolean;
}

/** Counted from the top of the table, so that a run of rows is the difference between two. */
export interface Tally {
  rows: number;
  columns: { sum: number; magnitude: number; terms: number; filled: number }[];
}

/** How far back a total of subtotals may reach. The top of the table is always tried. */
const MAX_STARTS = 200;
const FLOAT_ERROR = 1e-11;

export class RunningSums {
  #now: Tally;
  /** The top of the table, then the place below each total. */
  #starts: Tally[];
  #previous: number[] = [];

  constructor(width: number) {
    const zero = { sum: 0, magnitude: 0, terms: 0, filled: 0 };
    this.#now = { rows: 0, columns: Array.from({ length: width }, () => ({ ...zero })) };
    this.#starts = [copyOf(this.#now)];
  }

  add({ cells, amounts }: Amounts): void {
    this.#now.rows++;
    this.#previous = amounts;
    this.#now.columns.forEach((column, at) => {
      const amount = amounts[at];
      if (amount || isFilled(cells[at])) column.filled++;
      if (!amount) return;
      column.sum += amount;
      column.magnitude += Math.abs(amount);
      column.terms++;
    });
  }

  /** Marks the place of a total, below which the next group starts. */
  startGroup(): void {
    if (this.#starts.at(-1)?.rows === this.#now.rows) return;
    this.#starts.push(copyOf(this.#now));
    if (this.#starts.length > MAX_STARTS) this.#starts.splice(1, 1);
  }

  mark(): Tally {
    return copyOf(this.#now);
  }

  copy(): RunningSums {
    const copy = new RunningSums(0);
    copy.#now = copyOf(this.#now);
    copy.#starts = [...this.#starts];
    copy.#previous = this.#previous;
    return copy;
  }

  /** `rounded` allows for figures that were each rounded after they were added up. */
  bestMatch(row: Amounts, rounded: boolean): SumMatch | undefined {
    const starts = this.#starts;
    const belowTotal = starts.at(-1)?.rows === this.#now.rows;
    let best: SumMatch | undefined;
    starts.forEach((start, at) => {
      if (!belowTotal && !rounded && at > 0 && at < starts.length - 1) return;
      const match = this.matchSince(start, row, rounded);
      if (match && (!best || match.evidence > best.evidence)) best = match;
    });
    return best;
  }

  matchSince(start: Tally, { cells, amounts }: Amounts, rounded: boolean): SumMatch | undefined {
    const rows = this.#now.rows - start.rows;
    const match = { rows, matched: 0, unmatched: 0, evidence: 0, hasGap: false };
    this.#now.columns.forEach((now, at) => {
      const [amount, before] = [amounts[at], start.columns[at] ?? now];
      const [sum, terms] = [now.sum - before.sum, now.terms - before.terms];
      if (!amount) {
        if (amount === 0 && Math.abs(sum) > now.magnitude * FLOAT_ERROR) match.unmatched++;
        match.hasGap ||= now.filled - before.filled === rows && !isFilled(cells[at]);
        return;
      }
      const slack = rounded ? roundingSlack(amount, terms) : 0;
      if (Math.abs(amount - sum) <= now.magnitude * FLOAT_ERROR + slack) {
        match.matched++;
        match.evidence += evidenceOf(amount, terms, now.magnitude - before.magnitude);
      } else if (amount !== this.#previous[at]) {
        // A number that is repeated, such as the year, names the group.
        match.unmatched++;
      }
    });
    return match.matched > 0 ? match : undefined;
  }
}

function copyOf({ rows, columns }: Tally): Tally {
  return { rows, columns: columns.map((column) => ({ ...column })) };
}

/** The digits of a number, with no zeros at their end: 300 is as easily hit as 3. */
function significand(amount: number): number {
  const [digits = ''] = Math.abs(amount).toExponential(11).split('e');
  return Number(digits.replace('.', '').replace(/0+$/, ''));
}

function evidenceOf(amount: number, terms: number, magnitude: number): number {
  // Equal to a single number above it, a value is merely repeated.
  if (terms < 2) return 0;
  const digits = Math.log10(significand(amount));
  // Terms of one sign soon outgrow any ordinary value. With both signs, each row is another chance.
  const cancels = magnitude > Math.abs(amount) * 1.01;
  return digits + (cancels ? -Math.log10(terms) : Math.min(2, (terms - 2) / 2));
}

/** Half of the last digit for each term, but never more than a thousandth of the total. */
function roundingSlack(amount: number, terms: number): number {
  const lastDigit = Math.min(1, Math.abs(amount) / significand(amount));
  return Math.min((lastDigit * (terms + 1)) / 2, Math.abs(amount) / 1000);
}
