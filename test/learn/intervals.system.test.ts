import { expect, test } from 'vitest';
import { binary, coverageIn, multiclass, regression } from './interval-coverage.ts';

const SAMPLES = 1000;
/** The target is 93% to 97%, and this many samples measure a coverage only to within 1.4 points. */
const [LEAST, MOST] = [0.92, 0.98];

// bench/intervals.ts runs more cases, with more samples.
test.each([
  ['skewed errors', regression((z) => 2 * (Math.exp(z / 2) - 1)), { rows: 300 }],
  ['a few groups', regression((z) => z), { rows: 450, groupSize: 30 }],
  ['rare positives', binary(1.645, 1.2, 0.15), { rows: 300 }],
  ['many small groups', binary(0, 1), { rows: 400, groupSize: 5 }],
  ['three classes', multiclass(3, 1.5), { rows: 300 }],
])('with %s, each interval holds the truth about 95 times in 100', (_, population, design) => {
  const coverage = Object.entries(coverageIn(population, 400_000)(design, SAMPLES));
  expect(coverage.filter(([, share]) => !(share >= LEAST && share <= MOST))).toEqual([]);
});
