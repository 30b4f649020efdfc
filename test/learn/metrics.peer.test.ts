import fc from 'fast-check';
import { expect, it } from 'vitest';
import { measure } from '../../src/learn/metrics/measure.ts';
import { PYTHON, describeWith } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';

const fraction = (steps: number) => fc.integer({ min: 0, max: steps }).map((n) => n / steps);
const rowsOf = (row) => fc.array(row, { minLength: 8, maxLength: 300, size: 'max' });
/** Coarse steps make ties, and certainties that are wrong. */
const steps = fc.constantFrom(1, 2, 10, 1e6);

const regression = steps.chain((count) =>
  rowsOf(fc.tuple(fraction(count), fraction(count))).map((rows) => ({
    objective: { kind: 'regression' },
    actual: rows.map(([actual]) => 1000 + 50 * actual),
    predicted: rows.map(([actual, noise]) => 1000 + 40 * actual + 20 * noise),
  })),
);

const binary = steps.chain((count) =>
  rowsOf(fc.tuple(fc.nat(1), fraction(count))).map((rows) => ({
    objective: { kind: 'binary' },
    actual: rows.map(([label], row) => (row < 2 ? row : label)),
    predicted: rows.map(([, probability]) => probability),
  })),
);

const multiclass = steps.chain((count) =>
  rowsOf(fc.tuple(fc.nat(2), fraction(count), fraction(count))).map((rows) => ({
    objective: { kind: 'multiclass', classes: 3 },
    actual: rows.map(([label], row) => (row < 3 ? row : label)),
    predicted: rows.flatMap(([, a, b]) => [a, (1 - a) * b, (1 - a) * (1 - b)]),
  })),
);

const constantTarget = [5, 6].map((guess) => ({
  objective: { kind: 'regression' },
  actual: [5, 5, 5],
  predicted: [5, 5, guess],
}));

describeWith([PYTHON], 'metrics', () => {
  it("equal scikit-learn's to 1e-9, ties included", async () => {
    const drawn = fc.sample(fc.oneof(regression, binary, multiclass), { seed: 5, numRuns: 120 });
    const cases = [...drawn, ...constantTarget];
    const answers = await askPeer('sklearn_metrics.py', cases);
    cases.forEach(({ objective, actual, predicted }, index) => {
      const expected = Object.entries(answers[index]).map(([name, value]) => [
        name,
        expect.closeTo(value, 9),
      ]);
      expect(measure(objective, Float64Array.from(actual), Float64Array.from(predicted))).toEqual(
        Object.fromEntries(expected),
      );
    });
  });
});
