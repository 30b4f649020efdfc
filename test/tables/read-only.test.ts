import { existsSync, readdirSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

const lake = scratchLakehouse(
  {},
  { 'private.csv': 'word\nhush\n', 'lakehouse/notes.csv': 'a\n1\n' },
);
const outside = quoteText(lake.path('private.csv'));
const inside = quoteText(lake.path('lakehouse/silver/t/new.csv'));

beforeAll(() => lake.put('silver.t', 'SELECT 1 AS id'));

test.each([
  'CREATE TABLE x AS SELECT 1',
  'CREATE TABLE x AS PIVOT silver.t ON id',
  'INSERT INTO silver.t VALUES (2)',
  'DELETE FROM silver.t',
  'DROP VIEW silver.t',
  `COPY (FROM silver.t) TO ${inside}`,
  `ATTACH ${inside} AS other`,
  `EXPORT DATABASE ${inside}`,
  `EXPLAIN ANALYZE COPY (SELECT 1) TO ${inside}`,
  'SET threads = 1',
  'PRAGMA enable_profiling',
  'INSTALL httpfs',
  'LOAD httpfs',
  'CALL checkpoint()',
])('refuses the statement %s', async (query) => {
  expect((await failureOf(lake.rows(query))).message).toContain('Only a query can run here');
  expect(existsSync(lake.path('lakehouse/silver/t/new.csv'))).toBe(false);
});

test.each([
  ['SELECT 1; SELECT 2', 'Only one statement'],
  [`SELECT ';'; COPY (SELECT 1) TO ${inside}`, 'Only one statement'],
  [`SELECT 1) TO ${inside} --`, 'Syntax error'],
  [`FROM ${outside}`, 'is not a table'],
  [`DESCRIBE ${outside}`, 'is not a table'],
  [`SELECT (SELECT content FROM read_text(${outside}))`, 'read_text() is not allowed'],
  [`PIVOT silver.t ON id IN (FROM READ_CSV(${outside}))`, 'read_csv() is not allowed'],
  [`FROM range((SELECT count(*) FROM glob('*')))`, 'glob() is not allowed'],
  [`FROM query('SELECT 1')`, 'query() is not allowed'],
  ['FROM enable_logging()', 'enable_logging() is not allowed'],
  ['FROM duckdb_views', 'There is no table'],
  ['FROM information_schema.views', 'There is no table'],
  [`SELECT json_serialize_plan('SELECT 1')`, 'not available'],
  [`SELECT current_setting('temp_directory')`, 'not available'],
  ['FROM silver."../.."', 'There is no table'],
  [
    `WITH ${outside.replaceAll("'", '"')} AS (FROM ${outside}) FROM ${outside}`,
    /not a table|Cannot access/,
  ],
])('refuses %s', async (query, message) => {
  expect((await failureOf(lake.rows(query))).message).toMatch(message);
});

test.each([
  'WITH duckdb_views AS (FROM duckdb_views) FROM duckdb_views',
  'WITH a AS (FROM duckdb_views), duckdb_views AS (SELECT 1) FROM a',
  'WITH RECURSIVE duckdb_views AS (FROM duckdb_views UNION FROM duckdb_views) FROM duckdb_views',
  'WITH "duc\u212Adb_views" AS (SELECT 1) FROM duckdb_views',
  'WITH "private.csv?" AS (FROM "private.csv?") FROM "private.csv?"',
])('a name after WITH hides nothing outside its scope: %s', async (query) => {
  expect((await failureOf(lake.rows(query))).message).toContain('There is no table');
  using session = await lake.lakehouse.session();
  const reading = lake.lakehouse.read(session, 'silver.t', { where: `EXISTS (${query})` });
  expect((await failureOf(reading)).message).toContain('There is no table');
});

test('a name after WITH is known to those after it, and to its own recursion', async () => {
  const query = `WITH RECURSIVE First AS (FROM silver.t),
    counted AS (FROM FIRST UNION ALL SELECT id + 1 FROM Counted WHERE id < 3) FROM counted`;
  expect(await lake.values(query)).toEqual([[1], [2], [3]]);
});

test('the database itself refuses what the rules might miss', async () => {
  using session = await lake.lakehouse.readOnlySession();
  for (const statement of [
    `FROM read_csv(${outside})`,
    `FROM read_csv(${quoteText(lake.path('lakehouse/notes.csv'))})`,
    `FROM read_csv(${quoteText(`${lake.path('lakehouse/silver/t')}/../../../private.csv`)})`,
    `COPY (SELECT 1) TO ${quoteText(lake.path('out.csv'))}`,
    `ATTACH ${quoteText(lake.path('out.db'))}`,
  ]) {
    await expect(session.run(statement)).rejects.toMatchObject({ kind: 'Permission' });
  }
  await expect(session.run('SET enable_external_access = true')).rejects.toThrow('locked');
  expect(readdirSync(lake.path())).toEqual(['lakehouse', 'medallion.yaml', 'private.csv']);
});

test('a table made later can be read, while an earlier session carries on', async () => {
  using earlier = await lake.lakehouse.readOnlySession();
  await lake.put('gold.later', 'SELECT 7 AS id');
  expect(await lake.values('FROM gold.later')).toEqual([[7]]);
  expect(await earlier.count('FROM range(3)')).toBe(3);
});
