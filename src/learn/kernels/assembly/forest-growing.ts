// Grows one whole tree of a forest on this thread.

import { add, get, set } from './arrays';
import { classes, useForestHistogram } from './forest-histogram';
import { Leaf, leafAt, popLeaf, pushLeaf, resetLeaves, waiting } from './forest-leaves';
import { startNode, tryFeature, useForestSplitting } from './forest-splitting';
import { partition } from './partition';
import { SPLIT_BYTES, Split, columnAt, splitAt } from './records';
import { bootstrap, randomBelow, seedRandom, weightedBootstrap } from './sampling';

/** What every tree of a forest is grown from. Keep ../records.ts in step with it. */
@unmanaged
class Forest {
  columns: usize;
  featureCount: u32;
  mostBins: u32;
  classes: u32;
  trainRows: usize;
  trainCount: u32;
  targets: usize;
  /** 0 if all classes weigh the same. */
  classWeights: usize;
  /** The size of the bootstrap sample, or 0 to take every row once. */
  draws: u32;
  featuresPerSplit: u32;
  maxDepth: u32;
  maxLeaves: u32;
  minLeafRows: u32;
  seed: u32;
  stop: usize;
  // Working memory.
  weights: usize;
  rows: usize;
  samples: usize;
  features: usize;
  histogram: usize;
  classSums: usize;
  leaves: usize;
  // The tree.
  splits: usize;
  leafValues: usize;
  leafRows: usize;
}

export function startForest(forest: Forest): void {
  useForestHistogram(forest.histogram, forest.mostBins, forest.classes, forest.minLeafRows > 1);
  useForestSplitting(forest.minLeafRows, forest.classSums);
}

/** Grows tree number `tree`, and returns how many leaves it has. */
export function growTree(forest: Forest, tree: u32): u32 {
  seedRandom(forest.seed, tree);
  for (let i: u32 = 0; i < forest.featureCount; i++) set<u32>(forest.features, i, i);
  resetLeaves(forest.leaves, forest.maxLeaves);
  const count = drawSample(forest);
  // The best split goes first where leaves may run out. Otherwise the deepest does, as its rows are
  // still in cache.
  const bestFirst = forest.maxLeaves < min(count, 1 << min<u32>(forest.maxDepth, 31));
  openLeaf(forest, 0, forest.rows, count, 0, 0, bestFirst);

  let leaves: u32 = 1;
  for (; waiting > 0 && leaves < forest.maxLeaves && !atomic.load<i32>(forest.stop); leaves++) {
    splitLeaf(forest, popLeaf(), leaves, bestFirst);
  }
  for (let i: u32 = 0; i < leaves; i++) set<u32>(forest.leafRows, i, leafAt(i).count);
  return leaves;
}

/** Sets the rows' weights, and lists those that have any. Returns how many do. */
function drawSample(forest: Forest): u32 {
  const train = forest.trainRows;
  const weights = forest.weights;
  if (forest.draws > 0 && !forest.classWeights) {
    bootstrap(train, forest.trainCount, forest.draws, weights);
  } else {
    for (let i: u32 = 0; i < forest.trainCount; i++) {
      const row = get<u32>(train, i);
      const target = <u32>get<f64>(forest.targets, row);
      set<f32>(weights, row, forest.classWeights ? <f32>get<f64>(forest.classWeights, target) : 1);
    }
    if (forest.draws > 0) {
      weightedBootstrap(train, forest.trainCount, forest.draws, weights, forest.samples);
    }
  }

  let count: u32 = 0;
  for (let i: u32 = 0; i < forest.trainCount; i++) {
    const row = get<u32>(train, i);
    set<u32>(forest.rows, count, row);
    count += <u32>(get<f32>(weights, row) > 0);
  }
  return count;
}

/** The left child keeps its parent's leaf number, and the right one is `newLeaf`. */
function splitLeaf(forest: Forest, index: u32, newLeaf: u32, bestFirst: bool): void {
  const leaf = leafAt(index);
  const split = splitAt(forest.splits, newLeaf - 1);
  const address = changetype<usize>(split);
  memory.copy(address, changetype<usize>(leaf.bestSplit), SPLIT_BYTES);
  split.left = ~index;
  split.right = ~newLeaf;
  if (leaf.link) store<i32>(leaf.link, newLeaf - 1);

  const rows = leaf.rows;
  const depth = leaf.depth + 1;
  const left = partition(forest.columns, split, rows, leaf.count, rows, forest.samples, 1);
  const right = leaf.count - left;
  const rightRows = rows + left * 4;
  memory.copy(rightRows, forest.samples, right * 4);
  openLeaf(forest, index, rows, left, depth, address + offsetof<Split>('left'), bestFirst);
  openLeaf(forest, newLeaf, rightRows, right, depth, address + offsetof<Split>('right'), bestFirst);
}

/** Gives a leaf its values and, if it can be split, a place in the queue. */
function openLeaf(
  forest: Forest,
  index: u32,
  rows: usize,
  count: u32,
  depth: u32,
  link: usize,
  bestFirst: bool,
): void {
  const leaf = leafAt(index);
  leaf.rows = rows;
  leaf.count = count;
  leaf.depth = depth;
  leaf.link = link;
  const means = forest.leafValues + index * max<u32>(classes, 1) * 8;
  const weight = average(forest, leaf, means);
  if (depth >= forest.maxDepth || count >> 1 < forest.minLeafRows) return;
  const squares = writeSamples(forest, leaf, means);
  if (squares == 0) return;

  startNode(count, weight, means, squares);
  findBestSplit(forest, leaf);
  if (leaf.bestSplit.gain < 0) return;
  leaf.priority = bestFirst ? leaf.bestSplit.gain : depth;
  pushLeaf(index);
}

/** Writes the leaf's mean target or its class shares, and returns its weight. */
function average(forest: Forest, leaf: Leaf, means: usize): f64 {
  const rows = leaf.rows;
  const weights = forest.weights;
  const targets = forest.targets;
  let total: f64 = 0;
  let sum: f64 = 0;
  for (let k: u32 = 0; k < classes; k++) set<f64>(means, k, 0);
  for (let i: u32 = 0, count = leaf.count; i < count; i++) {
    const weight = <f64>get<f32>(weights, get<u32>(rows, i));
    const target = get<f64>(targets, get<u32>(rows, i));
    total += weight;
    if (classes) add<f64>(means, <i32>target, weight);
    else sum += weight * target;
  }
  if (!classes) store<f64>(means, sum / total);
  for (let k: u32 = 0; k < classes; k++) set<f64>(means, k, get<f64>(means, k) / total);
  return total;
}

/**
 * Lines up what the histograms read of each row. Returns the sum of the squares of the rows'
 * weighted distances from the mean, which is exactly 0 if all targets are the same.
 */
function writeSamples(forest: Forest, leaf: Leaf, means: usize): f64 {
  const rows = leaf.rows;
  const weights = forest.weights;
  const targets = forest.targets;
  const samples = forest.samples;
  const mean = load<f64>(means);
  const first = get<f64>(targets, get<u32>(rows, 0));
  let differing: u32 = 0;
  let squares: f64 = 0;
  for (let i: u32 = 0, count = leaf.count; i < count; i++) {
    const weight = <f64>get<f32>(weights, get<u32>(rows, i));
    const target = get<f64>(targets, get<u32>(rows, i));
    differing += <u32>(target != first);
    set<f32>(samples, 2 * i, <f32>weight);
    if (classes) {
      set<i32>(samples, 2 * i + 1, <i32>target);
      squares += weight * weight * (1 - get<f64>(means, <i32>target));
    } else {
      const distance = weight * (target - mean);
      set<f32>(samples, 2 * i + 1, <f32>distance);
      squares += distance * distance;
    }
  }
  return differing > 0 ? squares : 0;
}

/** Tries features in random order. As in scikit-learn, it goes on while all have been constant. */
function findBestSplit(forest: Forest, leaf: Leaf): void {
  const features = forest.features;
  let anyVaried = false;
  leaf.bestSplit.gain = -1;
  for (let i: u32 = 0; i < forest.featureCount; i++) {
    if (anyVaried && i >= forest.featuresPerSplit) break;
    const pick = i + randomBelow(forest.featureCount - i);
    const feature = get<u32>(features, pick);
    set<u32>(features, pick, get<u32>(features, i));
    set<u32>(features, i, feature);
    const column = columnAt(forest.columns, feature);
    if (tryFeature(leaf.bestSplit, column, leaf.rows, forest.samples)) anyVaried = true;
  }
}
