import { afterAll, expect, it } from 'vitest';
import { silentTask } from '../../src/core/task.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import { profileRelation } from '../../src/lakehouse/profile/profile.ts';

const session = await Session.open(await openDatabase());
afterAll(() => session[Symbol.dispose]());

async function profile(
  sql: string,
  task = silentTask(),
  sampling?: { aboveCells: number; rows: number },
) {
  const result = await profileRelation(session, sql, await session.columns(sql), task, sampling);
  return {
    ...result,
    of: Object.fromEntries(result.columns.map((column) => [column.name, column])),
  };
}

it('gives exact figures for a small table', async () => {
  const { of, ...table } = await profile(`
    FROM (VALUES (0, 'a', 1708480568831982966), (0, '', 1), (1, 'a', 2), (3, NULL, 3), (NULL, 'b', 4))
      t("n ""1""", c0, big)`);
  expect(table).toMatchObject({ rows: 5, sample_rows: null });
  expect(of['n "1"']).toMatchObject({
    missing: 1,
    zeros: 2,
    distinct: 3,
    min: '0',
    max: '3',
    mean: 1,
    std: expect.closeTo(Math.SQRT2, 12),
    approximate: [],
    histogram: [2, 1, 0, 1].map((count, low) => ({ low, high: low + 1, count })),
    quantiles: expect.arrayContaining([
      { level: 0.5, value: 0.5 },
      { level: 0.75, value: 1.5 },
    ]),
  });
  expect(of.c0).toMatchObject({
    kind: 'text',
    zeros: null,
    histogram: [],
    top_values: [
      { value: 'a', count: 2 },
      { value: '', count: 1 },
      { value: 'b', count: 1 },
    ],
  });
  expect(of.big!.max).toBe('1708480568831982966');
});

it('is not spoilt by NaN, infinities, huge numbers or nested types', async () => {
  const { of, correlations } = await profile(`
    SELECT unnest(['1', '3', 'nan', 'inf', NULL]::DOUBLE[]) AS x, unnest([6, 2, 1, 1, 1]) AS y,
      unnest([-1.7e308, 1.7e308, 0, 0, 0]) AS huge, 'nan'::FLOAT AS nan,
      unnest(['1970-01-01', '1970-01-03', 'infinity', NULL, NULL]::DATE[]) AS day,
      {a: [1]} AS s, map {1: 2} AS m, '\\xFF'::BLOB AS b, INTERVAL 1 DAY AS i, true AS yes, now() AS at, uuid() AS u`);
  expect(of.x).toMatchObject({
    missing: 1,
    non_finite: 2,
    distinct: 4,
    min: '1.0',
    max: '3.0',
    mean: 2,
  });
  expect(of.huge).toMatchObject({ mean: null, std: null, zeros: 3 });
  expect(of.nan).toMatchObject({ non_finite: 5, min: null, histogram: [], quantiles: [] });
  expect(of.day).toMatchObject({ max: '1970-01-03', non_finite: 1 });
  expect(of.day!.quantiles).toContainEqual({ level: 0.5, value: 86_400_000 });
  expect(of.s).toMatchObject({ kind: 'other', distinct: 1, flags: ['constant'] });
  for (const [name, finite] of Object.entries({ x: 2, huge: 5, day: 2, at: 5 })) {
    const { histogram, quantiles } = of[name]!;
    expect(histogram.reduce((sum, { count }) => sum + count, 0)).toBe(finite);
    expect([...histogram, ...quantiles].flatMap(Object.values).every(Number.isFinite)).toBe(true);
  }
  expect(correlations.columns).toEqual(['x', 'y', 'huge']);
  expect(correlations.matrix[0]).toEqual([expect.closeTo(1, 12), expect.closeTo(-1, 12), null]);
});

it('profiles a table with no rows', async () => {
  const { of, rows, correlations } = await profile(`SELECT 1.5 AS x, 'a' AS t WHERE false`);
  expect([rows, correlations.matrix]).toEqual([0, []]);
  expect(of.x).toMatchObject({ missing: 0, distinct: 0, mean: null, top_values: [], flags: [] });
});

it('flags empty, constant and id-like columns', async () => {
  const { columns } = await profile(`
    SELECT range, 'k' || range, range / 7, range % 50, 1, nullif(range % 2, 0), NULL::INT FROM range(100)`);
  expect(columns.map(({ flags }) => flags.join())).toEqual([
    'id-like',
    'id-like',
    '',
    '',
    'constant',
    '',
    'empty',
  ]);
});

it('keeps counts exact on a large table, and says what it estimated', async () => {
  const sql = `SELECT range AS id, range % 4 AS few, -range / 2 AS x, (range = 7)::INT AS rare FROM range(200000)`;
  const sampling = { aboveCells: 0, rows: 20_000 };
  const result = await profile(sql, silentTask(), sampling);
  const { id, few, rare } = result.of;
  expect(result).toMatchObject({ sample_rows: 20_000, correlations: { approximate: true } });
  expect(rare).toMatchObject({ distinct: 2, zeros: 199_999, max: '1', flags: [] });
  expect(few).toMatchObject({ distinct: 4, approximate: ['quantiles', 'histogram', 'top_values'] });
  expect(few!.top_values[0]!.count / 50_000).toBeCloseTo(1, 1);
  expect(id).toMatchObject({
    flags: ['id-like'],
    top_values: [],
    approximate: expect.arrayContaining(['distinct']),
  });
  expect(id!.distinct / 200_000).toBeCloseTo(1, 1);
  expect(id!.quantiles[3]!.value / 100_000).toBeCloseTo(1, 1);
  expect((await profile(sql, silentTask(), sampling)).of.id!.histogram).toEqual(id!.histogram);
});

it('reports progress through a wide table, and stops when cancelled', async () => {
  const sql = `SELECT ${Array.from({ length: 52 }, (_, n) => `range + ${n} AS c${n}`).join()} FROM range(3)`;
  const fractions: number[] = [];
  const wide = await profile(sql, {
    ...silentTask(),
    progress: ({ fraction }) => fractions.push(fraction!),
  });
  expect(wide.columns.map(({ min }) => Number(min))).toEqual([...Array(52).keys()]);
  expect(wide.correlations.omitted_columns).toBe(2);
  expect(new Set(fractions).size).toBeGreaterThan(3);

  const stop = new AbortController();
  await expect(
    profile(sql, { ...silentTask(stop.signal), progress: () => stop.abort() }),
  ).rejects.toMatchObject({ name: 'AbortError' });
});
