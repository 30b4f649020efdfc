import type { ThresholdCurve } from '../../protocol/explanations.ts';

/** The scores of the rows of one class and of all other rows, each in ascending order. */
export interface RankedScores {
  positives: Float64Array;
  negatives: Float64Array;
}

/** `predicted` holds a probability per class for each row, or only that of class 1. */
export function rankScores(
  actual: Float64Array,
  predicted: Float64Array,
  positive: number,
): RankedScores {
  const width = predicted.length / actual.length;
  const output = width === 1 ? 0 : positive;
  const scores = new Float64Array(actual.length);
  let front = 0;
  let back = actual.length;
  for (let row = 0; row < actual.length; row++) {
    scores[actual[row] === positive ? front++ : --back] = predicted[row * width + output]!;
  }
  return { positives: scores.subarray(0, front).sort(), negatives: scores.subarray(front).sort() };
}

/** Visits each distinct score from the highest, with the rates of the rows at or above it. */
function sweep(
  { positives, negatives }: RankedScores,
  visit: (threshold: number, fpr: number, tpr: number) => void,
): void {
  let p = positives.length;
  let n = negatives.length;
  while (p > 0 || n > 0) {
    const threshold = Math.max(
      p > 0 ? positives[p - 1]! : -Infinity,
      n > 0 ? negatives[n - 1]! : -Infinity,
    );
    // The negated test also steps past NaN, which would otherwise never be consumed.
    while (p > 0 && !(positives[p - 1]! < threshold)) p--;
    while (n > 0 && !(negatives[n - 1]! < threshold)) n--;
    visit(threshold, 1 - n / negatives.length, 1 - p / positives.length);
  }
}

/** Both are NaN unless there are rows on both sides. */
export function aucAndKs(scores: RankedScores): { auc: number; ks: number } {
  const sums = { auc: 0, ks: 0, fpr: 0, tpr: 0 };
  sweep(scores, (_, fpr, tpr) => {
    sums.auc += ((fpr - sums.fpr) * (tpr + sums.tpr)) / 2;
    sums.ks = Math.max(sums.ks, Math.abs(tpr - fpr));
    sums.fpr = fpr;
    sums.tpr = tpr;
  });
  return { auc: sums.auc, ks: sums.ks };
}

/** The area under the precision-recall curve, in steps. NaN unless there are rows on both sides. */
export function averagePrecision(scores: RankedScores): number {
  const sums = { area: 0, tpr: 0 };
  sweep(scores, (_, fpr, tpr) => {
    const hits = tpr * scores.positives.length;
    sums.area += ((tpr - sums.tpr) * hits) / (hits + fpr * scores.negatives.length);
    sums.tpr = tpr;
  });
  return sums.area;
}

/** About `points` points, which include both ends and the one where KS is measured. */
export function thresholdCurve(scores: RankedScores, points: number): ThresholdCurve {
  const curve: ThresholdCurve = { threshold: [1], fpr: [0], tpr: [0] };
  const { ks } = aucAndKs(scores);
  let travelled = 0;
  sweep(scores, (threshold, fpr, tpr) => {
    const notable = fpr + tpr === 2 || (ks > 0 && Math.abs(tpr - fpr) === ks);
    if (!notable && fpr + tpr - travelled < 2 / points) return;
    travelled = fpr + tpr;
    curve.threshold.push(threshold);
    curve.fpr.push(fpr);
    curve.tpr.push(tpr);
  });
  return curve;
}
