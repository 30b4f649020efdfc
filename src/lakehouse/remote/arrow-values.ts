import * as duck from '@duckdb/node-api';
import {
  DataType,
  DateUnit,
  IntervalUnit,
  makeData,
  Precision,
  TimeUnit,
  Type,
  type Data,
  type Field,
} from 'apache-arrow';
import { MedallionError } from '../../core/errors.ts';

type Cell = (row: number) => duck.DuckDBValue;

/** A column of Arrow as DuckDB holds it. */
export interface ArrowColumn {
  type: duck.DuckDBType;
  cell: Cell;
}

const NANOS_PER_TICK = {
  [TimeUnit.SECOND]: 1_000_000_000n,
  [TimeUnit.MILLISECOND]: 1_000_000n,
  [TimeUnit.MICROSECOND]: 1000n,
  [TimeUnit.NANOSECOND]: 1n,
};
const SIGNED = { 8: duck.TINYINT, 16: duck.SMALLINT, 32: duck.INTEGER, 64: duck.BIGINT };
const UNSIGNED = { 8: duck.UTINYINT, 16: duck.USMALLINT, 32: duck.UINTEGER, 64: duck.UBIGINT };

/** Reads Arrow's buffers directly, since its own getters round decimals and timestamps. */
export function arrowColumn(data: Data): ArrowColumn {
  if (DataType.isNull(data.type)) return { type: duck.VARCHAR, cell: () => null };
  const column = plainColumn(data) ?? temporalColumn(data) ?? nestedColumn(data);
  if (!column) {
    throw new MedallionError(
      'unsupported',
      `A column has a kind of ${Type[data.typeId]} that Medallion cannot read. Cast it to STRING.`,
    );
  }
  const { type, cell } = column;
  return { type, cell: (row) => (data.getValid(row) ? cell(row) : null) };
}

const numberIn = (data: Data, at: number): number | bigint =>
  (data.values as ArrayLike<number | bigint>)[at] ?? 0;

function spanOf({ valueOffsets }: Data, row: number): [start: number, end: number] {
  const offsets = valueOffsets as ArrayLike<number | bigint>;
  return [Number(offsets[row]), Number(offsets[row + 1])];
}

function plainColumn(data: Data): ArrowColumn | undefined {
  const { type } = data;
  const number: Cell = (row) => numberIn(data, row);
  if (DataType.isInt(type)) {
    return { type: (type.isSigned ? SIGNED : UNSIGNED)[type.bitWidth], cell: number };
  }
  if (DataType.isFloat(type) && type.precision !== Precision.HALF) {
    return { type: type.precision === Precision.SINGLE ? duck.FLOAT : duck.DOUBLE, cell: number };
  }
  if (DataType.isBool(type)) {
    const isSet = (bit: number): boolean =>
      ((Number(numberIn(data, bit >> 3)) >> (bit % 8)) & 1) > 0;
    return { type: duck.BOOLEAN, cell: (row) => isSet(data.offset + row) };
  }
  const values = data.values as Uint8Array | undefined;
  const bytes = values && Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  if (!bytes) return undefined;
  if (DataType.isUtf8(type) || DataType.isLargeUtf8(type)) {
    return { type: duck.VARCHAR, cell: (row) => bytes.toString('utf8', ...spanOf(data, row)) };
  }
  if (DataType.isBinary(type) || DataType.isLargeBinary(type)) {
    return { type: duck.BLOB, cell: (row) => duck.blobValue(bytes.subarray(...spanOf(data, row))) };
  }
  if (!DataType.isDecimal(type) || type.bitWidth !== 128) return undefined;
  const { precision, scale } = type;
  const unscaled = (at: number): bigint =>
    (bytes.readBigInt64LE(at + 8) << 64n) + bytes.readBigUInt64LE(at);
  return {
    type: duck.DECIMAL(precision, scale),
    cell: (row) => duck.decimalValue(unscaled(16 * row), precision, scale),
  };
}

function temporalColumn(data: Data): ArrowColumn | undefined {
  const { type } = data;
  const number = (row: number): number => Number(numberIn(data, row));
  if (DataType.isDate(type) && type.unit === DateUnit.DAY) {
    return { type: duck.DATE, cell: (row) => duck.dateValue(number(row)) };
  }
  if (DataType.isInterval(type) && type.unit === IntervalUnit.YEAR_MONTH) {
    return { type: duck.INTERVAL, cell: (row) => duck.intervalValue(number(row), 0, 0n) };
  }
  if (!DataType.isTimestamp(type) && !DataType.isTime(type) && !DataType.isDuration(type)) {
    return undefined;
  }
  const micros = (row: number): bigint =>
    (BigInt(numberIn(data, row)) * NANOS_PER_TICK[type.unit]) / 1000n;
  if (DataType.isTimestamp(type)) {
    return type.timezone
      ? { type: duck.TIMESTAMPTZ, cell: (row) => duck.timestampTZValue(micros(row)) }
      : { type: duck.TIMESTAMP, cell: (row) => duck.timestampValue(micros(row)) };
  }
  return DataType.isTime(type)
    ? { type: duck.TIME, cell: (row) => duck.timeValue(micros(row)) }
    : { type: duck.INTERVAL, cell: (row) => duck.intervalValue(0, 0, micros(row)) };
}

/** A stream that has only a schema has no data for the members of a type. */
function childrenOf({ type, children }: Data): Data[] {
  const members = (type.children as Field<DataType>[] | null) ?? [];
  return members.map((member, at) => children[at] ?? makeData({ type: member.type }));
}

function nestedColumn(data: Data): ArrowColumn | undefined {
  const { type } = data;
  const children = childrenOf(data);
  const rowsIn = (row: number): number[] => {
    const [start, end] = spanOf(data, row);
    return Array.from({ length: end - start }, (_, at) => start + at);
  };
  if (DataType.isStruct(type)) {
    const members = children.map(
      (child, at) => [type.children[at]?.name ?? '', arrowColumn(child)] as const,
    );
    const each = <T>(take: (member: ArrowColumn) => T): Record<string, T> =>
      Object.fromEntries(members.map(([name, member]) => [name, take(member)]));
    return {
      type: duck.STRUCT(each((member) => member.type)),
      cell: (row) => duck.structValue(each((member) => member.cell(row))),
    };
  }
  if (DataType.isList(type) && children[0]) {
    const item = arrowColumn(children[0]);
    return {
      type: duck.LIST(item.type),
      cell: (row) => duck.listValue(rowsIn(row).map(item.cell)),
    };
  }
  const [key, value] = DataType.isMap(type) ? children.flatMap(childrenOf).map(arrowColumn) : [];
  if (!key || !value) return undefined;
  return {
    type: duck.MAP(key.type, value.type),
    cell: (row) =>
      duck.mapValue(rowsIn(row).map((at) => ({ key: key.cell(at), value: value.cell(at) }))),
  };
}
