import type { Session } from '../../lakehouse/duckdb.ts';
import { type Objective, outputCount } from '../../learn/data.ts';
import { measure } from '../../learn/metrics/measure.ts';
import { aucAndKs, rankScores } from '../../learn/metrics/ranking.ts';
import { pick } from '../../learn/row-batches.ts';
import type { ModelSettings } from '../../project/model-schema.ts';
import type { Params } from '../../protocol/training.ts';
import type { Dataset } from '../data/dataset.ts';

/** All that findings are worked out from. Nothing in it can change without a new training. */
export interface Evidence {
  session: Session;
  dataset: Dataset;
  settings: Pick<ModelSettings, 'baseline' | 'tolerance' | 'threshold' | 'calibrate'>;
  /** The metric that picked the winner. */
  metric: string;
  /** The winner's kind of learner, such as `linear`, and the parameters of its last fit. */
  learner: { kind: string; params: Params };
  /** Each input's share of the winner's importance, largest first. */
  importance: [string, number][];
  threshold?: number;
  /** The winner's answers for the dataset's test rows. */
  predicted: Float64Array;
  signal: AbortSignal;
}

/** Predictions beside the truth, with the group of each row if rows come in groups. */
export interface Scored {
  objective: Objective;
  actual: Float64Array;
  predicted: Float64Array;
  groups?: Float64Array;
}

export function scoredTestRows({ dataset, predicted }: Evidence): Scored {
  const { objective, targets, testRows, groups } = dataset;
  const actual = pick(targets, testRows);
  return { objective, actual, predicted, groups: groups && pick(groups, testRows) };
}

export function scoredAt(
  { objective, actual, predicted, groups }: Scored,
  rows: Uint32Array,
): Scored {
  return {
    objective,
    actual: pick(actual, rows),
    predicted: pick(predicted, rows, outputCount(objective)),
    groups: groups && pick(groups, rows),
  };
}

/** AUC or R². Neither depends on a threshold or a unit, so one rule can judge any model. */
export function scoreOf({ objective, actual, predicted }: Scored): number {
  if (objective.kind === 'binary') return aucAndKs(rankScores(actual, predicted, 1)).auc;
  return measure(objective, actual, predicted)[objective.kind === 'regression' ? 'r2' : 'auc']!;
}

/** The score from 0, for guessing or worse, to 1. */
export function skillOf(scored: Scored): number {
  const score = scoreOf(scored);
  return Math.max(0, scored.objective.kind === 'regression' ? score : 2 * score - 1);
}

export const scoreName = ({ kind }: Objective): string => (kind === 'regression' ? 'R²' : 'AUC');

/** How many of the rows are of each class. */
export function classCounts(labels: Float64Array, classes: string[]): number[] {
  const counts = classes.map(() => 0);
  for (let row = 0; row < labels.length; row++) counts[labels[row]!]!++;
  return counts;
}
