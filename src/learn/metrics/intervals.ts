/**
 * 95% intervals for the test metrics. The rows are summed into blocks of whole groups, and a
 * jackknife over the blocks gives each metric's standard error, bias and skew. So the cost is one
 * pass over the rows, where a bootstrap takes hundreds and is biased for KS and average precision.
 */
import type { Metrics } from '../../protocol/runs.ts';
import type { Interval, Intervals } from '../../protocol/training.ts';
import type { Objective } from '../data.ts';
import { predictedClass, rowLogLoss } from './classification.ts';
import { BlockSums, type Blocks, dealBlocks } from './intervals-blocks.ts';
import {
  Z,
  type Spread,
  correlation,
  logitInterval,
  logInterval,
  through,
  spreadOf,
  wilson,
} from './intervals-bounds.ts';
import {
  binnedAuc,
  binnedAveragePrecision,
  ksBias,
  negativesOf,
  positivesOf,
  rateAt,
  rateGaps,
  scoreHistograms,
  widestAt,
} from './intervals-ranking.ts';
import type { MetricSettings } from './measure.ts';
import { mean } from './regression.ts';

/** Some rows, and what `measure` gave for them. */
interface Measured {
  actual: Float64Array;
  predicted: Float64Array;
  metrics: Metrics;
}

interface Sample extends Measured {
  blocks: Blocks;
}

const clamp = (value: number): number => Math.min(Math.max(value, 0), 1);

/** The sums of a figure over the rows that count, and the number of those rows. */
function meanSums(
  { actual, blocks }: Sample,
  valueOf: (row: number) => number,
  counts?: (row: number) => boolean,
): BlockSums {
  const sums = new BlockSums(blocks, 2);
  for (let row = 0; row < actual.length; row++) {
    if (counts && !counts(row)) continue;
    sums.add(row, 0, valueOf(row));
    sums.add(row, 1);
  }
  return sums;
}

const quotient = (sums: ArrayLike<number>): number => sums[0]! / sums[1]!;

function lossInterval(
  sums: BlockSums,
  statistic: (sums: Float64Array) => number = quotient,
): Interval {
  return logInterval(statistic(sums.total()), spreadOf(sums.influence(statistic)));
}

const meanLoss = (sample: Sample, lossOf: (row: number) => number): Interval =>
  lossInterval(meanSums(sample, lossOf));

/** Rows of a group tend to agree, so they count as fewer trials (Korn and Graubard, 1998). */
function rateInterval(
  sums: BlockSums,
  count: (sums: Float64Array) => [hits: number, trials: number],
): Interval {
  const [hits, trials] = count(sums.total());
  if (trials === 0) return [0, 1];
  const share = hits / trials;
  if (!sums.blocks.grouped) return wilson(share, trials, Z);
  const { error, critical } = spreadOf(sums.influence((it) => quotient(count(it))));
  return wilson(share, Math.min((share * (1 - share)) / error ** 2 || trials, trials), critical);
}

function shareInterval(
  sample: Sample,
  isHit: (row: number) => boolean,
  counts?: (row: number) => boolean,
): Interval {
  const sums = meanSums(sample, (row) => Number(isHit(row)), counts);
  return rateInterval(sums, (it) => [it[0]!, it[1]!]);
}

function regressionIntervals(sample: Sample, { tolerance }: MetricSettings): Intervals {
  const { actual, predicted, blocks } = sample;
  const errorOf = (row: number): number => Math.abs(actual[row]! - predicted[row]!);
  const centre = mean(actual);
  const sums = new BlockSums(blocks, 4);
  actual.forEach((value, row) => {
    sums.add(row, 0, errorOf(row) ** 2);
    sums.add(row, 1);
    sums.add(row, 2, value - centre);
    sums.add(row, 3, (value - centre) ** 2);
  });
  const [least, most] = lossInterval(sums, (it) => it[0]! / (it[3]! - it[2]! ** 2 / it[1]!));
  return {
    mae: meanLoss(sample, errorOf),
    rmse: through(lossInterval(sums), Math.sqrt),
    r2: [1 - most, 1 - least],
    ...(tolerance !== undefined && {
      within_tolerance: shareInterval(sample, (row) => errorOf(row) <= tolerance),
    }),
  };
}

/** For a figure from 0 to 1. At either end nothing varies, and only `trials` can bound it. */
function scoreInterval(value: number, spread: Spread, trials: number): Interval {
  return value > 0 && value < 1 && spread.error > 0
    ? logitInterval(value, spread)
    : wilson(clamp(value), trials, spread.critical);
}

/**
 * KS is a difference of two rates, so their intervals combine, given how the two are correlated
 * (Zou and Donner, 2008). The correction for bias is about as unsure as it is large.
 */
function ksInterval(histograms: BlockSums, ks: number): Interval {
  const total = histograms.total();
  const gaps = rateGaps(total);
  const bin = widestAt(gaps);
  const rateOf = (side: 0 | 1) => {
    const count = rateAt(bin, side);
    const rate = quotient(count(total));
    const [low, high] = rateInterval(histograms, count);
    return {
      down: rate - low,
      up: high - rate,
      influence: histograms.influence((it) => quotient(count(it))),
    };
  };
  const [higher, lower] = gaps[bin]! > 0 ? [rateOf(0), rateOf(1)] : [rateOf(1), rateOf(0)];
  const together = histograms.blocks.grouped ? correlation(higher.influence, lower.influence) : 0;
  const bias = ksBias(histograms);
  const reach = (one: number, other: number): number =>
    Math.sqrt(one ** 2 + other ** 2 - 2 * together * one * other + 2 * bias ** 2);
  return through(
    [ks - bias - reach(higher.down, lower.up), ks - bias + reach(higher.up, lower.down)],
    clamp,
  );
}

function rankingIntervals({ actual, predicted, blocks, metrics }: Sample): Intervals {
  const histograms = scoreHistograms(blocks, actual, predicted, 1);
  const total = histograms.total();
  const trials = Math.min(positivesOf(total), negativesOf(total));
  const auc = scoreInterval(metrics.auc!, spreadOf(histograms.influence(binnedAuc)), trials);
  const precision = spreadOf(histograms.influence(binnedAveragePrecision));
  return {
    auc,
    ks: ksInterval(histograms, metrics.ks!),
    gini: through(auc, (bound) => 2 * bound - 1),
    pr_auc: scoreInterval(metrics.pr_auc! - precision.bias, precision, trials),
  };
}

function binaryIntervals(sample: Sample, { threshold }: MetricSettings): Intervals {
  const { actual, predicted } = sample;
  const isPositive = (row: number): boolean => actual[row] === 1;
  const isCalled = (row: number): boolean => predictedClass(predicted, row, 1, threshold) === 1;
  const isRight = (row: number): boolean => isPositive(row) === isCalled(row);
  // F1 is no share of rows, but it rises with one: Jaccard's index.
  const jaccard = shareInterval(sample, isRight, (row) => isPositive(row) || isCalled(row));
  return {
    accuracy: shareInterval(sample, isRight),
    precision: shareInterval(sample, isPositive, isCalled),
    recall: shareInterval(sample, isCalled, isPositive),
    f1: through(jaccard, (bound) => (2 * bound) / (1 + bound)),
    log_loss: meanLoss(sample, (row) => rowLogLoss(actual, predicted, row)),
    brier: meanLoss(sample, (row) => (predicted[row]! - actual[row]!) ** 2),
    ...rankingIntervals(sample),
  };
}

type ClassScore = (hits: number, present: number, called: number) => number;

/** `counts` holds the three arguments of a `ClassScore` for each class in turn. */
function macroAverage(counts: Float64Array, score: ClassScore): number {
  let [sum, classes] = [0, 0];
  for (let at = 0; at < counts.length; at += 3) {
    if (counts[at + 1]! + counts[at + 2]! === 0) continue;
    sum += score(counts[at]!, counts[at + 1]!, counts[at + 2]!) || 0;
    classes++;
  }
  return sum / classes;
}

function multiclassIntervals(sample: Sample): Intervals {
  const { actual, predicted, blocks, metrics } = sample;
  const width = predicted.length / actual.length;
  const called = actual.map((_, row) => predictedClass(predicted, row, width));
  const counts = new BlockSums(blocks, 3 * width);
  actual.forEach((label, row) => {
    if (label === called[row]) counts.add(row, 3 * label);
    counts.add(row, 3 * label + 1);
    counts.add(row, 3 * called[row]! + 2);
  });
  const macro = (name: string, score: ClassScore): Interval => {
    const spread = spreadOf(counts.influence((it) => macroAverage(it, score)));
    return scoreInterval(metrics[name]!, spread, actual.length);
  };
  const present = new Set(actual);
  const aucInfluence = new Float64Array(blocks.count);
  for (const label of present) {
    scoreHistograms(blocks, actual, predicted, label)
      .influence(binnedAuc)
      .forEach((change, block) => (aucInfluence[block]! += change / present.size));
  }
  return {
    accuracy: shareInterval(sample, (row) => called[row] === actual[row]),
    precision: macro('precision', (hits, _, calls) => hits / calls),
    recall: macro('recall', (hits, rows) => hits / rows),
    f1: macro('f1', (hits, rows, calls) => (2 * hits) / (rows + calls)),
    log_loss: meanLoss(sample, (row) => rowLogLoss(actual, predicted, row)),
    auc: scoreInterval(metrics.auc!, spreadOf(aucInfluence), actual.length),
  };
}

const INTERVALS_OF = {
  regression: regressionIntervals,
  binary: binaryIntervals,
  multiclass: multiclassIntervals,
} satisfies Record<Objective['kind'], unknown>;

/**
 * `groups` has an id for each row. A metric that is undefined has no interval, and nor has any
 * where all rows are of one group, since nothing then shows how groups differ.
 */
export function metricIntervals(
  objective: Objective,
  measured: Measured,
  settings: MetricSettings = {},
  groups?: Float64Array,
): Intervals {
  const blocks = dealBlocks(measured.actual.length, groups);
  if (blocks.count < 2) return {};
  const sample = { ...measured, blocks };
  const intervals = Object.entries(INTERVALS_OF[objective.kind](sample, settings)).map(
    ([name, [low, high]]): [string, Interval] => {
      // A correction for bias must not leave the figure outside its own interval.
      const value = measured.metrics[name] ?? NaN;
      return [name, [Math.min(low, value), Math.max(high, value)]];
    },
  );
  return Object.fromEntries(intervals.filter(([, bounds]) => bounds.every(Number.isFinite)));
}
