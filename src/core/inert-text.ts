/** Both patterns mean the same to JavaScript and to DuckDB. */
export const FORMULA_START = String.raw`^[ \t\r\n]*[=+\-@＝＋－＠]`;
export const HARMLESS = String.raw`^[+\-]([0-9][0-9.,]*([eE][+\-]?[0-9]+)?)?$`;

/** Puts an apostrophe before text that a spreadsheet would run as a formula. */
export function inertText(text: string): string {
  const risky = new RegExp(FORMULA_START).test(text) && !new RegExp(HARMLESS).test(text);
  return risky ? `'${text}` : text;
}
