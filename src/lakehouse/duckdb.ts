import {
  DuckDBInstance,
  ResultReturnType,
  type DuckDBConnection,
  type DuckDBDataChunk,
  type DuckDBValue,
  type JS,
} from '@duckdb/node-api';
import { temporaryPath } from '../core/drafts.ts';
import { reserveMemory, type Need } from '../core/memory.ts';
import { watchMemory, type MemoryWatch } from '../core/memory-watch.ts';
import type { Column } from '../protocol/tables.ts';
import { DatabaseMemory, type Allowance, type MemoryOptions } from './database-memory.ts';
import { outOfMemory, toDuckDbError } from './duckdb-error.ts';

const INTERRUPT_EVERY_MS = 50;

const memoryOf = new WeakMap<DuckDBInstance, DatabaseMemory>();

/**
 * Opens an in-memory DuckDB that never reaches the network, keeps within the memory limit, and
 * spills outside the project. A bad limit throws before there is a promise for a caller to keep.
 */
export function openDatabase(
  settings: Record<string, string> = {},
  options: MemoryOptions = {},
): Promise<DuckDBInstance> {
  const memory = new DatabaseMemory(options);
  return DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    temp_directory: temporaryPath('spill'),
    memory_limit: `${memory.allowance.bytes}B`,
    threads: String(memory.allowance.threads),
    // Every file is local, so the system caches it already. DuckDB's copy would grow to the limit.
    enable_external_file_cache: 'false',
    ...settings,
  }).then((database) => {
    memoryOf.set(database, memory);
    return database;
  });
}

/** One connection. Its temporary tables end with it, and its signal interrupts its queries. */
export class Session implements Disposable {
  readonly database: DuckDBInstance;
  readonly connection: DuckDBConnection;
  readonly signal: AbortSignal | undefined;
  /** Unset once the session has ended. */
  #kept: Disposable[] | undefined = [];
  #interrupting: NodeJS.Timeout | undefined;
  readonly #memory: DatabaseMemory;
  #reservation: Disposable | undefined;

  /** DuckDB forgets an interrupt that comes before its query has started, so it is repeated. */
  readonly #interrupt = (): void => {
    this.connection.interrupt();
    this.#interrupting = setTimeout(this.#interrupt, INTERRUPT_EVERY_MS).unref();
  };

  private constructor(
    database: DuckDBInstance,
    connection: DuckDBConnection,
    signal?: AbortSignal,
  ) {
    this.database = database;
    this.connection = connection;
    this.signal = signal;
    const memory = memoryOf.get(database);
    if (!memory) throw new Error('A session needs a database from openDatabase.');
    this.#memory = memory;
    this.keep(this.#memory.enter());
    signal?.addEventListener('abort', this.#interrupt);
  }

  static async open(database: DuckDBInstance, signal?: AbortSignal): Promise<Session> {
    signal?.throwIfAborted();
    const session = new Session(database, await database.connect(), signal);
    // Results must not depend on the machine's time zone.
    await session.run(`SET TimeZone = 'UTC'; SET errors_as_json = true`);
    return session;
  }

  /** Disposes of something that its queries need, such as a hold on files, when the session ends. */
  keep(resource: Disposable): void {
    if (this.#kept) this.#kept.push(resource);
    else resource[Symbol.dispose]();
  }

  /** What its database may use at the moment. */
  get allowance(): Allowance {
    return this.#memory.allowance;
  }

  /** Holds for every session of its database, from the next statement on. */
  limitThreads(threads: number): void {
    this.#memory.limitThreads(threads);
  }

  /**
   * Sets memory aside for arrays that hold what is read here, or refuses. It replaces the session's
   * earlier reservation, and ends with the session.
   */
  reserve(bytes: number, need: Need): void {
    this.#reservation?.[Symbol.dispose]();
    if (this.#kept) this.#reservation = reserveMemory(bytes, need);
  }

  async run(sql: string): Promise<void> {
    await this.#attempt(sql, () => this.connection.run(sql));
  }

  /** Runs a statement that writes, and gives the number of rows written. */
  async write(sql: string): Promise<number> {
    // A PIVOT runs as several statements. Only with a list of values is the last one's result given.
    return (await this.#attempt(sql, () => this.connection.run(sql, []))).rowsChanged;
  }

  /** All rows of a small result. The caller vouches for their shape. */
  async rows<Row = Record<string, JS>>(sql: string): Promise<Row[]> {
    const reader = await this.#attempt(sql, () => this.connection.runAndReadAll(sql));
    return reader.getRowObjectsJS() as Row[];
  }

  /** The row of a query that always gives one, such as an aggregate. */
  async row<Row = Record<string, JS>>(sql: string): Promise<Row> {
    const [row] = await this.rows<Row>(sql);
    if (row === undefined) throw new Error(`Expected a row from: ${sql}`);
    return row;
  }

  /** All of a small result, column by column, with nothing rounded on the way. */
  async cells(sql: string): Promise<DuckDBValue[][]> {
    return (await this.#attempt(sql, () => this.connection.runAndReadAll(sql))).getColumns();
  }

  async count(relation: string): Promise<number> {
    const { rows } = await this.row<{ rows: bigint }>(`SELECT count(*) AS rows FROM (${relation})`);
    return Number(rows);
  }

  /** The columns that a query would give, found without reading its rows. */
  async columns(query: string): Promise<Column[]> {
    const rows = await this.rows<{ column_name: string; column_type: string }>(`DESCRIBE ${query}`);
    return rows.map((row) => ({ name: row.column_name, type: row.column_type }));
  }

  /** A result of any size, piece by piece. The session can run nothing else meanwhile. */
  async *chunks(sql: string): AsyncGenerator<DuckDBDataChunk> {
    const result = await this.#attempt(sql, () => this.connection.stream(sql));
    // One watch for the whole stream, since what the reader keeps adds up a little at a time.
    using watch = this.#watchMemory();
    for (;;) {
      const chunk = await this.#explain(sql, watch, () => result.fetchChunk());
      if (watch.exceeded) throw outOfMemory();
      if (!chunk || chunk.rowCount === 0) break;
      yield chunk;
    }
    // A stream that fails part way just ends, and the binding keeps the cause to itself. Running
    // the query whole brings the cause out.
    if (result.returnType === ResultReturnType.INVALID) {
      await this.run(sql);
      throw new Error('DuckDB stopped before the end of a result.');
    }
  }

  [Symbol.dispose](): void {
    this.signal?.removeEventListener('abort', this.#interrupt);
    clearTimeout(this.#interrupting);
    this.connection.closeSync();
    this.#reservation?.[Symbol.dispose]();
    for (const resource of this.#kept ?? []) resource[Symbol.dispose]();
    this.#kept = undefined;
  }

  async #attempt<T>(sql: string, query: () => Promise<T>): Promise<T> {
    const resizing = this.#memory.resize(this.database);
    if (resizing) await resizing;
    using watch = this.#watchMemory();
    return await this.#explain(sql, watch, query);
  }

  async #explain<T>(sql: string, watch: MemoryWatch, query: () => Promise<T>): Promise<T> {
    this.signal?.throwIfAborted();
    try {
      return await query();
    } catch (error) {
      this.signal?.throwIfAborted();
      throw watch.exceeded ? outOfMemory(error) : toDuckDbError(error, sql);
    }
  }

  #watchMemory(): MemoryWatch {
    return watchMemory(() => {
      if (this.#kept) this.connection.interrupt();
    });
  }
}
