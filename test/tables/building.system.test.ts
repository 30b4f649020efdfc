import { renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { isUpToDate } from '../../src/lakehouse/build/build-table.ts';
import { checkTable } from '../../src/lakehouse/build/check.ts';
import { tableDependencies } from '../../src/lakehouse/build/dependencies.ts';
import { compactTable } from '../../src/lakehouse/delta/compact.ts';
import { loadProject } from '../../src/project/load.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

describe('skipping', () => {
  test('rebuilds for a change of input or definition, and for nothing else', async () => {
    const sql = 'SELECT sum(n) AS total FROM bronze.t';
    const lake = scratchLakehouse({ 'gold.sum': { sql } });
    using session = await lake.lakehouse.session();
    const rebuilds = async () => {
      const fresh = await isUpToDate(lake.lakehouse, session, lake.spec('gold.sum'));
      expect((await lake.build('gold.sum')).skipped).toBe(fresh);
      return !fresh;
    };

    await lake.put('bronze.t', 'SELECT 1 AS n');
    expect([await rebuilds(), await rebuilds()]).toEqual([true, false]);

    rmSync(lake.path('lakehouse/bronze/t'), { recursive: true });
    await lake.put('bronze.t', 'SELECT 2 AS n');
    expect(await rebuilds(), 'another table at the same version').toBe(true);

    await lake.put('bronze.t', 'SELECT 3 AS n', { mode: 'append' });
    expect(await rebuilds(), 'new rows').toBe(true);
    expect(await lake.lakehouse.table('gold.sum').latestNote()).toMatchObject({
      inputs: { 'bronze.t': 1 },
    });

    await compactTable(session, lake.lakehouse.table('bronze.t'));
    expect((await lake.lakehouse.describe('bronze.t'))?.version).toBe(2);
    expect(await rebuilds(), 'a compaction').toBe(false);

    lake.declare({ 'gold.sum': { sql: `-- The total.\n${sql};` } });
    expect(await rebuilds(), 'a comment').toBe(false);
    lake.declare({ 'gold.sum': { sql, description: 'The total.' } });
    expect(await rebuilds(), 'a setting').toBe(true);

    await lake.put('gold.sum', 'SELECT 0 AS total');
    expect(await rebuilds(), 'an outside write').toBe(true);
    expect(await lake.values('FROM gold.sum')).toEqual([[5]]);
    expect((await lake.build('gold.sum', { force: true })).skipped).toBe(false);
  });

  test('a pinned version and a moved project stay up to date', async () => {
    const lake = scratchLakehouse({ 'gold.old': { sql: 'FROM bronze.t VERSION AS OF 0' } });
    await lake.put('bronze.t', 'SELECT 1 AS n');
    await lake.build('gold.old');
    await lake.put('bronze.t', 'SELECT 2 AS n');
    const moved = `${scratchFolder()}/moved`;
    renameSync(lake.path(), moved);
    lake.lakehouse.project = loadProject(moved);
    expect(await lake.build('gold.old')).toEqual({
      name: 'gold.old',
      version: 0,
      rows: 1,
      skipped: true,
      mode: null,
      reason: null,
      rows_written: 0,
    });
  });

  test.each(["read_csv('in/*.csv')", "'in/*.csv'", "read_csv(['in/*.csv'], header = true)"])(
    'watches the files of %s, which are relative to the project',
    async (from) => {
      const lake = scratchLakehouse(
        { 'bronze.t': { sql: `SELECT sum(n) FROM ${from}` } },
        { 'in/a.csv': 'n\n1\n' },
      );
      const totalAfterBuild = async () => [
        (await lake.build('bronze.t')).skipped,
        ...(await lake.values('FROM bronze.t')),
      ];
      expect(await totalAfterBuild()).toEqual([false, [1]]);
      expect(await totalAfterBuild()).toEqual([true, [1]]);

      const { atime, mtime } = statSync(lake.path('in/a.csv'));
      writeFiles(lake.path(), { 'in/a.csv': 'n\n2\n' });
      utimesSync(lake.path('in/a.csv'), atime, mtime);
      expect(await totalAfterBuild()).toEqual([false, [2]]);
      writeFiles(lake.path(), { 'in/b.csv': 'n\n5\n' });
      expect(await totalAfterBuild()).toEqual([false, [7]]);
    },
  );

  test.each(['current_date', 'now()'])('never skips a query that reads %s', async (clock) => {
    const lake = scratchLakehouse({ 'gold.t': { sql: `SELECT ${clock} AS at_time` } });
    await lake.build('gold.t');
    expect((await lake.build('gold.t')).skipped).toBe(false);
  });
});

test('dependencies come from the query, the checks and borrowed centres', async () => {
  const lake = scratchLakehouse({
    'gold.t': {
      sql: `WITH a AS (FROM silver.a) -- FROM silver.comment
        PIVOT (SELECT *, 'FROM silver.text' FROM a, SILVER.A, silver.b.c__dropped) ON x`,
      expect: [{ check: 'id IN (SELECT id FROM silver.ids)' }],
      kmeans: { zone: { columns: ['x'], centres_from: 'gold.lender.zone' } },
    },
  });
  using session = await lake.lakehouse.session();
  const found = await tableDependencies(session, lake.spec('gold.t'));
  expect(found.map(({ table }) => table)).toEqual([
    'silver.a',
    'silver.b.c',
    'silver.ids',
    'gold.lender',
  ]);
});

test('a PIVOT finds its columns when it is built', async () => {
  const lake = scratchLakehouse({ 'gold.wide': { sql: 'PIVOT silver.t ON k USING sum(n)' } });
  await lake.put('silver.t', "FROM (VALUES ('a', 1), ('b', 2)) t(k, n)");
  using session = await lake.lakehouse.session();
  expect(
    await checkTable(lake.lakehouse, session, lake.spec('gold.wide'), new Map()),
  ).toBeUndefined();
  await lake.build('gold.wide');
  expect(await lake.rows('FROM gold.wide')).toEqual([{ a: 1, b: 2 }]);
});

describe('mistakes point at their place', () => {
  const standIns = new Map([
    [
      'bronze.t',
      [
        { name: 'preço', type: 'BIGINT' },
        { name: 'name', type: 'VARCHAR' },
      ],
    ],
  ]);
  const declaring = (settings: string, files = {}) =>
    scratchLakehouse(
      `name: x\nparams: { long: "'a rather long value'" }\ntables:\n  gold.t:\n    ${settings}\n`,
      files,
    );
  async function check(lake: ReturnType<typeof declaring>) {
    using session = await lake.lakehouse.session();
    return await checkTable(lake.lakehouse, session, lake.spec('gold.t'), standIns);
  }

  test('a sound table gives its columns as they will be stored', async () => {
    const lake = declaring(
      'sql: SELECT sum(preço) AS total FROM bronze.t\n    kmeans: { z: { columns: total } }',
    );
    expect(await check(lake)).toEqual([
      { name: 'total', type: 'BIGINT' },
      { name: 'z', type: 'INTEGER' },
    ]);
  });

  test('in a .sql file, after accents and parameters', async () => {
    const lake = declaring('sql: t.sql', {
      't.sql': '-- Preços\r\nFROM bronze.t\r\nSELECT preço, ${long}, preco;',
    });
    expect(await failureOf(check(lake))).toMatchObject({
      message: 'There is no column "preco". Did you mean "preço"?',
      location: { file: lake.path('t.sql'), line: 3, column: 24 },
    });
  });

  test.each([
    ['sql: SELECT preço FROM bronze.u', 5, 'There is no table "bronze.u"'],
    ['sql: |\n      SELECT preço\n      FROM bronze.t WHER x > 1', 7, 'Syntax error'],
    ["sql: FROM read_csv('a' || '.csv')", 5, 'plain string'],
    ['sql: FROM duckdb_settings()', 5, 'cannot feed a table'],
    [
      'sql: FROM bronze.t\n    key:\n      - name\n      - nam',
      8,
      'no column "nam". Did you mean "name"?',
    ],
    ['sql: FROM bronze.t\n    timestamp: name', 6, 'needs a key'],
    ['sql: FROM bronze.t\n    partition_by: [month]', 6, 'no column "month"'],
    ['sql: FROM bronze.t\n    expect:\n      - check: price > 0', 7, 'no column "price"'],
    ['sql: FROM bronze.t\n    expect:\n      - check: preço >', 7, 'Syntax error'],
    ['sql: FROM bronze.t\n    expect:\n      - check: preço', 7, 'true or false'],
    ['sql: FROM bronze.t\n    expect:\n      - check: count(*) > 5', 7, 'OVER ()'],
    ['sql: FROM bronze.t\n    expect:\n      - check: true) OR (true', 7, 'stray ")"'],
    ['sql: FROM bronze.t\n    kmeans:\n      z: { columns: [name] }', 7, 'needs numbers'],
    ['sql: FROM bronze.t\n    kmeans:\n      NAME: { columns: [preço] }', 7, 'already has'],
  ])('%s', async (settings, line, message) => {
    const error = await failureOf(check(declaring(settings)));
    expect(error.message).toContain(message);
    expect(error.location?.line).toBe(line);
  });

  test.each(['', '\n    key: [n]'])(
    'a value that fails mid-build changes nothing',
    async (rules) => {
      const lake = declaring(`sql: t.sql${rules}`, {
        't.sql': "SELECT 'é' AS e,\n  name::INT AS n FROM bronze.t",
      });
      await lake.put('bronze.t', "SELECT '1' AS name");
      await lake.build('gold.t');
      await lake.put('bronze.t', "SELECT 'one' AS name");
      expect(await failureOf(lake.build('gold.t'))).toMatchObject({
        reason: 'sql',
        message: expect.stringContaining("Could not convert string 'one'"),
        location: { file: lake.path('t.sql'), line: 2, column: 7 },
      });
      expect(await lake.values('SELECT n FROM gold.t')).toEqual([[1]]);
    },
  );
});

test('a loaded table is out of date once its partitions change', async () => {
  const lake = scratchLakehouse({ 'bronze.t': { source: 'a.csv' } }, { 'a.csv': 'id,n\n1,2\n' });
  await lake.build('bronze.t');
  using session = await lake.lakehouse.session();
  expect(await isUpToDate(lake.lakehouse, session, lake.spec('bronze.t'))).toBe(true);
  lake.declare({ 'bronze.t': { source: 'a.csv', partition_by: ['n'] } });
  expect(await isUpToDate(lake.lakehouse, session, lake.spec('bronze.t'))).toBe(false);
});
