/**
 * Confidence-based performance estimation (CBPE, as published by NannyML). A row whose calibrated
 * probability is 0.3 counts as 0.3 of a positive and 0.7 of a negative, so no label is needed.
 */
import { DEFAULT_THRESHOLD, metricsOfTotals } from '../learn/metrics/classification.ts';
import type { ColumnFigures } from '../protocol/drift.ts';
import type { Metrics } from '../protocol/runs.ts';
import type { NumberTally } from './aggregates.ts';
import type { CalibrationCurve } from './calibration-curve.ts';
import { thinTally } from './number-tally.ts';
import { clampedLog } from './performance.ts';
import { rankingOf, totalsOf, type Step } from './score-steps.ts';

/** More would change only the fourth digit. */
const MAX_STEPS = 5000;
/** A model is sure of such rows for no reason. This many raise the estimated AUC by about 0.02. */
const MAX_OUT_OF_RANGE = 0.05;

/** Says why not, where the test rows cannot tell what the probabilities of these rows mean. */
export function whyNoEstimate(
  features: ColumnFigures[],
  importance: Record<string, number>,
): string | undefined {
  const names = features
    .filter(({ name, flags }) => flags?.includes('out_of_range') && importance[name] !== 0)
    .filter(({ out_of_range = 0 }) => out_of_range > MAX_OUT_OF_RANGE)
    .map(({ name }) => name);
  if (names.length === 0) return undefined;
  return `Performance is not estimated, because too many values of ${names.join(', ')} are far outside the training range.`;
}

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
