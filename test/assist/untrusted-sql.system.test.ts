import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sqlIn } from '../../src/assist/ask/attempt.ts';
import { saveAnswer } from '../../src/assist/ask/save.ts';
import { executeInScope } from '../../src/assist/sql/execute.ts';
import { quoteText } from '../../src/core/sql-text.ts';
import { silentTask } from '../../src/core/task.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { loadProject } from '../../src/project/load.ts';
import { edited } from '../../src/protocol/project.ts';
import { scratchFolder } from '../support/folders.ts';
import { BY_TOWN, MARK, openTowns, TOWNS_YAML } from './support.ts';

let towns, open: OpenProject;
beforeAll(async () => {
  towns = await openTowns();
  open = new OpenProject(towns.folder);
});
afterAll(() => open[Symbol.dispose]());

const run = (sql: string): Promise<any> => executeInScope(open.lakehouse, sql, silentTask().signal);
const save = (sql: string, to, text = TOWNS_YAML) => saveAnswer(open.lakehouse, { text, sql, to });

/** DuckDB takes any name with ".csv?" in it for a file, and the brackets make it a glob. */
const DISGUISED = '"HERE/[.csv?p]rivate.csv*"';

test.each([
  ["FROM 'HERE/private.csv'", 'is not a table'],
  ["FROM read_text('HERE/private.csv')", 'read_text() is not allowed'],
  ["FROM read_parquet('HERE/lakehouse/silver/salaries/*.parquet')", 'is not allowed'],
  ["SELECT (SELECT count(*) FROM glob('HERE/*')) FROM gold.sales", 'glob() is not allowed'],
  ["SUMMARIZE 'HERE/private.csv'", 'is not a table'],
  ['FROM "HERE/private".csv', 'not among the tables in scope'],
  [`WITH ${DISGUISED} AS (FROM ${DISGUISED}) FROM ${DISGUISED}`, 'in scope'],
  ['WITH duckdb_views AS (FROM duckdb_views) FROM duckdb_views', 'in scope'],
  ['WITH RECURSIVE pg_views AS (FROM pg_views UNION FROM pg_views) FROM pg_views', 'in scope'],
  ['FROM silver.salaries', 'in scope, which are: gold.sales.'],
  ['FROM gold.sales WHERE id IN (SELECT salary FROM SILVER."salaries")', 'in scope'],
  ['FROM range((SELECT max(salary) FROM silver.salaries))', 'in scope'],
  ['PIVOT silver.salaries ON who USING sum(salary)', 'in scope'],
  ['DESCRIBE silver.salaries', 'in scope'],
  ['FROM bronze.sales VERSION AS OF 0', 'in scope'],
  ['FROM information_schema.tables', 'in scope'],
  ["FROM query('FROM silver.salaries')", 'query() is not allowed'],
  ['FROM duckdb_settings()', 'is not allowed'],
  ["SELECT getenv('HOME')", 'not available'],
  ['SHOW ALL TABLES', 'SHOW does not list'],
  ['SELECT 1; DROP TABLE gold.sales', 'Only one statement'],
  ["COPY gold.sales TO 'HERE/out.csv'", 'Only a query'],
  ['DELETE FROM gold.sales', 'Only a query'],
  ["ATTACH 'HERE/other.db'", 'Only a query'],
  ['SET enable_external_access = true', 'Only a query'],
  ['SELECT 1) UNION (SELECT 2', 'yntax error'],
  [`SELECT '${'x'.repeat(20_000)}'`, 'up to 20000 characters'],
])('neither runs nor saves $0', async (written, why) => {
  const sql = written.replaceAll('HERE/', `${towns.folder}/`);
  const { problem, withoutValues } = await run(sql);
  expect(problem.message).toContain(why);
  expect(withoutValues).toBe(problem.message);
  await expect(save(sql, { table: 'gold.loot' })).rejects.toThrow(why);
});

describe('what goes back to the model', () => {
  test.each([
    'SELECT town::INTEGER FROM gold.sales',
    'SELECT error(town) FROM gold.sales VERSION AS OF 0',
    "SELECT strptime(town, '%Y') FROM gold.sales",
    'SELECT recife FROM (PIVOT gold.sales ON town USING sum(units))',
    'SELECT recife FROM (PIVOT gold.sales VERSION AS OF 0 ON town USING sum(units))',
  ])('holds no value when the error of %s does', async (sql) => {
    const { problem, withoutValues } = await run(sql);
    expect(problem.message).toContain(MARK);
    expect(withoutValues).not.toContain(MARK);
  });

  test('names a wrong column', async () => {
    const { withoutValues } = await run('SELECT unit FROM gold.sales');
    expect(withoutValues).toContain('There is no column "unit". Did you mean "units"?');
  });
});

describe('a result', () => {
  test('is cut to 1,000 rows, in order', async () => {
    const { rows, truncated } = await run('SELECT range AS n FROM range(1e12::BIGINT)');
    expect([rows.length, rows.at(-1), truncated]).toEqual([1000, { n: 999 }, true]);
    expect((await run('FROM range(1000)')).truncated).toBe(false);
  });

  test('is cut to a size that the grid can replay', async () => {
    const { rows, truncated, replay } = await run("SELECT repeat('''', 200000) AS a FROM range(9)");
    expect([rows.length, truncated]).toEqual([2, true]);
    expect(await towns.sql(replay)).toEqual(rows);
    expect((await run("SELECT repeat('x', 1000000)")).problem.message).toContain('One row');
  });

  test('is replayed exactly', async () => {
    const { rows, replay } =
      await run(`SELECT 1708480568831982966 AS "a""b", 0.10::DECIMAL(30,2) AS cells,
      0.1::DOUBLE + 0.2 AS d, 'nan'::DOUBLE AS n, NULL AS z, 'it''s \${x}' || chr(0) AS t, true AS b,
      TIMESTAMPTZ '2024-03-01 12:00:00.25+00' AS "at" FROM range(2)`);
    expect(rows[0]['a"b']).toBe('1708480568831982966');
    expect(await towns.sql(replay)).toEqual(rows);
    expect(await towns.sql((await run('FROM gold.sales LIMIT 0')).replay)).toEqual([]);
  });

  test.each([
    [BY_TOWN, { type: 'bar', y: ['units'] }],
    ['SELECT units, count(*) AS n, avg(units) AS m FROM gold.sales GROUP BY 1', { y: ['m'] }],
    ['SELECT town, units FROM gold.sales', { type: 'scatter' }],
    ['SELECT max(town), count(*) FROM gold.sales', { type: 'number' }],
    ['SELECT DISTINCT town FROM gold.sales', { type: 'table' }],
  ])('of %s gets a chart that fits', async (sql, drawing) => {
    expect((await run(sql)).drawing).toMatchObject(drawing);
  });
});

describe('saving', () => {
  const projectOf = (text: string) => loadProject(scratchFolder({ 'medallion.yaml': text }));

  test('keeps params, file names and YAML in the query as text', async () => {
    const pieces = ['${least}', '$${least}', '\n', '\n  engine: spark', ' #', ': ', '"', "'", '\t'];
    const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((it) => it.join(''));
    const queries = fc
      .sample(texts, { seed: 1, numRuns: 12 })
      .map((it) => `SELECT ${quoteText(it)}`);
    for (const sql of queries) {
      const text = edited(TOWNS_YAML, await save(sql, { table: 'kept' }));
      expect(projectOf(text).tables.get('gold.kept')).toMatchObject({ sql: { text: sql } });
    }
    const likeFile = '(SELECT 1) --/../other.sql';
    const text = edited(TOWNS_YAML, await save(likeFile, { table: 'kept' }));
    expect(projectOf(text).tables.get('gold.kept')).toMatchObject({
      sql: { text: `${likeFile}\n;` },
    });
  });

  test.each(['gold.SALES', 'gold.price_scores', 'silver.x', 'gold.a b', 'gold.sales.inner'])(
    'refuses the name %s',
    (table) =>
      expect(save(BY_TOWN, { table })).rejects.toThrow(/already|gold\.NAME|share a folder/),
  );

  test.each([
    '',
    'dashboards:\n  Other: { charts: [] }\n',
    'dashboards:\n  Mine: { charts: [] }\n',
    'dashboards:\n  Mine:\n    charts: [{ title: a, sql: SELECT 1 }]\n',
    'dashboards:\n  Mine:\n    charts:\n    - title: a\n      sql: |\n        SELECT 1\n    description: d # mine\n',
  ])('adds a chart after %j', async (dashboards) => {
    const sql = 'SELECT town, units\nFROM gold.sales';
    const to = { dashboard: 'Mine', title: 'Why: ${not}?', chart: { y: ['units'] } };
    for (const before of [
      TOWNS_YAML + dashboards,
      (TOWNS_YAML + dashboards).replaceAll('\n', '\r\n'),
    ]) {
      const { charts } = projectOf(edited(before, await save(sql, to, before))).dashboards.get(
        'Mine',
      )!;
      expect(charts.map(({ title }) => title)).toEqual([
        ...(/title/.test(before) ? ['a'] : []),
        to.title,
      ]);
      expect([charts.at(-1)!.query().text, charts.at(-1)!.y]).toEqual([sql, ['units']]);
    }
  });
});

test.each([
  ['```sql\nSELECT 1\n```', 'SELECT 1'],
  ['```SQL\r\nSELECT 1\r\n```\nGives:\n```\n1\n```', 'SELECT 1'],
  ['```\nSELECT 1\n```', 'SELECT 1'],
  ['```sql SELECT 1```', 'SELECT 1'],
  ['```SELECT\n1```', 'SELECT\n1'],
  ["````sql\nSELECT '```'\n````", "SELECT '```'"],
  ['```sql\nSELECT 1', 'SELECT 1'],
  ['```python\nx = 1\n```\n```sql\nSELECT 1\n```\nNo, rather\n```sql\nSELECT 2\n```', 'SELECT 2'],
  ['<think>```sql\nSELECT 1\n```</think>SELECT 2', 'SELECT 2'],
  ['With these tables I cannot tell.', undefined],
])('finds the SQL in %j', (reply, sql) => expect(sqlIn(reply)).toBe(sql));

test('a project file can neither name a model, share values nor list a missing table', async () => {
  const text = readFileSync(path.join(towns.folder, 'medallion.yaml'), 'utf8');
  for (const setting of ['share_values: true', 'url: http://127.0.0.1:1']) {
    towns.write({ 'medallion.yaml': `${text}  ${setting}\n` });
    await expect(towns.ask('ask/setup')).rejects.toMatchObject({ reason: 'project' });
  }
  towns.write({ 'medallion.yaml': text.replace('gold.*', 'gold.sale') });
  await expect(towns.ask('ask/setup')).rejects.toThrow('Did you mean "gold.sales"?');
  towns.write({ 'medallion.yaml': text.replace('  tables: [gold.*]\n', '') });
  expect((await towns.ask('ask/setup')).tables).toHaveLength(3);
});
