import type { LearnerSpec } from '../../project/learner-schema.ts';
import { BUILT_IN_LEARNERS } from '../../protocol/training.ts';
import type { Dataset } from '../data/dataset.ts';

/** A tree of a default forest draws no more rows than this, which bounds its cost. */
const MOST_ROWS_PER_TREE = 100_000;
const FEW_ROWS = 20_000;

/**
 * What is tried for a model that names no learners. A named learner starts from its reference
 * library's defaults instead, under which trees grow until they have memorised the rows.
 */
export function defaultLearners({ objective, trainRows }: Dataset): LearnerSpec[] {
  const rows = trainRows.length;
  const leafRows = (most: number): number => Math.min(most, Math.ceil(rows / 50));
  const settings = {
    linear: { max_iter: 50 },
    decision_tree: { max_depth: 8, min_samples_leaf: leafRows(20) },
    random_forest: {
      max_depth: 14,
      min_samples_leaf: leafRows(5),
      subsample: Math.min(1, Number((MOST_ROWS_PER_TREE / rows).toPrecision(2))),
      ...(objective.kind === 'regression' && { colsample: 0.5 }),
    },
    gradient_boosting: {
      n_estimators: 500,
      learning_rate: rows < FEW_ROWS ? 0.05 : 0.1,
      min_samples_leaf: leafRows(20),
      colsample: 0.8,
      early_stopping_rounds: 20,
    },
  };
  return BUILT_IN_LEARNERS.map((kind) => ({ name: kind, kind, settings: settings[kind] }));
}
