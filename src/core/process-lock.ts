import { existsSync, mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { errorCode } from './errors.ts';

/**
 * A file lock that the operating system releases when its process ends, however it ends. Unlike a
 * process id it cannot be reused by a stranger or copied with a folder. SQLite supplies the
 * locking, which Node lacks.
 */
export function holdLock(file: string): Disposable {
  mkdirSync(path.dirname(file), { recursive: true });
  const lock = lockFile(file);
  return {
    [Symbol.dispose]() {
      lock[Symbol.dispose]();
      rmSync(file, { force: true });
    },
  };
}

/** Throws `SQLITE_BUSY` if another holds it still after `timeout` milliseconds. */
export function lockFile(file: string, waiting: { timeout?: number } = {}): Disposable {
  const database = new Database(file, waiting);
  try {
    database.pragma('journal_mode = MEMORY');
    database.exec('BEGIN EXCLUSIVE');
    return { [Symbol.dispose]: () => void database.close() };
  } catch (error) {
    database.close();
    throw error;
  }
}

export function isLockHeld(file: string): boolean {
  let database: Database.Database | undefined;
  try {
    database = new Database(file, { timeout: 0, readonly: true });
    database.pragma('schema_version');
    return false;
  } catch (error) {
    if (errorCode(error) === 'SQLITE_BUSY') return true;
    if (!existsSync(file)) return false;
    throw error;
  } finally {
    database?.close();
  }
}
