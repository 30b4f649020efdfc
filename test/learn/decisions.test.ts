import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { normal, seededRandom } from '../../src/core/random.ts';
import { calibrated, fitCalibration, sigmoid } from '../../src/learn/calibration.ts';
import { classificationMetrics } from '../../src/learn/metrics/classification.ts';
import { chooseThreshold } from '../../src/learn/threshold.ts';

/** Few distinct scores, so that there are ties. */
const outcomes = fc
  .array(fc.tuple(fc.nat(1), fc.integer({ min: 1, max: 20 })), { minLength: 12, maxLength: 60 })
  .map((rows) => ({
    actual: Float64Array.from(rows, ([label], row) => (row < 2 ? row : label)),
    predicted: Float64Array.from(rows, ([, score]) => score / 20),
  }));
const EVERY_CUT = Array.from({ length: 21 }, (_, step) => (step + 0.5) / 20);

describe('a threshold', () => {
  test('is the best of all cuts for F1, for recall and for cost', () => {
    fc.assert(
      fc.property(outcomes, ({ actual, predicted }) => {
        const at = (threshold) => classificationMetrics(actual, predicted, threshold);
        const chosen = (goal) => chooseThreshold(goal, actual, predicted).threshold;
        const cost = (threshold) =>
          actual.reduce((sum, y, row) => sum + (predicted[row] > threshold ? 1 - y : 5 * y), 0);

        expect(at(chosen('f1')).f1).toBeCloseTo(Math.max(...EVERY_CUT.map((t) => at(t).f1)), 12);
        expect(cost(chosen({ cost: { false_positive: 1, false_negative: 5 } }))).toBe(
          Math.min(...EVERY_CUT.map(cost)),
        );
        expect(at(chosen({ recall: 0.8 }))).toEqual(
          at(EVERY_CUT.findLast((t) => at(t).recall >= 0.8)),
        );
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  test('for precision finds the most positives, and says when it cannot be had', () => {
    // From the highest score down: 10 positives, 5 negatives, 10 positives, 25 negatives.
    const actual = Float64Array.from({ length: 50 }, (_, at) =>
      Number(at < 10 || (at >= 15 && at < 25)),
    );
    const predicted = actual.map((_, at) => 0.99 - at / 100);
    expect(chooseThreshold({ precision: 0.8 }, actual, predicted)).toEqual({
      threshold: expect.closeTo(0.745, 9),
    });
    expect(chooseThreshold({ precision: 0.9 }, actual, predicted).threshold).toBeCloseTo(0.895, 9);
    expect(chooseThreshold({ precision: 0.9 }, actual.toReversed(), predicted).bestPrecision).toBe(
      0.4,
    );
  });
});

describe('calibration', () => {
  function drawn(distort: (logOdds: number) => number, rows = 20_000) {
    const random = seededRandom(3);
    const truth = Float64Array.from({ length: rows }, () => -2 + 1.2 * normal(random));
    return {
      actual: truth.map((z) => Number(random() < sigmoid(z))),
      predicted: truth.map(distort),
    };
  }

  test('undoes a shift and a stretch of the log-odds, and keeps the ranking', () => {
    const { actual, predicted } = drawn((z) => sigmoid(2 * z + 3));
    const calibration = fitCalibration(actual, predicted, { inLogOdds: true });
    expect([calibration.slope, calibration.intercept]).toEqual([
      expect.closeTo(0.5, 1),
      expect.closeTo(-1.5, 1),
    ]);
    const [before, after] = [predicted, calibrated(calibration, predicted)].map((scores) =>
      classificationMetrics(actual, scores),
    );
    expect(after.auc).toBe(before.auc);
    expect(after.brier).toBeLessThan(before.brier);
  });

  test.for([
    ['only 0 and 1', (z) => Number(z > -1)],
    ['one value', () => 0.9],
    ['upside down', (z) => sigmoid(-z)],
  ])('gives the true rate from scores that are %s', ([, distort]) => {
    const { actual, predicted } = drawn(distort, 3000);
    const calibration = fitCalibration(actual, predicted, { inLogOdds: false });
    const mean = (values) => values.reduce((a, b) => a + b) / values.length;
    expect(calibration.slope).toBeGreaterThan(0);
    expect(mean(calibrated(calibration, predicted))).toBeCloseTo(mean(actual), 3);
  });
});
