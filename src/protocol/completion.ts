import type { Column, ListedTable } from './tables.ts';

/** A place in a query that is being written, and so need not parse. */
export interface SqlCursor {
  text: string;
  offset: number;
}

export interface SqlSuggestion {
  kind: 'table' | 'column';
  label: string;
  /** Quoted where SQL needs it. */
  insert: string;
  /** A column's type and table, or a table's description. */
  detail: string;
}

export interface SqlCompletion {
  /** The span of the text that a suggestion replaces. */
  start: number;
  end: number;
  suggestions: SqlSuggestion[];
}

/** What a name in a query stands for: a table, or one column of it. */
export interface SqlMeaning {
  start: number;
  end: number;
  table: ListedTable;
  column?: Column;
}
