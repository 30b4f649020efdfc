import type { Metrics } from '../../protocol/runs.ts';
import { LOWER_IS_BETTER } from '../../protocol/training.ts';
import { type Objective, outputCount } from '../data.ts';
import { classificationMetrics } from './classification.ts';
import { mean, regressionMetrics } from './regression.ts';

/** The settings that some metrics depend on. A stored model has them. */
export interface MetricSettings {
  /** The error that `within_tolerance` allows. */
  tolerance?: number;
  /** The probability above which a binary model calls a row positive. */
  threshold?: number;
}

export function measure(
  objective: Objective,
  actual: Float64Array,
  predicted: Float64Array,
  { tolerance, threshold }: MetricSettings = {},
): Metrics {
  return objective.kind === 'regression'
    ? regressionMetrics(actual, predicted, tolerance)
    : classificationMetrics(actual, predicted, threshold);
}

/** What a model with no features would predict: the mean target, or each class's share. */
export function naivePrediction(objective: Objective, targets: Float64Array): number[] {
  if (objective.kind !== 'multiclass') return [mean(targets)];
  const counts = new Array<number>(outputCount(objective)).fill(0);
  for (let row = 0; row < targets.length; row++) counts[targets[row]!]!++;
  return counts.map((count) => count / targets.length);
}

/** A metric's value turned so that lower is better, with NaN worst of all. */
export function asLoss(metric: string, value: number | undefined): number {
  if (value === undefined || Number.isNaN(value)) return Infinity;
  return LOWER_IS_BETTER.includes(metric) ? value : -value;
}

/** A fold where a metric is undefined, such as AUC with one class, is left out of its mean. */
export function meanMetrics(folds: Metrics[]): Metrics {
  return Object.fromEntries(
    Object.keys(folds[0] ?? {}).map((name) => {
      const values = Float64Array.from(folds, (fold) => fold[name]!);
      return [name, mean(values.filter((value) => !Number.isNaN(value)))];
    }),
  );
}
