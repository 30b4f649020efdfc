import { cpSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { loadProject } from '../../src/project/load.ts';
import { scratchFolder } from '../support/folders.ts';
import { scratchLakehouse } from './lakehouses.ts';

const reads = vi.hoisted(() => ({ files: 0 }));

vi.mock(import('../../src/lakehouse/ingest/files/bytes.ts'), async (original) => {
  const bytes = await original();
  const byteChunks: typeof bytes.byteChunks = (...given) => {
    reads.files++;
    return bytes.byteChunks(...given);
  };
  return { ...bytes, byteChunks };
});

/** Opens gold.t with modules that remember nothing, and counts the files that were read whole. */
async function readsOfNewProcess(folder: string): Promise<number> {
  vi.resetModules();
  const { Lakehouse } = await import('../../src/lakehouse/lakehouse.ts');
  using lakehouse = new Lakehouse(loadProject(folder));
  using session = await lakehouse.session();
  reads.files = 0;
  await lakehouse.read(session, 'gold.t');
  return reads.files;
}

test('reads a copied data file in full only once, and still notices later damage', async () => {
  const lake = scratchLakehouse();
  await lake.put('gold.t', 'FROM range(100) t(n)');
  const copy = path.join(scratchFolder(), 'copy');
  cpSync(lake.path(), copy, { recursive: true });
  const table = path.join(copy, 'lakehouse/gold/t');
  const file = path.join(
    table,
    readdirSync(table).find((name) => name.endsWith('.parquet'))!,
  );
  utimesSync(file, 1000, 1000);

  expect(await readsOfNewProcess(copy)).toBe(1);
  expect(await readsOfNewProcess(copy)).toBe(0);

  writeFileSync(file, readFileSync(file).fill('x', 40, 44));
  await expect(readsOfNewProcess(copy)).rejects.toThrow('is not as it was written');
});
