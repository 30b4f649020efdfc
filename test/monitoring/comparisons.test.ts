import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compareCategories } from '../../src/monitoring/category-drift.ts';
import { compareNumbers, numericSample } from '../../src/monitoring/numeric-drift.ts';
import {
  judgePerformance,
  psiStatus,
  SCORE_LIMITS,
  verdictOn,
} from '../../src/monitoring/verdict.ts';

const numbers = (expected, actual) =>
  compareNumbers(
    ...([expected, actual].map((v) => numericSample(Float64Array.from(v))) as [any, any]),
    String,
  );
const categories = (expected, actual) =>
  compareCategories(new Map(Object.entries(expected)), new Map(Object.entries(actual)));
const filled = (rows, value) => Array(rows).fill(value);

describe('numbers', () => {
  test('bins hold every row once, and a sample has not drifted from itself', () => {
    const value = fc.oneof(fc.double(), fc.constantFrom(0, -0, 1, NaN, -NaN, Infinity, -Infinity));
    const sample = fc.array(value, { minLength: 1, maxLength: 60 });
    fc.assert(
      fc.property(sample, sample, (expected, actual) => {
        const { bins, psi } = numbers(expected, actual);
        for (const side of ['expected', 'actual']) {
          expect(bins.every((bin) => bin[side] >= 0)).toBe(true);
          expect(bins.reduce((sum, bin) => sum + bin[side], 0)).toBeCloseTo(1, 12);
        }
        expect(Number.isFinite(psi) && psi >= 0).toBe(true);
        expect(numbers(expected, expected).psi).toBe(0);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test.each([0, 2, NaN])('a column that was always 1 and turns %d has drifted', (value) => {
    expect(numbers(filled(100, 1), filled(100, value)).psi).toBeGreaterThan(1);
  });

  test('a column with no values has a missing share and no test', () => {
    expect(numbers([1, 2, NaN, 4], filled(5, NaN))).toMatchObject({
      test: null,
      missing: { expected: 0.25, actual: 1 },
    });
  });
});

describe('categories', () => {
  test('PSI is the textbook sum', () => {
    const { psi } = categories({ a: 50, b: 50 }, { a: 80, b: 20 });
    expect(psi).toBeCloseTo(0.3 * Math.log(0.8 / 0.5) - 0.3 * Math.log(0.2 / 0.5), 12);
  });

  test('one new value in 100,000 rows is listed, and is not drift', () => {
    const result = categories({ a: 50_000, b: 50_000 }, { a: 50_000, b: 49_999, c: 1 });
    expect(result.new_categories).toEqual(['c']);
    expect(result.psi).toBeLessThan(1e-6);
  });

  test('new values are drift in a closed set, and not in one where every value is new', () => {
    const ids = (from) => Object.fromEntries(filled(500, 1).map((one, i) => [from + i, one]));
    expect(categories({ a: 500 }, { a: 250, b: 250 }).psi).toBeGreaterThan(1);
    expect(categories(ids(0), ids(1000)).psi).toBe(0);
  });
});

describe('the verdict', () => {
  const column = (status, test: any = null): any => ({ name: 'x', psi: 0, status, test });
  const ks = (statistic, p_value) => ({ name: 'ks', statistic, p_value });

  test('score PSI is GREEN below 0.10, YELLOW to 0.25 and RED above', () => {
    const statuses = [0.099, 0.1, 0.25, 0.251].map((psi) => psiStatus(psi, SCORE_LIMITS));
    expect(statuses).toEqual(['GREEN', 'YELLOW', 'YELLOW', 'RED']);
  });

  test.each([
    [column('GREEN'), [column('YELLOW')], null, 'GREEN'],
    [column('GREEN'), [column('RED')], null, 'YELLOW'],
    [column('GREEN', ks(0.1, 0.04)), [], null, 'YELLOW'],
    [column('GREEN', ks(0.09, 0)), [], null, 'GREEN'],
    [column('RED'), [column('RED')], null, 'RED'],
    [column('GREEN'), [], judgePerformance({ auc: 0.8 }, { auc: 0.76 }), 'RED'],
    [column('GREEN'), [], judgePerformance({ ks: 0.4 }, { ks: 0.36 }), 'GREEN'],
    [column('YELLOW'), [], judgePerformance({ rmse: 1 }, { rmse: 1.3 }), 'RED'],
  ])('case %#', (score, features, performance, status) => {
    const verdict = verdictOn(score, features, performance);
    expect(verdict.status).toBe(status);
    expect(verdict.reasons.length > 0).toBe(status !== 'GREEN');
  });
});
