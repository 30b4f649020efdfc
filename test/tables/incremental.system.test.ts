import { readdirSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compactTable } from '../../src/lakehouse/delta/compact.ts';
import { restoreTable } from '../../src/lakehouse/delta/restore.ts';
import { vacuumTable } from '../../src/lakehouse/delta/vacuum.ts';
import { areLatest } from '../../src/lakehouse/latest-versions.ts';
import { medallion, medallionJson } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { expectSameAsFullBuild, twinOf, type Lake } from './incremental.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

const facts = (values: string) => `FROM (VALUES ${values}) AS v(id, day, shop, n)`;
const FIRST = facts(`(1, 1, 'a', 5), (2, 1, 'b', -1), (3, 2, 'a', 7), (4, NULL, 'z', 2)`);
const LATER = facts(`(1, 2, 'a', 6), (5, 3, 'c', -2), (6, NULL, 'b', 2), (NULL, 2, 'b', 1)`);
const SHOPS = `FROM (VALUES ('a', 1), ('b', 2), ('c', 3), ('d', 4)) AS v(shop, size)`;
const append = { mode: 'append' };

/** `silver.t` is built over two Bronze tables. */
async function builtOnce(declared: string | object) {
  const table = typeof declared === 'string' ? { sql: declared } : declared;
  const lake = scratchLakehouse(
    { 'silver.t': table, [twinOf('silver.t')]: table },
    { 'rates.csv': 'rate\n2\n' },
  );
  await lake.put('bronze.f', FIRST);
  await lake.put('bronze.shops', SHOPS);
  expect(await lake.build('silver.t')).toMatchObject({ mode: 'full' });
  return lake;
}

const byDay = (sql: string, more = {}) => ({ sql, partition_by: ['day'], ...more });
const dropping = (check: string) => ({ expect: [{ check, on_fail: 'drop' }] });

describe('after an input gains rows', () => {
  test.each<[string, string | object]>([
    ['append', `SELECT id, nullif(upper(shop), 'A') AS s, n * 2 AS m FROM bronze.f WHERE n > 0`],
    [
      'append',
      'SELECT id, unnest([n, 1]) AS u, list_transform([n], x -> x + 1) AS l FROM bronze.f',
    ],
    ['append', 'FROM bronze.f LEFT JOIN bronze.shops USING (shop)'],
    ['append', 'FROM bronze.shops RIGHT JOIN bronze.f USING (shop)'],
    ['append', 'FROM bronze.f ANTI JOIN bronze.shops USING (shop)'],
    ['append', 'SELECT id, size FROM bronze.f f ASOF JOIN bronze.shops s ON f.n >= s.size'],
    ['append', 'FROM bronze.f WHERE n > (SELECT avg(size) FROM bronze.shops)'],
    ['append', 'FROM bronze.f JOIN (FROM bronze.f VERSION AS OF 0) AS old USING (id)'],
    ['append', 'WITH good AS (FROM bronze.f WHERE n > 0) FROM good, range(2)'],
    ['append', 'SELECT shop FROM bronze.f UNION ALL SELECT shop FROM bronze.shops'],
    ['append', byDay('FROM bronze.f ORDER BY n', dropping('n > 0'))],
    ['append', { sql: 'FROM bronze.f', ...dropping('shop IN (SELECT shop FROM bronze.shops)') }],
    ['merge', { sql: 'FROM bronze.f', key: ['id'], ...dropping('n > 0') }],
    ['merge', byDay('FROM bronze.f', { key: ['id'], latest: 'day' })],
    ['merge', { sql: 'SELECT shop, n::UTINYINT AS u FROM bronze.f WHERE n > 0', key: ['shop'] }],
    ['merge', byDay('SELECT day, shop, sum(n) AS n FROM bronze.f GROUP BY ALL ORDER BY 1')],
    ['merge', byDay('SELECT day, count(*) AS c FROM bronze.f GROUP BY 1 HAVING sum(n) > 7')],
    ['merge', byDay('SELECT day, count(*) AS c FROM bronze.f GROUP BY 1 HAVING count(*) = 1')],
    ['merge', byDay('SELECT f.day // 2 AS day, median(n) AS m FROM bronze.f f GROUP BY f.day')],
    [
      'merge',
      byDay('SELECT day, sum(n) AS n FROM bronze.f GROUP BY 1', {
        key: ['day'],
        ...dropping('n > 3'),
      }),
    ],
  ])('%s: %j', async (mode, declared) => {
    const lake = await builtOnce(declared);
    await lake.put('bronze.f', LATER, append);
    const built = await lake.build('silver.t');
    expect(built.mode, built.reason!).toBe(mode);
    await expectSameAsFullBuild(lake, 'silver.t');
  });

  test.each<[string, string | object]>([
    ['random()', 'FROM bronze.f WHERE random() < 2'],
    ['clock', `FROM bronze.f WHERE current_date > DATE '2000-01-01'`],
    ['pg_postmaster_start_time()', 'FROM bronze.f WHERE pg_postmaster_start_time() IS NOT NULL'],
    ['window', 'SELECT id, sum(n) OVER () AS total FROM bronze.f'],
    ['window', { sql: 'FROM bronze.f', ...dropping('n > avg(n) OVER ()') }],
    ['DISTINCT', 'SELECT DISTINCT shop FROM bronze.f'],
    ['LIMIT', 'FROM bronze.f LIMIT 5'],
    ['ORDER BY', 'FROM bronze.f ORDER BY n'],
    ['sample', 'FROM bronze.f USING SAMPLE 100 ROWS'],
    ['COLLATE', { sql: 'SELECT shop COLLATE nocase AS shop FROM bronze.f', key: ['shop'] }],
    ['subquery', 'FROM bronze.f WHERE n >= (SELECT max(n) - 1 FROM bronze.f)'],
    ['subquery', 'FROM bronze.shops WHERE shop NOT IN (SELECT shop FROM bronze.f)'],
    ['itself', 'SELECT a.id, b.n FROM bronze.f a JOIN bronze.f b USING (shop)'],
    ['more than once', 'WITH c AS (FROM bronze.f) FROM c WHERE n + 1 IN (SELECT n FROM c)'],
    ['earlier results', 'FROM bronze.shops LEFT JOIN bronze.f USING (shop)'],
    ['earlier results', 'FROM bronze.f FULL JOIN bronze.shops USING (shop)'],
    ['earlier results', 'FROM bronze.shops SEMI JOIN bronze.f USING (shop)'],
    ['positional', 'SELECT id, size FROM bronze.f POSITIONAL JOIN bronze.shops'],
    ['no table', 'SELECT id FROM bronze.f UNION ALL SELECT 0'],
    ['whole rows', 'SELECT shop FROM bronze.f UNION SELECT shop FROM bronze.shops'],
    ['a file', `FROM bronze.f, 'rates.csv'`],
    ['PIVOT', `PIVOT bronze.f ON shop IN ('a', 'b') USING sum(n) GROUP BY day`],
    ['no partition_by', 'SELECT (SELECT sum(f.n)) AS total FROM bronze.f f'],
    ['json_group_array()', 'SELECT len(json_group_array(n)) AS size FROM bronze.f'],
    ['grouping sets', byDay('SELECT day, sum(n) AS n FROM bronze.f GROUP BY ROLLUP (day)')],
    ['does not group', byDay('SELECT shop, max(day) AS day FROM bronze.f GROUP BY 1')],
    ['does not group', byDay('SELECT shop, count(*) AS c, c + 1 AS day FROM bronze.f GROUP BY 1')],
    ['k-means', { sql: 'FROM bronze.f', kmeans: { zone: { columns: ['n'], k: 1 } } }],
    [
      'expectation reads',
      { sql: 'FROM bronze.f', ...dropping('n + 1 IN (SELECT n FROM bronze.f)') },
    ],
    ['another type', { sql: 'SELECT shop, to_days(n * 5) AS span FROM bronze.f', key: ['shop'] }],
  ])('full, for %s: %j', async (reason, declared) => {
    const lake = await builtOnce(declared);
    await lake.put('bronze.f', LATER, append);
    const built = await lake.build('silver.t');
    expect(built).toMatchObject({ mode: 'full', reason: expect.stringContaining(reason) });
    await expectSameAsFullBuild(lake, 'silver.t');
  });
});

async function upkeep(lake: Lake, name: string, ...steps: ('compact' | 'vacuum' | number)[]) {
  using session = await lake.lakehouse.session();
  const table = lake.lakehouse.table(name);
  for (const step of steps) {
    if (step === 'compact') await compactTable(session, table);
    else if (step === 'vacuum') await vacuumTable(session, table, { retainHours: 0 });
    else await restoreTable(session, table, step);
  }
}

test.each<[string, string, (lake: Lake) => unknown]>([
  ['append', 'only gained', (lake) => upkeep(lake, 'bronze.f', 'compact')],
  ['full', 'vacuumed', (lake) => upkeep(lake, 'bronze.f', 'compact', 'vacuum')],
  ['full', 'changed or removed', (lake) => lake.put('bronze.f', LATER)],
  ['full', 'columns of', (lake) => lake.put('bronze.f', `SELECT *, 1 AS x ${LATER}`, append)],
  ['full', 'restored', (lake) => upkeep(lake, 'silver.t', 0)],
  [
    'full',
    'made again',
    async (lake) => {
      rmSync(lake.path('lakehouse/bronze/f'), { recursive: true });
      await lake.put('bronze.f', LATER);
      await lake.put('bronze.f', LATER, append);
    },
  ],
  [
    'full',
    'its own files',
    (lake) => {
      const folder = lake.path('lakehouse/silver/t');
      rmSync(`${folder}/${readdirSync(folder).find((name) => name.endsWith('.parquet'))}`);
    },
  ],
])('%s when the reason is "%s"', async (mode, reason, event) => {
  const lake = await builtOnce('FROM bronze.f');
  await lake.put('bronze.f', LATER, append);
  await event(lake);
  expect(await lake.build('silver.t')).toMatchObject({
    mode,
    reason: expect.stringContaining(reason),
  });
  await expectSameAsFullBuild(lake, 'silver.t');
});

test('a merge rewrites only the files with changed keys, and keeps the order of a full build', async () => {
  const table = { sql: 'FROM bronze.f', key: ['id'], latest: 'day' };
  const lake = scratchLakehouse({ 'silver.t': table, 'silver.full': table });
  await lake.put('bronze.f', 'SELECT range AS id, 1 AS day FROM range(600000)');
  await lake.build('silver.t');
  // One row is newer, one is older, one is the same, and one is new.
  const rows = '(7::BIGINT, 2), (300000, 0), (500000, 1), (-1, 1)';
  await lake.put('bronze.f', `FROM (VALUES ${rows}) AS v(id, day)`, append);
  expect(await lake.build('silver.t')).toMatchObject({ rows: 600_001, rows_written: 245_761 });
  await lake.build('silver.full');
  const differing = `SELECT count(*) FROM silver.t a POSITIONAL JOIN silver.full b WHERE a IS DISTINCT FROM b`;
  expect(await lake.values(differing)).toEqual([[0]]);
});

test('small files are compacted as they build up, which changes nothing downstream', async () => {
  const lake = scratchLakehouse({
    'silver.t': { sql: 'FROM bronze.f' },
    'gold.t': { sql: 'FROM silver.t' },
  });
  for (let day = 0; day < 18; day++) {
    await lake.put('bronze.f', `SELECT ${day} AS day`, append);
    await lake.build('silver.t');
    const gold = await lake.build('gold.t');
    expect(gold).toMatchObject({ mode: day === 0 ? 'full' : 'append', rows_written: 1 });
    expect(await areLatest(lake.lakehouse, { 'silver.t': day + Number(day > 15) })).toBe(true);
    expect((await lake.build('gold.t')).skipped).toBe(true);
  }
  using session = await lake.lakehouse.session();
  expect((await lake.lakehouse.table('gold.t').snapshot(session)).files).toHaveLength(3);
  expect((await lake.values('FROM gold.t')).flat()).toEqual([...Array(18).keys()]);
});

describe('a closed account', () => {
  const header = 'id,status,balance,updated\n';
  async function accounts(
    settings: object,
    later = '1,closed,0,2024-01-02\n3,open,70,2024-01-02\n',
  ) {
    const lake = scratchLakehouse(
      { 'bronze.t': { source: 'in/*.csv', key: ['id'], ...settings } },
      { 'in/1.csv': `${header}1,open,100,2024-01-01\n2,open,50,2024-01-01\n` },
    );
    await lake.build('bronze.t');
    writeFiles(lake.path('in'), { '2.csv': header + later });
    await lake.build('bronze.t');
    const [first] = await lake.values('SELECT status, balance FROM bronze.t WHERE id = 1');
    return { first, warnings: lake.warnings.filter((text) => text.includes('disagree')) };
  }

  test('is closed with latest', async () => {
    expect(await accounts({ latest: 'updated' })).toEqual({ first: ['closed', 0], warnings: [] });
  });

  test('is warned of without it, or where latest cannot tell', async () => {
    expect((await accounts({})).warnings).toEqual([
      expect.stringMatching(/disagree for 1 key, such as \{"id":1\}.*add latest/),
    ]);
    expect((await accounts({ latest: 'updated' }, '1,closed,0,2024-01-01\n')).warnings).toEqual([
      expect.stringContaining('rows with the same updated disagree'),
    ]);
  });

  test('is not a row that came twice', async () => {
    expect((await accounts({}, '1,open,100,2024-01-01\n')).warnings).toEqual([]);
  });

  test.each([
    [{ latest: 'id' }, 'cannot tell which is the newest'],
    [{ latest: 'update' }, 'no column "update"'],
    [{ latest: 'updated', key: [] }, 'Add key'],
  ])('refuses %j', async (settings, message) => {
    expect((await failureOf(accounts(settings))).message).toContain(message);
  });
});

test('one new row writes one row to each table, and the command says so', async () => {
  const rows = Array.from({ length: 1000 }, (_, id) => `${id},2024-01-0${1 + (id % 9)},1.5\n`);
  const folder = scratchFolder({
    'landing/d1.csv': `id,day,amount\n${rows.join('')}`,
    'medallion.yaml': `
name: t
tables:
  bronze.t: { source: landing/*.csv }
  bronze.checked: { source: landing/*.csv, expect: [{ check: amount >= 0 }] }
  silver.plain: { sql: SELECT * FROM bronze.t WHERE amount >= 0, partition_by: [day] }
  silver.keyed: { sql: SELECT * FROM bronze.t, key: [id] }`,
  });
  expect((await medallion(folder, 'build')).stdout).toMatch(/silver.keyed .* built/);
  writeFiles(folder, { 'landing/d2.csv': 'id,day,amount\n2001,2024-02-01,1.5\n' });
  const { tables } = await medallionJson(folder, 'build');
  expect(tables).toMatchObject(
    ['append', 'append', 'append', 'merge'].map((mode) => ({ mode, rows: 1001, rows_written: 1 })),
  );
});
