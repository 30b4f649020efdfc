/** Chooses the probability above which a binary model calls a row positive. */
import { rankScores } from './metrics/ranking.ts';

export type ThresholdGoal =
  | 'f1'
  | { recall: number }
  | { precision: number }
  | { cost: { false_positive: number; false_negative: number } };

/** What a threshold calls positive, on the rows that it is chosen on. */
interface Cut {
  threshold: number;
  hits: number;
  called: number;
}

export interface ChosenThreshold {
  threshold: number;
  /** Set where no threshold gives the precision that was asked for: the best that one does give. */
  bestPrecision?: number;
}

/** The first few rows reach any precision by luck. */
const MIN_ROWS_FOR_PRECISION = 10;

/** From calling no row positive to calling all. Each lies midway between two scores. */
function cutsOf(actual: Float64Array, predicted: Float64Array): Cut[] {
  const { positives, negatives } = rankScores(actual, predicted, 1);
  let [p, n] = [positives.length, negatives.length];
  const highestLeft = (): number => Math.max(positives[p - 1] ?? 0, negatives[n - 1] ?? 0);
  const cuts = [{ threshold: (highestLeft() + 1) / 2, hits: 0, called: 0 }];
  for (let score; (score = highestLeft()) > 0;) {
    while (positives[p - 1] === score) p--;
    while (negatives[n - 1] === score) n--;
    const [hits, below] = [positives.length - p, highestLeft()];
    const middle = (score + below) / 2;
    // Between neighbouring doubles, the middle may round up to the score itself.
    cuts.push({
      threshold: middle < score ? middle : below,
      hits,
      called: hits + negatives.length - n,
    });
  }
  return cuts;
}

/** A tie goes to the higher threshold. */
const best = (cuts: Cut[], merit: (cut: Cut) => number): Cut =>
  cuts.reduce((a, b) => (merit(b) > merit(a) ? b : a));

export function chooseThreshold(
  goal: ThresholdGoal,
  actual: Float64Array,
  predicted: Float64Array,
): ChosenThreshold {
  const cuts = cutsOf(actual, predicted);
  const positives = actual.reduce((sum, label) => sum + label, 0);
  const only = ({ threshold }: Cut): ChosenThreshold => ({ threshold });

  if (goal === 'f1') return only(best(cuts, ({ hits, called }) => hits / (positives + called)));
  if ('recall' in goal) {
    return only(cuts.find(({ hits }) => hits / positives >= goal.recall) ?? cuts.at(-1)!);
  }
  if ('cost' in goal) {
    const { false_positive, false_negative } = goal.cost;
    return only(
      best(cuts, ({ hits, called }) => hits * false_negative - (called - hits) * false_positive),
    );
  }

  const enough = Math.min(MIN_ROWS_FOR_PRECISION, positives, cuts.at(-1)!.called);
  const judged = cuts.filter(({ called }) => called >= enough);
  const precision = ({ hits, called }: Cut): number => hits / called || 0;
  const reaching = judged.filter((cut) => precision(cut) >= goal.precision);
  if (reaching.length > 0) return only(best(reaching, ({ hits }) => hits));
  const nearest = best(judged, precision);
  return { ...only(nearest), bestPrecision: precision(nearest) };
}
