import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { silentTask } from '../../src/core/task.ts';
import { RUN_TAGS } from '../../src/protocol/runs.ts';
import { FITTED_ON_TAG } from '../../src/protocol/training.ts';
import { localRuns } from '../../src/tracking/local-runs.ts';
import { readRunPlots } from '../../src/training/plots.ts';
import { evaluateModel } from '../../src/training/predict.ts';
import { loadModel } from '../../src/training/stored-model.ts';
import { FEATURES, customers, trained, workshop } from './workshop.ts';

const regression = { task: 'regression', target: 'y', key: 'id', features: FEATURES };
const binary = { ...regression, task: 'classification', target: 'churn' };
const multiclass = { ...binary, target: 'tier' };
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

describe('training', () => {
  it.each([
    ['regression', { ...regression, tolerance: 0.5 }, 'rmse'],
    ['binary', binary, 'log_loss'],
    ['multiclass', multiclass, 'log_loss'],
  ])('beats the baseline at %s, and the stored model repeats it', async (task, settings, loss) => {
    const { best, runs, model, rows, session, tracking, warnings, parent_run_id } = await trained(
      customers(600),
      settings,
    );
    expect(model.task).toBe(task);
    expect(warnings).toEqual([]);
    expect(runs.map((run) => run.learner)).toEqual([
      'linear',
      'decision_tree',
      'random_forest',
      'gradient_boosting',
    ]);
    expect(best.metrics[loss]).toBeLessThan(0.7 * best.metrics[`baseline_${loss}`]);

    const again = await evaluateModel(session, model, await rows('test'), silentTask());
    expect(Object.keys(again).length).toBeGreaterThan(3);
    for (const [name, value] of Object.entries(again))
      expect(best.metrics[name]).toBeCloseTo(value, 12);
    expect(tracking.run(parent_run_id).metrics).toEqual(best.metrics);
    for (const run of runs) {
      expect(tracking.run(run.run_id)).toMatchObject({
        status: 'FINISHED',
        parent_run_id,
        inputs: { 'gold.rows': 0 },
        metrics: run.metrics,
      });
      expect((await readRunPlots(localRuns(tracking), run.run_id)).rows).toBe(120);
    }
  });

  it('fits a lone candidate once, with its curve and its resolved parameters', async () => {
    const learners = { gradient_boosting: { n_estimators: 12 } };
    const { best, tracking } = await trained(customers(300), { ...binary, learners });
    const run = tracking.run(best.run_id);
    expect(Object.keys(run.metrics).filter((name) => /^(valid|cv)_/.test(name))).toEqual([]);
    expect(run.params).toMatchObject({ n_estimators: '12', max_leaves: '31', max_depth: 'null' });
    expect(run.tags).toMatchObject({
      [RUN_TAGS.best]: 'true',
      [FITTED_ON_TAG]: 'all 240 training rows',
    });
    const curve = tracking.metricHistory(best.run_id).get('train_loss');
    expect(curve.map((point) => point.step)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
    expect(curve.at(-1).value).toBeCloseTo(run.metrics.train_log_loss, 5);
  });

  it('picks the winner without the test rows, and fits only it again', async () => {
    // The test rows are turned upside down, so they favour the model that has learned least.
    const query = `SELECT * REPLACE (if(id >= 6000, 9 - y, y) AS y) FROM (${customers(6500)})`;
    const { best, runs, tracking } = await trained(query, {
      ...regression,
      split: { test_where: 'id >= 6000' },
      learners: { linear: {}, numb: { use: 'linear', l2: 100 } },
    });
    expect(best.learner).toBe('linear');
    expect(runs[1].metrics.rmse).toBeLessThan(best.metrics.rmse);
    expect(runs[1].metrics.valid_rmse).toBeGreaterThan(best.metrics.valid_rmse);
    expect(runs.map((run) => tracking.run(run.run_id).tags[FITTED_ON_TAG])).toEqual([
      'all 6,000 training rows',
      '4,800 of the 6,000 training rows',
    ]);
  });

  it('keeps as many rounds as early stopping found', async () => {
    const stops = { n_estimators: 400, early_stopping_rounds: 3, learning_rate: [0.4, 0.5] };
    const { best, model } = await trained(customers(400), {
      ...regression,
      learners: { gradient_boosting: stops },
    });
    expect(best.metrics.best_iteration).toBeLessThan(100);
    expect(model.fitted.trees).toHaveLength(best.metrics.best_iteration);
  });

  it('gives the same metrics on a pinned version after the table has moved on', async () => {
    const { train, write } = await workshop(customers(200), {
      ...binary,
      learners: { linear: {} },
    });
    const first = await train();
    await write(customers(300));
    expect((await train()).best.metrics).not.toEqual(first.best.metrics);
    expect((await train(silentTask(), { 'gold.rows': 0 })).best.metrics).toEqual(
      first.best.metrics,
    );
  });

  it('weighs classes by name', async () => {
    const learners = { linear: {}, keen: { use: 'linear', class_weight: { Yes: 20 } } };
    const { runs } = await trained(customers(600), { ...binary, learners });
    expect(runs[1].metrics.recall).toBeGreaterThan(runs[0].metrics.recall + 0.1);
  });
});

describe('what a run stores', () => {
  const linear = { learners: { linear: {} } };

  it('plots that account for every test row', async () => {
    const { tracking, parent_run_id, best } = await trained(customers(500), {
      ...binary,
      ...linear,
    });
    const plots = await readRunPlots(localRuns(tracking), parent_run_id);
    expect(plots.classes).toEqual(['no', 'yes']);
    expect((plots.confusion[0][0] + plots.confusion[1][1]) / 100).toBe(best.metrics.accuracy);
    const { fpr, tpr } = plots.curves[0].points;
    expect(Math.max(...tpr.map((rate, i) => rate - fpr[i]))).toBe(best.metrics.ks);
    expect([fpr[0], tpr[0], fpr.at(-1), tpr.at(-1)]).toEqual([0, 0, 1, 1]);
    expect(sum(plots.calibration.map((bin) => bin.rows))).toBe(100);
    expect(sum(plots.importance.map((column) => column.importance))).toBeCloseTo(1);
    for (const { segments } of plots.segments) {
      expect(sum(segments.map((s) => s.rows * s.error)) / 100).toBeCloseTo(
        1 - best.metrics.accuracy,
      );
    }
    const labels = (name) =>
      plots.segments.find((s) => s.column === name).segments.map((s) => s.label);
    expect(labels('city').sort()).toEqual(["L'Aquila", 'Roma', 'São Paulo']);
    expect(labels('member')).toEqual(['false', 'true']);
    expect(labels('patchy').at(-1)).toBe('(missing)');
    expect(labels('day')[0]).toMatch(/^2020-01-\d\d to 2020-\d\d-\d\d$/);
  });

  it('a signature, and a format that a later release may not be mistaken for', async () => {
    const { folder, tracking, best } = await trained(customers(200), { ...regression, ...linear });
    expect(sum((await readRunPlots(localRuns(tracking), best.run_id)).residuals.counts)).toBe(40);
    const { signature } = parse(readFileSync(path.join(folder, 'MLmodel'), 'utf8'));
    expect(JSON.parse(signature.inputs).map(({ name }) => name)).toEqual(FEATURES);
    writeFileSync(path.join(folder, 'model.json'), '{"format": 3}');
    await expect(loadModel(folder)).rejects.toThrow('newer Medallion');
    writeFileSync(path.join(folder, 'model.json'), '{"form');
    await expect(loadModel(folder)).rejects.toThrow('damaged');
  });
});
