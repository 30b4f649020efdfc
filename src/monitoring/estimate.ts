/**
 * Confidence-based performance estimation (CBPE, as published by NannyML). A row whose calibrated
 * probability is 0.3 counts as 0.3 of a positive and 0.7 of a negative, so no label is needed.
 */
import { DEFAULT_THRESHOLD, metricsOfTotals } from '../learn/metrics/classification.ts';
import type { Metrics } from '../protocol/runs.ts';
import type { NumberTally } from './aggregates.ts';
import type { CalibrationCurve } from './calibration-curve.ts';
import { thinTally } from './number-tally.ts';
import { clampedLog } from './performance.ts';
import { rankingOf, totalsOf, type Step } from './score-steps.ts';

/** More would change only the fourth digit. */
const MAX_STEPS = 5000;

export function estimatePerformance(
  scores: NumberTally,
  curve: CalibrationCurve,
  threshold = DEFAULT_THRESHOLD,
): Metrics {
  const { values, upTo } = thinTally(scores, MAX_STEPS);
  const steps = Array.from(values, (probability, at): Step => {
    const [rows, rate] = [upTo[at]! - (upTo[at - 1] ?? 0), curve.rate(probability)];
    return [probability, rows * rate, rows * (1 - rate)];
  });
  const passed = totalsOf(steps.filter(([probability]) => probability <= threshold));
  const called = totalsOf(steps.filter(([probability]) => probability > threshold));
  const meanOf = (loss: (probabilityOfOutcome: number) => number): number =>
    steps.reduce((sum, [p, yes, no]) => sum + yes * loss(p) + no * loss(1 - p), 0) /
    (passed.rows + called.rows);

  const ranking = rankingOf(steps);
  const metrics = metricsOfTotals({
    matrix: [
      [passed.negatives, called.negatives],
      [passed.positives, called.positives],
    ],
    binary: true,
    logLoss: meanOf((p) => -clampedLog(p)),
    ranking: () => ranking,
  });
  return { ...metrics, pr_auc: ranking.pr_auc, brier: meanOf((p) => (1 - p) ** 2) };
}
