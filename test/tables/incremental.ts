import { expect } from 'vitest';
import { qualityOf } from '../../src/lakehouse/quality.ts';
import type { scratchLakehouse } from './lakehouses.ts';

export type Lake = ReturnType<typeof scratchLakehouse>;

/** The name of a table with the same declaration, which is always built in full. */
export const twinOf = (name: string) => `${name}_full`;

export async function sortedRows(lake: Lake, from: string) {
  using session = await lake.lakehouse.session();
  const { sql } = await lake.lakehouse.read(session, from);
  const rows = await session.rows<{ row: string }>(`SELECT t::VARCHAR AS row FROM (${sql}) AS t`);
  return rows.map(({ row }) => row).sort();
}

/** Builds the twin in full, and compares rows, dropped rows and quality counts. */
export async function expectSameAsFullBuild(lake: Lake, name: string, context = '') {
  const twin = await lake.build(twinOf(name), { force: true });
  const own = (await lake.lakehouse.describe(name))!;
  const said = `${name} ${context}`;
  expect(await sortedRows(lake, name), said).toEqual(await sortedRows(lake, twin.name));
  expect(await qualityOf(lake.lakehouse, name, own.version), said).toEqual(
    await qualityOf(lake.lakehouse, twin.name, twin.version),
  );
  if (lake.spec(name).expect.some(({ on_fail }) => on_fail === 'drop')) {
    expect(await sortedRows(lake, `${name}__dropped`), said).toEqual(
      await sortedRows(lake, `${twin.name}__dropped`),
    );
  }
}
