import { quoteName, quoteText } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';
import { isNumeric } from '../columns.ts';

/** Both patterns mean the same to JavaScript and to DuckDB. */
const FORMULA_START = String.raw`^[ \t\r\n]*[=+\-@＝＋－＠]`;
const HARMLESS = String.raw`^[+\-]([0-9][0-9.,]*([eE][+\-]?[0-9]+)?)?$`;

/** Puts an apostrophe before text that a spreadsheet would run as a formula. */
export function inertText(text: string): string {
  const risky = new RegExp(FORMULA_START).test(text) && !new RegExp(HARMLESS).test(text);
  return risky ? `'${text}` : text;
}

/** `inertText` as SQL. Numbers stay numbers. */
export function inertSql(column: Column): string {
  if (isNumeric(column)) return quoteName(column.name);
  const text = `${quoteName(column.name)}::VARCHAR`;
  const matches = (pattern: string): string => `regexp_matches(${text}, ${quoteText(pattern)})`;
  return `CASE WHEN ${matches(FORMULA_START)} AND NOT ${matches(HARMLESS)}
    THEN '''' || ${text} ELSE ${text} END`;
}
