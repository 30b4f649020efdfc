import { expect, test } from 'vitest';
import { normal, seededRandom } from '../../src/core/random.ts';
import { kolmogorovTail } from '../../src/monitoring/ks-distribution.ts';
import { tallyNumbers } from '../../src/monitoring/number-tally.ts';
import { numberComparer } from '../../src/monitoring/numeric-drift.ts';
import { chiSquare } from '../../src/monitoring/statistics.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';

const random = seededRandom(7);
const draw = (rows, shift) => Array.from({ length: rows }, () => normal(random) + shift);

function expectClose(ours, theirs, what) {
  expect(Math.abs(ours - theirs), what).toBeLessThanOrEqual(1e-7 * theirs + 1e-300);
}

describeWith([PYTHON], 'drift figures beside SciPy', () => {
  test('KS and PSI, exact and asymptotic, with and without ties', async () => {
    const sizes = [
      [30, 17],
      [200, 200],
      [5000, 300],
      [10_001, 10_001],
      [25_000, 120],
      [30_000, 1500],
    ];
    const smooth = sizes.flatMap(([m, n]) => [0, 0.05, 0.4].map((by) => [draw(m, 0), draw(n, by)]));
    const samples = [...smooth, ...smooth.map((pair) => pair.map((side) => side.map(Math.round)))];
    const answer = await askPeer('drift_statistics.py', { samples });

    samples.forEach((pair, index) => {
      const [expected, actual] = pair.map((side) => tallyNumbers(Float64Array.from(side)));
      const { test: ours, psi } = numberComparer(expected, 10, 'number')(actual);
      const theirs = answer.samples[index];
      expect(ours?.statistic).toBeCloseTo(theirs.statistic, 12);
      expectClose(ours?.p_value, theirs.p_value, `p of sample ${index}`);
      if (index < smooth.length) expect(psi).toBeCloseTo(theirs.psi, 10);
    });
  });

  test('the KS distribution in each of its regimes', async () => {
    const tails = [2, 10, 100, 140, 141, 2000, 4000, 7001, 90_000, 400_000].flatMap((n) =>
      [0.1, 0.2, 0.3, 0.5, 0.9, 1.4, 1.6, 2.5, 8].map((z) => [n, z / Math.sqrt(n)]),
    );
    const answer = await askPeer('drift_statistics.py', { tails });
    tails.forEach(([n, d], index) => {
      expectClose(kolmogorovTail(n, d), answer.tails[index], `n ${n}, d ${d}`);
    });
  });

  test('chi-square', async () => {
    const counts = (bins, most) => Array.from({ length: bins }, () => Math.ceil(most * random()));
    const tables = [2, 3, 20].flatMap((bins) =>
      [10, 200].map((most) => [counts(bins, most), counts(bins, most)]),
    );
    const answer = await askPeer('drift_statistics.py', { tables });
    tables.forEach(([top, bottom], index) => {
      const ours = chiSquare(top.map((expected, bin) => ({ expected, actual: bottom[bin] })));
      expect(ours?.statistic).toBeCloseTo(answer.tables[index].statistic, 9);
      expectClose(ours?.p_value, answer.tables[index].p_value, `table ${index}`);
    });
  });
});
