import type { Metrics } from '../../protocol/runs.ts';
import { aucAndKs, averagePrecision, rankScores } from './ranking.ts';

export const DEFAULT_THRESHOLD = 0.5;

/**
 * A binary model, whose `width` is 1, calls a row positive above its threshold. With more classes
 * it is the likeliest, and a tie goes to the first.
 */
export function predictedClass(
  predicted: Float64Array,
  row: number,
  width: number,
  threshold = DEFAULT_THRESHOLD,
): number {
  if (width === 1) return predicted[row]! > threshold ? 1 : 0;
  let best = 0;
  for (let k = 1; k < width; k++) {
    if (predicted[row * width + k]! > predicted[row * width + best]!) best = k;
  }
  return best;
}

/** `matrix[actual][predicted]` counts rows. */
export function confusionMatrix(
  actual: Float64Array,
  predicted: Float64Array,
  threshold?: number,
): number[][] {
  const width = predicted.length / actual.length;
  const classes = Math.max(width, 2);
  const matrix = Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
  for (let row = 0; row < actual.length; row++) {
    matrix[actual[row]!]![predictedClass(predicted, row, width, threshold)]!++;
  }
  return matrix;
}

export function rowLogLoss(actual: Float64Array, predicted: Float64Array, row: number): number {
  const width = predicted.length / actual.length;
  const label = actual[row]!;
  const given = predicted[width === 1 ? row : row * width + label]!;
  const probability = width === 1 && label === 0 ? 1 - given : given;
  return -Math.log(Math.min(Math.max(probability, Number.EPSILON), 1 - Number.EPSILON));
}

function logLoss(actual: Float64Array, predicted: Float64Array): number {
  let total = 0;
  for (let row = 0; row < actual.length; row++) total += rowLogLoss(actual, predicted, row);
  return total / actual.length;
}

function brierScore(actual: Float64Array, predicted: Float64Array): number {
  let total = 0;
  for (let row = 0; row < actual.length; row++) total += (predicted[row]! - actual[row]!) ** 2;
  return total / actual.length;
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const ratio = (part: number, whole: number): number => (whole === 0 ? 0 : part / whole);

const average = (values: number[]): number => sum(values) / values.length;

/** What the metrics are made from. Rows that are not at hand can be summed up to this. */
export interface ClassTotals {
  matrix: number[][];
  binary: boolean;
  logLoss: number;
  ranking: (label: number) => { auc: number; ks: number };
}

export function classificationMetrics(
  actual: Float64Array,
  predicted: Float64Array,
  threshold?: number,
): Metrics {
  const ranked = predicted.length === actual.length ? rankScores(actual, predicted, 1) : undefined;
  const metrics = metricsOfTotals({
    matrix: confusionMatrix(actual, predicted, threshold),
    binary: ranked !== undefined,
    logLoss: logLoss(actual, predicted),
    ranking: (label) => aucAndKs(ranked ?? rankScores(actual, predicted, label)),
  });
  if (!ranked) return metrics;
  return { ...metrics, pr_auc: averagePrecision(ranked), brier: brierScore(actual, predicted) };
}

/** A binary model is judged on class 1. With more classes, each counts equally ("macro"). */
export function metricsOfTotals({ matrix, binary, ranking, ...totals }: ClassTotals): Metrics {
  const classes = matrix.map((counts, label) => ({
    label,
    hits: counts[label]!,
    present: sum(counts),
    called: sum(matrix.map((other) => other[label]!)),
  }));
  const judged = binary ? classes.slice(1) : classes.filter((c) => c.present + c.called > 0);
  const metrics = {
    accuracy: sum(classes.map((c) => c.hits)) / sum(matrix.flat()),
    precision: average(judged.map((c) => ratio(c.hits, c.called))),
    recall: average(judged.map((c) => ratio(c.hits, c.present))),
    f1: average(judged.map((c) => ratio(2 * c.hits, c.present + c.called))),
    log_loss: totals.logLoss,
  };
  if (binary) {
    const { auc, ks } = ranking(1);
    return { ...metrics, auc, ks, gini: 2 * auc - 1 };
  }
  const present = classes.filter((c) => c.present > 0);
  return { ...metrics, auc: average(present.map((c) => ranking(c.label).auc)) };
}
