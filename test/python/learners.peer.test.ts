import { readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, it, vi } from 'vitest';
import { PEER_PYTHON } from '../../scripts/lib/python.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { PYTHON, describeWith } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import {
  AMOUNT,
  CHURN,
  TIER,
  expectAdditive,
  pythonProject,
  servedProbability,
} from './support.ts';

const use = (name: string, params = {}) => ({ use: `python:${name}`, ...params });

const OWN_CODE = {
  'ours/__init__.py': '',
  'ours/weights.py': 'SLOPE = 3\n',
  'ours/rule.py': `
import os
from .weights import SLOPE
print("importing")

class Rule:
    def __init__(self, shift=0):
        self.shift = shift

    def fit(self, X, y):
        os.write(1, b"\\x00medallion\\x00 not a message\\n")
        self.offset = (y - SLOPE * X["x"] - 2 * X["city=Roma"]).mean() + self.shift

    def predict(self, X):
        print("predicting")
        return SLOPE * X["x"] + 2 * X["city=Roma"] + self.offset
`,
};

describeWith([PYTHON], 'python: learners', () => {
  beforeAll(() => void vi.stubEnv('MEDALLION_PYTHON', PEER_PYTHON));

  it('take a group, a threshold, a calibration and a refit', async () => {
    const learners = {
      lgbm: use('lightgbm.LGBMClassifier', {
        n_estimators: 10,
        n_jobs: 1,
        class_weight: { yes: 8 },
      }),
    };
    const decided = {
      split: { group: 'day' },
      threshold: { recall: 0.9 },
      calibrate: true,
      refit: true,
    };
    const project = pythonProject({ m: { ...CHURN, learners, ...decided } });
    const ask = (method, params = {}) => project.ask(`models/${method}`, { model: 'm', ...params });
    const { best } = await ask('train');
    expect(await ask('promote')).toMatchObject({
      promoted: true,
      metrics: { recall: best.metrics.recall },
    });
    await ask('score');
    const [found] = await project.sql(
      `SELECT avg(probability) - avg((actual = 'yes')::INT) AS bias, min(probability) FILTER (id = 0) AS first,
              bool_and((prediction = 'yes') = (probability > ${best.metrics.threshold})) AS agrees FROM gold.m_scores`,
    );
    expect(found).toMatchObject({ bias: expect.closeTo(0, 1), agrees: true });
    expect(await servedProbability(project, 'm')).toBeCloseTo(found.first, 9);
    expectAdditive(await ask('explain', { rows: 10 }), 6);
  });

  it('compete with built-in learners, and repeat themselves', async () => {
    const rounds = { n_estimators: 20 };
    const learners = {
      decision_tree: { max_depth: 1 },
      lgbm: use('lightgbm.LGBMClassifier', { ...rounds, n_jobs: 1, reg_alpha: { min: 0, max: 5 } }),
      xgb: use('xgboost.XGBClassifier', { ...rounds, n_jobs: 1, max_depth: 2 }),
      boost: use('sklearn.ensemble.GradientBoostingClassifier', { ...rounds, max_features: 1 }),
      logistic: use('sklearn.linear_model.LogisticRegression', { class_weight: { yes: 2 } }),
      svm: use('sklearn.svm.LinearSVC'),
    };
    const project = pythonProject({ m: { ...CHURN, learners, search: { trials: 2, folds: 2 } } });
    const { runs, best, parent_run_id } = await project.ask('models/train', { model: 'm' });
    const run = (name: string) => runs.find((it) => it.learner === name && 'auc' in it.metrics);

    expect(['logistic', 'svm']).toContain(best.learner);
    expect(Number.isInteger(run('lgbm').params.reg_alpha)).toBe(false);
    for (const name of ['lgbm', 'xgb', 'boost', 'logistic', 'svm']) {
      const { auc, log_loss, baseline_log_loss } = run(name).metrics;
      expect(auc, name).toBeGreaterThan(0.8);
      expect(log_loss, name).toBeLessThan(0.8 * baseline_log_loss);
    }
    using open = new OpenProject(project.folder);
    for (const name of ['lgbm', 'xgb', 'boost']) {
      const { run_id } = run(name);
      expect(open.tracking.run(run_id).tags['medallion.python']).toContain(PEER_PYTHON);
      const curves = [
        ...(await open.runs.metricHistory(run_id, ['train_loss', 'valid_loss'])).values(),
      ];
      expect(
        curves.map((points) => points.length),
        name,
      ).toEqual([20, 20]);
      for (const points of curves) expect(points.at(-1)!.value).toBeLessThan(points[0]!.value);
    }
    for (const name of ['lgbm', 'xgb', 'boost', 'svm']) {
      const { importance } = await project.ask('runs/plots', { run_id: run(name).run_id });
      expect(
        importance
          .slice(0, 2)
          .map((it) => it.name)
          .sort(),
        name,
      ).toEqual(['city', 'x']);
    }

    const again = await project.ask('runs/reproduce', { run_id: parent_run_id });
    expect(again.differences).toEqual([]);
  });

  it('pass gates, and give the same numbers in scores, serving and an export', async () => {
    const learners = {
      lgbm: use('lightgbm.LGBMClassifier', {
        n_estimators: 300,
        early_stopping_rounds: 5,
        n_jobs: 1,
      }),
    };
    const steps = { gates: ['auc > 0.8'], promote: 'auto', score: {}, monitor: {} };
    const project = pythonProject({ m: { ...CHURN, learners, ...steps } });
    await project.ask('pipeline/run');
    const [{ versions }] = await project.ask('models/list');
    expect(versions[0].stage).toBe('Production');
    expect(versions[0].metrics.best_iteration).toBeLessThan(300);
    const drift = await project.ask('models/drift', { model: 'm', where: 'x > 0.7' });
    expect([drift.status, drift.features[0].name]).toEqual(['RED', 'x']);

    const explanation = await project.ask('models/explain', { model: 'm', rows: 40, class: 'no' });
    expect([explanation.scale, explanation.estimated]).toEqual(['log_odds', undefined]);
    expectAdditive(explanation, 9);

    const scores = await project.sql(
      'SELECT probability, prediction FROM gold.m_scores ORDER BY id',
    );
    const [rows, exported] = ['rows.parquet', 'out'].map((name) => path.join(project.folder, name));
    await project.ask('tables/export', {
      rows: { source: { query: 'FROM gold.rows ORDER BY id' } },
      file: rows,
    });
    await project.ask('models/export', { model: 'm', format: 'mlflow', folder: exported });
    expect(readFileSync(path.join(exported!, 'requirements.txt'), 'utf8')).toMatch(/^lightgbm==/m);
    const theirs = await askPeer('logged_models.py', { rows, exported });
    expect(theirs.probability).toEqual(scores.map((row) => row.probability));
    expect(theirs.prediction).toEqual(scores.map((row) => row.prediction));

    expect(await servedProbability(project, 'm')).toBe(scores[0].probability);
  });

  it("explain many classes with XGBoost's own contributions", async () => {
    const learners = {
      xgb: use('xgboost.XGBClassifier', { early_stopping_rounds: 3, n_jobs: 1 }),
    };
    const project = pythonProject({ m: { ...TIER, learners } });
    const { best } = await project.ask('models/train', { model: 'm' });
    expect(best.metrics.log_loss).toBeLessThan(0.8 * best.metrics.baseline_log_loss);
    expect((await project.ask('models/validate', { model: 'm' })).passed).toBe(true);

    const each = [];
    for (const name of ['high', 'low', 'mid']) {
      each.push(await project.ask('models/explain', { model: 'm', rows: 20, class: name }));
    }
    expect(each[0].scale).toBe('log_odds');
    each[0].rows.forEach(({ prediction }, row) => {
      const odds = each.map(({ rows }) => Math.exp(rows[row].output));
      expect(odds[0]! / (odds[0]! + odds[1]! + odds[2]!)).toBeCloseTo(prediction, 5);
    });
  });

  it("train a class from the project's folder, whatever it prints, and keep its code", async () => {
    const learners = { rule: use('ours.rule.Rule', { shift: [1, 0] }) };
    const project = pythonProject({ m: { ...AMOUNT, learners } }, OWN_CODE);
    const { best } = await project.ask('models/train', { model: 'm' });
    expect(best.params).toEqual({ shift: 0 });

    project.write({ 'ours/weights.py': 'SLOPE = -30\n' });
    expect((await project.ask('models/validate', { model: 'm' })).passed).toBe(true);
    const explanation = await project.ask('models/explain', { model: 'm', rows: 30 });
    expect(explanation.estimated).toBe(true);
    expectAdditive(explanation, 9);
    const { shap, values } = explanation.features.find(({ name }) => name === 'x');
    expect(shap[1] - shap[0]).toBeCloseTo(3 * (values[1] - values[0]), 9);

    // The edit is a reason to train again.
    await project.ask('pipeline/run');
    expect((await project.ask('models/list'))[0].versions).toHaveLength(2);
  });

  it('say what is wrong, and where', async () => {
    const project = pythonProject(
      {
        absent: { ...AMOUNT, learners: { a: use('catboost.CatBoostRegressor') } },
        misspelt: { ...AMOUNT, learners: { a: use('ours.rule.Rule', { shfit: 1 }) } },
        broken: { ...AMOUNT, learners: { a: use('ours.rule.Rule', { shift: 'one' }) } },
      },
      OWN_CODE,
    );
    const train = (model: string) => expect(project.ask('models/train', { model })).rejects;
    await train('absent').toThrow(/run: \S*python\S* -m pip install catboost$/);
    await train('misspelt').toThrow('has no parameter "shfit". Did you mean "shift"?');
    await train('broken').toMatchObject({
      location: { file: path.join(project.folder, 'ours', 'rule.py'), line: 12 },
    });
    vi.stubEnv('MEDALLION_PYTHON', path.join(project.folder, 'python'));
    await train('broken').toThrow(/was not found.*MEDALLION_PYTHON/);
  });
});
