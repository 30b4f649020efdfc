import { decimalOf, type Field } from './schema.ts';
import { INTEGER_TYPES } from './widening.ts';

/** Dates and times may be ISO 8601 text, and numbers may be text too. */
export type PredicateValue = string | number | bigint | boolean | Date | null;

type BoundKind = 'min' | 'max' | 'exact';

export interface Ordering {
  /** Negative, zero or positive as the bound is below, at or above the value. NaN when in doubt. */
  compare: (bound: unknown, value: PredicateValue, kind: BoundKind) => number;
  hasNaN: boolean;
}

/** Covers a float that was printed short and is read back as a double. */
const ROUNDING = 1e-6;
const SMALLEST_FLOAT = 2 ** -149;
const DATE = /^\d{4}-\d\d-\d\d$/;
const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d(?::\d\d)?)?)?$/;

/** How a column's bounds compare with a value. Undefined where they cannot be relied on. */
export function orderingOf({ type, metadata }: Field): Ordering | undefined {
  const decimal = decimalOf(type);
  if (decimal) return within(10 ** -decimal.scale, toNumber, ROUNDING);
  if (typeof type === 'string' && INTEGER_TYPES.includes(type)) {
    return { compare: compareIntegers, hasNaN: false };
  }
  switch (type) {
    case 'float':
    case 'double':
      return { ...within(SMALLEST_FLOAT, toNumber, ROUNDING), hasNaN: true };
    case 'boolean':
      return exactly((value) => ['false', 'true'].indexOf(String(value)) + 1 || NaN);
    case 'date':
      return exactly((value) =>
        typeof value === 'string' && !DATE.test(value) ? NaN : toTime(value),
      );
    // Statistics are cut to milliseconds.
    case 'timestamp':
      return within(1, toTime);
    case 'timestamp_ntz':
      return within(1, (value) => (hasOffset(value) ? NaN : toTime(value)));
    case 'string':
      return metadata?.__COLLATIONS ? undefined : { compare: compareTexts, hasNaN: false };
    default:
      return undefined;
  }
}

function exactly(read: (value: unknown) => number): Ordering {
  return { compare: (bound, value) => read(bound) - read(value), hasNaN: false };
}

/** An ordering in which a difference inside the margin proves nothing. */
function within(margin: number, read: (value: unknown) => number, relativeMargin = 0): Ordering {
  const compare = (bound: unknown, value: PredicateValue): number => {
    const difference = read(bound) - read(value);
    const doubt = margin + relativeMargin * Math.abs(read(bound));
    return Number.isFinite(difference) && Math.abs(difference) > doubt ? difference : NaN;
  };
  return { compare, hasNaN: false };
}

function compareIntegers(bound: unknown, value: PredicateValue): number {
  // SQL would round the text '1.5' to an integer, but not the number 1.5.
  if (typeof value === 'string' && !/^-?\d+$/.test(value)) return NaN;
  const difference = toNumber(bound) - toNumber(value);
  return difference === 0 && !Number.isSafeInteger(toNumber(bound)) ? NaN : difference;
}

function compareTexts(bound: unknown, value: PredicateValue, kind: BoundKind): number {
  if (typeof bound !== 'string' || typeof value !== 'string') return NaN;
  if (!bound.isWellFormed()) return NaN;
  if (kind === 'max') {
    // A maximum may be a prefix, with or without a high character to mark the cut.
    const prefix = bound.replace(/[\x7F\uFFFD\u{10FFFF}]+$/u, '');
    if (value.startsWith(prefix)) return NaN;
  }
  return Buffer.compare(Buffer.from(bound), Buffer.from(value));
}

function toNumber(value: unknown): number {
  if (typeof value === 'string')
    return /^-?[\d.]+(?:e[+-]?\d+)?$/i.test(value) ? Number(value) : NaN;
  return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : NaN;
}

function hasOffset(value: unknown): boolean {
  return typeof value === 'string' && /[1-9]/.test(TIME.exec(value)?.[3] ?? '');
}

/** A time with no zone is in UTC, as it is in every session. */
function toTime(value: unknown): number {
  if (value instanceof Date) return value.getTime();
  const match = typeof value === 'string' && TIME.exec(value);
  if (!match) return NaN;
  const [, day = '', time = '00:00', zone = 'Z'] = match;
  return Date.parse(`${day}T${time}${zone.length === 3 ? `${zone}:00` : zone}`);
}
