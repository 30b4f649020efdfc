import { inParallel } from '../storage/in-parallel.ts';
import type { Storage } from '../storage/storage.ts';
import type { AddFile } from './actions.ts';
import { readDeletedRows } from './deletion-vectors.ts';
import { BLOCK_BYTES } from './roaring.ts';

const PAGE_BYTES = 128;
const PAGE_ROWS = PAGE_BYTES * 8;

/**
 * A SQL condition that is false for the rows that deletion vectors hide, if there are any.
 *
 * An anti-join could reorder the rows, so the deleted ones are looked up in a bitmap instead. It is
 * cut into pages and equal pages are stored once, which keeps it small when deletions are sparse.
 */
export async function liveRowCondition(
  storage: Storage,
  files: readonly AddFile[],
): Promise<string | undefined> {
  if (!files.some((file) => file.deletionVector)) return undefined;
  const pageNumbers = new Map([['\0'.repeat(PAGE_BYTES), 0]]);
  const pagesByFile: number[][] = [];

  await inParallel(files, async ({ deletionVector }, index) => {
    const pages: number[] = [];
    const blocks = deletionVector ? await readDeletedRows(storage, deletionVector) : [];
    for (const { firstRow, bits } of blocks) {
      while (pages.length < firstRow / PAGE_ROWS) pages.push(0);
      for (let start = 0; start < BLOCK_BYTES; start += PAGE_BYTES) {
        const page = bits.toString('latin1', start, start + PAGE_BYTES);
        const number = pageNumbers.get(page) ?? pageNumbers.size;
        pageNumbers.set(page, number);
        pages.push(number);
      }
    }
    pagesByFile[index] = pages;
  });

  const bitmap = Buffer.from([...pageNumbers.keys()].join(''), 'latin1').toString('base64');
  const row = 'stored.file_row_number';
  const index = `('${JSON.stringify(pagesByFile)}'::INTEGER[][])`;
  const page = `${index}[stored.file_index::BIGINT + 1][${row} // ${PAGE_ROWS} + 1]`;
  // DuckDB counts the bits of a byte from the other end.
  const bit = `coalesce(${page}, 0) * ${PAGE_ROWS} + xor(${row} % ${PAGE_ROWS}, 7)`;
  return `get_bit(from_base64('${bitmap}')::BIT, (${bit})::INTEGER) = 0`;
}
