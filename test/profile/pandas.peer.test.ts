import { expect, it } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { silentTask } from '../../src/core/task.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import { profileRelation } from '../../src/lakehouse/profile/profile.ts';
import { QUANTILE_LEVELS } from '../../src/protocol/profile.ts';
import { describeWith, PYTHON, SHARED, sharedPath } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';

async function profileFile(file: string) {
  using session = await Session.open(await openDatabase());
  const sql = `FROM read_csv(${quoteText(file)})`;
  return await profileRelation(session, sql, await session.columns(sql), silentTask());
}

const near = (value: number) => expect.closeTo(value, 9 - Math.log10(1 + Math.abs(value)));

describeWith([SHARED, PYTHON], 'profiles of real files', () => {
  it('equal those of pandas', async () => {
    const file = sharedPath('data', 'nyc_taxi_2016', 'yellow_2016_01_sample.csv');
    const { columns, correlations } = await profileFile(file);
    const numeric = columns.filter(({ name }) => correlations.columns.includes(name));
    expect(numeric.length).toBeGreaterThan(12);
    const edges = Object.fromEntries(
      numeric.map(({ name, histogram }) => [
        name,
        [...histogram.map(({ low }) => low), histogram.at(-1)!.high],
      ]),
    );
    const pandas = await askPeer('profile_csv.py', { file, edges, levels: QUANTILE_LEVELS });

    for (const { name, missing, zeros, distinct, mean, std, quantiles, histogram } of numeric) {
      const figures = [mean, std, ...quantiles.map(({ value }) => value)];
      expect(
        { missing, zeros, distinct, figures, histogram: histogram.map(({ count }) => count) },
        name,
      ).toEqual({ ...pandas.columns[name], figures: pandas.columns[name].figures.map(near) });
    }
    expect(correlations.matrix).toEqual(pandas.matrix.map((row: number[]) => row.map(near)));
  });

  it('flag the three constant columns and the id of the attrition data', async () => {
    const { columns } = await profileFile(sharedPath('data', 'hr_attrition', 'dataset_hr.csv'));
    expect(columns.flatMap(({ name, flags }) => flags.map((flag) => `${name} ${flag}`))).toEqual([
      'EmployeeCount constant',
      'EmployeeNumber id-like',
      'Over18 constant',
      'StandardHours constant',
    ]);
  });
});
