import type { ErrorReason } from '../core/errors.ts';

export const LAYERS = ['bronze', 'silver', 'gold'] as const;
export type Layer = (typeof LAYERS)[number];

export interface Column {
  name: string;
  /** As DuckDB spells it, since that is what users write in SQL: `BIGINT`, `DECIMAL(9,2)`. */
  type: string;
}

/** The version of each table that a step read, by table name. */
export type TableVersions = Record<string, number>;

export interface TableInfo {
  /** `layer.table` or `layer.schema.table`. */
  name: string;
  version: number;
  rows: number;
  columns: Column[];
  description?: string;
  /** Set if this project built it and no longer declares it. */
  undeclared?: true;
}

/** A table that is declared but not built, or that cannot be read. */
export interface AbsentTable {
  /** `layer.*` stands for a layer in object storage whose tables are not known. */
  name: string;
  version: null;
  rows: null;
  columns: [];
  description?: string;
  /** Why it cannot be read. Unset for a table that only waits to be built. */
  error?: string;
  reason?: ErrorReason;
  unapproved_host?: string;
  /** Its server has not answered yet. Only a list that does not wait has such tables. */
  pending?: true;
}

export type ListedTable = TableInfo | AbsentTable;

/** `merge` replaces some of a table's files: those with changed keys, partitions or sources. */
export type BuildMode = 'append' | 'merge' | 'full';

/** How a build went about its work. */
export interface LastWrite {
  mode: BuildMode;
  /** Why, as a clause: "bronze.sales only gained rows". */
  reason: string;
  /** The rows in the files that it wrote, including those that a merge only copied. */
  rows_written: number;
}

export interface BuiltTable {
  name: string;
  version: number;
  rows: number;
  /** True when the table was already up to date. */
  skipped: boolean;
  /** Null when it was skipped, as is `reason`. */
  mode: BuildMode | null;
  reason: string | null;
  rows_written: number;
}

/** After a table's name, this names the rows that its expectations dropped. */
export const DROPPED_SUFFIX = '__dropped';

/** The last column of a table's dropped rows: the checks that each row failed. */
export const FAILED_CHECKS: Column = { name: '_failed_checks', type: 'VARCHAR' };
