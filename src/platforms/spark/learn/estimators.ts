/** Our learners' parameters, as MLlib's estimators take them. */
import type { LearnerKind, Params } from '../../../protocol/training.ts';
import type { MlSettings } from './mllib.ts';
import type { Slot } from './prepare.ts';
import type { Part } from './training-rows.ts';

const TREE = { max_depth: 5, min_samples_leaf: 1, max_bins: 32, class_weight: null, seed: 0 };

/** MLlib's own. A forest's `colsample` is then the square root of the features, or a third. */
export const DEFAULTS: Record<LearnerKind, Params> = {
  linear: { l1: 0, max_iter: 100, class_weight: null },
  decision_tree: TREE,
  random_forest: { ...TREE, n_estimators: 20, subsample: 1, colsample: null },
  gradient_boosting: { ...TREE, n_estimators: 20, subsample: 1, colsample: 1, learning_rate: 0.1 },
};

const TREE_CLASSES = {
  decision_tree: 'DecisionTree',
  random_forest: 'RandomForest',
  gradient_boosting: 'GBT',
};

export function classesOf(
  kind: LearnerKind,
  isRegression: boolean,
): [estimator: string, model: string] {
  if (kind === 'linear') {
    const name = isRegression ? 'regression.LinearRegression' : 'classification.LogisticRegression';
    return [name, `${name}Model`];
  }
  const name = `${isRegression ? 'regression' : 'classification'}.${TREE_CLASSES[kind]}`;
  return isRegression
    ? [`${name}Regressor`, `${name}RegressionModel`]
    : [`${name}Classifier`, `${name}ClassificationModel`];
}

/** Keeps least squares solvable, since the one-hot columns of a category add up to the intercept. */
const LEAST_RIDGE = 1e-9;

export function linearSettings(params: Params, { classRows, labelDeviation }: Part): MlSettings {
  const l1 = Number(params.l1);
  // MLlib's least squares divides the ridge penalty by the target's deviation.
  const l2 =
    Math.max(Number(params.l2), LEAST_RIDGE) * (classRows.length > 0 ? 1 : labelDeviation || 1);
  return {
    regParam: l1 + l2,
    elasticNetParam: l1 / (l1 + l2),
    maxIter: { integer: Number(params.max_iter) },
    standardization: false,
  };
}

export function treeSettings(kind: LearnerKind, params: Params, slots: Slot[]): MlSettings {
  // Every category needs a bin.
  const arities = slots.map((slot) => (slot.kind === 'categorical' ? slot.indices : 0));
  const tree = {
    maxDepth: { integer: Number(params.max_depth) },
    maxBins: { integer: Math.max(Number(params.max_bins), ...arities) },
    minInstancesPerNode: { integer: Number(params.min_samples_leaf) },
    seed: { long: Number(params.seed) },
  };
  if (kind === 'decision_tree') return tree;

  const trees = { integer: Number(params.n_estimators) };
  const share = Number(params.colsample);
  // As text, "1" would be one feature and not all of them.
  const featureSubsetStrategy =
    params.colsample === null ? 'auto' : share === 1 ? 'all' : String(share);
  const ensemble = { ...tree, subsamplingRate: Number(params.subsample), featureSubsetStrategy };
  return kind === 'random_forest'
    ? { ...ensemble, numTrees: trees }
    : { ...ensemble, maxIter: trees, stepSize: Number(params.learning_rate) };
}
