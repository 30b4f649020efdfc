/** A classifier's rows counted by probability. It takes no sort, and a cluster can count them too. */
import { RunningMoments, type Moments } from './chance.ts';

/** Rows with about this probability of a class: how many are of the class, and how many are not. */
export type Step = [probability: number, positives: number, negatives: number];

const MAX_LOG_ODDS = 20;
const STEPS_PER_LOG_ODDS = 100;

export function logOdds(probability: number, limit = MAX_LOG_ODDS): number {
  if (probability <= 0) return -limit;
  if (probability >= 1) return limit;
  return Math.max(-limit, Math.min(limit, Math.log(probability / (1 - probability))));
}

/** In ascending order. `predicted` has a probability per class for each row, or that of class 1. */
export function countSteps(actual: Float64Array, predicted: Float64Array, label: number): Step[] {
  const width = predicted.length / actual.length;
  const output = width === 1 ? 0 : label;
  const cells = new Float64Array(3 * (2 * MAX_LOG_ODDS * STEPS_PER_LOG_ODDS + 1));
  for (let row = 0; row < actual.length; row++) {
    const probability = predicted[row * width + output]!;
    const cell = 3 * Math.round((logOdds(probability) + MAX_LOG_ODDS) * STEPS_PER_LOG_ODDS);
    cells[cell]! += probability;
    cells[cell + (actual[row] === label ? 1 : 2)]!++;
  }
  const steps: Step[] = [];
  for (let cell = 0; cell < cells.length; cell += 3) {
    const [positives, negatives] = [cells[cell + 1]!, cells[cell + 2]!];
    const rows = positives + negatives;
    if (rows > 0) steps.push([cells[cell]! / rows, positives, negatives]);
  }
  return steps;
}

/** The rows on each side, and how many positives their probabilities add up to. */
export function totalsOf(
  steps: Step[],
): Record<'positives' | 'negatives' | 'rows' | 'predicted', number> {
  const totals = { positives: 0, negatives: 0, rows: 0, predicted: 0 };
  for (const [probability, positives, negatives] of steps) {
    totals.positives += positives;
    totals.negatives += negatives;
    totals.rows += positives + negatives;
    totals.predicted += probability * (positives + negatives);
  }
  return totals;
}

/** The rows of one step count as tied. All three are NaN unless there are rows on both sides. */
export function rankingOf(steps: Step[]): { auc: number; ks: number; pr_auc: number } {
  const totals = totalsOf(steps);
  const ranking = { auc: 0, ks: 0, pr_auc: 0 };
  let [hits, misses] = [0, 0];
  for (const [, positives, negatives] of steps.toReversed()) {
    ranking.auc += (negatives * (hits + positives / 2)) / (totals.positives * totals.negatives);
    [hits, misses] = [hits + positives, misses + negatives];
    const gap = hits / totals.positives - misses / totals.negatives;
    ranking.ks = Math.max(ranking.ks, Math.abs(gap));
    ranking.pr_auc += ((positives / totals.positives) * hits) / (hits + misses);
  }
  return Number.isNaN(ranking.auc) ? { ...ranking, pr_auc: NaN } : ranking;
}

/**
 * DeLong's placements: for each row, the share of the other side that it is rightly ranked against.
 * Both have the AUC as their mean, and their variances make up its sampling error.
 */
export function placementsOf(steps: Step[]): { positives: Moments; negatives: Moments } {
  const totals = totalsOf(steps);
  const [ofPositives, ofNegatives] = [new RunningMoments(), new RunningMoments()];
  const below = { positives: 0, negatives: 0 };
  for (const [, positives, negatives] of steps) {
    ofPositives.add((below.negatives + negatives / 2) / totals.negatives, positives);
    ofNegatives.add(1 - (below.positives + positives / 2) / totals.positives, negatives);
    below.positives += positives;
    below.negatives += negatives;
  }
  return { positives: ofPositives.moments, negatives: ofNegatives.moments };
}
