import { symlinkSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { OpenProject } from '../../src/engine/open-project.ts';
import { ownPath } from '../../src/exchange/import/addresses.ts';
import { insertVersion } from '../../src/registry/model-versions.ts';
import { getRun } from '../../src/tracking/read-runs.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';
import { experiment, run, version } from './mlruns.ts';
import { EMPTY } from './support.ts';

const MODEL = { files: { 'artifacts/model/MLmodel': 'flavors: {}' } };

function importing(files, settings: Record<string, string> = EMPTY) {
  const store = scratchFolder({ ...experiment(1, 'theirs'), ...files });
  const project = scratchProject(settings);
  const again = () => project.ask('exchange/import', { path: store });
  return { store, again, open: () => new OpenProject(project.folder) };
}

test('what is damaged is named, and keeps nothing else out', async () => {
  const { again, open } = importing({
    ...run('good', {
      files: {
        'metrics/loss': '1 0.5 0\r\n2 oops 1\r\n3 nan 2 casas d1\r\n4 ',
        'params/.DS_Store': 'x',
        'artifacts/a': '',
      },
    }),
    ...run('torn', { files: { 'meta.yaml': 'status: [' } }),
    'mlruns/1/headless/params/a': '1',
    'mlruns/1/traces/tr-1/trace_info.yaml': '',
    'mlruns/2/meta.yaml': '',
  });
  const { runs, warnings } = await again();
  expect(runs).toBe(1);
  expect(warnings).toEqual([
    'Left out 1 trace of "theirs": a project keeps no traces.',
    expect.stringMatching(/^Left out 2: .*meta.yaml is damaged/),
    expect.stringMatching(/^Left out 2 damaged .*"loss"/),
    expect.stringMatching(/^Left out run headless: .*meta.yaml is missing/),
    expect.stringMatching(/^Left out run torn: .*meta.yaml is damaged/),
  ]);
  using project = open();
  expect(project.tracking.run('good').params).toEqual({});
  expect(project.tracking.metricHistory('good').get('loss')).toEqual([
    { timestamp: 1, value: 0.5, step: 0 },
    { timestamp: 3, value: NaN, step: 2 },
  ]);
});

test('a store that has moved on adds what is new, and what was done here stays', async () => {
  const { store, again, open } = importing({
    ...run('a', { status: 1, files: { ...MODEL.files, 'metrics/loss': '1 0.5 0\n' } }),
    ...version('price', 1, 'a'),
  });
  await again();
  using project = open();
  await project.runs.rename('a', 'renamed');
  insertVersion(project.tracking.database, { name: 'price', source: 'runs:/a/model' });
  writeFiles(store, {
    ...run('a', { files: { 'metrics/loss': '1 0.5 0\n2 0.25 1\n', 'params/late': '1' } }),
    ...version('price', 1, 'a', 'Production'),
    ...version('price', 2, 'a', 'Staging'),
    'mlruns/models/price/aliases/best': '2',
  });

  expect(await again()).toMatchObject({
    ...{ runs: 0, known_runs: 1, versions: 1 },
    warnings: [
      'The stage or aliases of version 1 of "price" differ here, and stay so.',
      'The number of version 2 of "price" is taken, so it is 3 here.',
    ],
  });
  expect(project.tracking.run('a')).toMatchObject({
    name: 'renamed',
    status: 'FINISHED',
    params: { late: '1' },
    metrics: { loss: 0.25 },
  });
  expect((await again()).versions).toBe(0);
  expect(
    project.registry.versions('price').map(({ stage, aliases }) => [stage, ...aliases]),
  ).toEqual([['None'], ['None'], ['Staging', 'best']]);
});

test('a namesake experiment is joined, and a declared model never is', async () => {
  const { again, open } = importing(
    { ...run('a', MODEL), ...version('amount', 1, 'a', 'Production') },
    LOANS,
  );
  using project = open();
  const experiment_id = project.tracking.experimentId('theirs');
  expect((await again()).warnings).toEqual([
    'The project has an experiment "theirs" too, so its runs join it.',
    'The model "amount" has a namesake in the project, so it is "amount-imported" here.',
  ]);
  expect(project.tracking.run('a').experiment_id).toBe(experiment_id);
  expect(project.registry.production('amount')).toBeUndefined();
});

test("only a run's own folder is copied, and no link is followed", async () => {
  const outside = scratchFolder({ 'private/notes.txt': 'mine', 'kept/artifacts/a.txt': 'theirs' });
  const { store, again, open } = importing({
    ...run('stray', { uri: path.join(outside, 'private') }),
    ...run('kept', { uri: path.join(outside, 'kept', 'artifacts') }),
    ...run('linked', MODEL),
    ...run('cloud', { uri: 's3://bucket/1/cloud/artifacts' }),
  });
  symlinkSync(
    path.join(outside, 'private'),
    path.join(store, 'mlruns/1/linked/artifacts/link'),
    'junction',
  );
  const { files, warnings } = await again();
  expect(files).toBe(2);
  expect(warnings.join()).toMatch(
    /is a link.*stay where they are, as at s3:.*No artifacts were found for 1 run/,
  );
  using project = open();
  expect(await project.runs.listArtifacts('stray')).toEqual([]);
  expect(await project.runs.listArtifacts('kept')).toMatchObject([{ path: 'a.txt' }]);
  expect(getRun(project.tracking.database, 'cloud').info.artifact_uri).toMatch(/^s3:/);
});

test("an address is this machine's only in this machine's form, and never a share", () => {
  const addresses = [
    '/a/b%20c',
    'file:///C:/a%20b',
    'C:\\a',
    '\\\\host\\a',
    '//host/a',
    'file://host/a',
  ];
  const on = (platform) => addresses.flatMap((address) => ownPath(address, platform) ?? []);
  expect(on('linux')).toEqual(['/a/b%20c', '/C:/a b']);
  expect(on('win32')).toEqual(['C:/a b', 'C:\\a']);
});

test.each([
  ['absent', 'There is nothing at'],
  ['notes.txt', 'is not a SQLite database'],
  ['other.db', "not one of MLflow's"],
  ['artifacts', 'name the mlflow.db that goes with it'],
  ['.', 'holds both mlflow.db and mlruns'],
])('%s is refused', async (name, words) => {
  const folder = scratchFolder({
    ...experiment(1, 'a'),
    'mlflow.db': '',
    'notes.txt': 'x'.repeat(200),
    'artifacts/1/a/artifacts/f': '',
  });
  new Database(path.join(folder, 'other.db')).exec('CREATE TABLE t (x)').close();
  await expect(
    scratchProject(EMPTY).ask('exchange/import', { path: path.join(folder, name) }),
  ).rejects.toThrow(words);
});
