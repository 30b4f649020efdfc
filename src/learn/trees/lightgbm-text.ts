import { type Feature, outputCount } from '../data.ts';
import {
  ABOVE_ALL,
  firstOutput,
  leafWidth,
  sumUnderSplits,
  type Tree,
  type TreeEnsemble,
} from './ensemble.ts';

// The bits of LightGBM's `decision_type`.
const CATEGORICAL = 1;
const MISSING_GOES_LEFT = 2;
const NAN_IS_MISSING = 8;

type Fields = Record<string, string | number | (string | number)[]>;

/**
 * The model in LightGBM's text format. `lightgbm.Booster(model_str=…)` takes the same encoded
 * columns as `treePredictor`, and gives the same predictions.
 */
export function lightgbmText(ensemble: TreeEnsemble): string {
  const { features, base } = ensemble;
  const outputs = outputCount(ensemble.objective);
  const width = leafWidth(ensemble);
  const header = lines({
    version: 'v4',
    num_class: outputs,
    num_tree_per_iteration: outputs,
    label_index: 0,
    max_feature_idx: features.length - 1,
    ...objectiveField(ensemble),
    feature_names: featureNames(features),
    feature_infos: features.map((feature) => (feature.kind === 'numeric' ? '[-inf:inf]' : '-1')),
  });

  // A leaf there has one value, and the first tree of each output carries the base score.
  const trees = ensemble.trees.flatMap((tree, index) =>
    Array.from({ length: width }, (_, k) => {
      const number = index * width + k;
      const offset = number < outputs ? base[firstOutput(ensemble, index) + k]! : 0;
      const values = tree.leafRows.map((_, leaf) => tree.leafValues[leaf * width + k]! + offset);
      return lines({ Tree: number, ...treeFields(tree, features, values) });
    }),
  );
  return [`tree\n${header}`, ...trees, 'end of trees\n'].join('\n');
}

function lines(fields: Fields): string {
  return Object.entries(fields)
    .map(([name, value]) => `${name}=${Array.isArray(value) ? value.join(' ') : value}\n`)
    .join('');
}

/** With no objective, LightGBM gives the sum of the trees as it is, which is what a forest needs. */
function objectiveField({ kind, objective }: TreeEnsemble): Fields {
  if (objective.kind === 'regression') return { objective: 'regression' };
  if (kind === 'forest') return {};
  if (objective.kind === 'binary') return { objective: 'binary sigmoid:1' };
  return { objective: `multiclass num_class:${objective.classes}` };
}

/** LightGBM parts names at spaces, refuses JSON's punctuation in them, and wants them distinct. */
function featureNames(features: Feature[]): string[] {
  const names = new Set<string>();
  for (const feature of features) {
    let name = feature.name.replace(/[\s\p{Cc}",:=[\]{}]/gu, '_') || '_';
    while (names.has(name)) name += '_';
    names.add(name);
  }
  return [...names];
}

function treeFields(tree: Tree, features: Feature[], values: number[]): Fields {
  const splitRows = sumUnderSplits(tree, tree.leafRows);
  const weighted = values.map((value, leaf) => value * tree.leafRows[leaf]!);
  const bitsets = tree.categories.map(bitset);
  let words = 0;
  return {
    num_leaves: values.length,
    num_cat: bitsets.length,
    split_feature: tree.feature,
    split_gain: tree.gain,
    threshold: tree.threshold.map((threshold) => (threshold === ABOVE_ALL ? 'inf' : threshold)),
    decision_type: tree.feature.map((feature, split) => {
      if (features[feature]!.kind === 'categorical') return NAN_IS_MISSING | CATEGORICAL;
      return NAN_IS_MISSING | (tree.missingLeft[split] ? MISSING_GOES_LEFT : 0);
    }),
    left_child: tree.left,
    right_child: tree.right,
    leaf_value: values,
    leaf_weight: tree.leafRows,
    leaf_count: tree.leafRows,
    internal_value: sumUnderSplits(tree, weighted).map((sum, split) => sum / splitRows[split]!),
    internal_weight: splitRows,
    internal_count: splitRows,
    ...(bitsets.length > 0 && {
      cat_boundaries: [0, ...bitsets.map(({ length }) => (words += length))],
      cat_threshold: bitsets.flat(),
    }),
    is_linear: 0,
    shrinkage: 1,
  };
}

function bitset(codes: number[]): number[] {
  const words = new Uint32Array((Math.max(...codes) >> 5) + 1);
  for (const code of codes) words[code >> 5]! |= 1 << code;
  return [...words];
}
