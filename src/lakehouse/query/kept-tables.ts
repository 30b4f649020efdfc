import { randomUUID } from 'node:crypto';
import type { DuckDBInstance } from '@duckdb/node-api';
import { quoteName } from '../../core/sql-text.ts';
import type { Session } from '../duckdb.ts';

type Kept<T> = T & { table: string };

/** Tables in a database's memory that outlive the request which made them. The least used go. */
export class KeptTables<T> {
  readonly #capacity: number;
  /** Least recently used first. */
  readonly #byDatabase = new WeakMap<DuckDBInstance, Map<string, Promise<Kept<T>>>>();

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** `create` makes a table of the given name, and runs only if `key` has none. */
  async get(
    session: Session,
    key: string,
    create: (table: string) => Promise<T>,
  ): Promise<Kept<T>> {
    const kept = this.#byDatabase.get(session.database) ?? new Map<string, Promise<Kept<T>>>();
    this.#byDatabase.set(session.database, kept);

    const make = async (): Promise<Kept<T>> => {
      const table = quoteName(randomUUID());
      return { ...(await create(table)), table };
    };
    // An earlier request may have been cancelled, which is no reason for this one to fail.
    const wanted = kept.get(key)?.catch(make) ?? make();
    kept.delete(key);
    kept.set(key, wanted);
    const found = await wanted;

    for (const [oldKey, old] of [...kept].slice(0, -this.#capacity)) {
      kept.delete(oldKey);
      const table = (await old.catch(() => undefined))?.table;
      if (table) await session.run(`DROP TABLE IF EXISTS ${table}`);
    }
    return found;
  }
}
