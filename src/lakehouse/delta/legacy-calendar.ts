/**
 * Spark 2, and later versions in their LEGACY rebase mode, count days before 15 October 1582 in
 * the Julian calendar, and give times before 1900 today's offset of the writer's time zone. Parquet
 * means the Gregorian calendar throughout, so such values would be off by days or minutes.
 */
import path from 'node:path';
import { quoteName, quoteText } from '../../core/sql-text.ts';
import type { Session } from '../duckdb.ts';
import type { AddFile } from './actions.ts';
import { fileListSql } from './file-paths.ts';
import { type DeltaType } from './schema.ts';
import { physicalName, type Snapshot } from './snapshot.ts';
import { statisticsOf } from './statistics.ts';

export interface LegacyCalendar {
  dates: boolean;
  timestamps: boolean;
  /** The fields whose timestamps are in the old INT96 layout. */
  int96: string[];
  zone: string;
}

const SPARK = 'org.apache.spark.';
const NOTES = ['version', 'timeZone', 'legacyDateTime', 'legacyINT96'];
const FIRST_GREGORIAN_DAY = '1582-10-15';
const FIRST_UNCHANGED_TIME = '1900-01-01';
/** From 1 March of the year 0 in the Julian calendar to 1 January 1970. */
const JULIAN_DAYS_TO_EPOCH = 719_470;
const DAYS_PER_JULIAN_CENTURY = 36_525;

/** Those of the files that Spark marked as written in its old calendar, by resolved path. */
export async function legacyCalendars(
  session: Session,
  locations: string[],
): Promise<Map<string, LegacyCalendar>> {
  if (locations.length === 0) return new Map();
  const files = fileListSql(locations);
  const note = (key: string): string => `max(decode(value)) FILTER (key = '${SPARK}${key}')`;
  const rows = await session.rows<{ file: string; dates: boolean; int96: boolean; zone: string }>(`
    SELECT file_name AS file, coalesce(${note('timeZone')}, 'UTC') AS zone,
      ${note('version')} < '3.0.0' OR ${note('legacyDateTime')} IS NOT NULL AS dates,
      ${note('version')} < '3.1.0' OR ${note('legacyINT96')} IS NOT NULL AS int96
    FROM parquet_kv_metadata(${files}) WHERE key IN (${NOTES.map((key) => `'${SPARK}${key}'`).join()})
    GROUP BY file_name HAVING dates OR int96`);
  if (rows.length === 0) return new Map();

  // Timestamps in the old INT96 layout have a rebase mode of their own.
  const withInt96 = await session.rows<{ file: string; names: string[] }>(
    `SELECT file_name AS file, list(name ORDER BY name) AS names FROM parquet_schema(${files})
     WHERE type = 'INT96' GROUP BY file_name`,
  );
  const usesInt96 = new Map(withInt96.map(({ file, names }) => [file, names]));
  return new Map(
    rows.map(({ file, dates, int96, zone }) => [
      path.resolve(file),
      {
        dates,
        timestamps: usesInt96.has(file) ? int96 : dates,
        int96: usesInt96.get(file) ?? [],
        zone,
      },
    ]),
  );
}

/** False where the table has no dates, or the log shows that this file's are all recent. */
export function mayHoldOldDates(snapshot: Snapshot): (file: AddFile) => boolean {
  const names = snapshot.schema
    .filter(({ name, type }) => holdsDates(type) && !snapshot.partitionColumns.includes(name))
    .map((field) => physicalName(snapshot, field));
  return (file) => {
    if (names.length === 0) return false;
    const { minValues, nullCount, numRecords = NaN } = statisticsOf(file);
    return names.some((name) => {
      const min = minValues?.[name];
      return nullCount?.[name] !== numRecords && !(typeof min === 'string' && min >= '1901');
    });
  };
}

/** SQL for a value with each of its dates and times as Spark would read it. */
export function rebasedSql(
  value: string,
  type: DeltaType,
  calendar: LegacyCalendar,
  depth = 0,
): string {
  if (!holdsDates(type)) return value;
  if (type === 'date') return calendar.dates ? rebasedDate(value) : value;
  if (typeof type === 'string')
    return calendar.timestamps ? rebasedTime(value, calendar.zone) : value;

  const inner = (member: string, its: DeltaType): string =>
    rebasedSql(member, its, calendar, depth + 1);
  const item = `dated${depth}`;
  switch (type.type) {
    case 'array':
      return `list_transform(${value}, lambda ${item}: ${inner(item, type.elementType)})`;
    case 'map': {
      const member = (name: string, its: DeltaType): string =>
        `'${name}': ${inner(`struct_extract(${item}, '${name}')`, its)}`;
      const entry = `{${member('key', type.keyType)}, ${member('value', type.valueType)}}`;
      return `map_from_entries(list_transform(map_entries(${value}), lambda ${item}: ${entry}))`;
    }
    case 'struct': {
      const members = type.fields.map(
        ({ name, type: its }, at) =>
          `${quoteName(name)} := ${inner(`struct_extract_at(${value}, ${at + 1})`, its)}`,
      );
      return `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${members.join(', ')}) END`;
    }
  }
}

function holdsDates(type: DeltaType): boolean {
  if (typeof type === 'string') return type === 'date' || type === 'timestamp';
  if (type.type === 'struct') return type.fields.some((field) => holdsDates(field.type));
  return type.type === 'array'
    ? holdsDates(type.elementType)
    : [type.keyType, type.valueType].some(holdsDates);
}

/** The calendars part by a day in each century year that only the Julian makes a leap year. */
function daysToAdd(date: string): string {
  const day = `(${date} - DATE '1970-01-01' + ${JULIAN_DAYS_TO_EPOCH})`;
  const century = `floor(${day} / ${DAYS_PER_JULIAN_CENTURY})`;
  return `if(${date} < DATE '${FIRST_GREGORIAN_DAY}', 2 - ${century} + floor(${century} / 4), 0)::INTEGER`;
}

function rebasedDate(date: string): string {
  return `(${date} + ${daysToAdd(date)})`;
}

/** Finds the time on the writer's clock, and then the moment at which a clock there showed it. */
function rebasedTime(moment: string, zone: string): string {
  const ifOld = (rebased: string): string =>
    `if(${moment} < TIMESTAMPTZ '${FIRST_UNCHANGED_TIME} 00:00:00+00', ${rebased}, ${moment})`;
  const clockAt = (offset: string): string =>
    `(timezone('UTC', ${moment}::TIMESTAMPTZ) + ${offset})`;
  const shift = (clock: string): string => `to_days(${daysToAdd(`${clock}::DATE`)})`;

  // A fixed offset has no history. Java takes one for UTC unless it is written as GMT+02:00.
  const [, offset] = /^GMT\+?(-?\d\d:\d\d)$/.exec(zone) ?? [];
  const fixed = offset ?? (/^(Z$|(UTC?)?[-+])/.test(zone) && '00:00');
  if (fixed) return ifOld(`${moment} + ${shift(clockAt(`INTERVAL '${fixed}:00'`))}`);

  const named = quoteText(zone);
  const offsetOn = (day: string): string =>
    `timezone(${named}, TIMESTAMPTZ '${day} 00:00:00+00') - TIMESTAMP '${day}'`;
  const clock = clockAt(`least(${offsetOn('2025-01-01')}, ${offsetOn('2025-07-01')})`);
  return ifOld(`timezone(${named}, ${clock} + ${shift(clock)})`);
}
