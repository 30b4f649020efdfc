import path from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { serveForTerminal } from '../../src/engine/serve.ts';
import { scratchProject } from '../support/engine.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { customers, FEATURES } from '../training/workshop.ts';

const ROWS = `
  SELECT * REPLACE (y + hour(seen) / 8 + coalesce(visits, 9) / 3 + (id % 40 < 9)::INT AS y),
         churn = 'yes' AS gone, 3 + (y > 4)::INT + (y > 6)::INT AS size
  FROM (SELECT *, TIMESTAMPTZ '1969-12-01 00:00:00.25+00' + to_minutes(id * 437) AS seen,
               nullif(id % 5, 0) AS visits, id % 11 AS whole, 'b' || id % 40 AS branch
        FROM (${customers(900)}))`;

/** Missing values of every type, a category that training never saw, and an infinity. */
const NEW_ROWS = `
  SELECT * REPLACE (
    CASE id WHEN 0 THEN NULL WHEN 1 THEN 'Natal' ELSE city END AS city,
    if(id = 2, NULL, member) AS member, if(id = 3, NULL, day) AS day,
    if(id = 4, NULL, seen) AS seen, if(id = 5, NULL, price) AS price,
    if(id = 6, 'inf', x) AS x, if(id = 7, 'new', branch) AS branch)
  FROM gold.rows WHERE id < 150`;

const LEARNERS = {
  linear: {},
  decision_tree: { max_depth: 6 },
  random_forest: { n_estimators: 4 },
  gradient_boosting: { n_estimators: 8 },
};
const TARGETS = { linear: ['y', 'churn', 'tier'], others: ['y', 'gone', 'size'] };

const MODELS = Object.entries(LEARNERS).flatMap(([learner, params]) =>
  (TARGETS[learner] ?? TARGETS.others).map((target) => ({
    name: `${learner}_${target}`,
    settings: {
      table: 'gold.rows',
      task: target === 'y' ? 'regression' : 'classification',
      target,
      key: ['id'],
      features: [...FEATURES, 'seen', 'visits', 'whole', 'branch'],
      learners: { [learner]: params },
      score: { table: 'gold.fresh' },
    },
  })),
);

const DECIDED = { threshold: 'f1', calibrate: true, refit: true };
MODELS.push(
  ...MODELS.filter(({ name }) => /linear_churn|boosting_gone|forest_gone/.test(name)).map(
    ({ name, settings }) => ({ name: `${name}_decided`, settings: { ...settings, ...DECIDED } }),
  ),
);

const nearly = (row) =>
  Object.fromEntries(
    Object.entries(row).map(([name, v]) => [
      name,
      typeof v === 'number' ? expect.closeTo(v, 9) : v,
    ]),
  );

describeWith([PYTHON], 'exported models', () => {
  test('give our predictions in MLflow and LightGBM, from raw columns', async () => {
    const project = scratchProject({
      'medallion.yaml': stringify({
        name: 'exports',
        tables: { 'gold.rows': { sql: ROWS }, 'gold.fresh': { sql: NEW_ROWS } },
        models: Object.fromEntries(MODELS.map(({ name, settings }) => [name, settings])),
      }),
    });
    await project.ask('tables/build');
    const cases = [];
    for (const { name: model } of MODELS) {
      await project.ask('models/train', { model });
      await project.ask('models/score', { model, version: 1 });
      const exported = async (format) => {
        const folder = path.join(project.folder, format, model);
        return (await project.ask('models/export', { model, version: 1, format, folder })).folder;
      };
      const isCalibratedForest = model === 'random_forest_gone_decided';
      if (isCalibratedForest) await expect(exported('lightgbm')).rejects.toThrow('"calibrate"');
      cases.push(
        model.startsWith('linear') || isCalibratedForest
          ? { uri: `models:/${model}/Staging` }
          : { uri: await exported('mlflow'), trees: await exported('lightgbm') },
      );
    }

    await using server = await serveForTerminal(project.folder, { port: 0, overrides: {} });
    const parquet = path.join(project.folder, 'fresh.parquet');
    await project.ask('tables/export', { rows: 'FROM gold.fresh', file: parquet });
    const answers = await askPeer(
      'exported_model.py',
      { cases, parquet, records: await project.sql('FROM gold.fresh') },
      { MLFLOW_TRACKING_URI: server.url, MLFLOW_TRACKING_TOKEN: server.token },
    );

    for (const [index, { name }] of MODELS.entries()) {
      const { predicted, lightgbm, none, missing, retyped } = answers[index];
      const ours = await project.sql(
        `SELECT COLUMNS('^(prediction|probability)$') FROM gold.${name}_scores ORDER BY id`,
      );
      for (const [form, theirs] of Object.entries(predicted)) {
        expect(theirs, `${name} from ${form}`).toEqual(
          ours.slice(0, form === 'alone' ? 8 : 150).map(nearly),
        );
      }
      expect([none, missing, retyped]).toEqual([
        0,
        expect.stringContaining("missing inputs ['x']"),
        expect.stringContaining('"city" does not fit'),
      ]);
      if (!lightgbm) continue;
      expect(
        lightgbm.map((it) => (Array.isArray(it) ? 3 + it.indexOf(Math.max(...it)) : it)),
        `${name} in LightGBM`,
      ).toEqual(ours.map((row) => expect.closeTo(row.probability ?? row.prediction, 9)));
    }
  });
});
