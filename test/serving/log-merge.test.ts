import { afterEach, expect, test, vi } from 'vitest';
import * as compaction from '../../src/lakehouse/delta/compact.ts';
import { transact } from '../../src/lakehouse/delta/transaction.ts';
import { appendPredictions } from '../../src/serving/log/append.ts';
import { scratchLakehouse } from '../tables/lakehouses.ts';

const target = {
  table: 'gold.log',
  columns: [
    { name: 'id', type: 'BIGINT' },
    { name: 'served_at', type: 'TIMESTAMP WITH TIME ZONE' },
  ],
};

afterEach(() => vi.restoreAllMocks());

/** A log of one batch, in which the batch after next is the hundredth commit. */
async function almostDue() {
  const project = scratchLakehouse();
  const table = project.lakehouse.table(target.table);
  const append = (id) => appendPredictions(project.lakehouse, target, [[id, '2024-01-01']]);
  await append(1);
  using session = await project.lakehouse.session();
  for (let version = 1; version < 98; version++) {
    await transact(session, table, () => ({ operation: 'WRITE', add: [], remove: [] }));
  }
  async function state() {
    using session = await project.lakehouse.session();
    const { version, files } = await table.snapshot(session);
    const ids = (await project.values('SELECT id::INTEGER FROM gold.log')).flat();
    return { version, files: files.length, ids };
  }
  return { append, state };
}

test('the hundredth commit merges the small files, and keeps each row once and in order', async () => {
  const { append, state } = await almostDue();
  await append(2);
  expect(await state()).toEqual({ version: 98, files: 2, ids: [1, 2] });
  await append(3);
  expect(await state()).toEqual({ version: 100, files: 1, ids: [1, 2, 3] });
  await append(4);
  expect(await state()).toEqual({ version: 101, files: 2, ids: [1, 2, 3, 4] });
});

test('a merge that fails is reported, and does not fail the batch, which would be written twice', async () => {
  const { append, state } = await almostDue();
  vi.spyOn(compaction, 'compactTable').mockRejectedValue(new Error('The disk is full.'));
  const said = vi.spyOn(console, 'error').mockImplementation(() => {});
  await append(2);
  await append(3);
  expect(await state()).toEqual({ version: 99, files: 3, ids: [1, 2, 3] });
  expect(said.mock.calls).toEqual([
    ['The small files of gold.log were not merged. The disk is full.'],
  ]);
});
