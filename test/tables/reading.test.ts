import { beforeAll, expect, test } from 'vitest';
import { checkRead } from '../../src/lakehouse/build/check.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

const lake = scratchLakehouse({
  'gold.people': { sql: 'SELECT 1', key: ['person'] },
  'gold.prices': { sql: 'SELECT 1', key: ['id'], timestamp: 'since' },
});

const people = { table: 'gold.people', on: ['id'], prefix: '' };
const prices = { table: 'gold.prices', as_of: 'day', prefix: 'last_' };

beforeAll(async () => {
  await lake.put(
    'gold.sales',
    'FROM (VALUES (2, 5), (1, 1), (1, 9), (NULL, 5), (1, 2), (1, NULL)) t(id, day)',
  );
  await lake.put(
    'gold.people',
    "FROM (VALUES (1, 'Ana'), (1, 'Aa'), (NULL, 'Nobody')) t(person, name)",
  );
  await lake.put(
    'gold.prices',
    'FROM (VALUES (1, 2, 20), (1, 8, 80), (1, 10, 100), (2, NULL, 1)) t(id, since, price)',
  );
});

async function read(options: object, table = 'gold.sales') {
  using session = await lake.lakehouse.session();
  const { sql, columns, inputs } = await lake.lakehouse.read(session, table, options);
  expect(await session.columns(sql)).toEqual(columns);
  return { columns, inputs, rows: (await session.rows(sql)).map(Object.values) };
}

test('lookups keep every row and its place, and never see the future', async () => {
  const { rows, columns, inputs } = await read({ lookups: [people, prices] });
  expect(columns.map(({ name }) => name)).toEqual(['id', 'day', 'name', 'last_price']);
  expect(rows).toEqual([
    [2, 5, null, null],
    [1, 1, 'Ana', null],
    [1, 9, 'Ana', 80],
    [null, 5, null, null],
    [1, 2, 'Ana', 20],
    [1, null, 'Ana', null],
  ]);
  expect(inputs).toEqual({ 'gold.sales': 0, 'gold.people': 0, 'gold.prices': 0 });
});

test('where sees looked-up columns and other tables', async () => {
  expect((await read({ lookups: [prices], where: 'last_price > 20 -- dear' })).rows).toEqual([
    [1, 9, 80],
  ]);
  const { rows, inputs } = await read({ where: 'sales.day IN (SELECT since FROM gold.prices)' });
  expect(rows).toEqual([[1, 2]]);
  expect(inputs).toEqual({ 'gold.sales': 0, 'gold.prices': 0 });
});

test('versions pin a table', async () => {
  await lake.put('gold.pinned', 'SELECT 1 AS n');
  await lake.put('gold.pinned', 'SELECT 2 AS n');
  expect(await read({ versions: { 'gold.pinned': 0 } }, 'GOLD.PINNED')).toMatchObject({
    rows: [[1]],
    inputs: { 'gold.pinned': 0 },
  });
});

test('a table that is not built yet can be checked by its columns', async () => {
  using session = await lake.lakehouse.session();
  const standIns = new Map([['gold.soon', [{ name: 'id', type: 'BIGINT' }]]]);
  expect(
    await checkRead(lake.lakehouse, session, 'gold.soon', { lookups: [people] }, standIns),
  ).toEqual([
    { name: 'id', type: 'BIGINT' },
    { name: 'name', type: 'VARCHAR' },
  ]);
});

test.each([
  [{ where: 'true) UNION ALL (SELECT 1, 1' }, 'stray ")"'],
  [{ where: 'true; DROP TABLE x' }, 'stray ";"'],
  [{ where: 'true ORDER BY 1' }, 'Syntax error'],
  [{ where: '(true' }, 'bracket open'],
  [{ where: "id IN (FROM 'ids.csv')" }, 'not a table'],
  [{ where: 'dy > 1' }, 'There is no column "dy". Did you mean "day"?'],
  [{ lookups: [{ ...people, on: undefined }] }, 'gold.sales has no column "person"'],
  [{ lookups: [{ ...people, on: ['id', 'day'] }] }, 'as many columns'],
  [{ lookups: [people, people] }, 'already a column'],
  [{ lookups: [{ ...people, as_of: 'day' }] }, 'Give it timestamp'],
  [{ lookups: [{ ...prices, as_of: undefined }] }, 'Give the lookup as_of'],
  [{ lookups: [{ table: 'gold.sales', prefix: 'x' }] }, 'has no key'],
])('refuses %j', async (options, message) => {
  expect((await failureOf(read(options))).message).toContain(message);
});

test('refuses to match text with numbers', async () => {
  await lake.put('gold.texts', "SELECT '01' AS id");
  expect((await failureOf(read({ lookups: [people] }, 'gold.texts'))).message).toContain(
    'Cast one',
  );
});
