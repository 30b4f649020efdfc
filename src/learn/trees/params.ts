/** A weight per class number, or weights that make every class count the same. */
export type ClassWeight = 'balanced' | number[] | null;

export interface DecisionTreeParams {
  max_depth: number | null;
  /** Unset, trees grow until the model as a whole reaches its size limit. */
  max_leaves: number | null;
  min_samples_leaf: number;
  /** The share of features tried at each split. Unset, it is scikit-learn's `max_features`. */
  colsample: number | null;
  /** Unset, bins are as fine as the size of the data allows. */
  max_bins: number | null;
  class_weight: ClassWeight;
  seed: number;
}

export interface ForestParams extends DecisionTreeParams {
  n_estimators: number;
  /** The size of each tree's bootstrap sample, as a share of the training rows. */
  subsample: number;
}

export interface BoostingParams {
  n_estimators: number;
  learning_rate: number;
  max_depth: number | null;
  max_leaves: number;
  min_samples_leaf: number;
  /** The share of rows drawn for each iteration. */
  subsample: number;
  /** The share of features drawn for each tree. */
  colsample: number;
  l1: number;
  l2: number;
  max_bins: number;
  class_weight: ClassWeight;
  /** Has an effect only on a fit with validation rows. */
  early_stopping_rounds: number | null;
  seed: number;
}

export interface TreeParams {
  decision_tree: DecisionTreeParams;
  random_forest: ForestParams;
  gradient_boosting: BoostingParams;
}

export type TreeLearner = keyof TreeParams;

const decisionTree: DecisionTreeParams = {
  max_depth: null,
  max_leaves: null,
  min_samples_leaf: 1,
  colsample: null,
  max_bins: null,
  class_weight: null,
  seed: 0,
};

/** Boosting has LightGBM's defaults; trees and forests have scikit-learn's. */
export const TREE_DEFAULTS: TreeParams = {
  decision_tree: decisionTree,
  random_forest: { ...decisionTree, n_estimators: 100, subsample: 1 },
  gradient_boosting: {
    n_estimators: 100,
    learning_rate: 0.1,
    max_depth: null,
    max_leaves: 31,
    min_samples_leaf: 20,
    subsample: 1,
    colsample: 1,
    l1: 0,
    l2: 0,
    max_bins: 255,
    class_weight: null,
    early_stopping_rounds: null,
    seed: 0,
  },
};
