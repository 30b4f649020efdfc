import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { gitTags } from '../../src/tracking/git-state.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { medallion } from '../support/cli.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { loansCsv } from '../support/loans.ts';

const FILES = {
  'medallion.yaml': `name: loans
params: { least: 0 }
tables:
  bronze.loans: { source: data/*.csv }
  silver.loans: { sql: 'SELECT id, income, city, amount FROM bronze.loans' }
  silver.cities:
    sql: SELECT city, round(avg(amount)) AS usual FROM bronze.loans GROUP BY city
    key: [city]
models:
  amount:
    table: silver.loans
    where: income > \${least}
    lookups: [{ table: silver.cities }]
    task: regression
    target: amount
    key: [id]
    learners:
      linear: { l2: [0, 1] }
      boosted: { use: gradient_boosting, n_estimators: 10, subsample: 0.7, max_leaves: { min: 2, max: 20 } }
    search: { trials: 5, folds: 2 }
`,
  'data/1.csv': loansCsv(1),
};
const LEARNERS = /^ {4}learners:.*/ms;
const withLearners = (text) => ({
  ...FILES,
  'medallion.yaml': FILES['medallion.yaml'].replace(LEARNERS, text),
});

const git = (folder, ...args) =>
  execFileSync(
    'git',
    [
      '-C',
      folder,
      '-c',
      'user.name=A',
      '-c',
      'user.email=a@example.com',
      '-c',
      'commit.gpgsign=false',
      ...args,
    ],
    { encoding: 'utf8' },
  ).trim();

function commitAll(folder) {
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    ['commit', '-qm', 'Start'],
  ])
    git(folder, ...args);
  return git(folder, 'rev-parse', 'HEAD');
}

describe('after the tables and medallion.yaml have moved on', () => {
  const project = scratchProject(FILES);
  let original, commit;

  beforeAll(async () => {
    commit = commitAll(project.folder);
    original = await project.ask('models/train', { model: 'amount' }, { least: '40' });
    project.write({ 'data/2.csv': loansCsv(2, { shift: 30 }) });
    await project.ask('tables/build');
    project.write({ 'medallion.yaml': 'name: loans\ntables: {}\n' });
  });

  test('a run is made again with identical metrics, and registers nothing', async () => {
    const again = await project.ask('runs/reproduce', { run_id: original.best.run_id });
    expect(again).toMatchObject({
      original_run_id: original.parent_run_id,
      identical: true,
      differences: [],
    });
    expect(again.metrics).toEqual(original.best.metrics);

    const [then, now] = await project.ask('runs/get', {
      run_ids: [original.parent_run_id, again.run_id],
    });
    expect([now.params, now.inputs]).toEqual([
      then.params,
      { 'silver.loans': 0, 'silver.cities': 0 },
    ]);
    expect(now.tags).toMatchObject({
      'medallion.reproduces': then.run_id,
      'mlflow.source.git.dirty': 'true',
    });
    expect((await project.ask('models/list'))[0].versions).toHaveLength(1);
    expect(project.warnings).toEqual([]);
  });

  test('every run of the original names its commit', async () => {
    const runs = await project.ask('runs/search', {
      filter: `tags.mlflow.source.git.commit = '${commit}' AND tags.mlflow.source.git.dirty = 'false'`,
    });
    expect(runs).toHaveLength(1 + original.runs.length);
  });

  test('a metric that differs is shown, and is a refusal', async () => {
    {
      using tracking = TrackingStore.open(project.folder);
      tracking.log(original.runs[0].run_id, {
        metrics: [{ key: 'cv_rmse', value: 123, step: 99 }],
      });
    }
    const { code, stdout } = await medallion(project.folder, 'reproduce', original.parent_run_id);
    expect(stdout).toMatch(
      /^Not reproduced: 1 metric came out differently.*linear 1 +cv_rmse +123 /s,
    );
    expect(code).toBe(3);
  });

  test('settings from a newer release, and runs that have none, are refused', async () => {
    using tracking = TrackingStore.open(project.folder);
    const file = path.join(tracking.artifactFolder(original.parent_run_id), 'settings.json');
    writeFileSync(file, readFileSync(file, 'utf8').replace('"format":2', '"format":3'));
    await expect(project.ask('runs/reproduce', { run_id: original.parent_run_id })).rejects.toThrow(
      'newer Medallion',
    );
    const run_id = tracking.startRun({ experimentId: '0', name: 'script' });
    await expect(project.ask('runs/reproduce', { run_id })).rejects.toThrow('was not made by');
  });
});

test('default learners are recorded as they were chosen', async () => {
  const project = scratchProject(withLearners(''));
  const { parent_run_id: run_id } = await project.ask('models/train', { model: 'amount' });
  expect(await project.ask('runs/reproduce', { run_id })).toMatchObject({ identical: true });
});

test('a search that the clock ended makes the same trials again', async () => {
  const project = scratchProject(
    withLearners(
      '    learners: { linear: { l2: { min: 0, max: 9 } } }\n    search: { trials: 10000, max_seconds: 0.2 }\n',
    ),
  );
  const { parent_run_id, runs } = await project.ask('models/train', { model: 'amount' });
  const again = await project.ask('runs/reproduce', { run_id: parent_run_id });
  expect(again.identical).toBe(true);
  expect(await project.ask('runs/search', { parent: again.run_id })).toHaveLength(runs.length);
});

test('a version that is gone is an error, and a table that was made anew is a warning', async () => {
  const project = scratchProject(withLearners('    learners: { linear: {} }\n'));
  const { parent_run_id: run_id } = await project.ask('models/train', { model: 'amount' });
  project.write({ 'data/2.csv': loansCsv(2) });
  await project.ask('tables/build', { force: true });
  {
    // Vacuum spares whatever a registered version was trained on.
    using tracking = TrackingStore.open(project.folder);
    tracking.database.run('DELETE FROM model_versions');
  }
  await project.ask('tables/vacuum', { table: 'silver.loans', retain_hours: 0 });
  const reproduce = () => project.ask('runs/reproduce', { run_id });
  await expect(reproduce()).rejects.toThrow(
    'version 0 of silver.loans, whose files have been vacuumed',
  );

  rmSync(path.join(project.folder, 'lakehouse', 'silver'), { recursive: true });
  await expect(reproduce()).rejects.toThrow('that table no longer exists');
  expect(await project.ask('runs/search', { parent: null })).toHaveLength(1);

  await project.ask('tables/build');
  expect((await reproduce()).identical).toBe(false);
  expect(project.warnings.join()).toContain('silver.loans was made anew since the run');
});

describe('git', () => {
  afterEach(() => vi.unstubAllEnvs());

  test('gives no tags without a checkout, a commit or the program', async () => {
    const folder = scratchFolder({ 'a.txt': '' });
    expect(await gitTags(folder)).toEqual({});
    git(folder, 'init', '-q');
    expect(await gitTags(folder)).toEqual({});
    commitAll(folder);
    vi.stubEnv('PATH', folder);
    expect(await gitTags(folder)).toEqual({});
  });
});
