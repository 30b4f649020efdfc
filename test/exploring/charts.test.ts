import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { dashboardChart, selectionChart } from '../../src/lakehouse/charts/chart-data.ts';
import { formatFigure } from '../../webviews/charts/figure.ts';
import { timeTicks } from '../../webviews/charts/time-ticks.ts';
import { failureOf, scratchLakehouse } from '../tables/lakehouses.ts';

describe('a chart of a query', () => {
  const { lakehouse } = scratchLakehouse();
  const chart = (query: string, settings = {}, arrangement = {}) =>
    selectionChart(lakehouse, { source: { query, execution: '' }, ...arrangement }, settings);
  const drawn = async (rows: string, names: string, settings = {}): Promise<any> =>
    (await chart(`FROM (VALUES ${rows}) AS t(${names})`, settings)).drawing;
  const seriesOf = (plot) =>
    Object.fromEntries(
      plot.series.map(({ label, points }) => [label, points.map(({ x, y }) => [x, y])]),
    );

  test.each([
    ['number', '(1, 2.5)'],
    ['bar', "('a', 1)"],
    ['bar', '(true, 1), (false, 2)'],
    ['table', "('a', 'b'), ('c', 'd')"],
    ['line', '(2015, 1), (2016, 2)'],
    ['line', "(DATE '2024-01-01', 1), (DATE '2024-01-02', 2)"],
    ['scatter', '(1, 1), (1, 2)'],
    ['scatter', '(0.5, 1), (0.7, 2)'],
  ])('is a %s for %s', async (type, rows) => {
    expect((await drawn(rows, 'a, b')).type).toBe(type);
  });

  test('labels become series where x repeats, and bars keep the order of the rows', async () => {
    const plot = await drawn("('z', 'red', 1), (NULL, 'red', 2), ('z', NULL, 3)", 'a, b, c');
    expect(plot.categories).toEqual(['z', '(null)']);
    expect(seriesOf(plot)).toEqual({
      red: [
        [0, 1],
        [1, 2],
      ],
      '(null)': [[0, 3]],
    });
  });

  test('each numeric column is a series, in which what is not a finite number is a gap', async () => {
    const plot = await drawn("(2, NULL, 'inf'::DOUBLE), (1, 0, 'nan'::DOUBLE)", 'a, b, c');
    expect(seriesOf(plot)).toEqual({
      b: [
        [1, 0],
        [2, null],
      ],
      c: [
        [1, null],
        [2, null],
      ],
    });
  });

  test('times are placed in UTC', async () => {
    const rows = "(TIMESTAMPTZ '2024-01-01 09:00:00.5-03', 1), (TIMESTAMPTZ '2024-01-01', 2)";
    expect(seriesOf(await drawn(rows, 'a, b')).b).toEqual([
      [Date.UTC(2024, 0, 1), 2],
      [Date.UTC(2024, 0, 1, 12, 0, 0, 500), 1],
    ]);
  });

  test('settings name columns in any letter case, and the rest fill the other parts', async () => {
    const plot = await drawn("(5, 'x', 7), (6, 'y', 8)", 'a, b, c', { y: ['A'], type: 'line' });
    expect(plot).toMatchObject({ type: 'line', x: 'b', y: ['a'], axis: 'category' });
  });

  test.each([
    [{}, 'Several rows have the same town'],
    [{ type: 'number' }, 'gives one row'],
    [{ x: 'twon' }, 'Did you mean "town"?'],
    [{ y: ['town'] }, 'y must be numeric'],
    [{ series: 'units' }, 'needs one column for x'],
  ])('refuses %j rather than mislead', async (settings, message) => {
    const failure = await failureOf(drawn("('a', 1), ('a', 2)", 'town, units', settings));
    expect(failure.message).toContain(message);
  });

  test('refuses more series than can be told apart', async () => {
    const failure = await failureOf(
      chart('SELECT 1 AS x, range::TEXT AS id, 2 AS y FROM range(99)'),
    );
    expect(failure.message).toContain('99 series');
  });

  test("follows the grid's sort and filters, and says when it has left rows out", async () => {
    const sort = [{ column: 'n', descending: true }];
    const filters = [{ column: 'n', op: '<', value: '9000' }];
    const { drawing, truncated }: any = await chart(
      'SELECT range AS n FROM range(9999)',
      {},
      { sort, filters },
    );
    expect([drawing.rows[0], drawing.rows.length, truncated]).toEqual([['8999'], 5000, true]);
    expect((await chart('FROM range(5000)')).truncated).toBe(false);
    expect((await chart('FROM range(0)')).drawing).toBeNull();
  });
});

describe('a dashboard', () => {
  const { lakehouse, path } = scratchLakehouse(
    `name: test
params: { most: 3 }
tables:
dashboards:
  Main page:
    charts:
      - { title: File, sql: count.sql }
      - { title: Gone, sql: gone.sql }
      - { title: Wrong, sql: SELECT nothing_here }
      - { title: Writes, sql: "COPY (SELECT 1) TO 'out.csv'" }
      - { title: Reads, sql: "FROM read_text('medallion.yaml')" }
      - { title: Endless, sql: FROM range(10000000000000) }
`,
    { 'count.sql': 'SELECT count(*) + 1708480568831982963 FROM range(${most})' },
  );
  const chart = (index: number) =>
    dashboardChart(lakehouse, { dashboard: 'Main page', chart: index });

  test('a chart works beside broken ones, with its params and every digit', async () => {
    expect((await chart(0)).drawing).toMatchObject({
      type: 'number',
      rows: [['1708480568831982966']],
    });
  });

  test.each([
    [1, 'There is no file gone.sql'],
    [2, 'nothing_here'],
    [3, 'Only a query can run here'],
    [4, 'read_text'],
  ])('chart %i fails at its own line', async (index, message) => {
    const failure = await failureOf(chart(index));
    expect(failure.message).toContain(message);
    expect(failure.location?.line).toBe(7 + index);
    expect([existsSync(path('out.csv')), existsSync('out.csv')]).toEqual([false, false]);
  });

  test('no more rows are read than are drawn', async () => {
    expect((await chart(5)).truncated).toBe(true);
  });
});

test.each([
  ['1708480568831982966', 'BIGINT', '1,708,480,568,831,982,966'],
  ['-12345.10', 'DECIMAL(9,2)', '-12,345.10'],
  ['-0.05', 'DECIMAL(9,2)', '-0.05'],
  ['0.3333333333', 'DOUBLE', '0.3333'],
  ['nan', 'DOUBLE', 'nan'],
  ['01310', 'VARCHAR', '01310'],
  [null, 'BIGINT', '–'],
])('the figure %s of type %s reads %s', (text, type, shown) => {
  expect(formatFigure(text, { name: 'n', type })).toBe(shown);
});

test('time ticks are few, and only as fine as the data', () => {
  const every = (step: number) => [
    ...timeTicks(Array.from({ length: 13 }, (_, n) => n * step)).values(),
  ];
  expect(every(86_400_000).slice(0, 2)).toEqual(['1970-01-01', '1970-01-03']);
  expect(every(3_600_000)[1]).toBe('1970-01-01 02:00');
  expect(every(1000)).toHaveLength(7);
});
