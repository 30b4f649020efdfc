import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { readCentres } from '../../src/lakehouse/build/stored-centres.ts';
import { fitKMeans } from '../../src/learn/kmeans.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

const zones = (settings = {}) => ({
  'gold.train': {
    sql: 'FROM silver.points',
    kmeans: { zone: { columns: ['x', 'y'], k: 2, ...settings } },
  },
  'gold.score': {
    sql: 'FROM (VALUES (90, 1), (80, 1), (-3, 0)) t(a, b)',
    kmeans: { z: { columns: ['a', 'b'], centres_from: 'gold.train.zone' } },
  },
});

test('centres are fitted once, kept, lent, and fitted again when the settings change', async () => {
  const lake = scratchLakehouse(zones());
  const centresAfterBuild = async () => {
    await lake.build('gold.train');
    using session = await lake.lakehouse.session();
    const { properties } = await lake.lakehouse.table('gold.train').snapshot(session);
    return readCentres('gold.train', properties).zone?.centres;
  };

  await lake.put(
    'silver.points',
    "FROM (VALUES (100, 1), (0, 0), (0, 0), (3, 0), (NULL, 1), ('nan'::DOUBLE, 1)) t(x, y)",
  );
  expect(await centresAfterBuild()).toEqual([
    [1, 0],
    [100, 1],
  ]);
  expect((await lake.values('SELECT zone FROM gold.train')).flat()).toEqual([
    1,
    0,
    0,
    0,
    null,
    null,
  ]);
  await lake.build('gold.score');
  expect((await lake.values('SELECT z FROM gold.score')).flat()).toEqual([1, 1, 0]);

  await lake.put('silver.points', 'FROM (VALUES (80, 1), (91, 1)) t(x, y)');
  expect(await centresAfterBuild()).toEqual([
    [1, 0],
    [100, 1],
  ]);
  expect((await lake.build('gold.score')).skipped).toBe(true);

  lake.declare(zones({ seed: 1 }));
  expect(await centresAfterBuild()).toEqual([
    [80, 1],
    [91, 1],
  ]);
  await lake.build('gold.score');
  expect((await lake.values('SELECT z FROM gold.score')).flat()).toEqual([1, 0, 0]);

  lake.declare(zones({ k: 3 }));
  expect((await failureOf(lake.build('gold.train'))).message).toContain('needs 3 different points');
});

test('centres in a newer format are refused', () => {
  expect(() => readCentres('gold.t', { 'medallion.kmeans': '{"format":2}' })).toThrow(
    'newer Medallion',
  );
});

test('each centre ends at the mean of the points nearest to it', async () => {
  const property = fc.asyncProperty(
    fc.integer(),
    fc.integer({ min: 1, max: 9 }),
    async (seed, k) => {
      const random = seededRandom(seed);
      const xs = Array.from({ length: 40 }, () => 100 * random() ** 2);
      const weights = Float64Array.from(xs, () => 1 + Math.floor(5 * random()));
      const points = { dimensions: 1, values: Float64Array.from(xs), weights };
      const centres = (await fitKMeans(points, { k, seed })).flat();
      const nearest = (x: number) =>
        centres.toSorted((a, b) => Math.abs(a - x) - Math.abs(b - x))[0];
      for (const centre of centres) {
        const sum = (of: (x: number) => number) =>
          xs.reduce((total, x, i) => total + (nearest(x) === centre ? weights[i]! * of(x) : 0), 0);
        expect(sum((x) => x) / sum(() => 1)).toBeCloseTo(centre, 9);
      }
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 20 });
});
