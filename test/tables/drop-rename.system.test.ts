import { existsSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { silentTask } from '../../src/core/task.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { perform } from '../../src/engine/perform.ts';
import { copyOf } from '../faults/support.ts';
import { medallion, medallionJson } from '../support/cli.ts';
import { scratchProject } from '../support/engine.ts';

afterEach(() => vi.unstubAllEnvs());

const TABLES = `name: shop
tables:
  # As it arrives.
  bronze.t: { source: a.csv }
  silver.old: # The clean rows.
    sql: SELECT id, x, y FROM bronze.t
    key: [id]
    expect: [{ check: old.x >= 0, on_fail: drop }]
  gold.sum:
    sql: sum.sql
  gold.extra:
    sql: "SELECT id, x % 3 AS third FROM silver.old"
    key: [id]
`;
const REST = `models:
  m:
    table: silver.old
    where: old.id >= 0
    lookups: [{ table: gold.extra }]
    task: regression
    target: y
    key: [id]
    learners: { linear: {} }
    promote: auto
    score: { table: silver.old }
    monitor: { min_rows: 10 }
dashboards:
  sales:
    charts:
      - title: Rows of silver.old
        sql: |
          SELECT x, count(*) AS n
          FROM silver.old GROUP BY x
`;
const rows = Array.from({ length: 300 }, (_, id) => `${id},${id % 17},${(id % 17) * 2 + (id % 5)}`);
const OLD_TO_NEW = { from: 'silver.old', to: 'gold.new' };

function shop(yaml = TABLES) {
  const project = scratchProject({
    'medallion.yaml': yaml,
    'a.csv': `id,x,y\n${rows.join('\n')}\n`,
    'sum.sql': '\uFEFF-- From silver.old.\r\nSELECT sum(old.id) AS s FROM silver.old\r\n',
  });
  return {
    ...project,
    read: (file: string) => readFileSync(path.join(project.folder, file), 'utf8'),
    has: (file: string) => existsSync(path.join(project.folder, file)),
    stale: async () =>
      (await project.ask('project/lineage'))
        .filter((it) => it.state !== 'fresh')
        .map((it) => it.id),
  };
}

describe('rename', () => {
  test('rewrites what reads the table, and leaves everything up to date and reproducible', async () => {
    const project = shop(TABLES + REST);
    await project.ask('pipeline/run');
    expect(await project.stale()).toEqual([]);
    const history = await project.ask('tables/history', { table: 'silver.old' });

    expect(await project.ask('tables/rename', OLD_TO_NEW)).toMatchObject({
      dependents: ['gold.sum', 'gold.extra', 'm', 'sales'].map((name) => ({ name })),
      files: ['medallion.yaml', 'sum.sql'],
    });
    expect(project.read('medallion.yaml')).toBe(
      (TABLES + REST)
        .replaceAll(/(?<!Rows of )silver\.old/g, 'gold.new')
        .replaceAll(' old.', ' new.'),
    );
    expect(project.read('sum.sql')).toBe(
      '\uFEFF-- From silver.old.\r\nSELECT sum(old.id) AS s FROM gold.new AS old\r\n',
    );
    expect(await project.ask('tables/history', { table: 'gold.new' })).toEqual(history);
    expect(await project.stale()).toEqual([]);

    await project.ask('tables/rename', { from: 'gold.extra', to: 'silver.more' });
    await project.ask('tables/rename', { from: 'gold.new', to: 'gold.newer' });
    // The old name is free, and what takes it must not be mistaken for the table that had it.
    project.replace('medallion.yaml', 'tables:\n', 'tables:\n  silver.old: { sql: SELECT 1 id }\n');
    expect(await project.stale()).toEqual(['silver.old']);
    await project.ask('pipeline/run');
    const [{ versions }] = await project.ask('models/list');
    expect(versions).toMatchObject([{ inputs: { 'gold.newer': 0, 'silver.more': 0 } }]);
    const { run_id } = versions[0];
    expect((await project.ask('runs/reproduce', { run_id })).identical).toBe(true);
    expect((await project.ask('models/validate', { model: 'm', version: 1 })).passed).toBe(true);
    expect((await project.ask('tables/vacuum', { table: 'gold.newer' })).kept_versions).toEqual([
      0,
    ]);

    project.write({ 'a.csv': `id,x,y\n${rows.slice(0, 3).join('\n')}\n` });
    await project.ask('tables/build');
    expect(await project.sql('FROM gold.sum')).toEqual([{ s: 3 }]);
  });

  test('leaves a project of release 0.1.0 up to date, and its models valid', async () => {
    const project = copyOf(installedPath('test', 'fixtures', '0.1.0', 'project'));
    await project.ask('tables/rename', { from: 'bronze.loans', to: 'bronze.raw' });
    await project.ask('tables/rename', { from: 'silver.loans', to: 'gold.loans' });
    const states = (await project.ask('project/lineage')).map(({ state }) => state);
    expect(new Set(states)).toEqual(new Set(['fresh']));
    const { checks } = await project.ask('models/validate', { model: 'risk' });
    expect(checks[0]).toMatchObject({ name: 'stored model reproduces its run', status: 'PASS' });
  });

  test('that is cut short is finished by the next command', async () => {
    const project = shop(TABLES + REST);
    await project.ask('pipeline/run');
    {
      using open = new OpenProject(project.folder);
      let runs = 0;
      const progress = () => {
        if (++runs === 2) throw new Error('Killed.');
      };
      const task = { ...silentTask(), progress };
      await expect(perform(open, 'tables/rename', OLD_TO_NEW, task)).rejects.toThrow('Killed.');
    }
    expect([project.has('lakehouse/gold/new'), project.read('medallion.yaml')]).toEqual([
      true,
      TABLES + REST,
    ]);
    const { tables } = await project.ask('tables/build');
    expect(tables.filter(({ skipped }) => !skipped)).toEqual([]);
    expect(project.warnings.at(-1)).toMatch(/was interrupted, and is now finished/);
    expect(await project.stale()).toEqual([]);
  });

  test('leaves other environments alone, and is then repeated in each', async () => {
    const project = shop((TABLES + REST).replace('sum.sql', 'SELECT sum(id) s FROM silver.old'));
    vi.stubEnv('MEDALLION_ENV', 'prod');
    await project.ask('pipeline/run');
    vi.stubEnv('MEDALLION_ENV', 'dev');
    expect((await project.ask('tables/rename', OLD_TO_NEW)).environments_left).toEqual(['prod']);
    vi.stubEnv('MEDALLION_ENV', 'prod');
    expect((await project.ask('tables/rename', OLD_TO_NEW)).files).toEqual([]);
    expect(await project.stale()).toEqual([]);
  });

  test.each([
    ['gold.sum', 'has a table gold.sum already'],
    ['gold.m_scores', 'has a table gold.m_scores already'],
    ['../outside', 'cannot name a table'],
    ['silver.OLD', 'Letter case'],
    ['gold.sum.inner', 'share a folder'],
    ['gold.x__dropped', 'kept for dropped rows'],
  ])('to %s is refused', async (to, why) => {
    const project = shop(TABLES + REST);
    await expect(project.ask('tables/rename', { from: 'silver.old', to })).rejects.toThrow(why);
    expect(project.read('medallion.yaml')).toBe(TABLES + REST);
  });

  test('changes nothing where a param holds the name', async () => {
    const project = shop(
      `${TABLES.replace('FROM silver.old', 'FROM ${t}')}params: { t: silver.old }`,
    );
    await project.ask('tables/build');
    await expect(project.ask('tables/rename', OLD_TO_NEW)).rejects.toThrow('comes from a param');
    expect(await project.stale()).toEqual([]);
  });
});

test('a table that is no longer declared is marked, and warns whoever reads it', async () => {
  const project = shop();
  await project.ask('tables/build');
  project.replace('medallion.yaml', 'silver.old:', 'silver.new:');
  project.replace('medallion.yaml', 'old.x', 'x');
  for (const command of [['run'], ['check'], ['sql', 'SELECT count(*) FROM silver.old']]) {
    const { code, stderr } = await medallion(project.folder, ...command);
    expect([code, stderr.match(/silver.old was built by this project/g)?.length]).toEqual([0, 1]);
  }
  const listed = await project.ask('tables/list');
  expect(listed.filter((it) => it.undeclared).map((it) => it.name)).toEqual(['silver.old']);
});

test('drop asks first, says what depends on the table, and removes it', async () => {
  const project = shop(TABLES + REST);
  await project.ask('pipeline/run');
  const asked = await medallion(project.folder, 'drop', 'silver.old');
  expect(asked.code).toBe(2);
  expect(asked.stderr).toMatch(
    /gold.sum, gold.extra, model m, dashboard sales[^]*m version 1[^]*--yes/,
  );
  expect(project.has('lakehouse/silver/old')).toBe(true);

  rmSync(path.join(project.folder, 'a.csv'));
  expect(await medallionJson(project.folder, 'drop', 'BRONZE.T', '--yes')).toMatchObject({
    dependents: [{ kind: 'table', name: 'silver.old' }],
    irreplaceable: '300 rows from a.csv',
  });
  expect(project.has('lakehouse/bronze/t')).toBe(false);
  expect(project.read('medallion.yaml')).toBe((TABLES + REST).replace(/ {2}# As it.*\n.*\n/, ''));
  await expect(project.ask('tables/drop', { table: 'bronze.t' })).rejects.toThrow('no table');
});
