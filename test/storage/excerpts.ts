import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { planExcerpt, writeExcerpt } from '../../src/lakehouse/storage/parquet/excerpt.ts';
import { readFooter } from '../../src/lakehouse/storage/parquet/layout.ts';
import { session } from '../delta/support.ts';
import { scratchFolder } from '../support/folders.ts';

/** Cuts ranges out of a Parquet file, and holds every row of each excerpt to the original's. */
export async function expectExcerptsToMatch(file: string, rows: number) {
  const bytes = readFileSync(file);
  const read = async (offset: number, length: number) => bytes.subarray(offset, offset + length);
  const footer = await readFooter(read, bytes.length);
  const digest = (relation: string) =>
    session.row<{ rows: number }>(
      `SELECT count(*)::INT AS rows, md5(string_agg(t::VARCHAR)) AS rest FROM (${relation}) t`,
    );

  const ranges = fc.tuple(fc.integer({ min: 0, max: rows - 1 }), fc.integer({ min: 1, max: 3000 }));
  for (const [from, length] of [[0, 1] as const, ...fc.sample(ranges, { seed: 9, numRuns: 4 })]) {
    const excerpt = planExcerpt(footer, from, from + length);
    const cut = path.join(scratchFolder(), 'cut.parquet');
    await writeExcerpt(read, footer, excerpt, cut);
    const held = await digest(`FROM ${quoteText(cut)}`);
    expect(excerpt.firstRow).toBeLessThanOrEqual(from);
    expect(excerpt.firstRow + held.rows).toBeGreaterThanOrEqual(Math.min(rows, from + length));
    if (from === 0) expect(held.rows).toBeLessThan(rows / 4);
    const same = `FROM ${quoteText(file)} LIMIT ${held.rows} OFFSET ${excerpt.firstRow}`;
    expect(held).toEqual(await digest(same));
  }
}
