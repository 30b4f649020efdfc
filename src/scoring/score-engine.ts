import type { DeltaTable, Snapshot } from '../lakehouse/delta/table.ts';
import type { CommitNote } from '../protocol/history.ts';
import type { Column } from '../protocol/tables.ts';

/** A query, and its columns as a table would store them. */
export interface Rows {
  query: string;
  columns: Column[];
}

export interface ScoreWrite {
  mode: 'append' | 'overwrite' | 'replace-partitions';
  /** The table as it was read, or null if there was none. */
  base: Snapshot | null;
  period?: string | undefined;
  note: CommitNote;
}

/**
 * DuckDB or Spark. The rules for scores are written once, in SQL that both understand, and this is
 * all that they do differently.
 */
export interface ScoreEngine {
  name: (column: string) => string;
  text: (value: string) => string;
  instant: (iso: string) => string;
  nullOf: (type: string) => string;
  counts: <Name extends string>(query: string) => Promise<Record<Name, number>>;
  /** Works a query out once, and gives another that reads the result. */
  cache: (query: string) => Promise<string>;
  /** Given `periodsOf`, it may leave out the partitions that this query has no rows for. */
  scan: (snapshot: Snapshot, periodsOf?: string) => Promise<string>;
  /** Commits once, and gives the table's new version. */
  write: (table: DeltaTable, rows: Rows, how: ScoreWrite) => Promise<number>;
}
