import { existsSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { diskFault } from '../core/disk-faults.ts';
import { stateFolder } from '../core/environment.ts';
import { explainDamage, inMemory, open, readOnlyCopy } from './connection.ts';

/** Searches make statements without end. */
const MOST_STATEMENTS_KEPT = 500;

export function databaseFile(projectFolder: string): string {
  return path.join(stateFolder(projectFolder), 'medallion.db');
}

/** Holds a lock file for each process that has a run going. */
export function ownersFolder(projectFolder: string): string {
  return path.join(stateFolder(projectFolder), 'owners');
}

/** SQLite's native module loads on first use. This makes a runtime that cannot load it fail now. */
export function assertSqliteWorks(): void {
  new Database(':memory:').close();
}

/** The project's runs and registry. Until the first write it is blank and leaves no file. */
export class StateDatabase implements Disposable {
  readonly #file: string | undefined;
  #connection: Database.Database | undefined;
  #blank: Database.Database | undefined;
  #copy: Database.Database | undefined;
  #atomically: Database.Transaction<(work: () => unknown) => unknown> | undefined;
  readonly #statements = new Map<string, Database.Statement>();

  /** With no folder it is kept in memory. */
  constructor(projectFolder?: string) {
    this.#file = projectFolder === undefined ? undefined : databaseFile(projectFolder);
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.#explained(
      () =>
        this.#prepareRead(sql)
          .pluck(false)
          .all(...values) as Row[],
    );
  }

  /** The first column of each row. */
  column<Value>(sql: string, ...values: unknown[]): Value[] {
    return this.#explained(
      () =>
        this.#prepareRead(sql)
          .pluck()
          .all(...values) as Value[],
    );
  }

  /** Rows that SQLite has made into JSON, which is several times faster than reading cells. */
  documents<Document>(sql: string, ...values: unknown[]): Document[] {
    return this.column<string>(sql, ...values).map((json) => JSON.parse(json) as Document);
  }

  run(sql: string, ...values: unknown[]): Database.RunResult {
    return this.#explained(() => this.prepare(sql).run(...values));
  }

  /** For a write that is repeated in a tight loop. */
  prepare(sql: string): Database.Statement {
    let statement = this.#statements.get(sql);
    if (!statement) {
      if (this.#statements.size >= MOST_STATEMENTS_KEPT) this.#statements.clear();
      this.#statements.set(sql, (statement = this.#connect().prepare(sql)));
    }
    return statement;
  }

  /** Takes the write lock at once, so that what `work` reads still holds when it writes. */
  transaction<T>(work: () => T): T {
    const atomically = (this.#atomically ??= this.#connect().transaction((given) => given()));
    return this.#explained(() => atomically.immediate(work) as T);
  }

  /** For a writer of artifacts alone, whose folder git must ignore all the same. */
  create(): void {
    this.#connect();
  }

  /** Closes the file. The next use opens it again. */
  [Symbol.dispose](): void {
    this.#connection?.close();
    this.#blank?.close();
    this.#copy?.close();
    this.#connection = this.#blank = this.#copy = this.#atomically = undefined;
    this.#statements.clear();
  }

  #prepareRead(sql: string): Database.Statement {
    if (this.#connection || this.#file === undefined) return this.prepare(sql);
    if (!existsSync(this.#file)) return (this.#blank ??= inMemory()).prepare(sql);
    try {
      return this.prepare(sql);
    } catch (error) {
      // The file is tried each time, since a copy misses what others write once they can.
      if (!diskFault(error) || !(this.#copy ??= readOnlyCopy(this.#file))) throw error;
      return this.#copy.prepare(sql);
    }
  }

  #explained<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw explainDamage(error, this.#file ?? ':memory:');
    }
  }

  #connect(): Database.Database {
    return (this.#connection ??= this.#file === undefined ? inMemory() : open(this.#file));
  }
}
