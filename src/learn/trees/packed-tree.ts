// The kernels' trees split on bins, and a model's trees on raw values. This converts between them.

import type { Sizes } from '../kernels/heap.ts';
import type { Address, Machine } from '../kernels/kernels.ts';
import { SPLIT, TREE_ENTRY_BYTES } from '../kernels/records.ts';
import { countAtMost } from './bin-edges.ts';
import type { FeatureBins } from './bin-table.ts';
import { ABOVE_ALL, firstOutput, type Tree, type TreeEnsemble } from './ensemble.ts';

/** A tree as a worker sends it: copies of the kernels' arrays. */
export interface PackedTree {
  splits: Int32Array;
  leafValues: Float64Array;
  leafRows: Uint32Array;
}

export function unpackTree(packed: PackedTree, bins: FeatureBins[]): Tree {
  const { splits } = packed;
  const doubles = new Float64Array(splits.buffer);
  const halves = new Uint16Array(splits.buffer);
  const tree: Tree = {
    feature: [],
    threshold: [],
    categories: [],
    missingLeft: [],
    left: [],
    right: [],
    gain: [],
    leafValues: toArray(packed.leafValues),
    leafRows: toArray(packed.leafRows),
  };
  for (let at = 0; at < splits.length; at += SPLIT.words) {
    const feature = splits[at + SPLIT.feature]!;
    const bin = splits[at + SPLIT.bin]!;
    const featureBins = bins[feature]!;
    if (featureBins.kind === 'numeric') {
      tree.threshold.push(featureBins.edges[bin - 1] ?? ABOVE_ALL);
    } else {
      const codes: number[] = [];
      for (let i = 0; i < bin; i++) codes.push(halves[2 * (at + SPLIT.listed) + i]! - 1);
      tree.threshold.push(tree.categories.length);
      tree.categories.push(codes);
    }
    tree.feature.push(feature);
    tree.missingLeft.push(splits[at + SPLIT.missingLeft]!);
    tree.left.push(splits[at + SPLIT.left]!);
    tree.right.push(splits[at + SPLIT.right]!);
    tree.gain.push(doubles[at / 2]!);
  }
  return tree;
}

/** Several times faster than `Array.from`, which goes through an iterator. */
function toArray(values: ArrayLike<number>): number[] {
  const array: number[] = [];
  for (let i = 0; i < values.length; i++) array.push(values[i]!);
  return array;
}

type PackedArray = 'base' | 'trees' | 'splits' | 'leafValues';

export function packedSizes({ base, trees }: TreeEnsemble): Sizes<PackedArray> {
  return {
    base: 8 * base.length,
    trees: TREE_ENTRY_BYTES * trees.length,
    splits: SPLIT.bytes * trees.reduce((sum, tree) => sum + tree.feature.length, 0),
    leafValues: 8 * trees.reduce((sum, tree) => sum + tree.leafValues.length, 0),
  };
}

/** Writes a model for the kernels. Each of its thresholds must be an edge in `bins`. */
export function packEnsemble(
  machine: Machine,
  ensemble: TreeEnsemble,
  bins: FeatureBins[],
  at: Record<PackedArray, Address>,
): void {
  const sizes = packedSizes(ensemble);
  const entries = machine.i32(at.trees, sizes.trees / 4);
  const splits = machine.i32(at.splits, sizes.splits / 4);
  const halves = new Uint16Array(splits.buffer, at.splits, 2 * splits.length);
  const leafValues = machine.f64(at.leafValues, sizes.leafValues / 8);
  machine.f64(at.base, ensemble.base.length).set(ensemble.base);

  let word = 0;
  let value = 0;
  ensemble.trees.forEach((tree, index) => {
    const root = tree.feature.length > 0 ? 0 : ~0;
    const output = firstOutput(ensemble, index);
    entries.set([root, at.splits + 4 * word, at.leafValues + 8 * value, output], 4 * index);
    leafValues.set(tree.leafValues, value);
    value += tree.leafValues.length;
    for (let split = 0; split < tree.feature.length; split++, word += SPLIT.words) {
      const featureBins = bins[tree.feature[split]!]!;
      const threshold = tree.threshold[split]!;
      if (featureBins.kind === 'numeric') {
        const edges = countAtMost(featureBins.edges, threshold);
        splits[word + SPLIT.bin] = threshold === ABOVE_ALL ? edges + 1 : edges;
      } else {
        const codes = tree.categories[threshold]!;
        splits[word + SPLIT.bin] = codes.length;
        for (let i = 0; i < codes.length; i++)
          halves[2 * (word + SPLIT.listed) + i] = codes[i]! + 1;
      }
      splits[word + SPLIT.feature] = tree.feature[split]!;
      splits[word + SPLIT.missingLeft] = tree.missingLeft[split]!;
      splits[word + SPLIT.left] = tree.left[split]!;
      splits[word + SPLIT.right] = tree.right[split]!;
    }
  });
}
