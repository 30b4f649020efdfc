import { FORMULA_START, HARMLESS } from '../../core/inert-text.ts';
import { quoteName, quoteText } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';
import { isNumeric } from '../../protocol/column-types.ts';

/** `inertText` as SQL. Numbers stay numbers. */
export function inertSql(column: Column): string {
  if (isNumeric(column)) return quoteName(column.name);
  const text = `${quoteName(column.name)}::VARCHAR`;
  const matches = (pattern: string): string => `regexp_matches(${text}, ${quoteText(pattern)})`;
  return `CASE WHEN ${matches(FORMULA_START)} AND NOT ${matches(HARMLESS)}
    THEN '''' || ${text} ELSE ${text} END`;
}
