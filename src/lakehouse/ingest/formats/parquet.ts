/** The columns of a Parquet file, with those put right that DuckDB alone would misread. */
import type { DataType as ArrowType, Field } from 'apache-arrow';
import { quoteText } from '../../../core/sql-text.ts';
import type { Column } from '../../../protocol/tables.ts';
import { legacyCalendars, rebasedSql } from '../../delta/legacy-calendar.ts';
import { storedSchema } from '../../delta/stored-types.ts';
import type { Session } from '../../duckdb.ts';
import { escapeGlob } from '../../storage/escape-glob.ts';
import type { PlainFile } from '../files/unpack.ts';
import { readParquetSql } from '../rows/read-sql.ts';
import type { Reader } from './grid.ts';
import { decimalTextSql, wideDecimalsAsBytes, type WideDecimal } from './wide-decimals.ts';

export interface ParquetColumn extends Column {
  /** SQL for its value among the columns that `read_parquet` gives. */
  value: string;
}

/** How a column is read where that is not as stored, and what the user is told of it. */
interface Meaning {
  /** Ends the sentence 'a.parquet: "wait" holds …'. */
  holds: string;
  outcome: string;
  read?: (stored: string) => Omit<ParquetColumn, 'name'>;
}

const AS_TEXT = 'so it is stored as text. The option "types" can make it a DECIMAL that fits';
const AS_DOUBLE = 'and only about 15 of them are kept. Export it as text to keep them all';
const AS_COUNTS = 'which are stored as the whole numbers that the file has';

const MAX_DECIMAL_DIGITS = 38;
/** In the order of Arrow's time units. */
const UNITS_PER_SECOND = ['1e0', '1e3', '1e6', '1e9'];

/** pandas numbers its periods from the one that holds 1 January 1970. */
const PERIOD_STARTS: [frequency: RegExp, type: string, start: (number: string) => string][] = [
  [/^[AY]E?-DEC$/, 'DATE', (n) => `DATE '1970-01-01' + to_years(${n}::INTEGER)`],
  [/^QE?-DEC$/, 'DATE', (n) => `DATE '1970-01-01' + to_months(3 * ${n}::INTEGER)`],
  [/^ME?$/, 'DATE', (n) => `DATE '1970-01-01' + to_months(${n}::INTEGER)`],
  [/^W-SUN$/, 'DATE', (n) => `DATE '1969-12-22' + 7 * ${n}::INTEGER`],
  [/^D$/, 'DATE', (n) => `DATE '1970-01-01' + ${n}::INTEGER`],
  [/^[Hh]$/, 'TIMESTAMP', (n) => `make_timestamp(${n} * 3600000000)`],
  [/^(T|min)$/, 'TIMESTAMP', (n) => `make_timestamp(${n} * 60000000)`],
  [/^[Ss]$/, 'TIMESTAMP', (n) => `make_timestamp(${n} * 1000000)`],
];

/** `path` is the file to read, which may be a copy. */
export async function openParquet(
  session: Session,
  file: PlainFile,
  reader: Reader,
): Promise<{ path: string; columns: ParquetColumn[] }> {
  const stored = await session.columns(`FROM ${readParquetSql(file.path)}`);
  const holds = (type: RegExp): boolean => stored.some((column) => type.test(column.type));
  const allows = (name: string, what: string): boolean =>
    reader.mayReshape(`${file.name}: "${name}" holds ${what}`);

  const meanings = holds(/BIGINT/) ? await arrowMeanings(session, file.path) : [];
  const wide = holds(/DOUBLE/) ? await wideDecimals(session, file.path) : [];
  const wanted = wide.filter(
    ({ name }) =>
      stored.some((column) => column.name === name && column.type === 'DOUBLE') &&
      allows(name, 'wide decimals'),
  );
  const copy = wanted.length > 0 && (await wideDecimalsAsBytes(file.path, wanted, reader.scratch));
  for (const decimal of wide) {
    const outcome = copy && wanted.includes(decimal) ? AS_TEXT : AS_DOUBLE;
    reader.warn(`${file.name}: "${decimal.name}" has more than 38 digits, ${outcome}.`);
  }
  const calendars = holds(/DATE|TIMESTAMP/) && (await legacyCalendars(session, [file.path]));
  const [calendar] = calendars ? calendars.values() : [];

  const columns = stored.map(({ name, type }, at): ParquetColumn => {
    const value = `#${at + 1}`;
    const decimal = copy && wanted.find((it) => it.name === name);
    if (decimal) return { name, type: 'VARCHAR', value: decimalTextSql(value, decimal.scale) };
    const meaning = meanings[at];
    if (meaning && (!meaning.read || allows(name, meaning.holds))) {
      reader.warn(`${file.name}: "${name}" holds ${meaning.holds}, ${meaning.outcome}.`);
      if (meaning.read) return { name, ...meaning.read(value) };
    }
    if (!calendar) return { name, type, value };
    // DuckDB takes the moments that Spark writes as INT96 for times with no zone, in UTC.
    const isInt96 =
      type === 'TIMESTAMP' ? calendar.int96.includes(name) : calendar.int96.length > 0;
    const zoned = isInt96 ? type.replace(/\bTIMESTAMP\b(?! WITH)/g, 'TIMESTAMPTZ') : type;
    const kind = storedSchema([{ name, type: zoned }])[0]?.type ?? 'string';
    return { name, type, value: rebasedSql(value, kind, calendar) };
  });
  return { path: copy || file.path, columns };
}

function wideDecimals(session: Session, path: string): Promise<WideDecimal[]> {
  return session.rows<{ name: string; scale: number }>(
    `SELECT name, scale::INTEGER AS scale FROM parquet_schema(${quoteText(escapeGlob(path))})
     WHERE precision > ${MAX_DECIMAL_DIGITS}`,
  );
}

/** Parquet has no durations or periods. Arrow writes integers, and a note of what they are. */
async function arrowMeanings(session: Session, path: string): Promise<(Meaning | undefined)[]> {
  const [note] = await session.rows<{ schema: string }>(
    `SELECT decode(value) AS schema FROM parquet_kv_metadata(${quoteText(escapeGlob(path))})
     WHERE key = 'ARROW:schema'`,
  );
  if (!note) return [];
  const { DataType, MessageReader } = await import('apache-arrow');
  let fields: Field[];
  try {
    fields = new MessageReader(Buffer.from(note.schema, 'base64')).readSchema()?.fields ?? [];
  } catch {
    // The note is optional, and may name a type that is newer than this reader.
    return [];
  }
  const holdsDurations = ({ type }: Field<ArrowType>): boolean =>
    DataType.isDuration(type) || ((type.children as Field[] | null) ?? []).some(holdsDurations);

  return fields.map((field: Field<ArrowType>) => {
    const { type, metadata } = field;
    if (DataType.isDuration(type)) return durations(UNITS_PER_SECOND[type.unit] ?? '1e0');
    if (holdsDurations(field)) return { holds: 'nested durations', outcome: AS_COUNTS };
    if (metadata.get('ARROW:extension:name') !== 'pandas.period') return undefined;
    const note = metadata.get('ARROW:extension:metadata') ?? '';
    return periods(/"freq": ?"(.*?)"/.exec(note)?.[1] ?? '');
  });
}

/** In seconds, so that files in different units agree. A Delta table has no type for them. */
function durations(unitsPerSecond: string): Meaning {
  return {
    holds: 'durations',
    outcome: 'which are stored as seconds',
    read: (stored) => ({ type: 'DOUBLE', value: `${stored} / ${unitsPerSecond}` }),
  };
}

function periods(frequency: string): Meaning {
  const holds = `periods of the frequency ${frequency}`;
  const [, type, start] = PERIOD_STARTS.find(([pattern]) => pattern.test(frequency)) ?? [];
  if (!type || !start) return { holds, outcome: `${AS_COUNTS}, counted from 1970` };
  return {
    holds,
    outcome: 'each of which is stored as its start',
    read: (stored) => ({ type, value: start(stored) }),
  };
}
