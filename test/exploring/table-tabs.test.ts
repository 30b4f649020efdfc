import { expect, test } from 'vitest';
import { changesSql } from '../../src/extension/tables/changes-sql.ts';
import { qualityOf } from '../../src/lakehouse/quality.ts';
import { formatBytes } from '../../src/protocol/views-format.ts';
import { describeCommit } from '../../webviews/table/describe-commit.ts';
import { binLabels, formatMeasure, shareOf } from '../../webviews/table/figures.ts';
import { scratchLakehouse } from '../tables/lakehouses.ts';

test('what a version changed, in words and in rows', async () => {
  const project = scratchLakehouse();
  const columns = async () => (await project.lakehouse.describe('gold.t'))!.columns;
  await project.put(
    'gold.t',
    `FROM (VALUES (1, NULL, 0), (2, 'b', 0), (2, 'b', 0)) t(id, "a ""b", old)`,
  );
  const before = await columns();
  await project.put(
    'gold.t',
    `FROM (VALUES ('1', NULL, 0), ('2', 'b', 0), ('x', '', 0)) t(id, "a ""b", new)`,
  );

  const history = await project.lakehouse.table('gold.t').history();
  expect(history.map(describeCommit)).toEqual([
    [
      'Replaced 3 rows with 3 rows',
      'New columns: new',
      'Removed columns: old',
      'New types: id (INTEGER → VARCHAR)',
    ],
    ['Added 3 rows'],
  ]);
  expect(await project.values(changesSql('gold.t', 1, before, await columns()))).toEqual([
    ['added', 'x', ''],
    ['removed', '2', 'b'],
  ]);
});

test('quality belongs to the version that a build made', async () => {
  const checks = [{ check: 'n > 0', on_fail: 'drop' }];
  const project = scratchLakehouse({
    'gold.t': { sql: 'SELECT range AS n FROM range(3)', expect: checks },
  });
  await project.build('gold.t');
  await project.put('gold.t', 'SELECT 1::BIGINT AS n');
  expect(await qualityOf(project.lakehouse, 'gold.t', 0)).toMatchObject({
    input_rows: 3,
    dropped_rows: 1,
    expectations: [{ check: 'n > 0', failed: 1 }],
  });
  expect(await qualityOf(project.lakehouse, 'gold.t', 1)).toBeNull();
});

test('a share is never rounded to none or all', () => {
  const shares = [0, 1, 500_000, 999_999, 1_000_000].map((count) => shareOf(count, 1_000_000));
  expect(shares).toEqual(['0%', '<0.1%', '50%', '>99.9%', '100%']);
});

test('bins that are close together still get different labels', () => {
  const histogram = [40.7501, 40.7502, 40.7503].map((low) => ({ low }));
  expect(binLabels({ kind: 'number', histogram } as any)).toEqual([
    '40.7501',
    '40.7502',
    '40.7503',
  ]);
});

test('times and sizes read as such', () => {
  const noon = Date.UTC(2024, 1, 29, 12);
  const times = ['DATE', 'TIMESTAMP'].map((type) =>
    formatMeasure({ kind: 'time', type } as any, noon),
  );
  expect(times).toEqual(['2024-02-29', '2024-02-29 12:00:00']);
  expect([0, 999, 1500, 2e9].map(formatBytes)).toEqual([
    '0 bytes',
    '999 bytes',
    '1.5 kB',
    '2.0 GB',
  ]);
});
