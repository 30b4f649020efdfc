import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  compactWithSideTables,
  restoreWithSideTables,
  vacuumWithSideTables,
} from '../../src/lakehouse/upkeep.ts';
import { writeFiles } from '../support/folders.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

function guardedSource(on_fail: string, first: string, check = 'n > 0') {
  const lake = scratchLakehouse(
    { 'bronze.t': { source: 'in/*.csv', expect: [{ check, on_fail }] } },
    { 'in/a.csv': `id,n\n${first}` },
  );
  return {
    ...lake,
    table: lake.lakehouse.table('bronze.t'),
    load(file: string, rows: string) {
      writeFiles(lake.path('in'), { [file]: `id,n\n${rows}` });
      return lake.build('bronze.t');
    },
    numbers: async (from: string) => (await lake.values(`SELECT n FROM ${from} ORDER BY n`)).flat(),
  };
}

test('a file that failed an expectation is forgotten once it is removed', async () => {
  const lake = guardedSource('fail', '1,1\n');
  for (const expected of ['on the first build', 'on a later one']) {
    expect((await failureOf(lake.load('bad.csv', '2,-2\n'))).reason, expected).toBe('expectation');
    rmSync(lake.path('in/bad.csv'));
    await lake.build('bronze.t');
    expect(await lake.numbers('bronze.t'), expected).toEqual([1]);
    expect((await lake.build('bronze.t')).skipped).toBe(true);
  }
});

test('a restore brings back the dropped rows, and undoes a load', async () => {
  const lake = guardedSource('drop', '1,1\n2,-2\n');
  await lake.build('bronze.t');
  await lake.load('wrong.csv', '3,3\n4,-4\n');
  using session = await lake.lakehouse.session();
  await restoreWithSideTables(session, lake.table, 0);
  expect(await lake.numbers('bronze.t__dropped')).toEqual([-2]);

  rmSync(lake.path('in/wrong.csv'));
  await lake.load('right.csv', '5,5\n');
  expect(await lake.numbers('bronze.t')).toEqual([1, 5]);
});

test('compaction and vacuum reach the side tables, and spare what kept versions need', async () => {
  // With a window every build is a full one, and leaves files for the vacuum.
  const lake = guardedSource('drop', '1,1\n2,-2\n', 'n > 0 AND count(*) OVER () > 0');
  await lake.build('bronze.t');
  await lake.load('b.csv', '3,-3\n');
  await lake.load('c.csv', '4,-4\n');
  using session = await lake.lakehouse.session();
  expect(await compactWithSideTables(session, lake.table)).toEqual({
    version: 2,
    filesRemoved: 3,
    filesAdded: 1,
  });
  expect((await lake.build('bronze.t')).skipped).toBe(true);

  const { files } = await vacuumWithSideTables(session, lake.table, {
    retainHours: 0,
    keepVersions: [0],
  });
  expect(files.filter((file) => file.startsWith('_dropped/'))).toHaveLength(1);
  expect(await lake.numbers('bronze.t__dropped VERSION AS OF 0')).toEqual([-2]);
  expect(await lake.numbers('bronze.t__dropped')).toEqual([-4, -3, -2]);
  expect((await failureOf(lake.numbers('bronze.t__dropped VERSION AS OF 1'))).message).toContain(
    'vacuumed',
  );
});
