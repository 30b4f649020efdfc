import { readStruct, type Struct } from './thrift.ts';

/** Field numbers, from the format's parquet.thrift. */
export const FILE = { version: 1, schema: 2, rows: 3, groups: 4, properties: 5, writer: 6 };
export const GROUP = { chunks: 1, plainBytes: 2, rows: 3 };
export const CHUNK = { offset: 2, column: 3 };
export const COLUMN = {
  type: 1,
  encodings: 2,
  path: 3,
  codec: 4,
  values: 5,
  plainBytes: 6,
  bytes: 7,
  dataAt: 9,
  dictionaryAt: 11,
};
const PAGE = { bytes: 3, dataV1: 5, dataV2: 8, values: 1 };

export const MAGIC = Buffer.from('PAR1');
/** Most footers and page headers come whole with a read of this size. */
const FIRST_READ = 2 ** 16;
const LONGEST_FOOTER = 2 ** 26;

export type ReadBytes = (offset: number, length: number) => Promise<Buffer>;

/** A run of one column's pages. */
export interface Pages {
  content: Buffer;
  values: number;
}

/** Throws a RangeError for what is not plain Parquet of that size. */
export async function readFooter(read: ReadBytes, size: number): Promise<Struct> {
  const tail = await read(Math.max(0, size - FIRST_READ), FIRST_READ);
  const length = tail.readUInt32LE(tail.length - 8) + 8;
  if (!tail.subarray(-4).equals(MAGIC) || length > Math.min(size, LONGEST_FOOTER)) {
    throw new RangeError('The file has no footer.');
  }
  const footer = length > tail.length ? await read(size - length, length) : tail.subarray(-length);
  return readStruct(footer).struct;
}

/** Where a column's pages lie in the file. Some writers put 0 for "no dictionary". */
export function extentOf(column: Struct): { start: number; bytes: number } {
  const dataAt = column.number(COLUMN.dataAt);
  const start = Math.min(dataAt, column.number(COLUMN.dictionaryAt, 0) || dataAt);
  return { start, bytes: column.number(COLUMN.bytes) };
}

/** The first pages of a column, as many as hold `values`, fetched as their headers are found. */
export async function firstPages(read: ReadBytes, column: Struct, values: number): Promise<Pages> {
  const { start, bytes } = extentOf(column);
  let content = Buffer.alloc(0);
  const reach = async (end: number): Promise<void> => {
    if (end <= content.length) return;
    // The next page's header comes along, which halves the requests.
    const length = Math.min(bytes, end + FIRST_READ / 4) - content.length;
    if (length > 0) content = Buffer.concat([content, await read(start + content.length, length)]);
  };

  let [at, found] = [0, 0];
  while (found < values) {
    await reach(at + FIRST_READ / 4);
    const { struct: header, end } = readStruct(content, at);
    const data = [PAGE.dataV1, PAGE.dataV2].find((id) => header.fields.has(id));
    if (data) found += header.struct(data).number(PAGE.values);
    at = end + Math.max(0, header.number(PAGE.bytes));
    await reach(at);
  }
  if (at > content.length) throw new RangeError('A page runs past its column.');
  return { content: content.subarray(0, at), values: found };
}
