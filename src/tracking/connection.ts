import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { errorCode, MedallionError } from '../core/errors.ts';
import { refuseNewerFormat } from '../core/stored-format.ts';
import { MIGRATIONS } from './migrations.ts';

const LONGEST_WAIT_FOR_WRITER_MS = 30_000;
/** The two bytes of SQLite's header that are 2 with a write-ahead log, and 1 without. */
const LOG_MODE_BYTES = [18, 20] as const;

export const inMemory = (): Database.Database =>
  withFunctions(new Database(':memory:').exec(MIGRATIONS.join('')));

function withFunctions(connection: Database.Database): Database.Database {
  connection.pragma('case_sensitive_like = ON');
  // SQLite's own lower() knows only ASCII.
  return connection.function('fold', { deterministic: true }, (text) =>
    typeof text === 'string' ? text.toLowerCase() : null,
  );
}

export function open(file: string): Database.Database {
  const folder = path.dirname(file);
  if (!existsSync(file)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, '.gitignore'), '*\n');
  } else if (sizeOf(file) === 0 && existsSync(path.join(folder, 'artifacts'))) {
    // SQLite would take it for a new database, and the runs would seem never to have been.
    throw damaged(file);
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
    throw explainDamage(error, file);
  }
}

/**
 * Even to read, SQLite must write beside the file, so a full or read-only disk is read from a copy
 * in memory. Undefined where the write-ahead log holds changes that the copy would lack.
 */
export function readOnlyCopy(file: string): Database.Database | undefined {
  if (sizeOf(`${file}-wal`) > 0) return undefined;
  if (sizeOf(file) === 0) return inMemory();
  const connection = new Database(readFileSync(file).fill(1, ...LOG_MODE_BYTES));
  migrate(connection, file);
  return withFunctions(connection);
}

export function explainDamage(error: unknown, file: string): unknown {
  return /^SQLITE_(NOTADB|CORRUPT)/.test(errorCode(error) ?? '') ? damaged(file, error) : error;
}

function damaged(file: string, cause?: unknown): MedallionError {
  return new MedallionError(
    'data',
    `${file} is damaged. Restore it from a copy, or move it aside to start with no runs.`,
    { cause },
  );
}

const sizeOf = (file: string): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0;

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
