import type { StateDatabase } from './database.ts';
import type { Entry } from './entities.ts';

/** The tables that hold keys and values, all of one shape. */
export type EntryTable =
  | 'params'
  | 'tags'
  | 'experiment_tags'
  | 'logged_model_params'
  | 'logged_model_tags'
  | 'registered_model_tags'
  | 'model_version_tags';

export function toEntries(record: Record<string, string> = {}): Entry[] {
  return Object.entries(record).map(([key, value]) => ({ key, value }));
}

export function entryValue(entries: Entry[] | undefined, key: string): string | undefined {
  return entries?.findLast((entry) => entry.key === key)?.value;
}

export function putEntries(
  database: StateDatabase,
  table: EntryTable,
  owner: number,
  entries: Entry[] = [],
): void {
  const put = database.prepare(`INSERT OR REPLACE INTO ${table} VALUES (?, ?, ?)`);
  for (const { key, value } of entries) put.run(owner, key, value);
}

export function readEntry(
  database: StateDatabase,
  table: EntryTable,
  owner: number,
  key: string,
): string | undefined {
  const sql = `SELECT value FROM ${table} WHERE owner = ? AND key = ?`;
  return database.column<string>(sql, owner, key)[0];
}

/** Whether there was such an entry. */
export function deleteEntry(
  database: StateDatabase,
  table: EntryTable,
  owner: number,
  key: string,
): boolean {
  return database.run(`DELETE FROM ${table} WHERE owner = ? AND key = ?`, owner, key).changes > 0;
}

/** SQL for an owner's entries as a JSON list. */
export function entriesJson(table: EntryTable, owner: string): string {
  return `(SELECT jsonb_group_array(json_object('key', key, 'value', value))
           FROM ${table} WHERE owner = ${owner})`;
}
