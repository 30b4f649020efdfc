import { messageOf } from '../../core/errors.ts';
import type { Column } from '../../protocol/tables.ts';
import type { Cell } from '../requests/cells.ts';

export interface LogTarget {
  table: string;
  columns: Column[];
}

type Append = (target: LogTarget, rows: Cell[][]) => Promise<void>;

const WRITE_EVERY_MS = 2000;
/** A batch becomes one text, which this keeps small. */
const MOST_BATCH_ROWS = 100_000;
/** While a table cannot be written, memory must not grow until predictions fail too. */
const MOST_PENDING_ROWS = 500_000;

/** Keeps served predictions in memory and writes them in batches, so that no request waits. */
export class PredictionLog implements AsyncDisposable {
  /** Counts of rows and of batches, since the server started. */
  readonly totals = { pending: 0, written: 0, dropped: 0, failures: 0 };
  readonly #append: Append;
  readonly #pending = new Map<LogTarget, Cell[][]>();
  readonly #complaints = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #writing = Promise.resolve();
  #isClosed = false;

  constructor(append: Append) {
    this.#append = append;
  }

  add(target: LogTarget, row: Cell[]): void {
    // The server closes its connections first, so this row's caller got no answer.
    if (this.#isClosed) return;
    if (this.totals.pending >= MOST_PENDING_ROWS) {
      this.totals.dropped++;
      return;
    }
    const rows = this.#pending.get(target);
    if (rows) rows.push(row);
    else this.#pending.set(target, [row]);
    this.totals.pending++;
    this.#schedule();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.#writing;
    await this.#writeAll();
    const lost = this.totals.pending + this.totals.dropped;
    if (lost > 0) console.error(`${lost} served predictions could not be logged.`);
  }

  #schedule(): void {
    if (this.#timer || this.#isClosed || this.totals.pending === 0) return;
    this.#timer = setTimeout(() => {
      this.#writing = this.#writeAll().then(() => {
        this.#timer = undefined;
        this.#schedule();
      });
    }, WRITE_EVERY_MS);
  }

  /** Rows that could not be written wait for the next turn, and hold up no other table's. */
  async #writeAll(): Promise<void> {
    for (const [target, rows] of [...this.#pending]) {
      try {
        // Rows that arrive meanwhile wait too, or steady traffic would commit without pause.
        for (let due = rows.length; due > 0; due -= MOST_BATCH_ROWS) {
          const count = Math.min(due, MOST_BATCH_ROWS);
          await this.#append(target, rows.slice(0, count));
          rows.splice(0, count);
          this.totals.pending -= count;
          this.totals.written += count;
        }
        if (rows.length === 0) this.#pending.delete(target);
      } catch (error) {
        this.totals.failures++;
        this.#complain(`Predictions are not being logged to ${target.table}. ${messageOf(error)}`);
      }
    }
  }

  #complain(message: string): void {
    if (!this.#complaints.has(message)) console.error(message);
    this.#complaints.add(message);
  }
}
