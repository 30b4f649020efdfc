import type { Column } from '../../protocol/tables.ts';
import { FILE_COLUMN } from '../ingest/plan/column-names.ts';

/** What decides which rows are duplicates, and which of them is kept. */
export interface KeyRule {
  /** The key and the timestamp: one row is kept for each value of them. */
  identity: Column[];
  /** The row with the greatest value here is kept. */
  latest: Column | undefined;
}

/** The columns by which the rows of one key are ranked, the most important first. */
export function rankingColumns(
  columns: readonly Column[],
  { identity, latest }: KeyRule,
): Column[] {
  const others = columns.filter((column) => !identity.includes(column) && column !== latest);
  return latest ? [latest, ...others] : others;
}

/** Rows that differ only in the file that brought them do not disagree. */
export function comparedColumns(columns: readonly Column[], rule: KeyRule): Column[] {
  return rankingColumns(columns, rule).filter(
    (column) => column === rule.latest || column.name !== FILE_COLUMN,
  );
}
