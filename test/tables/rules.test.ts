import { rmSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { queryPage } from '../../src/lakehouse/query/page.ts';
import { writeFiles } from '../support/folders.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

describe('keys', () => {
  test('keep the same row in whatever order the rows come', async () => {
    const rows = [
      "(1, 5, 'a')",
      "(1, 5, 'b')",
      "(1, NULL, 'z')",
      "(1, 4, 'z')",
      "(2, 0, 'c')",
      "(2, 0, 'c')",
    ];
    const lake = scratchLakehouse();
    const orders = fc.shuffledSubarray(rows, { minLength: rows.length });
    const property = fc.asyncProperty(orders, async (order) => {
      lake.declare({ 'silver.t': { sql: `FROM (VALUES ${order}) t(id, rowid, s)`, key: ['ID'] } });
      await lake.build('silver.t');
      expect(await lake.values('FROM silver.t ORDER BY id')).toEqual([
        [1, 5, 'b'],
        [2, 0, 'c'],
      ]);
    });
    await fc.assert(property, { seed: 2, numRuns: 4 });
  });

  test('keep a row per timestamp, every row with a null key, and the order', async () => {
    const sql =
      'FROM (VALUES (9, 2, 0), (NULL, 1, 0), (9, 1, 0), (NULL, 1, 0), (9, 1, 7)) t(id, day, n)';
    const lake = scratchLakehouse({ 'silver.t': { sql, key: ['id'], timestamp: 'day' } });
    await lake.build('silver.t');
    expect(await lake.values('FROM silver.t')).toEqual([
      [9, 2, 0],
      [null, 1, 0],
      [null, 1, 0],
      [9, 1, 7],
    ]);
    expect(await lake.lakehouse.table('silver.t').latestNote()).toMatchObject({
      duplicate_rows: 1,
      null_key_rows: 2,
    });
    expect(lake.warnings).toEqual([
      expect.stringContaining('2 rows have a null in their key'),
      expect.stringContaining('rows disagree for 1 key'),
    ]);
  });
});

describe('expectations', () => {
  const ROWS = 'FROM (VALUES (1, 10), (1, 999), (2, -5), (3, NULL), (4, 1)) t(id, amount)';

  test('drop or warn, count, and keep what they drop', async () => {
    const lake = scratchLakehouse({
      'silver.t': {
        sql: 'FROM bronze.t',
        key: ['id'],
        expect: [
          { check: 'amount > 0 -- no refunds', name: "it's positive", on_fail: 'drop' },
          { check: 'amount < 100', on_fail: 'drop' },
          { check: 't.id IN (SELECT id FROM bronze.known)', on_fail: 'warn' },
          { check: 'count(*) OVER () > 0' },
        ],
      },
    });
    await lake.put('bronze.t', ROWS);
    await lake.put('bronze.known', 'FROM range(4) t(id)');
    expect((await lake.build('silver.t')).rows).toBe(2);

    expect(await lake.values('FROM silver.t')).toEqual([
      [1, 10],
      [4, 1],
    ]);
    expect(await lake.values('FROM silver.t__dropped')).toEqual([
      [1, 999, 'amount < 100'],
      [2, -5, "it's positive"],
      [3, null, "it's positive; amount < 100"],
    ]);
    const [commit] = await lake.lakehouse.table('silver.t').history();
    expect(commit?.medallion).toMatchObject({
      inputs: { 'bronze.t': 0, 'bronze.known': 0 },
      input_rows: 5,
      dropped_rows: 3,
      expectations: [{ failed: 2 }, { failed: 2 }, { failed: 1, on_fail: 'warn' }, { failed: 0 }],
    });
    expect(lake.warnings).toHaveLength(3);
    expect(lake.warnings[1]).toBe(
      'silver.t: 2 of 5 rows failed "amount < 100" and went to silver.t__dropped.',
    );

    await lake.put('bronze.t', 'SELECT 1 AS id, 1 AS amount');
    await lake.build('silver.t');
    expect(await lake.rows('FROM silver.t__dropped')).toEqual([]);
    const source = { table: 'silver.t__dropped', version: 0 };
    expect((await queryPage(lake.lakehouse, { source, offset: 0, limit: 9 })).total_rows).toBe(3);
    expect((await lake.lakehouse.list()).map(({ name }) => name)).toEqual([
      'bronze.known',
      'bronze.t',
      'silver.t',
    ]);
  });

  test('fail with an example, and leave the table as it was', async () => {
    const lake = scratchLakehouse({
      'silver.t': { sql: 'FROM bronze.t', expect: [{ check: 'amount > 0' }] },
    });
    await lake.put('bronze.t', 'SELECT 1 AS id, 1 AS amount');
    await lake.build('silver.t');
    await lake.put('bronze.t', ROWS);
    expect(await failureOf(lake.build('silver.t'))).toMatchObject({
      reason: 'expectation',
      message: expect.stringContaining('2 of 5 rows failed "amount > 0", such as {"amount":-5}'),
    });
    expect(await lake.lakehouse.describe('silver.t')).toMatchObject({ version: 0, rows: 1 });
  });
});

test('a source table can gain and lose rules, and no loaded row is lost', async () => {
  const source = 'in/*.csv';
  const files = { 'in/a.csv': 'id,n\n1,1\n2,-2\n', 'in/b.csv': 'id,n\n1,3\n' };
  const lake = scratchLakehouse({ 'bronze.t': { source } }, files);
  const built = async () => [
    (await lake.build('bronze.t')).skipped,
    ...(await lake.values('SELECT n FROM bronze.t ORDER BY n')).flat(),
  ];
  expect(await built()).toEqual([false, -2, 1, 3]);

  rmSync(lake.path('in/a.csv'));
  lake.declare({
    'bronze.t': { source, key: ['id'], expect: [{ check: 'n > 0', on_fail: 'drop' }] },
  });
  expect(await built()).toEqual([false, 3]);
  expect(await built()).toEqual([true, 3]);

  writeFiles(lake.path(), { 'in/b.csv': 'id,n\n7,30\n' });
  expect(await built(), 'the row that lost to a replaced one is back').toEqual([false, 1, 30]);

  lake.declare({ 'bronze.t': { source } });
  expect(await built()).toEqual([false, -2, 1, 30]);
});

test('a table that was a query for a while is loaded again', async () => {
  const lake = scratchLakehouse({}, { 'a.csv': 'n\n1\n' });
  for (const settings of [{ source: 'a.csv' }, { sql: 'SELECT 2 AS n' }, { source: 'a.csv' }]) {
    lake.declare({ 'bronze.t': settings });
    await lake.build('bronze.t');
  }
  expect(await lake.values('SELECT n FROM bronze.t')).toEqual([[1]]);
});
