import { describe, expect, test } from 'vitest';
import { serveForTerminal } from '../../src/engine/serve.ts';
import { oneModel } from '../support/one-model.ts';
import { uniform } from './workshop.ts';

/** Synthetic staff, of whom a sixth leave. The first 2,000 are known, and 20,000 more are to come. */
const staff = (seed = 0) => `
  SELECT i AS id, 3 * ${uniform(1 + seed)} AS a, 3 * ${uniform(2 + seed)} AS b, ${uniform(3 + seed)} AS c,
         ${uniform(4 + seed)} < 1 / (1 + exp(4.4 - a - 0.6 * b)) AS gone, i % 3 AS tier
  FROM range(22000) AS numbers(i)`;

const leavers = (settings: object, seed = 0) =>
  oneModel(
    { 'gold.rows': staff(seed) },
    {
      ...{ task: 'classification', target: 'gone', key: ['id'], features: ['a', 'b', 'c'] },
      ...{ where: 'id < 2000', learners: { linear: {} }, score: { where: 'id >= 2000' } },
      ...settings,
    },
  );

const ON_NEW_ROWS = `SELECT avg(probability) AS claimed, avg(actual::INT) AS rate,
  avg(prediction::INT) FILTER (actual) AS recall, avg(actual::INT) FILTER (prediction) AS precision,
  min(probability) FILTER (prediction) AS lowest, max(probability) FILTER (NOT prediction) AS highest
  FROM gold.m_scores`;

describe('threshold', () => {
  test.for([
    [{ recall: 0.8 }, 'recall', 0.8],
    [{ precision: 0.4 }, 'precision', 0.4],
    // With true probabilities, the cheapest threshold is 1 / (1 + 4).
    [{ cost: { false_positive: 1, false_negative: 4 } }, 'lowest', 0.2],
    [0.3, 'lowest', 0.3],
  ])('%j holds on new rows', async ([threshold, figure, wanted]) => {
    const { promote, ask, sql } = leavers({ threshold });
    const { best } = await promote();
    await ask('score');
    const [found] = await sql(ON_NEW_ROWS);
    expect(Math.abs(found[figure] - wanted)).toBeLessThan(0.05);
    expect(found.lowest).toBeGreaterThan(best.metrics.threshold);
    expect(found.highest).toBeLessThanOrEqual(best.metrics.threshold);
    expect((await ask('validate')).checks[0].status).toBe('PASS');
  });

  test('is chosen without a look at the test rows', async () => {
    const { promote, change } = leavers({
      threshold: 'f1',
      calibrate: true,
      split: { test_where: 'id >= 1500' },
    });
    const before = (await promote()).best.metrics;
    change(
      {},
      { 'gold.rows': `SELECT * REPLACE (gone != (id >= 1500) AS gone) FROM (${staff()})` },
    );
    const after = (await promote()).best.metrics;
    expect([after.threshold, after.auc]).toEqual([
      before.threshold,
      expect.closeTo(1 - before.auc, 9),
    ]);
  });

  test('that cannot reach its precision says so', async () => {
    const { warnings } = await leavers({ threshold: { precision: 0.99 } }).promote();
    expect(warnings).toEqual([expect.stringContaining('No threshold gives the precision')]);
  });

  test.for([
    [
      { task: 'regression', target: 'c', features: ['a'], threshold: 0.3 },
      '"threshold" needs a model with two classes',
    ],
    [{ target: 'tier', calibrate: true }, '"calibrate" needs a model with two classes'],
    [{ threshold: 30 }, 'a probability between 0 and 1'],
  ])('%j is refused by name', async ([settings, message]) => {
    await expect(leavers(settings).promote()).rejects.toThrow(message);
  });
});

test.for([
  ['linear', {}],
  ['random_forest', { n_estimators: 30, min_samples_leaf: 10 }],
  ['gradient_boosting', { n_estimators: 30 }],
])(
  'calibrate mends the probabilities of a balanced %s, wherever it goes',
  async ([learner, params]) => {
    const learners = { [learner]: { ...params, class_weight: 'balanced' } };
    const { project, promote, ask, sql } = leavers({ learners, calibrate: true, threshold: 'f1' });
    const { parent_run_id: run_id } = await promote();
    await ask('score');
    const [{ claimed, rate }] = await sql(ON_NEW_ROWS);
    expect(Math.abs(claimed - rate)).toBeLessThan(0.025);

    const { rows, scale } = await ask('explain', { rows: 20 });
    for (const { output, prediction } of rows) {
      expect(scale === 'log_odds' ? 1 / (1 + Math.exp(-output)) : output).toBeCloseTo(
        prediction,
        7,
      );
    }
    expect(await project.ask('runs/reproduce', { run_id })).toMatchObject({ identical: true });

    await using server = await serveForTerminal(project.folder, { port: 0, overrides: {} });
    const some = 'id BETWEEN 2000 AND 2100 ORDER BY id';
    const response = await fetch(`${server.url}/models/m/invocations`, {
      method: 'POST',
      headers: { authorization: `Bearer ${server.token}`, 'content-type': 'application/json' },
      body: JSON.stringify({
        dataframe_records: await sql(`SELECT a, b, c FROM gold.rows WHERE ${some}`),
      }),
    });
    expect((await response.json()).predictions).toEqual(
      await sql(`SELECT prediction, probability FROM gold.m_scores WHERE ${some}`),
    );
  },
);

test.for([
  ['the default model', undefined],
  ['a deep forest', { random_forest: {} }],
  ['boosting', { gradient_boosting: {} }],
])('each risk band of %s holds a fifth of new rows, within 4 points', async ([, learners]) => {
  const { promote, ask, sql } = leavers({ learners, score: { where: 'id >= 2000', bands: true } });
  await promote();
  await ask('score');
  const bands = await sql('SELECT count(*) / 20000 AS share FROM gold.m_scores GROUP BY risk_band');
  expect(bands).toHaveLength(5);
  for (const { share } of bands) expect(Math.abs(share - 0.2)).toBeLessThan(0.04);
});
