// The best split of a forest's node, by scikit-learn's criteria. Squared error and Gini impurity
// both fall by the square of how far the left side's sums are from the node's mean, times
// weight / (left weight * right weight).

import { add, get, set } from './arrays';
import { classes, clear, fill, rowsOf, sumsOf, usedBin } from './forest-histogram';
import { listOne, listRanked, rank, rankedBin } from './ranking';
import { Column, MISSING_BIN, Split } from './records';

/** A rarer category's mean is mostly noise, so it is never grouped with others by it. */
const MIN_WEIGHT_TO_GROUP: f64 = 10;

/** 0 where the histogram counts no rows. */
let minRows: u32 = 0;
let leftClasses: usize = 0;

// The node being searched.
let rows: u32 = 0;
let weight: f64 = 0;
let means: usize = 0;
/** What a split chosen blindly gains on average. */
let noise: f64 = 0;

export function useForestSplitting(minLeafRows: u32, classSums: usize): void {
  minRows = minLeafRows > 1 ? minLeafRows : 0;
  leftClasses = classSums;
}

export function startNode(nodeRows: u32, nodeWeight: f64, classShares: usize, squares: f64): void {
  noise = squares / nodeWeight;
  rows = nodeRows;
  weight = nodeWeight;
  means = classShares;
}

/** Improves `best` if this feature can. Returns false if the feature is constant in the node. */
export function tryFeature(best: Split, column: Column, nodeRows: usize, samples: usize): bool {
  const used = fill(column, nodeRows, rows, samples);
  if (used > 1) {
    const firstPresent = <u32>(usedBin(0) == MISSING_BIN);
    if (column.categorical) {
      tryEachCategory(best, column, firstPresent, used);
      if (used > 3) {
        scanCategories(best, column, firstPresent, used, 1);
        scanCategories(best, column, firstPresent, used, -1);
      }
    } else {
      scanThresholds(best, column, 0, used);
      if (firstPresent) scanThresholds(best, column, 1, used);
    }
  }
  clear(used);
  return used > 1;
}

function emptyLeft(): void {
  for (let k: u32 = 0; k < classes; k++) set<f64>(leftClasses, k, 0);
}

/** Moves a bin's classes to the left side, and returns that side's squared distance. */
function moveClassesLeft(sums: usize, leftWeight: f64): f64 {
  let squares: f64 = 0;
  for (let k: u32 = 0; k < classes; k++) {
    add<f64>(leftClasses, k, get<f64>(sums, 1 + k));
    const distance = get<f64>(leftClasses, k) - leftWeight * get<f64>(means, k);
    squares += distance * distance;
  }
  return squares;
}

/** Takes the split's gain and feature if it is allowed and better. Only a winner costs a division. */
function improves(best: Split, column: Column, squares: f64, leftWeight: f64, leftRows: u32): bool {
  const balance = leftWeight * (weight - leftWeight);
  if (squares * weight <= best.gain * balance) return false;
  if (leftRows < minRows || rows - leftRows < minRows || balance <= 0) return false;
  best.gain = (squares * weight) / balance;
  best.feature = column.feature;
  return true;
}

/** Starting at the second bin in use leaves the missing values on the right. */
function scanThresholds(best: Split, column: Column, first: u32, used: u32): void {
  const end = used - 1 + first;
  let leftWeight: f64 = 0;
  let leftSum: f64 = 0;
  let leftRows: u32 = 0;
  let bestIndex = used;
  let bestWeight: f64 = 0;
  emptyLeft();
  for (let i = first; i < end; i++) {
    const bin = usedBin(i);
    const sums = sumsOf(bin);
    leftWeight += get<f64>(sums, 0);
    leftSum += get<f64>(sums, 1);
    leftRows += rowsOf(bin);
    const squares = classes ? moveClassesLeft(sums, leftWeight) : leftSum * leftSum;
    // No threshold has missing values alone on its left; the other scan has them alone on its right.
    if (bin == MISSING_BIN || !improves(best, column, squares, leftWeight, leftRows)) continue;
    bestIndex = i;
    bestWeight = leftWeight;
  }
  if (bestIndex == used) return;

  // The threshold goes halfway across the bins that this node has no rows in.
  const allPresent = bestIndex == used - 1;
  best.bin = allPresent ? column.bins - 1 : (usedBin(bestIndex) + usedBin(bestIndex + 1) - 1) >> 1;
  // With no missing values to learn from, they will follow most of the rows.
  best.missingLeft = <u32>(usedBin(0) == MISSING_BIN ? first == 0 : 2 * bestWeight >= weight);
}

/** These are the splits that a one-hot encoding would offer. */
function tryEachCategory(best: Split, column: Column, first: u32, used: u32): void {
  for (let i = first; i < used; i++) {
    const bin = usedBin(i);
    const sums = sumsOf(bin);
    const binWeight = get<f64>(sums, 0);
    emptyLeft();
    const sum = get<f64>(sums, 1);
    const squares = classes ? moveClassesLeft(sums, binWeight) : sum * sum;
    if (improves(best, column, squares, binWeight, rowsOf(bin))) listOne(best, bin);
  }
}

/**
 * Orders the common categories by their mean target, and tries each start of that order. The best
 * of very many groupings gains a lot from noise alone, and would crowd out real splits. So a
 * grouping's gain is docked by the noise, times the logarithm of how many groupings have its size.
 */
function scanCategories(best: Split, column: Column, first: u32, used: u32, sign: f64): void {
  // Many classes have no one order, so the node's commonest class stands for them.
  let commonest: u32 = 0;
  for (let k: u32 = 1; k < classes; k++) {
    if (get<f64>(means, k) > get<f64>(means, commonest)) commonest = k;
  }
  let common: u32 = 0;
  let ranked: u32 = 0;
  for (let i = first; i < used; i++) {
    const sums = sumsOf(usedBin(i));
    const binWeight = get<f64>(sums, 0);
    if (binWeight < MIN_WEIGHT_TO_GROUP) continue;
    common++;
    ranked = rank(ranked, usedBin(i), (sign * get<f64>(sums, 1 + commonest)) / binWeight);
  }

  let leftWeight: f64 = 0;
  let leftSum: f64 = 0;
  let leftRows: u32 = 0;
  let listed: u32 = 0;
  let groupings: f64 = 1;
  emptyLeft();
  for (let place: u32 = 0; place < min(ranked, used - 1); place++) {
    const sums = sumsOf(rankedBin(place));
    leftWeight += get<f64>(sums, 0);
    leftSum += get<f64>(sums, 1);
    leftRows += rowsOf(rankedBin(place));
    const squares = classes ? moveClassesLeft(sums, leftWeight) : leftSum * leftSum;
    groupings *= <f64>(common - place) / <f64>(place + 1);
    // A group of one has been tried already.
    if (place == 0) continue;
    const luck = (noise * Math.log(groupings) * leftWeight * (weight - leftWeight)) / weight;
    if (squares > luck && improves(best, column, squares - luck, leftWeight, leftRows)) {
      listed = place + 1;
    }
  }
  if (listed > 0) listRanked(best, listed);
}
