import type { FileAction } from './actions.ts';
import { decimalOf, type DeltaType, type Field } from './schema.ts';
import { INTEGER_TYPES } from './widening.ts';

/** Keyed by physical column name. Any part may be absent. */
export interface FileStatistics {
  /** Counts the rows that a deletion vector hides too. */
  numRecords?: number | null;
  minValues?: Record<string, unknown> | null;
  maxValues?: Record<string, unknown> | null;
  nullCount?: Record<string, unknown> | null;
}

/** What DuckDB reports of a column that it wrote. */
export interface WrittenColumn {
  min?: string;
  max?: string;
  null_count?: string;
  has_nan?: string;
}

const LONGEST_TEXT_BOUND = 32;
const LAST_CHARACTER = '\u{10FFFF}';
/** Some writers put a NaN or an infinity as a bare word, which JSON does not allow. */
const TEXT_OR_NON_FINITE = /("(?:[^"\\]|\\.)*")|NaN|-?Infinity/g;

export function statisticsOf({ stats }: FileAction): FileStatistics {
  if (!stats) return {};
  const json = /:(?:NaN|-?Infinity)/.test(stats)
    ? stats.replace(TEXT_OR_NON_FINITE, (_, text?: string) => text ?? 'null')
    : stats;
  try {
    return (JSON.parse(json) as FileStatistics | null) ?? {};
  } catch {
    // Statistics are optional, so a reader can do without malformed ones.
    return {};
  }
}

export function liveRows(file: FileAction): number | undefined {
  const { numRecords } = statisticsOf(file);
  if (typeof numRecords !== 'number') return undefined;
  return numRecords - (file.deletionVector?.cardinality ?? 0);
}

/** Built as text, since a JavaScript number would round long integers and decimals. */
export function statisticsJson(rows: number, columns: [Field, WrittenColumn][]): string {
  const part = (valueOf: (type: DeltaType, written: WrittenColumn) => string | undefined): string =>
    columns
      .flatMap(([{ name, type }, written]) => {
        const value = valueOf(type, written);
        return value === undefined ? [] : `${JSON.stringify(name)}:${value}`;
      })
      .join(',');
  const bounds = (side: 'min' | 'max'): string =>
    part((type, written) =>
      written.has_nan === 'true' ? undefined : boundJson(type, written[side], side),
    );
  return (
    `{"numRecords":${rows},"minValues":{${bounds('min')}},"maxValues":{${bounds('max')}},` +
    `"nullCount":{${part((_, written) => written.null_count)}}}`
  );
}

function boundJson(
  type: DeltaType,
  text: string | undefined,
  side: 'min' | 'max',
): string | undefined {
  if (text === undefined || typeof type !== 'string') return undefined;
  if (INTEGER_TYPES.includes(type) || type === 'float' || type === 'double' || decimalOf(type)) {
    // A decimal with no room for whole digits comes as ".5".
    return /^-?[\d.]/.test(text) ? text.replace(/^(-?)\./, '$10.') : undefined;
  }
  if (type === 'boolean') return String(text === '1' || text === 'true');
  let bound: string | undefined;
  if (type === 'string') bound = textBound(text, side);
  if (type === 'date') bound = /^\d{4}-\d\d-\d\d$/.test(text) ? text : undefined;
  if (type === 'timestamp') bound = timeBound(text, side);
  if (type === 'timestamp_ntz') bound = timeBound(text, side)?.slice(0, -1);
  return bound === undefined ? undefined : JSON.stringify(bound);
}

function textBound(text: string, side: 'min' | 'max'): string | undefined {
  const characters = Array.from(text);
  if (characters.length <= LONGEST_TEXT_BOUND) return text;
  const prefix = characters.slice(0, LONGEST_TEXT_BOUND).join('');
  if (side === 'min') return prefix;
  return characters[LONGEST_TEXT_BOUND] === LAST_CHARACTER ? text : prefix + LAST_CHARACTER;
}

/** Rounded outwards to milliseconds, which is all that Spark parses. */
function timeBound(text: string, side: 'min' | 'max'): string | undefined {
  const match = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(?:\.(\d+))?(?:\+00)?$/.exec(text);
  if (!match) return undefined;
  const [, day = '', time = '', fraction = ''] = match;
  const round = side === 'min' ? Math.floor : Math.ceil;
  const milliseconds = round(Number(fraction.padEnd(6, '0')) / 1000);
  const bound = new Date(Date.parse(`${day}T${time}Z`) + milliseconds).toISOString();
  // Rounding the last instant of the year 9999 up gives a year that few readers parse.
  return bound.startsWith('+') ? '9999-12-31T23:59:59.999Z' : bound;
}
