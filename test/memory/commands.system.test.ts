import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { quoteText } from '../../src/core/sql-text.ts';
import { session } from '../delta/support.ts';
import { scratchFolder } from '../support/folders.ts';

const REPORT_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`)}`;

/** Runs a command under a limit. `peak` is its peak resident memory in bytes. */
function within(limit: string, folder: string, ...args: string[]) {
  const { status, output } = spawnSync(
    process.execPath,
    ['--import', REPORT_PEAK, installedPath('bin', 'medallion.js'), '--json', ...args],
    {
      cwd: folder,
      env: { ...process.env, MEDALLION_MEMORY: limit },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      encoding: 'utf8',
    },
  );
  const [, stdout, stderr, kilobytes] = output as string[];
  return { status, text: stdout + stderr, result: JSON.parse(stdout), peak: 1024 * +kilobytes };
}

const projectFile = (tables: object, models?: object) =>
  JSON.stringify({ name: 'p', tables, models });
const project = (tables: object, models?: object) =>
  scratchFolder({ 'medallion.yaml': projectFile(tables, models) });

test('a bad limit stops a command before it starts, and the doctor reports it', () => {
  const folder = project({ 'silver.t': { sql: 'SELECT 1 AS x' } });
  expect(within('4', folder, 'build')).toMatchObject({
    status: 2,
    text: expect.stringContaining('Set it to a size of 500MB or more'),
  });
  expect(readdirSync(folder)).toEqual(['medallion.yaml']);

  const finding = (limit: string) =>
    within(limit, folder, 'doctor').result.checks.find(({ name }) => name === 'Memory');
  expect(finding('4')).toMatchObject({ status: 'failed' });
  expect(finding('1GB').detail).toBe('a command may use 1.0 GB, as MEDALLION_MEMORY says');
});

test('tables that are each larger than the limit are built within it', () => {
  // A million groups, each with over 800 bytes of running sums.
  const sums = Array.from({ length: 36 }, (_, k) => `stddev_pop(i * ${k + 1})`).join(' + ');
  const grouped = `SELECT i // 2 * 1000003 AS g, ${sums} AS s FROM range(2000000) AS t(i) GROUP BY g`;
  const folder = project({ 'silver.a': { sql: grouped }, 'silver.b': { sql: grouped } });
  const built = within('700MB', folder, 'build');
  expect(built.status, built.text).toBe(0);
  expect(built.peak).toBeLessThan(700e6);

  const check = 'SELECT count(*) AS n, min(s) AS least, max(s) AS most FROM silver.a';
  const rows = within('700MB', folder, 'sql', check).result;
  expect(rows).toEqual([{ n: 1e6, least: 333, most: 333 }]);
});

test.each([
  ['that DuckDB counts', 'SELECT len(list(i)) AS x FROM range(1000000000) AS t(i)'],
  [
    'that it does not',
    `SELECT len(string_agg(repeat('x', 500) || i)) AS x FROM range(4000000) AS t(i)`,
  ],
])('a build that needs too much memory %s is refused, and the table stays', (_, sql) => {
  const folder = project({ 'silver.t': { sql: 'SELECT 7 AS x' } });
  within('600MB', folder, 'build');
  writeFileSync(path.join(folder, 'medallion.yaml'), projectFile({ 'silver.t': { sql } }));
  const refused = within('600MB', folder, 'build');
  expect(refused.status).not.toBe(0);
  expect(refused.text).toContain('MEDALLION_MEMORY allows 600 MB. Raise it');
  expect(refused.peak).toBeLessThan(660e6);
  expect(within('600MB', folder, 'sql', 'FROM silver.t').result).toEqual([{ x: 7 }]);
});

test('loading Parquet holds little of the file, however much memory it may use', async () => {
  // Decoded, these rows take 1.9 GB.
  const columns = Array.from({ length: 11 }, (_, k) => `'${k}' || i % 3 AS c${k}`).join(', ');
  const folder = project({ 'bronze.t': { source: 'rows.parquet' } });
  const file = quoteText(path.join(folder, 'rows.parquet'));
  await session.run(`COPY (SELECT i, ${columns} FROM range(10000000) AS t(i)) TO ${file}`);
  const loaded = within('6GB', folder, 'build');
  expect(loaded.result.tables).toMatchObject([{ rows: 1e7 }]);
  expect(loaded.peak).toBeLessThan(750e6);

  const misplaced = 'FROM (SELECT i, row_number() OVER () - 1 AS n FROM bronze.t) WHERE i <> n';
  expect(within('6GB', folder, 'sql', misplaced).result).toEqual([]);
});

test('a model and its scores are the same under any limit that is enough', () => {
  const noise = (k: number) => `hash(i, ${k}) % 1000 / 1000`;
  const wide = Array.from({ length: 8 }, (_, k) => `${noise(k)} AS x${k}`).join(', ');
  const tables = {
    'gold.rows': {
      sql: `SELECT i, (x0 + ${noise(-1)} > 1) AS y FROM (SELECT i, ${wide} FROM range(400000) AS t(i))`,
    },
    'gold.facts': { sql: `SELECT i, ${wide} FROM range(400000) AS t(i)`, key: ['i'] },
  };
  const m = {
    table: 'gold.rows',
    lookups: [{ table: 'gold.facts' }],
    task: 'classification',
    target: 'y',
    key: ['i'],
    learners: { gradient_boosting: { n_estimators: 5, subsample: 0.5 } },
    promote: 'auto',
    score: { into: 'gold.scores' },
    monitor: {},
  };
  const [small, large] = ['500MB', '8GB'].map((limit) => {
    const folder = project(tables, { m });
    const { status, text, peak } = within(limit, folder, 'run');
    expect(status, text).toBe(0);
    const digest = 'SELECT count(*) AS n, bit_xor(hash(i, probability))::VARCHAR FROM gold.scores';
    return { peak, scores: within(limit, folder, 'sql', digest).result };
  });
  expect(small.peak).toBeLessThan(500e6);
  expect(small.scores).toMatchObject([{ n: 400_000 }]);
  expect(small.scores).toEqual(large.scores);
});

test('rows that training could not hold are refused before a run starts', () => {
  const sql = 'SELECT i % 100 AS x, i % 7 AS y FROM range(6000000) AS t(i)';
  const m = { table: 'gold.rows', task: 'regression', target: 'y' };
  const folder = project({ 'gold.rows': { sql } }, { m });
  const { text, peak } = within('500MB', folder, 'run');
  expect(text).toMatch(/Training on 6,000,000 rows .* MEDALLION_MEMORY allows 500 MB/);
  expect(peak).toBeLessThan(500e6);
});
