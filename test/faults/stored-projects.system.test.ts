import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { storedAnswers } from '../../scripts/lib/stored-project.ts';
import { installedPath } from '../../src/core/installation.ts';
import { loansFile } from './bank.ts';
import { copyOf } from './support.ts';

const FIXTURES = installedPath('test', 'fixtures');
const RELEASES = readdirSync(FIXTURES).filter((name) => /^\d/.test(name));

const answersOf = (release: string) =>
  JSON.parse(readFileSync(path.join(FIXTURES, release, 'answers.json'), 'utf8'));

/** Another processor may round the last digits otherwise. */
function nearly(value) {
  if (typeof value === 'number') return expect.closeTo(value, 9);
  if (Array.isArray(value)) return value.map(nearly);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, nearly(each)]));
}

describe.for(RELEASES)('a project that release %s stored', (release) => {
  const recorded = answersOf(release);
  const project = copyOf(path.join(FIXTURES, release, 'project'));

  test('has all its tables, versions, runs, models, reports and alerts', async () => {
    expect(await storedAnswers(project.folder)).toMatchObject(recorded);
    expect(recorded.alerts).not.toEqual([]);
  });

  test('is up to date', async () => {
    const { tables, models, scores, drift } = await project.ask('pipeline/run');
    expect([...tables, ...scores, ...drift].map(({ skipped }) => skipped)).toEqual(
      Array(5).fill(true),
    );
    expect(models.map(({ trained }) => trained)).toEqual([false, false]);
  });

  test.for(['risk', 'income'])('validates, scores and exports %s as it did', async (model) => {
    const { version, metrics } = recorded.models[model].versions.at(-1);
    const validation = await project.ask('models/validate', { model, version });
    expect(validation.checks[0]).toMatchObject({
      name: 'stored model reproduces its run',
      status: 'PASS',
    });
    // A later release may measure more than the run logged.
    const logged = Object.entries(metrics).filter(
      ([name]) => !/^(train_|valid_|baseline_|cv_|threshold$)/.test(name),
    );
    expect(validation.metrics).toMatchObject(nearly(Object.fromEntries(logged)));

    const scores = () =>
      project.sql(`SELECT * EXCLUDE scored_at FROM gold.${model}_scores ORDER BY id`);
    const stored = await scores();
    await project.ask('models/score', { model });
    expect(await scores()).toMatchObject(nearly(stored));

    const folder = path.join(project.folder, model);
    await project.ask('models/export', { model, format: 'mlflow', folder });
    expect(readdirSync(folder)).toEqual(expect.arrayContaining(['MLmodel', 'code', 'model.json']));
  });

  // The baseline of 0.1.0 is corrected, which has a test of its own below.
  if (release !== '0.1.0')
    test('finds the same drift against its baseline', async () => {
      const { status, score, features } = recorded.models.risk.drift;
      expect(await project.ask('models/drift', { model: 'risk' })).toMatchObject(
        nearly({ status, score, features }),
      );
    });

  test('reproduces a run, rolls back, and takes in new rows', async () => {
    const { run_id, metrics } = recorded.models.income.versions[0];
    expect(await project.ask('runs/reproduce', { run_id })).toMatchObject({
      identical: true,
      metrics: nearly({ rmse: metrics.rmse }),
    });
    expect(await project.ask('models/rollback', { model: 'risk' })).toMatchObject({ version: 1 });
    project.write({ 'data/3.csv': loansFile(3) });
    const { tables, models } = await project.ask('pipeline/run');
    expect(tables[0]).toMatchObject({ name: 'bronze.loans', version: 2, rows: 450 });
    expect(models.map(({ name, production }) => `${name} ${production}`).sort()).toEqual([
      'income 2',
      'risk 3',
    ]);
  });
});

describe('an upgrade from release 0.1.0', () => {
  const upgraded = () => copyOf(path.join(FIXTURES, '0.1.0', 'project'));

  test('corrects its drift baseline at the next check, from the rows that it held out', async () => {
    const project = upgraded();
    const before = answersOf('0.1.0').models.risk.drift;
    const report = await project.ask('models/drift', { model: 'risk' });
    expect(report).toMatchObject({
      // Its RED came from rows that it had learned from. The few others cannot show a change.
      status: 'GREEN',
      training_rows: before.training_rows,
      test_rows: 59,
      estimate: { auc: expect.any(Number) },
    });
    expect(report.rows + report.learned_rows).toBe(before.rows);
    const expected = ({ bins }) => bins.map((bin) => bin.expected);
    expect(expected(report.score)).not.toEqual(expected(before.score));
    for (const feature of before.features) {
      const now = report.features.find(({ name }) => name === feature.name);
      expect(expected(now)).toEqual(nearly(expected(feature)));
    }
  });

  test('merges new rows into its table, with the result of a full build', async () => {
    const project = upgraded();
    project.write({ 'data/3.csv': loansFile(3), 'data/again.csv': loansFile(1) });
    async function built(force: boolean) {
      const { tables } = await project.ask('tables/build', { tables: ['bronze.loans'], force });
      const [{ medallion }] = await project.ask('tables/history', { table: 'bronze.loans' });
      const rows = await project.sql('FROM bronze.loans ORDER BY id');
      return {
        mode: tables[0].mode,
        rows,
        counts: [medallion.input_rows, medallion.duplicate_rows],
      };
    }
    const merged = await built(false);
    expect(merged.mode).toBe('merge');
    expect(await built(true)).toEqual({ ...merged, mode: 'full' });
    const lineage = await project.ask('project/lineage');
    expect(lineage.find(({ id }) => id === 'bronze.loans').built).toMatchObject({
      mode: 'full',
      reason: 'the build was forced',
    });
  });

  test('does not promote a version whose gate could not pass before', async () => {
    const project = upgraded();
    await project.ask('models/rollback', { model: 'risk' });
    await project.ask('models/edit', { model: 'risk', version: 2, stage: 'Staging' });
    project.replace('medallion.yaml', 'auc >= 0.6', 'pr_auc >= 0.1');
    const { models } = await project.ask('pipeline/run', { only: ['model risk'] });
    expect(models).toMatchObject([{ trained: false, validation: { passed: true }, production: 1 }]);
    expect(project.warnings.join()).toContain('stays in Staging');
    expect(await project.ask('models/promote', { model: 'risk' })).toMatchObject({
      promoted: true,
    });
  });

  test('says that a version keeps its risk bands', async () => {
    const project = upgraded();
    await project.ask('models/score', { model: 'risk', into: 'gold.again' });
    expect(project.warnings.join()).toContain('keeps the risk bands');
  });
});
