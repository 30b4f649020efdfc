// Exact path-dependent TreeSHAP: the values that LightGBM and the `shap` package give.
//
// For a feature on the path to a leaf, let `follows` be 1 if the row takes all of the path's turns
// on it, and `share` the part of the training rows that do. Its factor is
// share + t * (follows - share). The leaf gives the feature its value, times (follows - share),
// times the integral over t from 0 to 1 of the other features' factors. That product is a
// polynomial, so a few points of quadrature give the integral exactly. One walk of the tree then
// serves all leaves, and stays accurate at any depth.

import { type Feature, outputCount, type RowBatch } from '../data.ts';
import {
  ABOVE_ALL,
  firstOutput,
  leafWidth,
  sumUnderSplits,
  type Tree,
  type TreeEnsemble,
} from './ensemble.ts';
import { gaussLegendre } from './quadrature.ts';

/**
 * Each feature's contribution to each row's scores, as rows × outputs × (features + 1). The last
 * of every group is the expected score, so that a group adds up to the row's score.
 */
export function treeShap(ensemble: TreeEnsemble, batch: RowBatch): Float64Array {
  const outputs = outputCount(ensemble.objective);
  const group = ensemble.features.length + 1;
  const width = leafWidth(ensemble);
  const contributions = new Float64Array(batch.rows * outputs * group);
  const expected = [...ensemble.base];
  ensemble.trees.forEach((tree, index) => {
    const output = firstOutput(ensemble, index);
    const total = tree.leafRows.reduce((sum, rows) => sum + rows);
    tree.leafValues.forEach((value, i) => {
      expected[output + (i % width)]! += (value * tree.leafRows[Math.floor(i / width)]!) / total;
    });
    if (tree.feature.length === 0) return;
    const explainer = new Explainer(tree, ensemble.features, width, batch.columns);
    for (let row = 0; row < batch.rows; row++) {
      explainer.explain(row, contributions.subarray((row * outputs + output) * group));
    }
  });
  for (let i = 0; i < batch.rows * outputs; i++) {
    contributions[(i + 1) * group - 1] = expected[i % outputs]!;
  }
  return contributions;
}

function depthOf({ left, right }: Tree): number {
  const depths = left.map(() => 1);
  depths.forEach((depth, split) => {
    for (const child of [left[split]!, right[split]!]) if (child >= 0) depths[child] = depth + 1;
  });
  return depths.reduce((deepest, depth) => Math.max(deepest, depth));
}

class Explainer {
  readonly #tree: Tree;
  readonly #features: Feature[];
  readonly #width: number;
  readonly #columns: Float64Array[];
  readonly #splitRows: number[];
  readonly #points: number[];
  readonly #follows: Uint8Array;
  readonly #shares: Float64Array;
  /** For each depth and point: the point's weight, times the factors of the path so far. */
  readonly #products: Float64Array;
  /** For each depth and point: how the last turn changed (follows - share) / factor. */
  readonly #changes: Float64Array;
  /** For each depth, output and point: the sum of value times product over the leaves below. */
  readonly #sums: Float64Array;
  #row = 0;
  #contributions: Float64Array = new Float64Array();

  constructor(tree: Tree, features: Feature[], width: number, columns: Float64Array[]) {
    this.#tree = tree;
    this.#features = features;
    this.#width = width;
    this.#columns = columns;
    this.#splitRows = sumUnderSplits(tree, tree.leafRows);
    const depths = depthOf(tree) + 1;
    const { points, weights } = gaussLegendre(Math.ceil(Math.min(depths - 1, features.length) / 2));
    this.#points = points;
    this.#follows = new Uint8Array(features.length).fill(1);
    this.#shares = new Float64Array(features.length).fill(1);
    this.#products = new Float64Array(depths * points.length);
    this.#products.set(weights);
    this.#changes = new Float64Array(depths * points.length);
    this.#sums = new Float64Array(depths * width * points.length);
  }

  explain(row: number, contributions: Float64Array): void {
    this.#row = row;
    this.#contributions = contributions;
    this.#visit(0, 0);
  }

  #rowsAt(node: number): number {
    return node < 0 ? this.#tree.leafRows[~node]! : this.#splitRows[node]!;
  }

  #goesLeft(split: number): boolean {
    const tree = this.#tree;
    const feature = tree.feature[split]!;
    const value = this.#columns[feature]![this.#row]!;
    const threshold = tree.threshold[split]!;
    if (Number.isNaN(value)) return tree.missingLeft[split] === 1;
    if (this.#features[feature]!.kind === 'categorical') {
      return tree.categories[threshold]!.includes(value);
    }
    return value <= threshold || threshold === ABOVE_ALL;
  }

  /** Fills the sums at `depth` for the leaves under `node`. */
  #visit(node: number, depth: number): void {
    const size = this.#points.length;
    const width = this.#width;
    for (let k = 0; k < width; k++) {
      const value = node < 0 ? this.#tree.leafValues[~node * width + k]! : 0;
      const sums = (depth * width + k) * size;
      for (let i = 0; i < size; i++)
        this.#sums[sums + i] = value * this.#products[depth * size + i]!;
    }
    if (node < 0) return;
    const left = this.#goesLeft(node);
    this.#turn(node, this.#tree.left[node]!, left, depth + 1);
    this.#turn(node, this.#tree.right[node]!, !left, depth + 1);
  }

  /** A feature met again has its factor replaced, and is credited only with the difference. */
  #turn(split: number, child: number, taken: boolean, depth: number): void {
    const points = this.#points;
    const size = points.length;
    const at = depth * size;
    const feature = this.#tree.feature[split]!;
    const oldFollows = this.#follows[feature]!;
    const oldShare = this.#shares[feature]!;
    const follows = taken ? oldFollows : 0;
    const share = (oldShare * this.#rowsAt(child)) / this.#splitRows[split]!;
    for (let i = 0; i < size; i++) {
      const factor = share + points[i]! * (follows - share);
      const overOld = 1 / (oldShare + points[i]! * (oldFollows - oldShare));
      this.#products[at + i] = this.#products[at - size + i]! * factor * overOld;
      this.#changes[at + i] = (follows - share) / factor - (oldFollows - oldShare) * overOld;
    }

    this.#follows[feature] = follows;
    this.#shares[feature] = share;
    this.#visit(child, depth);
    this.#follows[feature] = oldFollows;
    this.#shares[feature] = oldShare;

    const sums = this.#sums;
    const width = this.#width;
    for (let k = 0; k < width; k++) {
      const below = (depth * width + k) * size;
      let contribution = 0;
      for (let i = 0; i < size; i++) {
        contribution += sums[below + i]! * this.#changes[at + i]!;
        sums[below - width * size + i]! += sums[below + i]!;
      }
      this.#contributions[k * (this.#features.length + 1) + feature]! += contribution;
    }
  }
}
