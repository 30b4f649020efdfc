import Database from 'better-sqlite3';
import { refuseNewerFormat } from '../../../core/stored-format.ts';

const FORMAT = 1;
const BUSY_MS = 30_000;

const SCHEMA = `
  CREATE TABLE files (name TEXT PRIMARY KEY, bytes INTEGER NOT NULL, used INTEGER NOT NULL);
  CREATE INDEX files_by_use ON files (used);
  CREATE TABLE owners (id TEXT PRIMARY KEY);
  CREATE TABLE pins (
    owner TEXT NOT NULL REFERENCES owners ON DELETE CASCADE,
    lease INTEGER NOT NULL,
    name TEXT NOT NULL
  );
  PRAGMA user_version = ${FORMAT}`;

interface Entry {
  name: string;
  bytes: number;
}

/** What a cache holds, and which process is using what. All processes share it. */
export class CacheIndex {
  readonly #database: Database.Database;

  constructor(file: string) {
    this.#database = new Database(file, { timeout: BUSY_MS });
    this.atomically(() => {
      const found = this.#database.pragma('user_version', { simple: true }) as number;
      refuseNewerFormat(file, found, FORMAT);
      if (found === 0) this.#database.exec(SCHEMA);
    });
  }

  /** No other process pins or evicts anything meanwhile. */
  atomically(work: () => void): void {
    this.#database.transaction(work).immediate();
  }

  owners(): string[] {
    return this.#database.prepare<[], string>('SELECT id FROM owners').pluck().all();
  }

  addOwner(id: string): void {
    this.#database.prepare('INSERT INTO owners VALUES (?)').run(id);
  }

  /** Its pins go with it. */
  removeOwner(id: string): void {
    this.#database.prepare('DELETE FROM owners WHERE id = ?').run(id);
  }

  /** A file is entered before it is fetched, so that room is made for it and none goes uncounted. */
  pin(owner: string, lease: number, entries: readonly Entry[]): void {
    const use = this.#database.prepare(
      'INSERT INTO files VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET used = excluded.used',
    );
    const pin = this.#database.prepare('INSERT INTO pins VALUES (?, ?, ?)');
    for (const { name, bytes } of entries) {
      use.run(name, bytes, Date.now());
      pin.run(owner, lease, name);
    }
  }

  unpin(owner: string, lease: number): void {
    this.#database.prepare('DELETE FROM pins WHERE owner = ? AND lease = ?').run(owner, lease);
  }

  resize({ name, bytes }: Entry): void {
    this.#database
      .prepare('UPDATE files SET bytes = :bytes WHERE name = :name AND bytes != :bytes')
      .run({ name, bytes });
  }

  totalBytes(): number {
    return this.#database.prepare<[], number>('SELECT total(bytes) FROM files').pluck().get() ?? 0;
  }

  /** Least recently used first. */
  unpinned(): Entry[] {
    const sql = 'SELECT name, bytes FROM files WHERE name NOT IN (SELECT name FROM pins)';
    return this.#database.prepare<[], Entry>(`${sql} ORDER BY used`).all();
  }

  forget(name: string): void {
    this.#database.prepare('DELETE FROM files WHERE name = ?').run(name);
  }
}
