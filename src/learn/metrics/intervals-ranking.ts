import { seededRandom } from '../../core/random.ts';
import { BlockSums, type Blocks } from './intervals-blocks.ts';

/** Bins only shape an interval. The metric at its centre is exact. */
const EDGES_PER_SIDE = 63;
const MAX_SCORES_SORTED = 2000;
const HALVINGS = 20;
const SEED = 50;

/** Quantiles of the class and of the other rows, so that a rare class is binned finely too. */
function binEdges(actual: Float64Array, scoreOf: (row: number) => number, label: number): number[] {
  const edges = [true, false].flatMap((inClass) => {
    const onSide = (given: number): boolean => (given === label) === inClass;
    let rows = 0;
    for (let row = 0; row < actual.length; row++) if (onSide(actual[row]!)) rows++;
    const step = Math.ceil(rows / MAX_SCORES_SORTED);
    const sample = new Float64Array(Math.ceil(rows / step) || 0);
    for (let row = 0, seen = 0; row < actual.length; row++) {
      if (onSide(actual[row]!) && seen++ % step === 0) sample[(seen - 1) / step] = scoreOf(row);
    }
    sample.sort();
    const count = Math.min(EDGES_PER_SIDE, sample.length);
    // Closer together in the tails, where the classes of a good model overlap.
    const share = (edge: number): number => (1 - Math.cos((Math.PI * edge) / (count - 1 || 1))) / 2;
    return Array.from({ length: count }, (_, edge) =>
      count === sample.length
        ? sample[edge]!
        : sample[Math.round(share(edge) * (sample.length - 1))]!,
    );
  });
  return [...new Set(edges)].sort((a, b) => b - a);
}

/** From the highest scores down, each bin counts the rows of class `label` and then the others. */
export function scoreHistograms(
  blocks: Blocks,
  actual: Float64Array,
  predicted: Float64Array,
  label: number,
): BlockSums {
  const width = predicted.length / actual.length;
  const output = width === 1 ? 0 : label;
  const scoreOf = (row: number): number => predicted[row * width + output]!;
  const edges = Float64Array.from(binEdges(actual, scoreOf, label));
  const histograms = new BlockSums(blocks, 2 * (edges.length + 1));
  for (let row = 0; row < actual.length; row++) {
    const score = scoreOf(row);
    let bin = 0;
    for (let end = edges.length; bin < end;) {
      const middle = (bin + end) >> 1;
      if (score < edges[middle]!) bin = middle + 1;
      else end = middle;
    }
    histograms.add(row, 2 * bin + Number(actual[row] !== label));
  }
  return histograms;
}

function countFrom(histogram: Float64Array, first: number, end = histogram.length): number {
  let rows = 0;
  for (let at = first; at < end; at += 2) rows += histogram[at]!;
  return rows;
}

export const positivesOf = (histogram: Float64Array): number => countFrom(histogram, 0);
export const negativesOf = (histogram: Float64Array): number => countFrom(histogram, 1);

/** The rows of the class (side 0) or the others (side 1) down to a bin, and all of that side. */
export function rateAt(bin: number, side: 0 | 1): (histogram: Float64Array) => [number, number] {
  return (histogram) => [countFrom(histogram, side, 2 * bin + 2), countFrom(histogram, side)];
}

export function binnedAuc(histogram: Float64Array): number {
  let [positives, negatives, pairs] = [0, 0, 0];
  for (let at = 0; at < histogram.length; at += 2) {
    pairs += histogram[at + 1]! * (positives + histogram[at]! / 2);
    positives += histogram[at]!;
    negatives += histogram[at + 1]!;
  }
  return pairs / (positives * negatives);
}

export function binnedAveragePrecision(histogram: Float64Array): number {
  let [hits, called, area] = [0, 0, 0];
  for (let at = 0; at < histogram.length; at += 2) {
    hits += histogram[at]!;
    called += histogram[at]! + histogram[at + 1]!;
    if (called > 0) area += (histogram[at]! * hits) / called;
  }
  return area / hits;
}

/** The true positive rate less the false positive rate, below each bin. */
export function rateGaps(histogram: Float64Array): Float64Array {
  const [positives, negatives] = [positivesOf(histogram), negativesOf(histogram)];
  const gaps = new Float64Array(histogram.length / 2);
  for (let bin = 0, gap = 0; bin < gaps.length; bin++) {
    gap += histogram[2 * bin]! / positives - histogram[2 * bin + 1]! / negatives;
    gaps[bin] = gap;
  }
  return gaps;
}

export function widestAt(gaps: Float64Array): number {
  return gaps.reduce((best, gap, bin) => (Math.abs(gap) > Math.abs(gaps[best]!) ? bin : best), 0);
}

/**
 * KS is the widest of many gaps, so luck inflates it, and the jackknife cannot see by how much.
 * A gap that is chosen on half of the blocks shrinks on the other half. For the maximum of a smooth
 * curve, three quarters of such a loss is bias, and it falls as the rows to the power of 2/3.
 */
export function ksBias(histograms: BlockSums): number {
  const random = seededRandom(SEED);
  const total = histograms.total();
  const losses = Array.from({ length: HALVINGS }).flatMap(() => {
    const half = histograms.total(() => random() < 0.5);
    const [one, other] = [rateGaps(half), rateGaps(total.map((count, at) => count - half[at]!))];
    return [shrinkage(one, other), shrinkage(other, one)].filter(Number.isFinite);
  });
  const loss = losses.reduce((sum, value) => sum + value, 0) / losses.length || 0;
  return 0.75 * 2 ** (-2 / 3) * loss;
}

function shrinkage(chosenOn: Float64Array, judgedOn: Float64Array): number {
  const bin = widestAt(chosenOn);
  return Math.sign(chosenOn[bin]!) * (chosenOn[bin]! - judgedOn[bin]!);
}
