import type { SourceLocation } from '../core/errors.ts';
import type { Column } from './tables.ts';

export type JsonValue =
  null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue };

export interface TableRows {
  table: string;
  /** Default: the latest. Pass on a page's `version` so that later pages agree with it. */
  version?: number;
}

export interface QueryRows {
  query: string;
  /** Any new text runs the query afresh. Requests that repeat it read the same result. */
  execution: string;
  /** Where a query from a file starts. Its errors point there, and its `${params}` are filled in. */
  origin?: SourceLocation;
}

export interface SortKey {
  column: string;
  /** Nulls come last either way. */
  descending?: boolean;
}

export const COMPARISONS = ['=', '!=', '<', '<=', '>', '>='] as const;

/** `value` is as the user typed it. `contains` ignores letter case and works on any type. */
export type RowFilter =
  | { column: string; op: (typeof COMPARISONS)[number] | 'contains'; value: string }
  | { column: string; op: 'is null' | 'is not null' };

/** What a grid shows. */
export interface RowSelection {
  source: TableRows | QueryRows;
  sort?: SortKey[];
  /** A row must pass all of them. */
  filters?: RowFilter[];
}

export const MOST_PAGE_ROWS = 10_000;
export const MOST_COPIED_CELLS = 1_000_000;

/** A rectangle of a selection. */
export interface PageRequest extends RowSelection {
  offset: number;
  limit: number;
  /** Default: every column. */
  column_window?: { offset: number; limit: number };
}

export interface CopyRequest extends PageRequest {
  /** Starts with the columns' names. */
  header?: boolean;
}

export interface Page {
  /** The version that was read. Unset for a query. */
  version?: number;
  /** Every column, not only those in the window. */
  columns: Column[];
  /** How many rows pass the filters. */
  total_rows: number;
  /** Set where another system's result was fetched only up to this many rows. */
  cut_at?: number;
  /**
   * The window's cells as an Arrow IPC stream. Booleans, integers of up to 64 bits and doubles
   * keep their types. All else (decimals, dates, timestamps, nested values) is exact text, since
   * Arrow's JavaScript reader rounds those.
   */
  arrow: Uint8Array;
}

export const EXPORT_FORMATS = ['parquet', 'csv', 'xlsx'] as const;
