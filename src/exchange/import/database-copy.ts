import { chmodSync, constants, copyFileSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { temporaryFolder } from '../../core/drafts.ts';
import { errorCode, MedallionError } from '../../core/errors.ts';

const PARTS = ['', '-wal', '-journal'];
const MOST_TRIES = 3;

/** SQLite may write beside a file that it only reads, so it is given a copy. */
export class DatabaseCopy implements Disposable {
  /** Its tables' names. */
  readonly tables: Set<string>;
  readonly #folder = temporaryFolder('import');
  readonly #statements = new Map<string, Database.Statement>();
  readonly #connection: Database.Database;

  constructor(file: string) {
    try {
      this.#connection = new Database(copyAtRest(file, path.join(this.#folder, 'mlflow.db')));
      const names = "SELECT name FROM sqlite_master WHERE type = 'table'";
      this.tables = new Set(this.#connection.prepare<[], string>(names).pluck().all());
    } catch (error) {
      this[Symbol.dispose]();
      if (!/^SQLITE_(NOTADB|CORRUPT)/.test(errorCode(error) ?? '')) throw error;
      throw new MedallionError('data', `${file} is not a SQLite database, or it is damaged.`);
    }
  }

  /** No rows if `table` is one that this release of MLflow did not have yet. */
  rows<Row>(table: string, sql: string, ...values: unknown[]): Row[] {
    return [...this.each<Row>(table, sql, ...values)];
  }

  each<Row>(table: string, sql: string, ...values: unknown[]): Iterable<Row> {
    if (!this.tables.has(table)) return [];
    const statement = this.#statements.get(sql) ?? this.#connection.prepare(sql);
    this.#statements.set(sql, statement);
    return statement.iterate(...values) as Iterable<Row>;
  }

  [Symbol.dispose](): void {
    // The constructor also calls this, perhaps before it has connected.
    (this.#connection as Database.Database | undefined)?.close();
    rmSync(this.#folder, { recursive: true, force: true });
  }
}

/** A copy taken during a write could be torn. */
function copyAtRest(file: string, copy: string): string {
  const stamps = (): (string | undefined)[] =>
    PARTS.map((part) => statSync(file + part, { throwIfNoEntry: false })).map(
      (stats) => stats && `${stats.size} ${stats.mtimeMs}`,
    );
  for (let tried = 0; tried < MOST_TRIES; tried++) {
    const before = stamps();
    try {
      for (const [index, part] of PARTS.entries()) {
        rmSync(copy + part, { force: true });
        if (!before[index]) continue;
        copyFileSync(file + part, copy + part, constants.COPYFILE_FICLONE);
        // The copy of a read-only file is read-only too, and SQLite could not replay its log.
        chmodSync(copy + part, 0o600);
      }
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') throw error;
    }
    if (stamps().join() === before.join()) return copy;
  }
  throw new MedallionError(
    'conflict',
    `${file} is being written to. Import it once whatever is logging there has stopped.`,
  );
}
