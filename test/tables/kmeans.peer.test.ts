import { expect, test } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { describeWith, PYTHON, SHARED, sharedPath } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { scratchLakehouse } from './lakehouses.ts';

describeWith([SHARED, PYTHON], 'k-means beside scikit-learn', () => {
  test('its inertia is within 2% on real pickups, and on more points than it samples', async () => {
    const taxis = quoteText(sharedPath('data', 'nyc_taxi_2016', 'yellow_2016_01_sample.csv'));
    const pickups = `SELECT pickup_latitude AS y, pickup_longitude AS x FROM read_csv(${taxis})`;
    const cases = [
      { name: 'gold.all', sql: pickups, k: 8, starts: 10 },
      {
        name: 'gold.city',
        sql: `${pickups} WHERE abs(y - 40.7) < 0.3 AND abs(x + 74) < 0.4`,
        k: 20,
        starts: 10,
      },
      {
        name: 'gold.synthetic',
        sql: `SELECT i % 3 * 4 + hash(i) % 10000 / 4000 AS x, if(i % 7 = 0, 30, hash(-i) % 10000 / 4000) AS y FROM range(200000) t(i)`,
        k: 6,
        starts: 3,
      },
    ];
    const columns = ['y', 'x'];
    const lake = scratchLakehouse(
      Object.fromEntries(
        cases.map(({ name, sql, k }) => [name, { sql, kmeans: { zone: { columns, k } } }]),
      ),
    );
    for (const { name } of cases) await lake.build(name);

    const question = cases.map((one) => ({
      ...one,
      columns,
      table: lake.lakehouse.table(one.name).folder,
    }));
    const answers = await askPeer('kmeans.py', question);
    expect(answers).toHaveLength(3);
    for (const { ours, theirs } of answers) expect(ours / theirs).toBeLessThan(1.02);
  });
});
