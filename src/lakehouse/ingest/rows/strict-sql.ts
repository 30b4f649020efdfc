import { quoteText } from '../../../core/sql-text.ts';
import type { SettledColumn } from '../plan/readings.ts';
import { decimalDigits, INTEGER_BITS, nullNumbers } from '../values/convert.ts';
import { ZONED_TIMESTAMP } from '../values/dates.ts';
import type { Notation } from '../values/notation.ts';

/**
 * DuckDB's casts forgive too much: 007 becomes 7, 1.5 becomes 2, and an offset falls off a time.
 * So a cast counts only where a check shows it to be exact, and any other value ends the query.
 */
interface StrictCast {
  /** Gives the value, or null. */
  attempt: string;
  /** Checks the attempt, which is then called by the name given. */
  exact: string;
  /** Tried where the attempt is not exact. Gives an exact value, or null. */
  otherwise?: string;
}

export const DOUBT = `error('This file needs a closer look.')`;

const ISO_DATE = String.raw`[12]\d{3}-\d\d-\d\d`;
const ISO_TIME = String.raw`[T ]([01]\d|2[0-3]):\d\d(:\d\d(\.\d{1,6})?)?`;

const matches = (text: string, pattern: string): string =>
  `regexp_full_match(${text}, '${pattern}')`;

/**
 * Whether the text of a number may start with a zero and then a digit, as 007.5 and -01.5 do.
 * Comparing the first bytes costs far less than a pattern. What sorts before "-" is a space or "+".
 */
export function mayBeCode(text: string): string {
  return `CASE WHEN ${text} >= '0:' THEN false WHEN ${text} >= '-1' THEN ${text} >= '00'
    ELSE ${text} NOT BETWEEN '-.' AND '-0/' END`;
}

/** Undefined where SQL cannot be trusted to read the column as the value parsers would. */
export function strictCast(
  text: string,
  value: string,
  { type, decimal, order }: SettledColumn & { type: string },
  notation: Notation,
): StrictCast | undefined {
  const attempt = `TRY_CAST(${text} AS ${type})`;
  if (type in INTEGER_BITS) {
    return {
      attempt,
      exact: `${value} IS NOT NULL AND (strlen(${text}) = 1 OR ${value}::VARCHAR = ${text})`,
    };
  }
  if (type === 'BOOLEAN') return { attempt, exact: `lower(${text}) IN ('true', 'false')` };

  const scale = decimalDigits(type)?.scale;
  if (type === 'DOUBLE' && decimal === '.') {
    return { attempt, exact: `abs(${value}) < 1e15 AND NOT ${mayBeCode(`ltrim(${text}, ' +')`)}` };
  }
  if ((type === 'DOUBLE' || scale) && decimal) {
    const pattern = String.raw`-?(0|[1-9]\d{0,14})?([${decimal}]\d{1,${scale ?? 30}})?`;
    return {
      attempt: `TRY_CAST(replace(${text}, ',', '.') AS ${type})`,
      exact: `${value} IS NOT NULL AND ${matches(text, pattern)}`,
    };
  }

  if (notation.readFormatted && !notation.order) return undefined;
  if (type === ZONED_TIMESTAMP) {
    const pattern = String.raw`${ISO_DATE}${ISO_TIME}(Z|[-+](0\d|1[0-4])(:[0-5]\d)?)`;
    return { attempt, exact: `${value} IS NOT NULL AND ${matches(text, pattern)}` };
  }
  if (type !== 'DATE' && type !== 'TIMESTAMP') return undefined;
  const timed = type === 'TIMESTAMP';
  const branches = [
    `WHEN ${matches(text, ISO_DATE + (timed ? `(${ISO_TIME})?` : ''))} THEN ${attempt}`,
  ];
  if (order) {
    const date = order === 'day-first' ? '%d/%m/%Y' : '%m/%d/%Y';
    const time = timed ? String.raw`( \d\d?:\d\d(:\d\d)?)?` : '';
    branches.push(
      `WHEN ${matches(text, String.raw`\d\d?(/\d\d?/|-\d\d?-)[12]\d{3}${time}`)} THEN try_strptime(` +
        `replace(${text}, '-', '/'), ['${date}', '${date} %H:%M:%S', '${date} %H:%M'])::${type}`,
    );
  }
  return {
    attempt,
    exact: timed
      ? `${value} >= '1000-01-01' AND strlen(${text}) = 19 AND ${text} LIKE '%:__'`
      : `${value}::VARCHAR = ${text} AND strlen(${text}) = 10`,
    otherwise: `CASE ${branches.join(' ')} END`,
  };
}

/** The cast's value where it is exact, null where the text means "missing", and else a doubt. */
export function strictValue(
  text: string,
  value: string,
  { exact, otherwise }: StrictCast,
  { notation, numeric }: { notation: Notation; numeric: boolean },
): string {
  const numbers = numeric ? nullNumbers(notation) : [];
  const rest = missingOrDoubt(text, notation);
  return [
    'CASE',
    notation.nulls.size > 0 ? `WHEN ${isListed(text, notation.nulls)} THEN NULL` : '',
    numbers.length > 0 ? `WHEN ${exact} AND ${value} IN (${numbers.join(', ')}) THEN NULL` : '',
    `WHEN ${exact} THEN ${value}`,
    `ELSE ${otherwise ? `coalesce(${otherwise}, ${rest})` : rest} END`,
  ].join(' ');
}

export function textValue(text: string, verbatim: boolean, { nulls }: Notation): string {
  const tidied = `nfc_normalize(trim(${text}))`;
  // Only text outside ASCII, or with a space at an end, can be changed by tidying.
  const plain = `strlen(${text}) = length(${text}) AND NOT (prefix(${text}, ' ') OR suffix(${text}, ' '))`;
  // DuckDB takes a quote that follows several spaces for text.
  const quotedLate = `prefix(ltrim(${text}), '"') AND prefix(${text}, ' ')`;
  const value = verbatim
    ? text
    : `CASE WHEN ${plain} THEN ${text} WHEN ${quotedLate} THEN ${DOUBT} ELSE nullif(${tidied}, '') END`;
  return nulls.size > 0
    ? `CASE WHEN ${isListed(tidied, nulls)} THEN NULL ELSE ${value} END`
    : value;
}

export function missingOrDoubt(text: string, { nulls, placeholders }: Notation): string {
  const trimmed = nulls.size > 0 ? `trim(${text})` : `lower(trim(${text}))`;
  const missing = isListed(trimmed, new Set(['', ...nulls, ...placeholders]));
  return `CASE WHEN ${text} IS NULL THEN NULL WHEN ${missing} THEN NULL ELSE ${DOUBT} END`;
}

/** A long IN list would be planned as a join, which is worked out for every row. */
export function isListed(text: string, values: ReadonlySet<string>): string {
  return `list_contains([${[...values].map(quoteText).join(', ')}], ${text})`;
}
