import { existsSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { compactTable } from '../../src/lakehouse/delta/compact.ts';
import { restoreTable } from '../../src/lakehouse/delta/restore.ts';
import { vacuumTable } from '../../src/lakehouse/delta/vacuum.ts';
import { commitWrite, stageFiles } from '../../src/lakehouse/delta/write.ts';
import { writeFiles } from '../support/folders.ts';
import { append, idsOf, newTable, overwrite, rowsOf, session } from './support.ts';

it('restores rows, schema, partitions and properties as a new version', async () => {
  const table = newTable();
  await append(table, 'SELECT 1 AS id', { properties: { step: 'first' } });
  await overwrite(table, `SELECT 'a' AS name, 2 AS p`, {
    partitionBy: ['p'],
    properties: { step: 'second', extra: '1' },
  });
  expect(await restoreTable(session, table, 0)).toEqual({ version: 2 });
  expect(await rowsOf(table)).toEqual([{ id: 1 }]);
  expect((await table.snapshot(session)).properties).toEqual({ step: 'first' });
  expect(await rowsOf(table, { version: 1 })).toEqual([{ name: 'a', p: 2 }]);

  await vacuumTable(session, table, { retainHours: 0 });
  await expect(restoreTable(session, table, 1)).rejects.toThrow(/vacuumed/);
  expect(await rowsOf(table)).toEqual([{ id: 1 }]);
});

it('compacts without changing the rows, their order or the note', async () => {
  const table = newTable();
  for (const id of [5, 3, 4, 1, 2]) await append(table, `SELECT ${id} AS id`, { note: { id } });
  const targetBytes = 2.5 * (await table.snapshot(session)).files[0]!.size;
  expect(await compactTable(session, table, { targetBytes })).toEqual({
    version: 5,
    filesRemoved: 4,
    filesAdded: 2,
  });
  expect(await idsOf(table)).toEqual([5, 3, 4, 1, 2]);
  expect(await table.latestNote()).toEqual({ id: 2 });
  expect(await table.history(1)).toMatchObject([{ operation: 'OPTIMIZE', data_change: false }]);

  await compactTable(session, table);
  expect(await compactTable(session, table)).toEqual({
    version: 6,
    filesRemoved: 0,
    filesAdded: 0,
  });
});

it('compacts each partition apart', async () => {
  const table = newTable();
  for (const id of [1, 2]) {
    await append(table, `SELECT unnest(['a', NULL]) AS p, ${id} AS id`, { partitionBy: ['p'] });
  }
  expect(await compactTable(session, table)).toMatchObject({ filesRemoved: 4, filesAdded: 2 });
  expect((await rowsOf(table)).map(({ p, id }) => `${p} ${id}`)).toEqual([
    'a 1',
    'a 2',
    'null 1',
    'null 2',
  ]);
});

it('vacuums all but the newest, the recent and the kept versions', async () => {
  const table = newTable();
  for (let id = 0; id < 12; id++) await overwrite(table, `SELECT ${id} AS id`);
  expect((await vacuumTable(session, table)).files).toEqual([]);

  const options = { retainHours: 0, keepVersions: [3, 10, 99] };
  const planned = await vacuumTable(session, table, { ...options, dryRun: true });
  expect(planned.files).toHaveLength(9);
  expect(await vacuumTable(session, table, options)).toEqual(planned);
  for (const version of [3, 10, 11]) expect(await idsOf(table, { version })).toEqual([version]);
  await expect(idsOf(table, { version: 4 })).rejects.toThrow(/Version 4 .* vacuumed/);
  await expect(vacuumTable(session, table, { retainHours: NaN })).rejects.toThrow(/zero or more/);
});

it('vacuums old litter, but not a write in progress or what is not table data', async () => {
  const table = newTable();
  await append(table, 'SELECT 1 AS id');
  const others = ['notes.txt', '_raw/a.parquet', 'inner/a.parquet', 'inner/_delta_log/x'];
  for (const name of ['litter.parquet', ...others]) {
    writeFiles(table.folder, { [name]: 'old' });
    utimesSync(path.join(table.folder, name), 0, 0);
  }
  const staged = await stageFiles(session, table, 'SELECT 2 AS id');

  expect(await vacuumTable(session, table, { retainHours: 0 })).toEqual({
    files: ['litter.parquet'],
    bytes: 3,
  });
  expect(others.filter((name) => existsSync(path.join(table.folder, name)))).toEqual(others);
  await commitWrite(session, table, [staged], { mode: 'append' });
  expect(await idsOf(table)).toEqual([1, 2]);
});
