import { describe, expect, test } from 'vitest';
import { evaluateModel } from '../../src/training/predict.ts';
import { silentTask } from '../../src/core/task.ts';
import { customers, FEATURES, trained, uniform, workshop } from './workshop.ts';

/** 600 synthetic customers in 12 months. The outcome is a coin toss for each customer. */
const REPEATED = `
  SELECT i AS customer, month, DATE '2024-01-01' + (30 * month)::INT AS day, ${uniform(1)} AS income,
         ${uniform(2)} AS age, ${uniform(3)} < 0.3 AS bad
  FROM range(600) AS a(i), range(12) AS b(month)`;
const RISK = {
  task: 'classification',
  target: 'bad',
  key: ['customer', 'month'],
  features: ['income', 'age'],
  learners: { gradient_boosting: { early_stopping_rounds: 10 } },
};

describe('split.group', () => {
  test.for([
    { group: 'customer' },
    { group: 'customer', time: 'month' },
    { group: ['customer'], test_where: 'month = 11 AND customer < 200' },
  ])('%j tests and stops early on customers that were not learned from', async (split) => {
    const { best, rows, session, model } = await trained(REPEATED, { ...RISK, split });
    const [train, held] = [await rows('train'), await rows('test')];
    expect(await session.count(`FROM (${train}) SEMI JOIN (${held}) USING (customer)`)).toBe(0);
    expect(Math.abs(best.metrics.auc - 0.5)).toBeLessThan(0.13);
    expect(Math.abs(best.metrics.valid_auc - 0.5)).toBeLessThan(0.2);
    expect(best.metrics).toMatchObject(await evaluateModel(session, model, held, silentTask()));
  });

  test('holds in every fold, and its column is no feature', async () => {
    const settings = { ...RISK, key: undefined, features: undefined, exclude: ['month', 'day'] };
    const { best, model } = await trained(REPEATED, {
      ...settings,
      split: { group: 'CUSTOMER' },
      search: { folds: 4 },
    });
    expect(best.metrics.cv_auc).toBeLessThan(0.6);
    expect(model.inputs.map(({ name }) => name)).toEqual(['income', 'age']);
  });

  test.for([
    [{ group: 'client' }, 'has no column "client"'],
    [{ group: 'bad' }, '"bad" is the target'],
    [{ group: 'shop' }, 'Some rows have no "shop"'],
    [{ group: 'one' }, 'more values of "one"'],
    [{ group: 'customer', test_where: 'month = 11' }, 'A group that has a test row'],
    [{ time: 'month', gap: 50 }, 'A shorter "gap"'],
    [{ gap: 1 }, 'needs "time"'],
  ])('%j is refused', async ([split, message]) => {
    const rows = `SELECT *, nullif(customer % 9, 0) AS shop, 1 AS one FROM (${REPEATED})`;
    await expect(trained(rows, { ...RISK, split })).rejects.toThrow(message);
  });
});

test.for([
  [{ time: 'month', gap: 2 }, 6],
  [{ time: 'day', gap: 30 }, 7],
  [{ time: 'day', gap: 29 }, 8],
  [{ time: 'month', gap: 1, test_where: 'month >= 9' }, 7],
])('with the split %j, training ends with month %i', async ([split, last]) => {
  const { rows, session } = await trained(REPEATED, { ...RISK, learners: { linear: {} }, split });
  const ends = `SELECT (SELECT max(month) FROM (${await rows('train')}))::INT AS last,
                       (SELECT min(month) FROM (${await rows('test')}))::INT AS first`;
  expect(await session.row(ends)).toEqual({ last, first: 9 });
});

test('refit learns from the newest rows and categories, and keeps the metrics of the test', async () => {
  const sales = `SELECT i AS id, DATE '2024-01-01' + (i // 10)::INT AS day,
                        if(i >= 900 AND i % 2 = 0, 'new', 'old') AS shop,
                        i // 10 + if(shop = 'new', 50, 0) + ${uniform(1)} AS sold FROM range(1000) AS a(i)`;
  const settings = {
    ...{
      task: 'regression',
      target: 'sold',
      key: ['id'],
      learners: { gradient_boosting: { min_samples_leaf: 5 } },
    },
    split: { time: 'day', test_where: "day >= '2024-03-21'" },
  };
  const plain = await trained(sales, settings);
  const { best, model, session, rows, tracking } = await trained(sales, {
    ...settings,
    refit: true,
  });
  expect(best.metrics).toEqual(plain.best.metrics);
  const rmseOf = async (which) =>
    (await evaluateModel(session, which, await rows('test'), silentTask())).rmse;
  expect(await rmseOf(model.tested)).toBeCloseTo(best.metrics.rmse, 9);
  expect(await rmseOf(model)).toBeLessThan(1);
  expect(tracking.run(best.run_id).tags['medallion.fitted_on']).toContain(
    'all 1,000 labelled rows',
  );
});

test('the baseline for MAE is the median, and for RMSE the mean', async () => {
  const skewed = `SELECT *, exp(y) AS amount FROM (${customers(1000)})`;
  const settings = {
    task: 'regression',
    target: 'amount',
    features: FEATURES,
    learners: { linear: {} },
  };
  const { best, rows, session } = await trained(skewed, settings);
  const { mae, rmse } = await session.row(
    `SELECT avg(abs(amount - middle)) AS mae, sqrt(avg((amount - mean) ** 2)) AS rmse FROM (${await rows('test')}),
     (SELECT median(amount) AS middle, avg(amount) AS mean FROM (${await rows('train')}))`,
  );
  expect(best.metrics).toMatchObject({
    baseline_mae: expect.closeTo(mae, 6),
    baseline_rmse: expect.closeTo(rmse, 6),
  });
});

test.for([
  ['S', 'N', 'S', false],
  ['y', 'n', 'y', false],
  ['T', 'F', 'T', false],
  ['Sim', 'Não', 'Sim', false],
  ['S', 'F', 'F', true],
  ['S', 'M', 'M', true],
  ['T', 'P', 'P', true],
])('of the common %s and the rare %s, %s is positive', async ([common, rare, positive, warns]) => {
  const rows = `SELECT x, if(y > 3, '${common}', '${rare}') AS label FROM (${customers(300)})`;
  const shop = await workshop(rows, {
    task: 'classification',
    target: 'label',
    learners: { linear: {} },
  });
  const { model, warnings } = await shop.train();
  expect(model.classes[1]).toBe(positive);
  expect(warnings.join().includes('is taken as the positive class')).toBe(warns);
});
