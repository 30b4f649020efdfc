import { describe, expect, it } from 'vitest';
import { silentTask } from '../../src/core/task.ts';
import { explainModel } from '../../src/training/explain.ts';
import { streamNumbers } from '../../src/training/number-stream.ts';
import { evaluateModel, predictRows, predictionColumns } from '../../src/training/predict.ts';
import { encodingsOf, featureSql } from '../../src/training/encoding.ts';
import { FEATURES, customers, trained, workshop } from './workshop.ts';

const task = silentTask();
const linear = { key: 'id', features: FEATURES, learners: { linear: {} } };
const regression = { ...linear, task: 'regression', target: 'y' };
const binary = { ...linear, task: 'classification', target: 'churn' };

describe('encoding', () => {
  it('turns each kind of column into numbers, and whatever is not finite into NaN', async () => {
    const { session } = await workshop('SELECT 1 AS y', regression);
    const relation = `FROM (VALUES
      (1.25::DECIMAL(20, 2), 0.5::FLOAT, true, DATE '1969-12-28', TIMESTAMPTZ '2024-02-29 22:30:00-03', 'l''a'),
      (NULL, 'inf'::FLOAT, NULL, DATE 'infinity', NULL, 'unseen'))`;
    const encoding = (await session.columns(relation)).flatMap((c) => encodingsOf(c, ['b', "l'a"]));
    const [{ columns }] = await Array.fromAsync(
      streamNumbers(session, relation, encoding.map(featureSql)),
    );
    expect(columns.map(([first]) => first)).toEqual([
      ...[1.25, 0.5, 1],
      ...[-4 * 86_400, 12, 28, 7],
      ...[Date.UTC(2024, 2, 1, 1, 30) / 1000, 3, 1, 5, 1],
      1,
    ]);
    expect(columns.map(([, second]) => second)).toEqual(encoding.map(() => NaN));
  });

  it('learns from thousands of categories', async () => {
    const query = `SELECT 'shop ' || i % 2000 AS shop, (i % 2000 * 7919) % 2 AS y FROM range(40000) AS numbers(i)`;
    const learners = { decision_tree: {} };
    const { best } = await trained(query, { task: 'regression', target: 'y', learners });
    expect(best.metrics.r2).toBeGreaterThan(0.99);
  });
});

describe('predicting', () => {
  it('gives each row its own prediction, across many batches', async () => {
    const rows = (count) =>
      `SELECT i AS id, i % 1000 AS x, 2 * x + 1 AS y FROM range(${count}) AS numbers(i)`;
    const { session, model } = await trained(rows(100), { ...regression, features: ['x'] });
    const keep = ['id', { sql: 'y + 1', as: 'more' }];
    const predicted = await predictRows(session, model, rows(140_000), { keep, task });
    const wrong = `abs(prediction - (id % 1000 * 2 + 1)) > 1e-4 OR more <> id % 1000 * 2 + 2`;
    expect(await session.count(`FROM (${predicted}) WHERE NOT (${wrong})`)).toBe(140_000);
  });

  it.each([
    ['churn', "churn = 'yes'", 'binary'],
    ['tier', '(ascii(tier) / 10)::DECIMAL(3, 1)', 'multiclass'],
  ])('gives classes of %s the type of the target', async (target, retyped, kind) => {
    const query = `SELECT * REPLACE (${retyped} AS ${target}) FROM (${customers(200)})`;
    const { session, model, rows, best } = await trained(query, { ...binary, target });
    const predicted = await predictRows(session, model, await rows('test'), {
      keep: [target],
      task,
    });
    expect((await session.columns(predicted)).slice(1)).toEqual(
      predictionColumns(kind, model.targetType),
    );
    const { accuracy } = await session.row(
      `SELECT avg((prediction = ${target})::INT) AS accuracy FROM (${predicted})`,
    );
    expect(accuracy).toBe(best.metrics.accuracy);
  });

  it("takes a float's two zeros for one class", async () => {
    const query = (zero) =>
      `SELECT i % 2 AS x, if(x = 0, '${zero}'::DOUBLE, 1) AS y FROM range(20) AS numbers(i)`;
    const { session, model } = await trained(query('0'), {
      ...binary,
      target: 'y',
      key: [],
      features: ['x'],
    });
    expect((await evaluateModel(session, model, query('-0'), task)).accuracy).toBe(1);
  });

  it('refuses rows that do not fit, and copes with values it has not seen', async () => {
    const { session, model } = await trained(customers(200), binary);
    const altered = (change) => `SELECT * ${change} FROM (${customers(5)})`;
    const predict = async (relation, keep = []) =>
      session.rows(await predictRows(session, model, relation, { keep, task }));

    await expect(predict(altered('EXCLUDE (x) REPLACE (price::VARCHAR AS price)'))).rejects.toThrow(
      '"x" is missing; "price" is VARCHAR but was DECIMAL(9,2) in training',
    );
    const unseen = await predict(
      altered(`REPLACE ('Oslo' AS city, price::FLOAT AS price, 'inf'::DOUBLE AS x)`),
    );
    expect(unseen.map(({ probability }) => probability > 0 && probability < 1)).toEqual(
      new Array(5).fill(true),
    );
    expect(await predict(customers(0))).toEqual([]);
    await expect(predict(`${customers(50)} ORDER BY random()`, ['id'])).rejects.toThrow(
      'another order',
    );
    await expect(
      evaluateModel(session, model, altered(`REPLACE ('maybe' AS churn)`), task),
    ).rejects.toThrow('"churn" is "maybe" in some rows');
    expect(
      await evaluateModel(session, model, altered('REPLACE (NULL::VARCHAR AS churn)'), task),
    ).toEqual({});
  });
});

describe('explaining', () => {
  const same = (output: number) => output;
  const logistic = (output: number) => 1 / (1 + Math.exp(-output));

  it.each([
    ['y', 'linear', undefined, same],
    ['churn', 'gradient_boosting', 'no', logistic],
    ['churn', 'decision_tree', 'no', same],
    ['tier', 'decision_tree', 'mid', same],
  ])('adds up to the prediction of %s by %s', async (target, learner, name, link) => {
    const settings = {
      ...(target === 'y' ? regression : binary),
      target,
      learners: { [learner]: {} },
    };
    const { lakehouse, model } = await trained(customers(300), settings);
    const { rows, features, base_value } = await explainModel(
      lakehouse,
      model,
      { class: name, rows: 20 },
      task,
    );
    expect(features.map((feature) => feature.name).sort()).toEqual(FEATURES.toSorted());
    expect(rows).toHaveLength(20);
    rows.forEach(({ output, prediction }, row) => {
      expect(features.reduce((sum, { shap }) => sum + shap[row], base_value)).toBeCloseTo(
        output,
        9,
      );
      expect(link(output)).toBeCloseTo(prediction, 9);
    });
  });

  it('samples every kind of row from a table of repeats', async () => {
    const query = 'SELECT i % 4 AS x, 2 * x AS y FROM range(2000) AS numbers(i)';
    const { lakehouse, model } = await trained(query, { ...regression, key: [], features: ['x'] });
    const { features } = await explainModel(lakehouse, model, { rows: 50 }, task);
    expect(new Set(features[0].values)).toEqual(new Set([0, 1, 2, 3]));
  });

  it('shows a chosen row by its key, with its own values', async () => {
    const { lakehouse, model } = await trained(customers(100), regression);
    const { rows, features } = await explainModel(lakehouse, model, { where: 'id = 14' }, task);
    expect(rows.map((row) => row.label)).toEqual(['14']);
    expect(Object.fromEntries(features.map(({ name, values }) => [name, values[0]]))).toMatchObject(
      {
        city: "L'Aquila",
        day: '2020-01-15',
        patchy: null,
      },
    );
    await expect(explainModel(lakehouse, model, { where: 'id < 0' }, task)).rejects.toThrow(
      'No row',
    );
  });
});
