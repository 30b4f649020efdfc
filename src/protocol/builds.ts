import type { CommitNote, ExpectationCount } from './history.ts';
import type { BuildMode, TableVersions } from './tables.ts';

export interface ExpectationResult extends ExpectationCount {
  /** Its `name`, or else its condition. */
  name: string;
}

/** What a table's expectations and key made of the rows that came in. */
export interface Quality {
  input_rows: number;
  expectations: ExpectationResult[];
  dropped_rows: number;
  duplicate_rows: number;
  /** Rows that were kept although part of their key is null. */
  null_key_rows: number;
}

/** What a build records in its commit. A table with no key or expectations has no quality. */
export type BuildNote = CommitNote &
  Partial<Quality> & {
    /** Changes whenever the table's definition or anything that it reads does. */
    fingerprint: string;
    /** Changes only when its query or settings do. Release 0.1.0 and Spark note none. */
    definition?: string;
    /** In the order in which they were first read. */
    inputs: TableVersions;
    mode?: BuildMode;
    reason?: string;
    /** For a table that Spark built, changes whenever what it read outside the project does. */
    outside?: string;
    /** The version of the side table that holds this build's dropped rows. */
    dropped_version?: number;
    /** For a source table, the version of the side table that its rows came from. */
    raw_version?: number;
  };
