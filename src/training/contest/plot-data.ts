import { confusionMatrix, predictedClass } from '../../learn/metrics/classification.ts';
import { aucAndKs, rankScores, thresholdCurve } from '../../learn/metrics/ranking.ts';
import { evenlySpaced, pick } from '../../learn/row-batches.ts';
import type {
  CalibrationBin,
  ClassificationPlots,
  RegressionPlots,
  RunPlots,
} from '../../protocol/explanations.ts';
import type { Dataset } from '../data/dataset.ts';
import { type Outcome, errorBySegment } from './segments.ts';

const SCATTER_POINTS = 1000;
const CURVE_POINTS = 200;
const RESIDUAL_BINS = 40;
/** The share of residuals at each end that may not stretch the histogram. */
const RESIDUAL_TAIL = 0.005;
const CALIBRATION_BINS = 10;
const COLUMNS_SEGMENTED = 8;

function regressionPlots({ actual, predicted }: Outcome): RegressionPlots {
  const residuals = actual.map((value, row) => value - predicted[row]!);
  const some = pick(residuals, evenlySpaced(residuals.length, 10 * SCATTER_POINTS)).sort();
  const tail = Math.floor(RESIDUAL_TAIL * some.length);
  const low = some[tail]!;
  const step = (some.at(-1 - tail)! - low || 1) / RESIDUAL_BINS;
  const counts = new Array<number>(RESIDUAL_BINS).fill(0);
  residuals.forEach((residual) => {
    counts[Math.min(Math.max(Math.floor((residual - low) / step), 0), RESIDUAL_BINS - 1)]!++;
  });
  const shown = evenlySpaced(actual.length, SCATTER_POINTS);
  return {
    task: 'regression',
    predicted_vs_actual: {
      actual: [...pick(actual, shown)],
      predicted: [...pick(predicted, shown)],
    },
    residuals: {
      edges: Array.from({ length: RESIDUAL_BINS + 1 }, (_, edge) => low + edge * step),
      counts,
    },
  };
}

function calibration({ actual, predicted }: Outcome): CalibrationBin[] {
  const width = predicted.length / actual.length;
  const sums = Array.from({ length: CALIBRATION_BINS }, () => ({ claimed: 0, right: 0, rows: 0 }));
  actual.forEach((label, row) => {
    const judged = width === 1 ? 1 : predictedClass(predicted, row, width);
    const probability = predicted[width === 1 ? row : row * width + judged]!;
    const bin = sums[Math.min(Math.floor(probability * CALIBRATION_BINS), CALIBRATION_BINS - 1)]!;
    bin.claimed += probability;
    bin.right += Number(label === judged);
    bin.rows++;
  });
  return sums
    .filter(({ rows }) => rows > 0)
    .map(({ claimed, right, rows }) => ({
      predicted: claimed / rows,
      observed: right / rows,
      rows,
    }));
}

function classificationPlots(classes: string[], outcome: Outcome): ClassificationPlots {
  const { actual, predicted, threshold } = outcome;
  const binary = classes.length === 2;
  const curves = classes.flatMap((name, label) => {
    if (binary && label === 0) return [];
    const scores = rankScores(actual, predicted, label);
    if (scores.positives.length === 0 || scores.negatives.length === 0) return [];
    return [{ class: name, ...aucAndKs(scores), points: thresholdCurve(scores, CURVE_POINTS) }];
  });
  return {
    task: binary ? 'binary' : 'multiclass',
    classes,
    confusion: confusionMatrix(actual, predicted, threshold),
    threshold,
    curves,
    calibration: calibration(outcome),
  };
}

/** `outcome` is for the test rows, and `importance` has the largest first. */
export function plotData(
  dataset: Dataset,
  outcome: Outcome,
  importance: [string, number][],
): RunPlots {
  const { task, classes } = dataset.target;
  const leading = importance.slice(0, COLUMNS_SEGMENTED).map(([name]) => name);
  return {
    ...(task === 'regression' ? regressionPlots(outcome) : classificationPlots(classes, outcome)),
    rows: outcome.actual.length,
    importance: importance.map(([name, share]) => ({ name, importance: share })),
    segments: errorBySegment(dataset, outcome, leading),
  };
}
