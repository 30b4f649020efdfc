import { cpSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { scratchProject } from '../support/engine.ts';
import { LOANS, loansCsv } from '../support/loans.ts';

const YAML = 'medallion.yaml';
const built = ({ tables }) => tables.filter(({ skipped }) => !skipped).map(({ name }) => name);
const states = async (project) =>
  Object.fromEntries((await project.ask('project/lineage')).map(({ id, state }) => [id, state]));

async function afterRun(edit?) {
  const project = scratchProject(LOANS);
  edit?.(project);
  await project.ask('pipeline/run');
  return project;
}

describe('run', () => {
  test('does each step once, and again only when something it reads has changed', async () => {
    const project = scratchProject(LOANS);
    const first = await project.ask('pipeline/run');
    expect(built(first)).toEqual(['bronze.loans', 'silver.loans', 'gold.errors']);
    expect(first).toMatchObject({
      passed: true,
      models: [{ version: 1, trained: true, production: 1 }],
      scores: [{ table: 'gold.scores', rows: 800, skipped: false }],
      drift: [{ status: 'GREEN', rows: 400, training_rows: 320 }],
    });

    await project.ask('tables/compact', { table: 'bronze.loans' });
    const second = await project.ask('pipeline/run');
    expect(built(second)).toEqual([]);
    expect(second).toMatchObject({ models: [{ trained: false }], scores: [{ skipped: true }] });
    expect(second.drift).toEqual([{ ...first.drift[0], skipped: true }]);
    expect(new Set(Object.values(await states(project)))).toEqual(new Set(['fresh']));

    project.replace(YAML, 'linear: {}', 'linear: { l2: 0.01 }');
    expect(await states(project)).toEqual({
      'source data/*.csv': 'fresh',
      'bronze.loans': 'fresh',
      'silver.loans': 'fresh',
      'model amount': 'stale',
      'gold.scores': 'stale',
      'gold.errors': 'stale',
      'drift of amount': 'stale',
    });
    const third = await project.ask('pipeline/run');
    expect([built(third), third.models[0].production]).toEqual([['gold.errors'], 2]);

    await project.ask('models/rollback', { model: 'amount' });
    expect((await project.ask('pipeline/run')).models[0]).toMatchObject({ production: 1 });
  });

  test('holds back a version that fails a gate, and all that needs its scores', async () => {
    const project = scratchProject(LOANS);
    expect(await project.ask('pipeline/run', {}, { least_r2: '0.9999' })).toMatchObject({
      passed: false,
      models: [{ production: null }],
      waiting: ['gold.scores', 'gold.errors', 'drift of amount'].map((name) => ({ name })),
    });
    // A gate is not part of training, so the same version passes the usual one.
    const { models } = await project.ask('pipeline/run');
    expect(models).toMatchObject([{ version: 1, trained: false, production: 1 }]);
  });

  test('works on in a copy of the folder, once the original is gone', async () => {
    const [original, copy] = [await afterRun(), scratchProject({})];
    cpSync(original.folder, copy.folder, { recursive: true });
    rmSync(original.folder, { recursive: true });
    expect(built(await copy.ask('pipeline/run'))).toEqual([]);
    expect(await copy.ask('models/validate', { model: 'amount' })).toMatchObject({ passed: true });
  });
});

describe('single steps', () => {
  test('build leaves out what needs scores, and refuses it when it is named', async () => {
    const project = scratchProject(LOANS);
    const result = await project.ask('tables/build');
    expect(built(result)).toEqual(['bronze.loans', 'silver.loans']);
    expect(result.waiting).toEqual([{ name: 'gold.errors', model: 'amount' }]);
    await expect(project.ask('tables/build', { tables: ['gold.errors'] })).rejects.toThrow(
      'medallion score amount',
    );
  });

  test('train builds what was never built, and only warns of what is stale', async () => {
    const project = scratchProject(LOANS);
    expect((await project.ask('models/train', { model: 'amount' })).version).toBe(1);
    project.write({ 'data/3.csv': loansCsv(3) });
    await project.ask('models/train', { model: 'amount' });
    expect(project.warnings).toContainEqual(expect.stringContaining('silver.loans is out of date'));
    expect(await project.sql('SELECT count(*) AS n FROM silver.loans')).toEqual([{ n: 800 }]);
  });

  test('vacuum keeps the version that a model was trained on', async () => {
    const project = await afterRun();
    for (const month of [3, 4]) {
      project.write({ [`data/${month}.csv`]: loansCsv(month) });
      // An append would leave no file for the vacuum.
      await project.ask('tables/build', { force: true });
    }
    const vacuum = await project.ask('tables/vacuum', { table: 'silver.loans', retain_hours: 0 });
    expect(vacuum).toMatchObject({ kept_versions: [0], files: [expect.any(String)] });
    expect(await project.ask('models/validate', { model: 'amount' })).toMatchObject({
      passed: true,
    });
    await expect(project.sql('FROM silver.loans VERSION AS OF 1')).rejects.toThrow(/vacuum/i);
  });
});

describe('scores', () => {
  const rescore = async (project, where) => {
    await project.ask('models/train', { model: 'amount' });
    await project.ask('models/promote', { model: 'amount' });
    await project.ask('models/score', { model: 'amount', where });
    const groups = await project.sql(
      'SELECT model_version, count(*) AS n FROM gold.scores GROUP BY 1 ORDER BY 1',
    );
    return groups.map(({ n }) => n);
  };

  test('replace just their rows of a period', async () => {
    const project = await afterRun();
    expect(await rescore(project, 'month = 2 AND id % 4 = 0')).toEqual([700, 100]);
    const [row] = await project.sql('FROM gold.scores WHERE month = 1 LIMIT 1');
    expect(Object.keys(row).join()).toBe(
      'id,month,prediction,actual,error,model_name,model_version,scored_at',
    );
  });

  test('with no period replace by key', async () => {
    const project = await afterRun((p) => p.replace(YAML, 'period: month, ', ''));
    expect(await rescore(project, 'month = 2 AND id % 4 = 0')).toEqual([700, 100]);
  });

  test('with neither replace all, and warn that they cannot be joined', async () => {
    const project = await afterRun((p) => {
      p.replace(YAML, 'period: month, ', '');
      p.replace(YAML, 'key: [id]\n    exclude: [month]', 'exclude: [id, month]');
      p.write({ 'sql/errors.sql': 'FROM gold.scores' });
    });
    expect(await rescore(project, 'month = 2 AND id % 4 = 0')).toEqual([100]);
    expect(project.warnings).toContainEqual(expect.stringContaining('amount has no key'));
  });

  test('of no rows, or of a retyped column, leave the table as it was', async () => {
    const project = await afterRun();
    const score = (where?) => project.ask('models/score', { model: 'amount', where });
    await expect(score('month = 9')).rejects.toThrow('No row of silver.loans');
    project.replace(YAML, 'income, city', 'income, length(city) AS city');
    await project.ask('tables/build');
    await expect(score()).rejects.toThrow('city');
    expect(await project.ask('tables/history', { table: 'gold.scores' })).toHaveLength(1);
  });
});

test('drift is judged by period, and a period with too few rows gets no colour', async () => {
  const project = await afterRun((p) =>
    p.write({
      'data/3.csv': loansCsv(3, { shift: 15 }),
      'data/10.csv': loansCsv(10, { rows: 20 }),
    }),
  );
  const report = await project.ask('models/drift', { model: 'amount' });
  expect(report.periods.map(({ period, status }) => [period, status])).toEqual([
    ['2', 'GREEN'],
    ['3', 'RED'],
    ['10', null],
  ]);
  expect(report.features.map(({ name, status }) => [name, status])).toEqual([
    ['income', 'RED'],
    ['city', 'GREEN'],
  ]);
  expect(await project.ask('drift/latest', { model: 'amount' })).toEqual(report);
  await expect(
    project.ask('models/drift', { model: 'amount', where: 'month = 10' }),
  ).rejects.toThrow('Too few rows');
});

test('a period that is also a feature is not itself drift', async () => {
  const project = await afterRun((p) => {
    p.write({ 'data/3.csv': loansCsv(3) });
    p.replace(YAML, 'month = 1', 'month < 3');
    p.replace(YAML, 'exclude: [month]', 'exclude: []');
  });
  const { periods } = await project.ask('drift/latest', { model: 'amount' });
  // It learned from most of month 2, which leaves too few rows to judge.
  expect(periods.map(({ status }) => status)).toEqual([null, 'GREEN']);
});
