import { monthNumber } from './months.ts';

export type DateOrder = 'day-first' | 'month-first';

export const ZONED_TIMESTAMP = 'TIMESTAMP WITH TIME ZONE';

export interface Moment {
  /** As SQL writes it. */
  text: string;
  type: 'DATE' | 'TIMESTAMP' | typeof ZONED_TIMESTAMP;
  /** True if the century had to be assumed. */
  shortYear: boolean;
}

/** The named groups of a date's pattern: year, month, day, hour, minute, second and so on. */
type DateParts = Partial<Record<string, string>>;

const LONGEST_DATE = 64;
/** As in POSIX, a two-digit year from here on is in the 1900s. */
export const CENTURY_PIVOT = 69;

/** Days that every month has, so that a match needs no calendar. */
const SURE_DAY = String.raw`[12]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])`;
export const PLAIN_DATE = new RegExp(`^${SURE_DAY}$`);
export const PLAIN_TIMESTAMP = new RegExp(
  String.raw`^${SURE_DAY} (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$`,
);

export const ZONE = String.raw`(?<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)`;
const TIME =
  String.raw`(?:(?:T|,? +| às | alle | - )(?<hour>\d\d?)[:.h](?<minute>\d\d)` +
  String.raw`(?:[:.](?<second>\d\d)(?:[.,](?<fraction>\d{1,9}))?)?` +
  String.raw`(?:\s?(?<half>[AP]M))? ?${ZONE}?)?`;
const MONTH_NAME = String.raw`(?<month>\p{L}{3,9})\.?`;
const GAP = '(?:[-/ ]| de )';

const pattern = (date: string): RegExp => new RegExp(`^${date}${TIME}$`, 'iu');

const EITHER_ORDER = pattern(
  String.raw`(?<day>\d\d?)(?<mark>[-/])(?<month>\d\d?)\k<mark>(?<year>\d{4}|\d\d)`,
);
const ONE_ORDER = [
  String.raw`(?<year>\d{4})(?<mark>[-/.])(?<month>\d\d?)\k<mark>(?<day>\d\d?)`,
  String.raw`(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})`,
  String.raw`(?<day>\d\d?)[º°]?${GAP}?${MONTH_NAME}${GAP}?(?<year>\d{4})`,
  String.raw`(?<day>\d\d?)[-/ ]${MONTH_NAME}[-/ ](?<year>\d\d)`,
  String.raw`${MONTH_NAME} (?<day>\d\d?),? (?<year>\d{4})`,
  String.raw`${MONTH_NAME}${GAP}(?<year>(?:19|20)\d\d)`,
].map(pattern);

/** Reads a date, with or without a time. `order` matters only to the likes of 01/02/2024. */
export function readDate(value: string, order: DateOrder): Moment | undefined {
  if (value.length > LONGEST_DATE) return undefined;
  if (PLAIN_DATE.test(value)) return { text: value, type: 'DATE', shortYear: false };
  if (PLAIN_TIMESTAMP.test(value)) return { text: value, type: 'TIMESTAMP', shortYear: false };
  for (const known of ONE_ORDER) {
    const parts = known.exec(value)?.groups;
    if (parts) return toMoment(parts);
  }
  const parts = EITHER_ORDER.exec(value)?.groups;
  if (!parts) return undefined;
  return toMoment(order === 'day-first' ? parts : { ...parts, day: parts.month, month: parts.day });
}

export function dependsOnOrder(value: string): boolean {
  return EITHER_ORDER.test(value);
}

/** Undefined unless the calendar and the clock have such a moment. */
export function toMoment(parts: DateParts): Moment | undefined {
  const shortYear = parts.year?.length === 2;
  let year = Number(parts.year);
  if (shortYear) year += year < CENTURY_PIVOT ? 2000 : 1900;
  const month = monthNumber(parts.month ?? '');
  const day = Number(parts.day ?? 1);
  if (!(year >= 1 && month >= 1 && month <= 12 && day >= 1 && day <= daysIn(year, month))) {
    return undefined;
  }
  const date = `${pad(year, 4)}-${pad(month)}-${pad(day)}`;
  if (parts.hour === undefined) return { text: date, type: 'DATE', shortYear };

  const time = clockTime(parts);
  const offset = parts.zone === undefined ? '' : utcOffset(parts.zone);
  if (time === undefined || offset === undefined) return undefined;
  const type = offset ? ZONED_TIMESTAMP : 'TIMESTAMP';
  return { text: `${date} ${time}${offset}`, type, shortYear };
}

/** The moment that a spreadsheet's count of days stands for, to the millisecond. */
export function serialDate(days: number, from1904 = false): string | undefined {
  // Spreadsheets count a 29 February 1900 that never was.
  const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days < 60 ? 31 : 30);
  const moment = new Date(epoch + Math.round(days * 86_400_000));
  if (!(days >= 0 && moment.getUTCFullYear() <= 9999)) return undefined;
  return moment
    .toISOString()
    .replace('T', ' ')
    .replace(/( 00:00:00)?\.000Z$|Z$/, '');
}

function clockTime({
  hour,
  minute = '0',
  second = '0',
  fraction,
  half,
}: DateParts): string | undefined {
  let hours = Number(hour);
  if (hours > (half ? 12 : 23) || +minute > 59 || +second > 59) return undefined;
  if (half) hours = (hours % 12) + (half.toUpperCase() === 'PM' ? 12 : 0);
  const micros = fraction === undefined ? '' : `.${fraction.slice(0, 6)}`;
  return `${pad(hours)}:${pad(+minute)}:${pad(+second)}${micros}`;
}

function utcOffset(zone: string): string | undefined {
  const [, sign = '+', hours = '00', minutes = '00'] = /^([-+])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  return +hours <= 15 && +minutes <= 59 ? `${sign}${hours}:${minutes}` : undefined;
}

function daysIn(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

function pad(number: number, digits = 2): string {
  return String(number).padStart(digits, '0');
}
