import {
  DuckDBArrayValue,
  DuckDBBlobValue,
  DuckDBDateValue,
  DuckDBIntervalValue,
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructValue,
  DuckDBTimestampMillisecondsValue,
  DuckDBTimestampNanosecondsValue,
  DuckDBTimestampSecondsValue,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  DuckDBTypeId,
  DuckDBUnionValue,
  DuckDBVariantValue,
  type DuckDBType,
  type DuckDBValue,
} from '@duckdb/node-api';
import type { JsonValue } from '../../protocol/queries.ts';

const NANOS_PER_SECOND = 1_000_000_000n;
const NANOS_PER_DAY = 86_400n * NANOS_PER_SECOND;
/** The Gregorian calendar repeats every 400 years, which have this many days. */
const DAYS_PER_ERA = 146_097;

/** Whatever a JSON number would round or cannot say is text. Dates and times are ISO 8601. */
export function toJson(value: DuckDBValue, type?: DuckDBType): JsonValue {
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) return String(value);
    return type?.typeId === DuckDBTypeId.FLOAT ? shortestFloat(value) : value;
  }
  if (typeof value === 'bigint') {
    return value >= -(2n ** 53n) && value <= 2n ** 53n ? Number(value) : String(value);
  }
  if (value === null || typeof value !== 'object') return value;
  return nestedToJson(value, type) ?? temporalToJson(value) ?? scalarToJson(value, type);
}

function nestedToJson(value: DuckDBValue, type?: DuckDBType): JsonValue | undefined {
  const itemType = type && 'valueType' in type ? type.valueType : undefined;
  if (value instanceof DuckDBListValue || value instanceof DuckDBArrayValue) {
    return value.items.map((item) => toJson(item, itemType));
  }
  if (value instanceof DuckDBStructValue) {
    const struct = type?.typeId === DuckDBTypeId.STRUCT ? type : undefined;
    return Object.fromEntries(
      Object.entries(value.entries).map(([name, v]) => [
        name,
        toJson(v, struct?.typeForEntry(name)),
      ]),
    );
  }
  if (value instanceof DuckDBMapValue) {
    return Object.fromEntries(
      value.entries.map((entry) => {
        const key = toJson(entry.key, type && 'keyType' in type ? type.keyType : undefined);
        return [typeof key === 'string' ? key : JSON.stringify(key), toJson(entry.value, itemType)];
      }),
    );
  }
  return undefined;
}

function scalarToJson(value: NonNullable<DuckDBValue>, type?: DuckDBType): JsonValue {
  if (value instanceof DuckDBVariantValue) return toJson(value.value, value.type);
  if (value instanceof DuckDBUnionValue) {
    const union = type?.typeId === DuckDBTypeId.UNION ? type : undefined;
    return toJson(value.value, union?.memberTypeForTag(value.tag));
  }
  if (value instanceof DuckDBBlobValue) return Buffer.from(value.bytes).toString('base64');
  return value.toString();
}

/** The fewest digits that name the same 32-bit float: 0.1, not 0.10000000149011612. */
function shortestFloat(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return shorter;
  }
  return Number(value.toPrecision(9));
}

function temporalToJson(value: DuckDBValue): string | undefined {
  if (value instanceof DuckDBIntervalValue) return isoDuration(value);
  if (value instanceof DuckDBDateValue) {
    return value.isFinite ? isoDate(value.days) : infinity(value.days);
  }
  if (value instanceof DuckDBTimestampTZValue) return isoTimestamp(value.micros, 1000n, 'Z');
  if (value instanceof DuckDBTimestampValue) return isoTimestamp(value.micros, 1000n);
  if (value instanceof DuckDBTimestampNanosecondsValue) return isoTimestamp(value.nanos, 1n);
  if (value instanceof DuckDBTimestampMillisecondsValue) {
    return isoTimestamp(value.millis, 1_000_000n);
  }
  if (value instanceof DuckDBTimestampSecondsValue) {
    return isoTimestamp(value.seconds, NANOS_PER_SECOND);
  }
  return undefined;
}

function infinity(sign: number | bigint): string {
  return sign > 0 ? 'Infinity' : '-Infinity';
}

/** DuckDB's years go far beyond those of a Date, so whole eras are counted apart. */
function isoDate(days: number): string {
  const eras = Math.floor(days / DAYS_PER_ERA);
  const date = new Date((days - eras * DAYS_PER_ERA) * 86_400_000);
  const year = date.getUTCFullYear() + 400 * eras;
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return (
    sign + String(Math.abs(year)).padStart(sign ? 6 : 4, '0') + date.toISOString().slice(4, 10)
  );
}

function isoTimestamp(ticks: bigint, nanosPerTick: bigint, zone = ''): string {
  if (ticks === 2n ** 63n - 1n || ticks === 1n - 2n ** 63n) return infinity(ticks);
  const nanos = ticks * nanosPerTick;
  const ofDay = ((nanos % NANOS_PER_DAY) + NANOS_PER_DAY) % NANOS_PER_DAY;
  const time = new Date(Number(ofDay / NANOS_PER_SECOND) * 1000).toISOString().slice(10, 19);
  return isoDate(Number((nanos - ofDay) / NANOS_PER_DAY)) + time + fraction(ofDay) + zone;
}

/** The part below a second, in groups of three digits. */
function fraction(nanos: bigint): string {
  const digits = String(nanos % NANOS_PER_SECOND)
    .padStart(9, '0')
    .replace(/(000)+$/, '');
  return digits && `.${digits}`;
}

function isoDuration({ months, days, micros }: DuckDBIntervalValue): string {
  const nanos = (micros < 0 ? -micros : micros) * 1000n;
  const seconds = `${micros < 0 ? '-' : ''}${String(nanos / NANOS_PER_SECOND)}${fraction(nanos)}`;
  const date = (months ? `${months}M` : '') + (days ? `${days}D` : '');
  return `P${date}${micros !== 0n || !date ? `T${seconds}S` : ''}`;
}
