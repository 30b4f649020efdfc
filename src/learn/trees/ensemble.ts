import { type Feature, type Objective, outputCount } from '../data.ts';

/** The threshold of a split that parts missing values from all others. JSON has no infinity. */
export const ABOVE_ALL = Number.MAX_VALUE;

/**
 * A tree, laid out as LightGBM does it. Split 0 is the root, and a split comes before its children.
 * A tree with no split has one leaf.
 */
export interface Tree {
  feature: number[];
  /**
   * On a numeric feature, values up to the threshold go left. On a categorical one it is an index
   * into `categories`: the listed codes go left, and all others go right, missing ones too.
   */
  threshold: number[];
  categories: number[][];
  /** 1 where a missing value goes left, otherwise 0. */
  missingLeft: number[];
  /** A child is a split's index, or `~leaf` for a leaf. */
  left: number[];
  right: number[];
  gain: number[];
  /** `leafWidth` numbers for each leaf. */
  leafValues: number[];
  /** How many training rows reached each leaf. */
  leafRows: number[];
}

/** A fitted model, as plain JSON. A row's scores are `base` plus its leaf in every tree. */
export interface TreeEnsemble {
  /**
   * Boosted classifiers score in log-odds, and tree `i` adds to output `i % outputs`. A forest's
   * scores are its predictions, and each leaf adds to every output. A decision tree is a forest.
   */
  kind: 'boosted' | 'forest';
  objective: Objective;
  features: Feature[];
  base: number[];
  trees: Tree[];
}

export function leafWidth({ kind, objective }: Pick<TreeEnsemble, 'kind' | 'objective'>): number {
  return kind === 'forest' ? outputCount(objective) : 1;
}

/** The first output that the leaves of the tree at `index` add to. */
export function firstOutput({ kind, objective }: TreeEnsemble, index: number): number {
  return kind === 'forest' ? 0 : index % outputCount(objective);
}

/** For each split, the sum of `perLeaf` over the leaves under it. */
export function sumUnderSplits({ left, right }: Tree, perLeaf: number[]): number[] {
  const sums = left.map(() => 0);
  const sumAt = (node: number): number => (node < 0 ? perLeaf[~node]! : sums[node]!);
  for (let split = sums.length - 1; split >= 0; split--) {
    sums[split] = sumAt(left[split]!) + sumAt(right[split]!);
  }
  return sums;
}

/** The total gain of the splits on each feature, in the order of `ensemble.features`. */
export function gainImportance({ features, trees }: TreeEnsemble): number[] {
  const totals = features.map(() => 0);
  for (const tree of trees) {
    tree.feature.forEach((feature, split) => (totals[feature]! += tree.gain[split]!));
  }
  return totals;
}
