import { appendFileSync, copyFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { serveHere } from '../serving/support.ts';
import { scratchFolder } from '../support/folders.ts';
import { expectFinished, projectAt, runExample } from './support.ts';

/** A suite on one example after its first run. Later tests may change the project. */
function describeExample(name: string, suite: (example) => void) {
  describe(name, () => {
    const folder = scratchFolder();
    const example = { folder, ...projectAt(folder), result: undefined };
    beforeAll(async () => {
      example.result = await runExample(name, folder);
    });
    test('runs up to Production, drift and a dashboard', () =>
      expectFinished(example, example.result));
    suite(example);
  });
}

async function productionOf({ ask }, model: string) {
  const { versions } = (await ask('models/list')).find(({ name }) => name === model);
  return versions.find(({ stage }) => stage === 'Production');
}

async function trialsOf(example, model: string) {
  const [parent] = await example.ask('runs/search', { filter: `run_name = '${model}'` });
  return (await example.ask('runs/search', { parent: parent.run_id })).reverse();
}

async function invoke(folder: string, model: string, body: object) {
  await using server = await serveHere(folder);
  const headers = { 'Content-Type': 'application/json' };
  const answer = await server.send(
    'POST',
    `/models/${model}/invocations`,
    JSON.stringify(body),
    headers,
  );
  expect(answer.status, JSON.stringify(answer.body)).toBe(200);
  return answer.body.predictions.map(({ prediction }) => prediction);
}

describeExample('taxi-tips', (example) => {
  test('four baselines and a grid of eight are runs under one parent', async () => {
    const trials = await trialsOf(example, 'tip_amount');
    expect(trials.map(({ tags }) => tags['medallion.learner']).sort()).toEqual([
      ...Array(8).fill('boosting_grid'),
      ...['decision_tree', 'gradient_boosting', 'linear', 'random_forest'],
    ]);
  });

  test('the errors by hour and by period add up to those of the trips held out', async () => {
    const [all] = await example.sql(`
      SELECT count(*) AS trips, avg(abs(prediction - tip_amount)) AS error
      FROM gold.tip_scores JOIN gold.trip_features USING (trip_id) WHERE held_out`);
    for (const [table, rows] of Object.entries({ hour: 24, period: 4 })) {
      const summary = await example.sql(`
        SELECT count(*) AS rows, sum(trips) AS trips, wavg(mean_absolute_error, trips) AS error
        FROM gold.errors_by_${table}`);
      expect(summary).toEqual([{ rows, trips: all.trips, error: expect.closeTo(all.error, 9) }]);
    }
    expect(example.result.drift.map(({ status }) => status)).not.toContain('GREEN');
  });
});

describeExample('taxi-fares', (example) => {
  test('each model sees what it may, and knowing more helps', async () => {
    const columnsOf = async (model) =>
      (await productionOf(example, model)).signature.map(({ name }) => name);
    const [before, full, weather] = await Promise.all(
      ['before_boarding', 'full_trip', 'with_weather'].map(columnsOf),
    );
    expect(before).toEqual(expect.arrayContaining(['hour', 'pickup_zone', 'dropoff_zone']));
    expect(full.filter((name) => !before.includes(name))).toEqual([
      'trip_distance',
      'payment_type',
    ]);
    expect(weather).toEqual(expect.arrayContaining([...full, 'precipitation']));
    expect(weather.join()).not.toMatch(/amount|tax|surcharge|secs|dropoff_datetime/);

    const ranked = await example.sql('SELECT model FROM gold.comparison ORDER BY rmse');
    expect(ranked.map(({ model }) => model)).toEqual([
      'with_weather',
      'full_trip',
      'before_boarding',
    ]);
  });

  test('SHAP finds that rain makes a trip dearer', async () => {
    const { run_id } = await productionOf(example, 'with_weather');
    const { features } = await example.ask('models/explain', { run_id });
    expect(features[0].name).toBe('trip_distance');
    const { values, shap } = features.find(({ name }) => name === 'precipitation');
    expect(shap.reduce((sum, part, row) => sum + (values[row] > 0 ? part : 0), 0)).toBeGreaterThan(
      0,
    );
  });

  test('the served model looks features up by time and place, and answers as the batch did', async () => {
    const trips = await example.sql(`
      SELECT trips.* EXCLUDE (medallion, hack_license, trip_distance, payment_type, total_amount), prediction
      FROM gold.trips JOIN gold.before_boarding_scores USING (medallion, hack_license, pickup_datetime)
      ORDER BY pickup_datetime DESC LIMIT 5`);
    expect(await invoke(example.folder, 'before_boarding', { dataframe_records: trips })).toEqual(
      trips.map(({ prediction }) => expect.closeTo(prediction, 6)),
    );
  });

  test('a month that is delivered again is loaded, and adds no trip', async () => {
    const zip = (month) =>
      path.join(example.folder, 'data', `trip_data_${month}_synthetic.csv.zip`);
    copyFileSync(zip(3), zip('3_again'));
    const { tables } = await example.ask('tables/build', { tables: ['bronze.trips'] });
    expect(tables).toMatchObject([
      { name: 'bronze.trips', version: 1, rows: 9000, skipped: false },
    ]);
  });
});

describeExample('hr-attrition', (example) => {
  test("the scorecard's SQL gives the metrics of the run, after 50 trials", async () => {
    const { metrics } = await productionOf(example, 'attrition');
    const figures = (prefix) =>
      Object.fromEntries(
        ['accuracy', 'auc', 'recall', 'precision'].map((name) => [
          name,
          expect.closeTo(metrics[prefix + name], 9),
        ]),
      );
    expect(await example.sql('FROM gold.scorecard')).toEqual([
      { answer: 'The forest', ...figures('') },
      { answer: 'Always No', ...figures('baseline_') },
    ]);
    expect(await trialsOf(example, 'attrition')).toHaveLength(50);
  });

  test('most leavers are found, and the staff has not drifted from itself', async () => {
    expect((await productionOf(example, 'attrition')).metrics.recall).toBeGreaterThan(0.6);
    expect(example.result.drift).toMatchObject([{ status: 'GREEN' }]);
  });
});

describeExample('sales-forecast', (example) => {
  test('the baseline is the same day last week, and tomorrow has a forecast', async () => {
    const [{ error }] = await example.sql(`
      SELECT avg(abs(today.sold - earlier.sold)) AS error
      FROM gold.backtest JOIN silver.daily_sales AS today USING (stock_code, day)
      JOIN silver.daily_sales AS earlier ON earlier.stock_code = today.stock_code AND earlier.day = today.day - 7`);
    expect((await productionOf(example, 'next_day_sales')).metrics.baseline_mae).toBeCloseTo(
      error,
      9,
    );
    expect(
      await example.sql(
        'SELECT day, count(*) AS products FROM gold.forecasts WHERE actual IS NULL GROUP BY day',
      ),
    ).toEqual([{ day: '2011-12-09', products: 40 }]);
  });

  test('the forecast has learned from the latest weeks, and waits for newer ones in silence', async () => {
    const warnings: string[] = [];
    const { drift } = await example.ask('pipeline/run', {}, (message) => warnings.push(message));
    expect(drift).toMatchObject([{ model: 'sales_backtest', status: 'GREEN' }]);
    expect(warnings).toEqual([]);
    await expect(example.ask('models/drift', { model: 'next_day_sales' })).rejects.toThrow(
      'that the model learned from',
    );
  });

  test('a retrain on new sales becomes the challenger, and answers for a tenth of the products', async () => {
    const file = path.join(example.folder, 'data', 'daily_by_product_synthetic.csv');
    appendFileSync(file, '2011-12-12,20737,RED RETROSPOT MUG,12,30.00\n');
    const { models } = await example.ask('pipeline/run');
    expect(models).toMatchObject([
      { name: 'sales_backtest', production: 2 },
      { name: 'next_day_sales', version: 2, production: 1, validation: { passed: true } },
    ]);
    expect((await example.ask('models/list'))[0].versions[1].aliases).toEqual(['challenger']);

    const [row] = await example.sql(
      "FROM gold.features WHERE day = '2011-12-01' ORDER BY ALL LIMIT 1",
    );
    const dataframe_records = Array.from({ length: 2000 }, (_, i) => ({
      ...row,
      stock_code: `${i}`,
    }));
    const answers = await invoke(example.folder, 'next_day_sales', { dataframe_records });
    const arms = Object.values(Object.groupBy(answers, String)).map((arm) => arm.length / 2000);
    expect(arms.sort()).toEqual([expect.closeTo(0.1, 1), expect.closeTo(0.9, 1)]);
  });
});

describeExample('credit-risk', (example) => {
  test('a table of 402 columns is scored in five bands, and each band is riskier than the last', async () => {
    const features = (await example.ask('tables/list')).find(
      ({ name }) => name === 'gold.features',
    );
    expect([features.rows, features.columns.length]).toEqual([12 * 1500, 402]);
    const bands = await example.sql(`
      SELECT risk_band, avg(actual::INTEGER) AS defaults, min(credit_score) >= 0 AND max(credit_score) <= 1000 AS in_range
      FROM gold.scores GROUP BY ALL ORDER BY defaults`);
    expect(bands).toMatchObject([...'ABCDE'].map((risk_band) => ({ risk_band, in_range: true })));
  });

  test('PSI is given for each scored month, and rises with the strain', () => {
    const { periods } = example.result.drift[0];
    expect(periods.map(({ period }) => Number(period.slice(5, 7)))).toEqual([
      6, 7, 8, 9, 10, 11, 12,
    ]);
    expect([periods[0].score.status, periods[6].score.status]).toEqual(['GREEN', 'YELLOW']);
  });
});
