import { expect, test } from 'vitest';
import { readCentres } from '../../src/lakehouse/build/stored-centres.ts';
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
