import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { createProject } from '../../src/project/create.ts';
import { scratchFolder } from '../support/folders.ts';
import { projectAt } from './support.ts';

async function example(name: string, params = {}) {
  const folder = scratchFolder();
  await createProject(folder, name, params);
  const project = projectAt(folder);
  const build = (table: string) => project.ask('tables/build', { tables: [table] });
  return { ...project, folder, build, file: (base: string) => path.join(folder, 'data', base) };
}

test('credit-risk: a month has the same features when all that came later is erased', async () => {
  const { folder, file, build, sql } = await example('credit-risk', { customers: '60' });
  const june =
    "SELECT * EXCLUDE (defaulted) FROM gold.features WHERE month = '2024-06-01' ORDER BY customer_id";
  await build('gold.features');
  const withHindsight = await sql(june);
  expect(withHindsight).toHaveLength(60);

  const [{ late }] = await sql(`
    SELECT count(*) AS late FROM bronze.payments
    WHERE paid_on > due_on AND paid_on BETWEEN '2024-03-01' AND '2024-05-31'`);
  expect(withHindsight.reduce((sum, row) => sum + row.payment_count_late_3m, 0)).toBe(late);

  using open = new OpenProject(folder);
  using session = await open.lakehouse.session();
  const knownOn = {
    topups: 'made_at',
    payments: 'paid_on',
    bills: 'issued_on',
    bureau: 'reported_on',
  };
  for (const [name, column] of Object.entries(knownOn)) {
    const [whole, cut] = [file(`${name}_synthetic.parquet`), file('cut.parquet')];
    await session.run(
      `COPY (FROM ${quoteText(whole)} WHERE ${column} < '2024-06-01') TO ${quoteText(cut)}`,
    );
    renameSync(cut, whole);
  }
  expect((await build('gold.features')).tables.at(-1)).toMatchObject({ version: 1 });
  // Sums of doubles depend on the order of rows in their last digits.
  const nearly = (row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]) => [
        name,
        typeof value === 'number' ? expect.closeTo(value, 3) : value,
      ]),
    );
  expect(await sql(june)).toEqual(withHindsight.map(nearly));
});

test("sales-forecast: tomorrow's features are those that the day has once it is past", async () => {
  const { file, build, sql } = await example('sales-forecast');
  const monday =
    "SELECT * EXCLUDE (sold, is_recent) FROM gold.features WHERE day = '2011-06-06' ORDER BY ALL";
  await build('gold.features');
  const withHindsight = await sql(monday);
  expect(withHindsight).toHaveLength(40);

  const sales = file('daily_by_product_synthetic.csv');
  const text = readFileSync(sales, 'utf8');
  // The Saturday before has no rows, and must count as a day all the same.
  const soldOn = (day) =>
    Number(new RegExp(`^${day},20700B,[^,]+,(\\d+)`, 'm').exec(text)?.[1] ?? 0);
  const week = ['05-30', '05-31', '06-01', '06-02', '06-03', '06-04', '06-05'].map((day) =>
    soldOn(`2011-${day}`),
  );
  expect(withHindsight[0]).toMatchObject({
    lag_1: week[6],
    lag_7: week[0],
    lag_30: soldOn('2011-05-07'),
    mean_7: expect.closeTo(week.reduce((a, b) => a + b) / 7, 9),
  });

  writeFileSync(sales, text.slice(0, text.indexOf('2011-06-06')));
  await build('gold.features');
  expect(await sql(monday)).toEqual(withHindsight);
});

test("taxi-fares: an hour's weather is known when it ends, on New York's clock", async () => {
  const { build, sql } = await example('taxi-fares');
  await build('gold.weather');
  const [counts] = await sql(`
    SELECT count(*) FILTER (temperature = temp) AS agreeing, count(*) AS hours
    FROM bronze.weather AS filed JOIN gold.weather
      ON airport = origin AND known_at = make_timestamp(year, month, day, hour, 0, 0) + INTERVAL 1 HOUR`);
  // Three airports for 90 days, but for the hour that summer time skips and the one before it.
  expect(counts).toEqual({ agreeing: 3 * (90 * 24 - 2), hours: 3 * (90 * 24 - 2) });
});
