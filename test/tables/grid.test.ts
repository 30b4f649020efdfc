import { tableFromIPC } from 'apache-arrow';
import { beforeAll, describe, expect, test } from 'vitest';
import { copyRange, queryPage } from '../../src/lakehouse/query/page.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

const lake = scratchLakehouse();
const table = { table: 'gold.t' };
const query = (text: string, execution = 'first') => ({ query: text, execution });

async function page(source: any, request = {}) {
  const result = await queryPage(lake.lakehouse, { source, offset: 0, limit: 100, ...request });
  const arrow = tableFromIPC(result.arrow);
  const cells = arrow.schema.fields.map((_, index) => [...arrow.getChildAt(index)!]);
  return { ...result, cells, names: arrow.schema.fields.map(({ name }) => name) };
}

beforeAll(async () => {
  for (const start of [0, 10, 20]) {
    const rows = `SELECT i, nullif(i % 3, 0) AS "2", 'Row ' || i AS text, DATE '2024-01-01' + i::INT AS day
      FROM range(${start}, ${start + 10}) t(i)`;
    await lake.put('gold.t', rows, { mode: 'append' });
  }
});

test('cells arrive exactly', async () => {
  const { cells, columns } = await page(
    query(`SELECT 1708480568831982966, 12345678901234567890.1230, TIMESTAMP '2024-03-01 10:00:00.000001',
      '', NULL::VARCHAR, 'nan'::DOUBLE, true, [{'a': 1}], 0.1::FLOAT`),
  );
  expect(cells.flat()).toEqual([
    1708480568831982966n,
    '12345678901234567890.1230',
    '2024-03-01 10:00:00.000001',
    '',
    null,
    NaN,
    true,
    "[{'a': 1}]",
    '0.1',
  ]);
  expect(columns[1]?.type).toBe('DECIMAL(24,4)');
});

describe.each([table, query('FROM gold.t'), query('SELECT *, 0 AS rowid FROM gold.t')])(
  'pages of %j',
  (source) => {
    const all = Array.from({ length: 30 }, (_, i) => BigInt(i));
    async function paged(request: object) {
      const seen = [];
      for (let offset = 0; offset < 42; offset += 7) {
        const column_window = { offset: 0, limit: 1 };
        seen.push(
          ...(await page(source, { ...request, offset, limit: 7, column_window })).cells[0]!,
        );
      }
      return seen;
    }

    test('join up in stored order', async () => expect(await paged({})).toEqual(all));

    test('break ties by stored order, with nulls last', async () => {
      const expected = [2n, 1n, 0n].flatMap((rest) => all.filter((i) => i % 3n === rest));
      expect(await paged({ sort: [{ column: '2', descending: true }] })).toEqual(expected);
    });

    test('hold only the window of columns', async () => {
      const { names, columns, total_rows } = await page(source, {
        column_window: { offset: 1, limit: 2 },
      });
      expect([names, columns[0]?.name, total_rows]).toEqual([['2', 'text'], 'i', 30]);
    });
  },
);

test.each([
  [[{ column: 'i', op: '<', value: ' 2.4' }], 3],
  [
    [
      { column: 'i', op: '>', value: '-1' },
      { column: '2', op: 'is null' },
    ],
    10,
  ],
  [[{ column: 'text', op: 'contains', value: 'ROW 2' }], 11],
  [[{ column: 'text', op: 'contains', value: '%' }], 0],
  [[{ column: 'text', op: '=', value: "' OR ''='" }], 0],
  [[{ column: 'day', op: '>=', value: '2024-01-29' }], 2],
])('filters %j', async (filters, count) => {
  const { total_rows, cells } = await page(table, { filters });
  expect([total_rows, cells[0]?.length]).toEqual([count, count]);
});

test.each([
  [{ filters: [{ column: 'i', op: '=', value: '1 OR true' }] }, 'Type a number'],
  [{ filters: [{ column: 'day', op: '=', value: '31/01' }] }, 'as the cells show it'],
  [{ filters: [{ column: 'i', op: '= 1 OR i >', value: '1' }] }, 'no filter'],
  [{ sort: [{ column: 'txt' }] }, 'Did you mean "text"'],
  [{ offset: '0; SELECT 1' }, 'whole numbers'],
  [{ limit: 10_001 }, 'up to 10000 rows'],
])('refuses %j', async (request, message) => {
  expect((await failureOf(page(table, request))).message).toContain(message);
});

test('a query runs once for all its pages, and again when asked', async () => {
  const draw = async (execution: string) => (await page(query('SELECT random()', execution))).cells;
  const [first, again] = await Promise.all([draw('a'), draw('a')]);
  expect(again).toEqual(first);
  expect(await draw('b')).not.toEqual(first);
});

test("a query's errors point into its file", async () => {
  const source = { ...query('SELECT 1,\n  nope'), origin: { file: '/a.sql', line: 10, column: 5 } };
  expect((await failureOf(page(source))).location).toEqual({ file: '/a.sql', line: 11, column: 3 });
});

test('a range copies as text that pastes safely', async () => {
  const source = query(
    `SELECT -1.50 AS "=n", '=1+1' AS f, NULL AS gap, E'a\\t"b"' AS t FROM range(3)`,
  );
  const row = `-1.50\t'=1+1\t\t"a\t""b"""`;
  expect(await copyRange(lake.lakehouse, { source, offset: 1, limit: 5, header: true })).toBe(
    `'=n\tf\tgap\tt\n${row}\n${row}`,
  );
  const everything = { source: query('FROM range(1000001)'), offset: 0, limit: 2_000_000 };
  expect((await failureOf(copyRange(lake.lakehouse, everything))).message).toContain('export them');
});

test('a sorted page may span the blocks in which rows are fetched', async () => {
  await lake.put('gold.long', 'FROM range(12000) t(i)');
  const sort = [{ column: 'i', descending: true }];
  const { cells } = await page({ table: 'gold.long' }, { sort, offset: 4999, limit: 3 });
  expect(cells).toEqual([[7000n, 6999n, 6998n]]);
  await lake.put('gold.long', 'FROM range(6000) t(i)');
  expect((await page({ table: 'gold.long' }, { sort, offset: 4999, limit: 3 })).cells).toEqual([
    [1000n, 999n, 998n],
  ]);
});
