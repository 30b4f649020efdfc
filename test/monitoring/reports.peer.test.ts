import { expect, test } from 'vitest';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { monitoredShops, shops } from './shops.ts';

describeWith([PYTHON], 'a whole report beside SciPy', () => {
  test('the figures from a stored baseline are those of the rows themselves', async () => {
    const months = [shops(2, undefined, 3000), shops(3, ({ size }) => ({ size: size + 2 }))];
    const report = await (await monitoredShops('sales', months.flat())).check();
    const sizes = (rows) => rows.map(({ size }) => size);
    const samples = [months.flat(), ...months].map((rows) => [sizes(shops(1)), sizes(rows)]);
    const answer = await askPeer('drift_statistics.py', { samples });

    [report, ...report.periods].forEach(({ features }, index) => {
      const { psi, test: ks } = features.find(({ name }) => name === 'size');
      const theirs = answer.samples[index];
      expect(psi).toBeCloseTo(theirs.psi, 10);
      expect(ks.statistic).toBeCloseTo(theirs.statistic, 12);
      expect(ks.p_value / theirs.p_value).toBeCloseTo(1, 7);
    });
  });
});
