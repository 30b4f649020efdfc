import { BOOLEANS, cellText, tidyText, type Cell } from './cells.ts';
import { readDate, serialDate, ZONED_TIMESTAMP, type DateOrder, type Moment } from './dates.ts';
import type { Notation } from './notation.ts';
import { readNumber, scaledInteger, type DecimalMark } from './numbers.ts';

/** How one column of one file becomes a column of the table. */
export interface Reading {
  type: string;
  decimal: DecimalMark;
  order: DateOrder;
  /** True if text keeps its spaces and its spelling of accents. */
  verbatim: boolean;
}

/** Gives text that SQL casts to the type exactly, null if missing, or undefined if it cannot. */
type Converter = (cell: Cell) => string | null | undefined;

export const INTEGER_BITS: Record<string, number> = {
  TINYINT: 8,
  SMALLINT: 16,
  INTEGER: 32,
  BIGINT: 64,
};

const PLAIN_NUMBER = /^-?\d{1,15}(?:\.\d{1,30})?$/;
const SHORT_INTEGER = /^-?\d{1,15}$/;
/** Detection takes only true and false for booleans. These count once the type is given. */
const ANSWERS = new Map([
  ...BOOLEANS,
  ...['1', 't', 'y', 'yes', 's', 'sim', 'si', 'sì'].map((word) => [word, true] as const),
  ...['0', 'f', 'n', 'no', 'não', 'nao'].map((word) => [word, false] as const),
]);

export function isNested(type: string): boolean {
  return /^(STRUCT|MAP)\(|]$/.test(type);
}

export function isNumeric(type: string): boolean {
  return type in INTEGER_BITS || /^(FLOAT|DOUBLE|DECIMAL\([\d,]+\))$/.test(type);
}

export function isTemporal(type: string): boolean {
  return ['DATE', 'TIMESTAMP', ZONED_TIMESTAMP].includes(type);
}

export function decimalDigits(type: string): { precision: number; scale: number } | undefined {
  const [, precision, scale] = /^DECIMAL\((\d+),(\d+)\)$/.exec(type) ?? [];
  return precision && scale ? { precision: +precision, scale: +scale } : undefined;
}

/** The numbers among `nulls`, so that -200 there also covers -200.0. */
export function nullNumbers({ nulls }: Notation): number[] {
  return [...nulls].filter((value) => PLAIN_NUMBER.test(value)).map(Number);
}

export function converterFor(reading: Reading, notation: Notation): Converter {
  const { nulls, placeholders } = notation;
  if (reading.type === 'VARCHAR') {
    return (cell) => {
      if (cell === null) return null;
      const text = tidyText(cellText(cell));
      if (nulls.has(text)) return null;
      return reading.verbatim ? cellText(cell) : text || null;
    };
  }
  const convert = valueConverter(reading, notation);
  return (cell) => {
    const value = cellText(cell).trim();
    if (value === '' || nulls.has(value)) return null;
    const converted = convert(value, typeof cell === 'object' && cell !== null && 'number' in cell);
    return converted === undefined && placeholders.has(value.toLowerCase()) ? null : converted;
  };
}

type ValueConverter = (value: string, native: boolean) => string | null | undefined;

function valueConverter(reading: Reading, notation: Notation): ValueConverter {
  if (isNumeric(reading.type)) return numberConverter(reading, notation);
  if (isTemporal(reading.type)) return dateConverter(reading, notation);
  if (reading.type === 'BOOLEAN') return (value) => ANSWERS.get(value.toLowerCase())?.toString();
  // Only a column of nothing but JSON lists or objects gets a nested type.
  return (value) => (/^[[{]/.test(value) ? value : undefined);
}

function numberConverter({ type, decimal }: Reading, notation: Notation): ValueConverter {
  const missing = nullNumbers(notation);
  const fit = numberFitter(type);
  const plain = decimal === '.' ? PLAIN_NUMBER : SHORT_INTEGER;
  return (value, native) => {
    const text =
      native || plain.test(value) ? value : readNumber(value, decimal, notation.thousands)?.text;
    if (text === undefined) return undefined;
    return missing.length > 0 && missing.includes(Number(text)) ? null : fit(text);
  };
}

/** SQL would round 1.5 into an integer column. Here it does not fit. */
function numberFitter(type: string): (text: string) => string | undefined {
  const bits = INTEGER_BITS[type];
  if (bits !== undefined) {
    return (text) => {
      if (bits === 64 && SHORT_INTEGER.test(text)) return text;
      const integer = scaledInteger(text, 0);
      const fits = integer !== undefined && BigInt.asIntN(bits, integer) === integer;
      return fits ? String(integer) : undefined;
    };
  }
  const digits = decimalDigits(type);
  if (!digits) return (text) => text;
  return (text) => {
    const scaled = scaledInteger(text, digits.scale);
    if (scaled === undefined) return undefined;
    const figures = String(scaled < 0n ? -scaled : scaled);
    if (figures.length > digits.precision) return undefined;
    const padded = figures.padStart(digits.scale + 1, '0');
    const point = padded.length - digits.scale;
    return `${scaled < 0n ? '-' : ''}${padded.slice(0, point)}.${padded.slice(point) || '0'}`;
  };
}

function dateConverter({ type, order, decimal }: Reading, notation: Notation): ValueConverter {
  /** A number is taken for a date only where the user gave the type: as 20240131, or in days. */
  const fromNumber = (value: string, native: boolean): Moment | undefined => {
    if (/^\d{8}$/.test(value)) return readDate(value.replace(/(....)(..)/, '$1-$2-'), order);
    const days = Number(native ? value : readNumber(value, decimal, '')?.text);
    return readDate(serialDate(days) ?? '', order);
  };
  // Dates repeat, and reading one takes several patterns.
  let last: { value: string; moment: Moment | undefined } | undefined;
  return (value, native) => {
    const moment =
      last?.value === value
        ? last.moment
        : (notation.readFormatted?.(value) ?? readDate(value, order) ?? fromNumber(value, native));
    last = { value, moment };
    if (moment === undefined || moment.type === 'DATE' || type === ZONED_TIMESTAMP) {
      return moment?.text;
    }
    if (moment.type === ZONED_TIMESTAMP) return undefined;
    return type === 'TIMESTAMP' ? moment.text : /^(\S+) 00:00:00(\.0+)?$/.exec(moment.text)?.[1];
  };
}
