import { cpSync, readFileSync, renameSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { beforeAll, describe, expect, test } from 'vitest';
import { isInstalled } from '../../scripts/lib/cache.ts';
import { MLFLOW_2_FOLDER } from '../../scripts/lib/python.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { getExperiment } from '../../src/tracking/experiments.ts';
import { getLoggedModel } from '../../src/tracking/logged-models.ts';
import { getRun } from '../../src/tracking/read-runs.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { EMPTY, fingerprint } from './support.ts';

const MLFLOW_2 = { name: 'MLflow 2', available: isInstalled(MLFLOW_2_FOLDER) };
const SPELLED = {
  nan: NaN,
  inf: Infinity,
  '-inf': -Infinity,
  '1.7976931348623157e+308': Infinity,
  '-1.7976931348623157e+308': -Infinity,
};

describeWith([PYTHON, MLFLOW_2], 'stores that MLflow wrote, and that were then moved', () => {
  const root = scratchFolder();
  const written = {};

  beforeAll(async () => {
    const write = async (release, env) => {
      const [files, database] = ['mlruns', 'mlflow.db'].map((kind) =>
        path.join(root, 'old', release, kind),
      );
      [written[`${release}/mlruns`], written[`${release}/mlflow.db`]] = await askPeer(
        'mlflow_stores.py',
        [
          { folder: files, uri: path.join(files, 'mlruns') },
          { folder: database, uri: `sqlite:///${path.join(database, 'mlflow.db')}` },
        ],
        env,
      );
    };
    await Promise.all([write('3', {}), write('2', { PYTHONPATH: MLFLOW_2_FOLDER })]);
    renameSync(path.join(root, 'old'), path.join(root, 'new'));
  });

  describe.each(['3/mlruns', '3/mlflow.db', '2/mlruns', '2/mlflow.db'])('%s', (which) => {
    const folder = path.join(root, 'new', which);
    const project = scratchProject(EMPTY);
    const isThree = which.startsWith('3');

    test('is imported as MLflow reads it, and is left as it was', async () => {
      const before = fingerprint(folder);
      expect(await project.ask('exchange/import', { path: folder })).toMatchObject({
        ...{ experiments: 2, runs: 4, logged_models: Number(isThree), versions: 2 },
        warnings: expect.arrayContaining(['Left out 1 deleted version of "price".']),
      });
      expect(fingerprint(folder)).toEqual(before);

      using open = new OpenProject(project.folder);
      const { tracking } = open;
      expect(written[which]).toHaveLength(4);
      for (const { history, experiment, params, tags, ...info } of written[which]) {
        const run = tracking.run(info.run_id);
        expect(run).toMatchObject(info);
        expect([run.params, run.tags]).toEqual([params, tags]);
        expect(getExperiment(tracking.database, run.experiment_id).name).toBe(experiment);
        const points = Object.entries<any>(history).map(([key, each]) => [
          key,
          each
            .map(([step, timestamp, text]) => ({
              step,
              timestamp,
              value: SPELLED[text] ?? Number(text),
            }))
            .sort((a, b) => a.step - b.step),
        ]);
        expect(tracking.metricHistory(info.run_id)).toEqual(new Map(points as any));
      }
      const deleted = tracking.search({ view: 'DELETED_ONLY' });
      expect(deleted.map(({ name }) => name).sort()).toEqual(['forgotten', 'mistake']);
      expect(tracking.experiments()).toMatchObject([{ name: 'preços', runs: 2 }]);
    });

    test('with its datasets, files, logged models and registry', async () => {
      using open = new OpenProject(project.folder);
      const { database } = open.tracking;
      const [child, parent] = open.tracking.search({}).map(({ run_id }) => run_id);
      expect(getRun(database, parent).inputs!.dataset_inputs).toEqual([
        {
          dataset: {
            name: 'casas',
            digest: '12e45678',
            source_type: 'local',
            source: '{"uri": "casas.csv"}',
            schema: '{"a": 1}',
          },
          tags: [{ key: 'mlflow.data.context', value: 'train' }],
        },
      ]);
      expect(String(await open.runs.readArtifact(parent, 'notes/100% certo.txt'))).toBe(
        'relatório',
      );
      const logged = getRun(database, child).outputs!.model_outputs!.map(({ model_id, step }) => ({
        step,
        ...getLoggedModel(database, model_id),
      }));
      const tree = {
        step: 2,
        info: {
          name: 'tree',
          status: 'LOGGED_MODEL_READY',
          tags: [{ key: 'kind', value: 'small' }],
        },
        data: {
          params: [{ key: 'depth', value: '3' }],
          metrics: [{ key: 'f1', value: 0.5, dataset_digest: '12e45678' }],
        },
      };
      expect(logged).toMatchObject(isThree ? [tree] : []);

      const [price] = open.registry.models();
      expect(price).toMatchObject({
        ...{ name: 'price', description: 'Preço de casas', tags: { owner: 'Zoë' } },
        versions: [
          {
            version: 1,
            stage: 'Production',
            description: '1.0',
            tags: { checked: 'yes' },
            source: `runs:/${parent}/model`,
          },
          { version: 3, stage: 'None', aliases: ['challenger'] },
        ],
      });
      expect(
        price.versions.map((it) =>
          readFileSync(path.join(open.registry.modelFolder(it), 'MLmodel'), 'utf8'),
        ),
      ).toEqual(['flavors: {}\n', isThree ? 'flavors: {logged: {}}\n' : 'flavors: {}\n']);
    });

    test('and a second time adds nothing', async () => {
      const state = async () => [
        await project.ask('runs/search'),
        await project.ask('models/list'),
      ];
      const before = await state();
      expect(await project.ask('exchange/import', { path: folder })).toMatchObject({
        ...{ experiments: 0, runs: 0, logged_models: 0, versions: 0, files: 0, known_runs: 4 },
      });
      expect(await state()).toEqual(before);
    });
  });

  test.each([
    'C:\\Users\\Zoë\\My Work\\mlruns',
    'file:///C:/Users/Zo%C3%AB/My%20Work/mlruns',
    'mlflow-artifacts:',
  ])('a database that is in use, with artifacts under %s', async (prefix) => {
    const folder = scratchFolder();
    cpSync(path.join(root, 'new', '3', 'mlflow.db'), folder, { recursive: true });
    const live = new Database(path.join(folder, 'mlflow.db'));
    // These changes are only in the write-ahead log for as long as it stays open.
    live.pragma('journal_mode = WAL');
    const old = path.join(root, 'old', '3', 'mlflow.db', 'mlruns');
    const slash = prefix.includes('\\') ? '\\' : '/';
    for (const place of [
      'runs.artifact_uri',
      'logged_models.artifact_location',
      'model_versions.source',
      'model_versions.storage_location',
    ]) {
      const [table, column] = place.split('.');
      live
        .prepare(
          `UPDATE ${table} SET ${column} = ? || replace(substr(${column}, ?), '/', ?) WHERE instr(${column}, ?) = 1`,
        )
        .run(prefix, old.length + 1, slash, old);
    }
    live.exec(
      "UPDATE runs SET user_id = 'in the log'; CREATE TABLE later (x); INSERT INTO later VALUES (1)",
    );
    const elsewhere = path.join(scratchFolder(), 'disk');
    renameSync(path.join(folder, 'mlruns'), elsewhere);
    const before = fingerprint(folder);

    const project = scratchProject(EMPTY);
    const first = await project.ask('exchange/import', { path: folder });
    expect(first.files).toBe(0);
    expect(first.warnings.join()).toMatch(
      /later \(1 row\).*No artifacts were found.*version 1 of "price" were not copied/,
    );
    expect(
      (await project.ask('exchange/import', { path: folder, artifacts: elsewhere })).files,
    ).toBe(3);
    expect(fingerprint(folder)).toEqual(before);
    live.close();

    using open = new OpenProject(project.folder);
    expect(open.tracking.search({})[0].user).toBe('in the log');
    for (const version of open.registry.versions('price')) {
      expect(
        readFileSync(path.join(open.registry.modelFolder(version), 'MLmodel'), 'utf8'),
      ).toContain('flavors');
    }
  });
});
