import type { SourceOptions } from '../../../project/source-schema.ts';
import { PLACEHOLDERS } from './cells.ts';
import { toMoment, ZONE, type DateOrder, type Moment } from './dates.ts';
import type { DecimalMark } from './numbers.ts';

/** What a source's options say about how its values are written. */
export interface Notation {
  decimal?: DecimalMark;
  thousands?: string;
  order?: DateOrder;
  /** Reads a value that is written exactly as `date_format` says. */
  readFormatted?: (value: string) => Moment | undefined;
  /** Missing in every column. */
  nulls: ReadonlySet<string>;
  /** Missing in any column but one of text. In lower case. */
  placeholders: ReadonlySet<string>;
}

const DECIMAL_BESIDE: Record<string, DecimalMark> = { '.': ',', ',': '.' };

/** Each directive's group in a date's pattern, and what it matches. */
const DIRECTIVES: Record<string, [group: string, pattern: string]> = {
  Y: ['year', String.raw`\d{4}`],
  y: ['year', String.raw`\d\d`],
  m: ['month', String.raw`\d\d?`],
  b: ['month', String.raw`\p{L}+`],
  B: ['month', String.raw`\p{L}+`],
  d: ['day', String.raw`\d\d?`],
  H: ['hour', String.raw`\d\d?`],
  I: ['hour', String.raw`\d\d?`],
  M: ['minute', String.raw`\d\d`],
  S: ['second', String.raw`\d\d`],
  f: ['fraction', String.raw`\d{1,9}`],
  p: ['half', '[AP]M'],
};

export function notationOf({ decimal, thousands, date_format, nulls }: SourceOptions): Notation {
  return {
    decimal: decimal ?? DECIMAL_BESIDE[thousands ?? ''],
    thousands,
    order: date_format === undefined ? undefined : orderOf(date_format),
    readFormatted: date_format === undefined ? undefined : formatReader(date_format),
    nulls: new Set(nulls?.map((value) => value.trim())),
    placeholders: nulls ? new Set() : PLACEHOLDERS,
  };
}

/** So that "%d/%m/%Y" also settles a column whose dates have times. */
function orderOf(format: string): DateOrder | undefined {
  if (/^%-?d.*%-?m/.test(format)) return 'day-first';
  return /^%-?m.*%-?d/.test(format) ? 'month-first' : undefined;
}

function formatReader(format: string): (value: string) => Moment | undefined {
  // With nothing between the fields, as in %Y%m%d, only their full widths tell them apart.
  const packed = /%\w%/.test(format);
  const named = new Set<string>();
  const source = format.replace(/%-?(\w)|[$()*+.?[\\\]^{|}]/g, (text, letter?: string) => {
    if (letter === undefined) return `\\${text}`;
    const [group, pattern] = DIRECTIVES[letter] ?? [];
    if (group === undefined || pattern === undefined) return ZONE;
    const label = named.has(group) ? ':' : `<${group}>`;
    named.add(group);
    return `(?${label}${packed ? pattern.replace('?', '') : pattern})`;
  });
  const pattern = new RegExp(`^${source}$`, 'iu');
  return (value) => {
    const parts = pattern.exec(value)?.groups;
    return parts && toMoment(parts);
  };
}
