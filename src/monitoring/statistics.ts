import gammainc from '@stdlib/math-base-special-gammainc';
import type { DriftBin, StatisticalTest } from '../protocol/drift.ts';
import type { NumberTally } from './aggregates.ts';
import { kolmogorovTail } from './ks-distribution.ts';
import { widestGap } from './ks-gap.ts';
import { presentRows } from './number-tally.ts';

/** An empty bin would make PSI infinite, so shares count as at least this. */
const SMALLEST_SHARE = 1e-4;
/** Up to this many rows a side, the exact p-value is affordable. SciPy draws the same line. */
const MOST_ROWS_FOR_EXACT_TEST = 10_000;

export function populationStability(bins: DriftBin[]): number {
  return bins.reduce((sum, bin) => {
    const expected = Math.max(bin.expected, SMALLEST_SHARE);
    const actual = Math.max(bin.actual, SMALLEST_SHARE);
    return sum + (actual - expected) * Math.log(actual / expected);
  }, 0);
}

/** The two-sided, two-sample Kolmogorov-Smirnov test. */
export function kolmogorovSmirnov(a: NumberTally, b: NumberTally): StatisticalTest | null {
  const [m, n] = [presentRows(a), presentRows(b)];
  if (m === 0 || n === 0) return null;

  const widest = widestGap(a, b);
  const statistic = widest / (m * n);
  const p_value =
    Math.max(m, n) <= MOST_ROWS_FOR_EXACT_TEST
      ? chanceOfGap(m, n, widest)
      : kolmogorovTail(roundHalfToEven((m * n) / (m + n)), statistic);
  return { name: 'ks', statistic, p_value };
}

/** Two samples of the same odd size give exactly a half, and SciPy rounds it this way. */
function roundHalfToEven(value: number): number {
  return value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

/** The share of all orderings of m and n values whose gap reaches `gap` somewhere. */
function chanceOfGap(m: number, n: number, gap: number): number {
  // reached[j] is that share among the orderings that begin with i of the one and j of the other.
  const reached = new Float64Array(n + 1).fill(1);
  // Each value waits for the one before it, and a division in that chain would triple the time.
  const inverse = new Float64Array(m + n + 1).map((_, steps) => (steps === 0 ? 0 : 1 / steps));
  for (let i = 0, done = 0; i <= m; i++) {
    const first = Math.max(0, Math.floor((i * n - gap) / m) + 1);
    const last = Math.min(n, Math.ceil((i * n + gap) / m) - 1);
    reached.fill(1, done, first);
    done = first;
    for (let j = first, before = 1; j <= last; j++) {
      const share = inverse[i + j] ?? 0;
      reached[j] = before = i * share * (reached[j] ?? 1) + j * share * before;
    }
  }
  return reached[n] ?? 1;
}

/** Pearson's test that two rows of counts share one distribution, with no continuity correction. */
export function chiSquare(counts: { expected: number; actual: number }[]): StatisticalTest | null {
  const filled = counts.filter(({ expected, actual }) => expected + actual > 0);
  const m = filled.reduce((sum, { expected }) => sum + expected, 0);
  const n = filled.reduce((sum, { actual }) => sum + actual, 0);
  if (m === 0 || n === 0 || filled.length < 2) return null;

  const statistic = filled.reduce(
    (sum, { expected, actual }) =>
      sum + (expected * n - actual * m) ** 2 / (m * n * (expected + actual)),
    0,
  );
  const p_value = gammainc(statistic / 2, (filled.length - 1) / 2, true, true);
  return { name: 'chi_square', statistic, p_value };
}
