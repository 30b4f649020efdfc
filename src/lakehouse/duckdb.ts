import { randomUUID } from 'node:crypto';
import os from 'node:os';
import path from 'node:path';
import { DuckDBInstance, type DuckDBConnection, type JS } from '@duckdb/node-api';

/** Opens an in-memory DuckDB that never reaches the network and spills outside the project. */
export async function openDatabase(settings: Record<string, string> = {}): Promise<DuckDBInstance> {
  return DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    temp_directory: path.join(os.tmpdir(), `medallion-spill-${randomUUID()}`),
    ...settings,
  });
}

/** One connection. Its temporary tables end with it, and its signal interrupts its queries. */
export class Session implements Disposable {
  readonly connection: DuckDBConnection;
  readonly #signal: AbortSignal | undefined;
  readonly #interrupt = (): void => this.connection.interrupt();

  private constructor(connection: DuckDBConnection, signal: AbortSignal | undefined) {
    this.connection = connection;
    this.#signal = signal;
    signal?.addEventListener('abort', this.#interrupt);
  }

  static async open(database: DuckDBInstance, signal?: AbortSignal): Promise<Session> {
    const session = new Session(await database.connect(), signal);
    // Results must not depend on the machine's time zone.
    await session.run(`SET TimeZone = 'UTC'`);
    return session;
  }

  async run(sql: string): Promise<void> {
    await this.#cancellable(() => this.connection.run(sql));
  }

  /** All rows of a small result. The caller vouches for their shape. */
  async rows<Row = Record<string, JS>>(sql: string): Promise<Row[]> {
    const reader = await this.#cancellable(() => this.connection.runAndReadAll(sql));
    return reader.getRowObjectsJS() as Row[];
  }

  /** The row of a query that always gives one, such as an aggregate. */
  async row<Row = Record<string, JS>>(sql: string): Promise<Row> {
    const [row] = await this.rows<Row>(sql);
    if (row === undefined) throw new Error(`Expected a row from: ${sql}`);
    return row;
  }

  [Symbol.dispose](): void {
    this.#signal?.removeEventListener('abort', this.#interrupt);
    this.connection.closeSync();
  }

  async #cancellable<T>(query: () => Promise<T>): Promise<T> {
    this.#signal?.throwIfAborted();
    try {
      return await query();
    } catch (error) {
      this.#signal?.throwIfAborted();
      throw error;
    }
  }
}
