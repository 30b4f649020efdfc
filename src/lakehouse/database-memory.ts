/**
 * How the DuckDBs of a process share what `core/memory.ts` leaves them. One with a cap keeps the
 * size that it was opened with, and counts while it has a session. One without takes the rest, and
 * is resized before its next statement whenever that changes.
 */
import os from 'node:os';
import type { DuckDBInstance } from '@duckdb/node-api';
import { MB, unreservedMemory } from '../core/memory.ts';

/** The rest is for what DuckDB allocates without counting, and for what its allocator keeps. */
const COUNTED_SHARE = 0.7;
/** A database with a cap leaves the others enough to read logs and footers. */
const MAX_CAPPED_SHARE = 0.75;
const MIN_BYTES = 64 * MB;
/** Each thread pins blocks that cannot spill, so too many threads fail where fewer succeed. */
const BYTES_PER_THREAD = 400 * MB;
const FRUGAL_THREAD_SHARE = 0.25;

export interface Allowance {
  bytes: number;
  threads: number;
}

export interface MemoryOptions {
  /** Fixes the database's size at this, or at what can be spared if that is less. */
  maxBytes?: number;
  maxThreads?: number;
  /** For a database whose queries are known to be light. */
  bytesPerThread?: number;
}

let claimedByCapped = 0;
let frugal = false;

const pool = (): number => unreservedMemory() * COUNTED_SHARE;

/** Whether work that ran out of memory is having its last try, and should hold little at a time. */
export const isFrugal = (): boolean => frugal;

/** Does work on fewer threads. Nothing else may run meanwhile. */
export async function frugally<T>(work: () => Promise<T>): Promise<T> {
  frugal = true;
  try {
    return await work();
  } finally {
    frugal = false;
  }
}

/** The memory and the threads of one database. */
export class DatabaseMemory {
  readonly #cap: number | undefined;
  readonly #bytesPerThread: number;
  #maxThreads: number;
  #applied: Allowance;
  #sessions = 0;

  constructor({
    maxBytes,
    maxThreads = Infinity,
    bytesPerThread = BYTES_PER_THREAD,
  }: MemoryOptions) {
    this.#cap = maxBytes && Math.max(MIN_BYTES, Math.min(maxBytes, pool() * MAX_CAPPED_SHARE));
    this.#bytesPerThread = bytesPerThread;
    this.#maxThreads = maxThreads;
    this.#applied = this.#due();
  }

  get allowance(): Allowance {
    return this.#applied;
  }

  limitThreads(threads: number): void {
    this.#maxThreads = threads;
  }

  /** Counts a session, until the result is disposed of. */
  enter(): Disposable {
    if (this.#sessions++ === 0) claimedByCapped += this.#cap ?? 0;
    return {
      [Symbol.dispose]: () => {
        if (--this.#sessions === 0) claimedByCapped -= this.#cap ?? 0;
      },
    };
  }

  /** Undefined where there is nothing to change, so that the usual statement does not wait. */
  resize(database: DuckDBInstance): Promise<void> | undefined {
    if (this.#cap !== undefined) return undefined;
    const [due, applied] = [this.#due(), this.#applied];
    if (due.bytes === applied.bytes && due.threads === applied.threads) return undefined;
    this.#applied = due;
    // DuckDB refuses to shrink below what a running query has pinned. The next statement asks again.
    return apply(database, due).catch(() => void (this.#applied = applied));
  }

  #due(): Allowance {
    const affordable = (this.#cap ?? pool()) / this.#bytesPerThread;
    const usual = Math.min(os.availableParallelism(), this.#maxThreads, Math.round(affordable));
    return {
      bytes: Math.floor(this.#cap ?? Math.max(MIN_BYTES, pool() - claimedByCapped)),
      threads: Math.max(1, Math.floor(frugal ? usual * FRUGAL_THREAD_SHARE : usual)),
    };
  }
}

/** On a connection of its own, since another statement would end a session's stream. */
async function apply(database: DuckDBInstance, { bytes, threads }: Allowance): Promise<void> {
  const connection = await database.connect();
  try {
    await connection.run(`SET threads = ${threads}; SET memory_limit = '${bytes}B'`);
  } finally {
    connection.closeSync();
  }
}
