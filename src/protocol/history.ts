import type { Column, TableVersions } from './tables.ts';

export interface ExpectationCount {
  check: string;
  on_fail: 'warn' | 'drop' | 'fail';
  /** How many rows did not pass. */
  failed: number;
}

/** What Medallion records about its own commits. Each kind of step adds fields of its own. */
export interface CommitNote {
  inputs?: TableVersions;
  expectations?: ExpectationCount[];
  [field: string]: unknown;
}

export interface SchemaChange {
  added: Column[];
  removed: Column[];
  retyped: { name: string; from: string; to: string }[];
}

/** One version of a table, and what it changed. */
export interface Commit {
  version: number;
  /** ISO 8601. Time travel to this instant gives this version. */
  timestamp: string;
  /** As the writer named it: `WRITE`, `OPTIMIZE`, `RESTORE`, `MERGE`… */
  operation: string;
  parameters: Record<string, string>;
  engine: string | null;
  /** False for upkeep, such as a compaction, after which the table reads the same. */
  data_change: boolean;
  /** Rows in the files added and removed. Null where the writer kept no statistics. */
  rows_added: number | null;
  rows_removed: number | null;
  files_added: number;
  files_removed: number;
  schema_change: SchemaChange | null;
  medallion: CommitNote | null;
}
