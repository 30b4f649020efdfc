import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeWith, SHARED, sharedPath } from '../support/prerequisites.ts';
import { scratchLakehouse } from './lakehouses.ts';

/** The fields of a file that has no quotes, read without DuckDB. */
const fieldsOf = (file: string, separator = ',') =>
  readFileSync(file, 'utf8')
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(separator));

describeWith([SHARED], 'time-series SQL on real files', () => {
  test('lags, moving averages and leads of daily sales', async () => {
    const source = sharedPath('data', 'pharma_sales', 'salesdaily.csv');
    const lake = scratchLakehouse({
      'bronze.sales': { source },
      'gold.sales': {
        sql: `SELECT datum, lag(N02BE, 7) OVER days AS week_ago, lead(N02BE) OVER days AS tomorrow,
            avg(N02BE) OVER (days RANGE BETWEEN INTERVAL 6 DAYS PRECEDING AND CURRENT ROW) AS mean
          FROM bronze.sales WINDOW days AS (ORDER BY datum)`,
        key: ['datum'],
      },
    });
    await lake.build('bronze.sales');
    await lake.build('gold.sales');

    const sold = fieldsOf(source, ';').map((fields) => Number(fields[4]));
    const expected = sold.map((_, day) => {
      const week = sold.slice(Math.max(0, day - 6), day + 1);
      const mean = week.reduce((a, b) => a + b) / week.length;
      return [sold[day - 7] ?? null, sold[day + 1] ?? null, expect.closeTo(mean, 9)];
    });
    expect(
      await lake.values('SELECT week_ago, tomorrow, mean FROM gold.sales ORDER BY datum'),
    ).toEqual(expected);
  });

  test('a range join and an as-of lookup give each trip the weather of its hour', async () => {
    const trips = sharedPath('data', 'nyc_taxi_2013', 'trip_data_1.csv');
    const weather = sharedPath('data', 'nyc_weather', 'nycflights13_weather_2013.csv');
    const tables = {
      'bronze.trips': { source: trips },
      'bronze.weather': { source: weather },
      'silver.weather': {
        sql: 'SELECT origin, time_hour, temp FROM bronze.weather',
        key: ['origin'],
        timestamp: 'time_hour',
      },
      'silver.trips': {
        sql: `SELECT 'LGA' AS origin, timezone('America/New_York', pickup_datetime::TIMESTAMP) AS picked_up FROM bronze.trips`,
      },
      'gold.trips': {
        sql: `SELECT picked_up, temp FROM silver.trips LEFT JOIN silver.weather ON trips.origin = weather.origin
          AND picked_up >= time_hour AND picked_up < time_hour + INTERVAL 1 HOUR`,
      },
    };
    const lake = scratchLakehouse(tables);
    for (const name of Object.keys(tables)) await lake.build(name);

    const HOUR = 3_600_000;
    const readings = fieldsOf(weather).filter(([origin]) => origin === 'LGA');
    const temps = new Map(readings.map((fields) => [Date.parse(fields[14]!), Number(fields[5])]));
    // All the trips are in January, when New York is five hours behind UTC.
    const times = fieldsOf(trips).map((fields) =>
      Date.parse(`${fields[5]!.replace(' ', 'T')}-05:00`),
    );
    const hours = times.map((time) => time - (time % HOUR));
    expect((await lake.values('SELECT temp FROM gold.trips ORDER BY picked_up')).flat()).toEqual(
      hours.toSorted((a, b) => a - b).map((hour) => temps.get(hour) ?? null),
    );

    using session = await lake.lakehouse.session();
    const lookups = [{ table: 'silver.weather', as_of: 'picked_up', prefix: '' }];
    const { sql } = await lake.lakehouse.read(session, 'silver.trips', { lookups });
    const latest = (hour: number) =>
      [0, 1, 2, 3].map((back) => temps.get(hour - back * HOUR)).find((temp) => temp !== undefined);
    expect((await session.rows(sql)).map(({ temp }) => temp)).toEqual(
      hours.map((hour) => latest(hour) ?? null),
    );
  });
});
