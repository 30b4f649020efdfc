import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { normal, seededRandom } from '../../src/core/random.ts';
import { categoryComparer } from '../../src/monitoring/category-drift.ts';
import { releaseTally, tallyNumbers, thinTally } from '../../src/monitoring/number-tally.ts';
import { numberComparer } from '../../src/monitoring/numeric-drift.ts';
import { sortNumbers } from '../../src/monitoring/sort-numbers.ts';
import { kolmogorovSmirnov } from '../../src/monitoring/statistics.ts';
import { decodeTally, encodeTally } from '../../src/monitoring/tally-file.ts';
import { psiStatus } from '../../src/monitoring/verdict.ts';
import { driftSettingsOf } from '../../src/project/monitor-schema.ts';

const { thresholds } = driftSettingsOf();
const tally = (values) => tallyNumbers(Float64Array.from(values));
const numbers = (expected, actual, bins = 10) =>
  numberComparer(tally(expected), bins, 'number')(tally(actual));
const categories = (expected, actual) =>
  categoryComparer(new Map(Object.entries(expected)), 20)(new Map(Object.entries(actual)));
const filled = (rows, value) => Array(rows).fill(value);

describe('tallies', () => {
  const random = seededRandom(3);
  const draw = (rows, value) => Float64Array.from({ length: rows }, value);

  test.each([
    ['both signs', () => normal(random)],
    ['every magnitude', () => normal(random) * 10 ** Math.round(600 * random() - 300)],
    ['times within an hour', () => 1.7e12 + Math.floor(3.6e6 * random())],
    ['near ties below 0', () => -1 - random() / 1000],
    ['few values', () => Math.floor(5 * random()) - 2],
  ])('sorting agrees with the built-in sort on %s', (_, value) => {
    const values = draw(5000, value);
    expect(values.toSorted().join()).toBe(sortNumbers(values).join());
  });

  test('releasing frees a large tally, and spares a small one, whose buffer may be shared', () => {
    const [large, small] = [20_000, 3].map((rows) => tally(draw(rows, random)));
    const decoded = decodeTally(Buffer.concat(encodeTally(small)))!;
    [large, large, decoded].forEach(releaseTally);
    expect([large.values.buffer.byteLength, large.upTo.buffer.byteLength]).toEqual([0, 0]);
    expect(decoded).toEqual(small);
  });

  test('KS is the widest gap at any value', () => {
    const sample = (maxLength) =>
      fc.array(fc.integer({ min: -400, max: 400 }), { minLength: 1, maxLength, size: 'max' });
    const share = (values, limit) => values.filter((v) => v <= limit).length / values.length;
    fc.assert(
      fc.property(sample(500), sample(200), (a, b) => {
        const gaps = [...a, ...b].map((at) => Math.abs(share(a, at) - share(b, at)));
        expect(kolmogorovSmirnov(tally(a), tally(b))?.statistic).toBeCloseTo(Math.max(...gaps), 12);
        expect(kolmogorovSmirnov(tally(b), tally(a))?.statistic).toBeCloseTo(Math.max(...gaps), 12);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test('a tally thinned to 500 values moves KS by under 1/500, even beside a heavy value', () => {
    const whole = tally(draw(20_000, () => (random() < 0.3 ? 0 : normal(random))));
    const other = tally(draw(11_000, () => normal(random) + 0.1));
    const thin = thinTally(whole, 500);
    expect(thin.values.length).toBeLessThanOrEqual(500);
    expect(thin.upTo.at(-1)).toBe(20_000);
    const [exact, near] = [whole, thin].map((each) => kolmogorovSmirnov(each, other)!.statistic);
    expect(Math.abs(exact - near)).toBeLessThan(1 / 500);
  });

  test.each([
    tally([3, 1, 1, NaN, -2.5]),
    tally([NaN]),
    new Map([
      ['São "Paulo"', 2],
      [null, 1],
    ]),
  ])('a tally comes back from its bytes, and never from a part of them: %#', (original) => {
    const bytes = Buffer.concat(encodeTally(original));
    expect(decodeTally(bytes)).toEqual(original);
    for (let end = 0; end < bytes.length; end++) {
      expect(decodeTally(bytes.subarray(0, end))).toBeUndefined();
    }
  });
});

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
    expect(numbers(filled(100, 1), filled(100, value), 2).psi).toBeGreaterThan(1);
  });

  test('bins of close values have labels that tell them apart', () => {
    const months = [202401, 202402, 202403, 202404, 202405];
    const labels = numbers(months, months, 4).bins.map(({ label }) => label);
    expect(labels).toEqual(['≤ 202402', '202402 – 202403', '202403 – 202404', '> 202404']);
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

test('score PSI is GREEN below 0.10, YELLOW to 0.25 and RED above', () => {
  const statuses = [0.099, 0.1, 0.25, 0.251].map((psi) => psiStatus(psi, thresholds.score_psi));
  expect(statuses).toEqual(['GREEN', 'YELLOW', 'YELLOW', 'RED']);
});
