import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { silentTask } from '../../src/core/task.ts';
import { FEATURES, customers, trained, workshop } from './workshop.ts';

const base = { task: 'classification', target: 'churn', features: FEATURES };
const penalties = { linear: { l2: { min: 0.001, max: 10, log: true } } };
const statuses = (tracking) => tracking.search({}).map((run) => run.status);

describe('searching', () => {
  it('logs a child for each trial, with the same result on any number of threads', async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    const { train, tracking } = await workshop(customers(300), {
      ...base,
      learners: {
        random_forest: { n_estimators: { min: 2, max: 9 }, max_depth: { min: 1, max: 6 } },
      },
      search: { trials: 16, folds: 2 },
    });
    const outcomes = [];
    for (const threads of ['1', '3']) {
      vi.stubEnv('MEDALLION_THREADS', threads);
      const { runs, best, model } = await train();
      expect(best.metrics.cv_auc).toBe(Math.max(...runs.map((run) => run.metrics.cv_auc)));
      outcomes.push([
        model.fitted,
        runs.map(({ name, params, metrics }) => [name, params, metrics]),
      ]);
    }
    expect(outcomes[1]).toEqual(outcomes[0]);
    expect(statuses(tracking)).toEqual(new Array(34).fill('FINISHED'));
  });

  it('tries every combination of lists', async () => {
    const learners = { linear: { l1: [0, 0.1], class_weight: [null, 'balanced'], max_iter: 50 } };
    const { runs } = await trained(customers(100), { ...base, learners });
    expect(
      runs.map(({ params }) => `${params.l1} ${params.class_weight} ${params.max_iter}`),
    ).toEqual(['0 null 50', '0 balanced 50', '0.1 null 50', '0.1 balanced 50']);
  });

  it('stops at its time budget, and says so', async () => {
    const search = { trials: 5000, max_seconds: 0.05 };
    const { runs, warnings, best } = await trained(customers(100), {
      ...base,
      learners: penalties,
      search,
    });
    expect(warnings).toEqual([
      `"max_seconds" allowed ${runs.length} of the 5000 trials of linear.`,
    ]);
    expect(best.metrics.auc).toBeGreaterThan(0.6);
  });

  it('keeps its finished trials when it is cancelled', async () => {
    const { train, tracking } = await workshop(customers(100), {
      ...base,
      learners: penalties,
      search: { trials: 100 },
    });
    const cancel = new AbortController();
    const progress = ({ fraction }) => fraction >= 0.03 && cancel.abort();
    await expect(train({ ...silentTask(cancel.signal), progress })).rejects.toMatchObject({
      name: 'AbortError',
    });
    const finished = tracking.search({}).filter((run) => run.status === 'FINISHED');
    expect(finished.map((run) => 'cv_auc' in run.metrics)).toEqual([true, true, true]);
    expect(new Set(statuses(tracking))).toEqual(new Set(['FINISHED', 'KILLED']));
  });

  it('leaves no run running when a trial fails', async () => {
    const learners = { linear: { class_weight: ['balanced', { yse: 2 }] } };
    const { train, tracking } = await workshop(customers(100), { ...base, learners });
    await expect(train()).rejects.toThrow(
      'names "yse", which is not a class of "churn". Did you mean "yes"?',
    );
    expect(statuses(tracking).sort()).toEqual(['FAILED', 'FAILED', 'FINISHED']);
  });
});
