import {
  DuckDBInstance,
  ResultReturnType,
  type DuckDBConnection,
  type DuckDBDataChunk,
  type DuckDBValue,
  type JS,
} from '@duckdb/node-api';
import { temporaryPath } from '../core/drafts.ts';
import type { Column } from '../protocol/tables.ts';
import { toDuckDbError } from './duckdb-error.ts';

const INTERRUPT_EVERY_MS = 50;

/** Opens an in-memory DuckDB that never reaches the network and spills outside the project. */
export async function openDatabase(settings: Record<string, string> = {}): Promise<DuckDBInstance> {
  return DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    temp_directory: temporaryPath('spill'),
    ...settings,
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
    for (;;) {
      const chunk = await this.#attempt(sql, () => result.fetchChunk());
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
    for (const resource of this.#kept ?? []) resource[Symbol.dispose]();
    this.#kept = undefined;
  }

  async #attempt<T>(sql: string, query: () => Promise<T>): Promise<T> {
    this.signal?.throwIfAborted();
    try {
      return await query();
    } catch (error) {
      this.signal?.throwIfAborted();
      throw toDuckDbError(error, sql);
    }
  }
}
