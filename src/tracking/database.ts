import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { errorCode, MedallionError } from '../core/errors.ts';
import { refuseNewerFormat } from '../core/stored-format.ts';
import { stateFolder } from '../core/environment.ts';
import { MIGRATIONS } from './migrations.ts';

const LONGEST_WAIT_FOR_WRITER_MS = 30_000;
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
  #atomically: Database.Transaction<(work: () => unknown) => unknown> | undefined;
  readonly #statements = new Map<string, Database.Statement>();

  /** With no folder it is kept in memory. */
  constructor(projectFolder?: string) {
    this.#file = projectFolder === undefined ? undefined : databaseFile(projectFolder);
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.#prepareRead(sql)
      .pluck(false)
      .all(...values) as Row[];
  }

  /** The first column of each row. */
  column<Value>(sql: string, ...values: unknown[]): Value[] {
    return this.#prepareRead(sql)
      .pluck()
      .all(...values) as Value[];
  }

  /** Rows that SQLite has made into JSON, which is several times faster than reading cells. */
  documents<Document>(sql: string, ...values: unknown[]): Document[] {
    return this.column<string>(sql, ...values).map((json) => JSON.parse(json) as Document);
  }

  run(sql: string, ...values: unknown[]): Database.RunResult {
    return this.prepare(sql).run(...values);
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
    this.#atomically ??= this.#connect().transaction((given) => given());
    return this.#atomically.immediate(work) as T;
  }

  /** For a writer of artifacts alone, whose folder git must ignore all the same. */
  create(): void {
    this.#connect();
  }

  /** Closes the file. The next use opens it again. */
  [Symbol.dispose](): void {
    this.#connection?.close();
    this.#blank?.close();
    this.#connection = this.#blank = this.#atomically = undefined;
    this.#statements.clear();
  }

  #prepareRead(sql: string): Database.Statement {
    if (this.#connection || this.#file === undefined || existsSync(this.#file))
      return this.prepare(sql);
    this.#blank ??= inMemory();
    return this.#blank.prepare(sql);
  }

  #connect(): Database.Database {
    return (this.#connection ??= this.#file === undefined ? inMemory() : open(this.#file));
  }
}

const inMemory = (): Database.Database =>
  withFunctions(new Database(':memory:').exec(MIGRATIONS.join('')));

function withFunctions(connection: Database.Database): Database.Database {
  connection.pragma('case_sensitive_like = ON');
  // SQLite's own lower() knows only ASCII.
  return connection.function('fold', { deterministic: true }, (text) =>
    typeof text === 'string' ? text.toLowerCase() : null,
  );
}

function open(file: string): Database.Database {
  const folder = path.dirname(file);
  if (!existsSync(file)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, '.gitignore'), '*\n');
  }
  const connection = new Database(file, { timeout: LONGEST_WAIT_FOR_WRITER_MS });
  try {
    migrate(connection, file);
    // With a write-ahead log this survives any kill; only a power cut can lose the last writes.
    connection.pragma('synchronous = NORMAL');
    // The system caches the file anyway, so a larger cache here costs memory and saves little.
    connection.pragma('cache_size = -4000');
    return withFunctions(connection);
  } catch (error) {
    connection.close();
    if (!/^SQLITE_(NOTADB|CORRUPT)/.test(errorCode(error) ?? '')) throw error;
    throw new MedallionError(
      'data',
      `${file} is damaged. Restore it from a copy, or move it aside to start with no runs.`,
      { cause: error },
    );
  }
}

function migrate(connection: Database.Database, file: string): void {
  const format = (): number => connection.pragma('user_version', { simple: true }) as number;
  refuseNewerFormat(file, format(), MIGRATIONS.length);
  if (format() === MIGRATIONS.length) return;

  useWriteAheadLog(connection);
  connection
    .transaction(() => {
      for (const migration of MIGRATIONS.slice(format())) connection.exec(migration);
      connection.pragma(`user_version = ${MIGRATIONS.length}`);
    })
    .immediate();
}

/** SQLite does not wait its turn for this one change, so two first writers must try again. */
function useWriteAheadLog(connection: Database.Database): void {
  const deadline = Date.now() + LONGEST_WAIT_FOR_WRITER_MS;
  for (;;) {
    try {
      connection.pragma('journal_mode = WAL');
      return;
    } catch (error) {
      if (errorCode(error) !== 'SQLITE_BUSY' || Date.now() > deadline) throw error;
    }
  }
}
