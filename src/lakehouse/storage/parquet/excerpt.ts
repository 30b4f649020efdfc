import { open } from 'node:fs/promises';
import { inParallel } from '../in-parallel.ts';
import {
  CHUNK,
  COLUMN,
  extentOf,
  FILE,
  firstPages,
  GROUP,
  MAGIC,
  type Pages,
  type ReadBytes,
} from './layout.ts';
import { writeStruct, type Struct } from './thrift.ts';

/** A row group this small comes in one request sooner than its columns' first pages do in many. */
const SMALL_GROUP_BYTES = 2 ** 18;
const FEWEST_ROWS = 1024;

/** The row groups that hold some rows, and how many rows are taken from the start of each. */
export interface Excerpt {
  /** The number, in the whole file, of the excerpt's first row. */
  firstRow: number;
  groups: { group: Struct; rows: number }[];
}

/** Rounds the end up in steps, so that neighbouring pages of a grid share an excerpt. */
export function planExcerpt(footer: Struct, from: number, to: number): Excerpt {
  const excerpt: Excerpt = { firstRow: 0, groups: [] };
  // DuckDB writes a column of a group as one page, so there is no saving in taking less.
  const writer = footer.fields.get(FILE.writer)?.value;
  const hasOnePage = Buffer.isBuffer(writer) && writer.toString().startsWith('DuckDB');
  let passed = 0;
  for (const group of footer.structs(FILE.groups)) {
    const size = group.number(GROUP.rows);
    if (passed + size <= from) {
      excerpt.firstRow += size;
    } else if (passed < to && size > 0) {
      let rows = FEWEST_ROWS;
      while (rows < to - passed) rows *= 4;
      const isWhole = hasOnePage || 2 * rows > size || spanOf(group).bytes < SMALL_GROUP_BYTES;
      excerpt.groups.push({ group, rows: isWhole ? size : rows });
    }
    passed += size;
  }
  return excerpt;
}

/**
 * Writes a sound Parquet file that holds only the excerpt. Pages are copied as they are. The
 * footer is the original's, with new offsets, and without statistics, which would now be untrue.
 */
export async function writeExcerpt(
  read: ReadBytes,
  footer: Struct,
  excerpt: Excerpt,
  file: string,
): Promise<void> {
  await using handle = await open(file, 'wx');
  await handle.appendFile(MAGIC);
  let at = MAGIC.length;
  const groups: Struct[] = [];
  for (const { group, rows } of excerpt.groups) {
    const chunks: Struct[] = [];
    for (const { chunk, pages } of await pagesOf(read, group, rows)) {
      chunks.push(movedChunk(chunk, pages, at));
      await handle.appendFile(pages.content);
      at += pages.content.length;
    }
    groups.push(group.edited([GROUP.plainBytes], { [GROUP.chunks]: chunks, [GROUP.rows]: rows }));
  }
  const ending = writeStruct(
    footer.edited(Object.values(FILE), {
      [FILE.rows]: excerpt.groups.reduce((sum, { rows }) => sum + rows, 0),
      [FILE.groups]: groups,
    }),
  );
  const length = Buffer.alloc(4);
  length.writeUInt32LE(ending.length);
  await handle.appendFile(Buffer.concat([ending, length, MAGIC]));
}

async function pagesOf(
  read: ReadBytes,
  group: Struct,
  rows: number,
): Promise<{ chunk: Struct; pages: Pages }[]> {
  const size = group.number(GROUP.rows);
  const readPart = rows === size ? await readAhead(read, spanOf(group)) : read;
  return inParallel(group.structs(GROUP.chunks), async (chunk) => {
    const column = chunk.struct(CHUNK.column);
    const values = column.number(COLUMN.values);
    // A page of lists does not say how many rows its values make, so such a column is taken whole.
    if (rows < size && values === size)
      return { chunk, pages: await firstPages(read, column, rows) };
    const { start, bytes } = extentOf(column);
    return { chunk, pages: { content: await readPart(start, bytes), values } };
  });
}

async function readAhead(
  read: ReadBytes,
  { start, bytes }: { start: number; bytes: number },
): Promise<ReadBytes> {
  const content = await read(start, bytes);
  return (offset, length) =>
    Promise.resolve(content.subarray(offset - start, offset - start + length));
}

function spanOf(group: Struct): { start: number; bytes: number } {
  const extents = group.structs(GROUP.chunks).map((chunk) => extentOf(chunk.struct(CHUNK.column)));
  const start = Math.min(...extents.map((extent) => extent.start));
  return { start, bytes: Math.max(...extents.map((it) => it.start + it.bytes)) - start };
}

function movedChunk(chunk: Struct, { content, values }: Pages, to: number): Struct {
  const column = chunk.struct(CHUNK.column);
  const { start } = extentOf(column);
  const dataAt = column.number(COLUMN.dataAt) - start + to;
  const { type, encodings, path, codec, plainBytes } = COLUMN;
  const moved = column.edited([type, encodings, path, codec, plainBytes], {
    [COLUMN.values]: values,
    [COLUMN.bytes]: content.length,
    [COLUMN.dataAt]: dataAt,
    ...(dataAt > to && { [COLUMN.dictionaryAt]: to }),
  });
  return chunk.edited([], { [CHUNK.offset]: to, [CHUNK.column]: moved });
}
