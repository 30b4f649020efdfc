import { expect, test } from 'vitest';
import { createOnRealFiles, REAL_PARAMS } from '../../scripts/lib/real-examples.ts';
import { medallionJson } from '../support/cli.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, SHARED } from '../support/prerequisites.ts';
import { expectFinished, projectAt } from './support.ts';

async function runOnRealFiles(name: string) {
  const folder = scratchFolder();
  const result = await medallionJson(folder, ...(await createOnRealFiles(folder, name)), 'run');
  const project = projectAt(folder, REAL_PARAMS[name]);
  await expectFinished(project, result);
  const rows = Object.fromEntries(result.tables.map((table) => [table.name, table.rows]));
  const models = await project.ask('models/list');
  const metrics = Object.fromEntries(
    models.map((model) => [model.name, model.versions[0].metrics]),
  );
  return { ...project, result, rows, metrics };
}

// taxi-tips has a suite of its own, beside LightGBM.
describeWith([SHARED], 'the examples on the real files', () => {
  test('taxi-fares drops the empty trips, and distance nearly halves its error', async () => {
    const { sql, rows, metrics } = await runOnRealFiles('taxi-fares');
    expect(rows).toMatchObject({
      'bronze.trips': 10_000,
      'bronze.fares': 10_000,
      'bronze.weather': 26_115,
    });
    expect(
      await sql(`
        SELECT count_if(trip_time_in_secs = 0) AS time, count_if(trip_distance = 0) AS distance,
          count_if(pickup_longitude = 0) AS position, 10000 - count(*) AS kept
        FROM silver.trips__dropped`),
    ).toEqual([{ time: 85, distance: 79, position: 229, kept: rows['gold.trips'] }]);
    expect(metrics.full_trip.rmse).toBeLessThan(0.65 * metrics.before_boarding.rmse);
    // The parts of the total would give it away, and leave next to no error.
    const [trip] = await sql('SELECT * FROM gold.trips LIMIT 1');
    const parts = Object.keys(trip).filter((name) => /amount|tax|surcharge|secs/.test(name));
    expect(parts).toEqual(['total_amount']);
    expect(metrics.with_weather.rmse).toBeGreaterThan(1.5);
  });

  test('hr-attrition finds most leavers, and flags them at twice their share of the staff', async () => {
    const { rows, metrics } = await runOnRealFiles('hr-attrition');
    expect(rows['gold.employees']).toBe(1470);
    expect(metrics.attrition.baseline_accuracy).toBeCloseTo(0.839, 2);
    expect(metrics.attrition.recall).toBeGreaterThan(0.6);
    expect(metrics.attrition.precision).toBeGreaterThan(2 * 0.161);
    expect(metrics.attrition.auc).toBeGreaterThan(0.78);
  });

  test('sales-forecast fills every gap, and beats the same day last week', async () => {
    const { sql, metrics } = await runOnRealFiles('sales-forecast');
    expect(
      await sql(`
        SELECT count(*) AS products, bool_and(whole) AS whole, sum(with_sales) AS with_sales
        FROM (SELECT count(*) = DATE '2011-12-10' - min(day) AS whole, count_if(sold > 0) AS with_sales
              FROM silver.daily_sales GROUP BY stock_code)`),
    ).toEqual([{ products: 271, whole: true, with_sales: 64_773 }]);
    const { rmse, baseline_rmse } = metrics.next_day_sales;
    expect(rmse).toBeLessThan(0.85 * baseline_rmse);
  });

  test("credit-risk's models score Lending Club's later months in five bands", async () => {
    const { sql, result, rows, metrics } = await runOnRealFiles('credit-risk');
    expect(rows['gold.features']).toBe(42_535);
    // A column that leaks the outcome would take it over 0.9.
    expect(Math.abs(metrics.default_risk.auc - 0.71)).toBeLessThan(0.03);
    const bands = await sql(
      'SELECT risk_band FROM gold.scores GROUP BY ALL ORDER BY avg(actual::INTEGER)',
    );
    expect(bands.map(({ risk_band }) => risk_band).join('')).toBe('ABCDE');
    expect(result.drift[0].periods.map((month) => month.rows)).toEqual([2067, 2118, 2232, 2267]);
  });
});
