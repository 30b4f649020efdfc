// The best split of a boosted tree's leaf, by LightGBM's rules and with its constants.

import { get, set, shareStart } from './arrays';
import { listOne, listRanked, rank, rankedBin } from './ranking';
import { Column, MISSING_BIN, SPLIT_BYTES, Split, columnAt } from './records';

const MIN_HESSIAN: f64 = 1e-3;
const MOST_BINS_FOR_ONE_AGAINST_REST: u32 = 4;
const CATEGORY_SMOOTHING: f64 = 10;
const CATEGORY_L2: f64 = 10;
const MIN_ROWS_PER_GROUP: f64 = 100;

const CANDIDATE_BYTES: usize = SPLIT_BYTES + 16;

/** A split followed by the values of its two leaves. It has a gain of 0 if none was found. */
@unmanaged
class Candidate extends Split {
  setValues(leftGradient: f64, leftHessian: f64, l2: f64): void {
    const values = changetype<usize>(this) + SPLIT_BYTES;
    store<f64>(values, -shrink(leftGradient) / (leftHessian + l2));
    store<f64>(values, -shrink(gradient - leftGradient) / (hessian - leftHessian + l2), 8);
  }
}

// The leaf being searched.
let l1: f64 = 0;
let minRows: f64 = 0;
let rows: f64 = 0;
let gradient: f64 = 0;
let hessian: f64 = 0;
let rowsPerHessian: f64 = 0;
let unsplitScore: f64 = 0;
/** Whether the feature being searched has offered any gain. */
let gained = false;

/**
 * Finds the best split among a task's share of `features`, and writes it as candidate `task`.
 * `useful` has a byte for each feature, which is cleared if it offers no gain. The leaf's children
 * inherit those bytes, and do not search such a feature again.
 */
export function findSplit(
  task: u32,
  tasks: u32,
  columns: usize,
  features: usize,
  featureCount: u32,
  histogram: usize,
  useful: usize,
  leafRows: u32,
  minLeafRows: f64,
  leafL1: f64,
  l2: f64,
  candidates: usize,
): void {
  const best = changetype<Candidate>(candidates + task * CANDIDATE_BYTES);
  best.gain = 0;
  l1 = leafL1;
  minRows = minLeafRows;
  describeLeaf(columnAt(columns, get<u32>(features, 0)), histogram, leafRows, l2);
  if (hessian < 2 * MIN_HESSIAN) return;

  const end = shareStart(task + 1, tasks, featureCount);
  for (let i = shareStart(task, tasks, featureCount); i < end; i++) {
    if (!get<u8>(useful, i)) continue;
    gained = false;
    const column = columnAt(columns, get<u32>(features, i));
    const sums = histogram + column.histogramOffset;
    if (!column.categorical) {
      scanThresholds(best, column, sums, l2, true);
      if (hasMissing(column, sums)) scanThresholds(best, column, sums, l2, false);
    } else if (column.bins <= MOST_BINS_FOR_ONE_AGAINST_REST) {
      tryEachCategory(best, column, sums, l2);
    } else {
      scanCategories(best, column, sums, l2 + CATEGORY_L2, 1);
      scanCategories(best, column, sums, l2 + CATEGORY_L2, -1);
    }
    set<u8>(useful, i, <u8>gained);
  }
}

/** Copies the best of the tasks' candidates to `chosen`, and returns its gain. */
export function chooseSplit(candidates: usize, count: u32, chosen: usize): f64 {
  let best = candidates;
  for (let i: u32 = 1; i < count; i++) {
    const other = candidates + i * CANDIDATE_BYTES;
    if (changetype<Split>(other).gain > changetype<Split>(best).gain) best = other;
  }
  memory.copy(chosen, best, CANDIDATE_BYTES);
  return changetype<Split>(best).gain;
}

function describeLeaf(anyColumn: Column, histogram: usize, leafRows: u32, l2: f64): void {
  let total = f64x2.splat(0);
  for (let bin: u32 = 0; bin < anyColumn.bins; bin++) {
    total = f64x2.add(total, get<v128>(histogram + anyColumn.histogramOffset, bin));
  }
  rows = leafRows;
  gradient = f64x2.extract_lane(total, 0);
  hessian = f64x2.extract_lane(total, 1);
  rowsPerHessian = rows / hessian;
  // The margin keeps rounding errors from passing for a gain.
  unsplitScore = ((shrink(gradient) * shrink(gradient)) / (hessian + l2)) * (1 + 1e-15);
}

function gradientOf(sums: usize, bin: u32): f64 {
  return load<f64>(sums + bin * 16);
}

function hessianOf(sums: usize, bin: u32): f64 {
  return load<f64>(sums + bin * 16, 8);
}

/** Histograms hold no counts: a bin's rows are estimated from its share of the hessian. */
function rowsOf(sums: usize, bin: u32): f64 {
  return floor(hessianOf(sums, bin) * rowsPerHessian + 0.5);
}

function hasMissing(column: Column, sums: usize): bool {
  return column.anyMissing != 0 || hessianOf(sums, MISSING_BIN) > 0;
}

function shrink(sum: f64): f64 {
  return copysign(max(abs(sum) - l1, 0), sum);
}

/** The gain of parting one side, with these sums, from the rest of the leaf. */
function gainOf(sideGradient: f64, sideHessian: f64, l2: f64): f64 {
  const gradients = f64x2.abs(f64x2(sideGradient, gradient - sideGradient));
  const shrunk = f64x2.pmax(f64x2.sub(gradients, f64x2.splat(l1)), f64x2.splat(0));
  const hessians = f64x2(sideHessian + l2, hessian - sideHessian + l2);
  const scores = f64x2.div(f64x2.mul(shrunk, shrunk), hessians);
  return f64x2.extract_lane(scores, 0) + f64x2.extract_lane(scores, 1) - unsplitScore;
}

/** Takes the gain and the feature if they are the best so far. */
function improves(best: Candidate, column: Column, gain: f64): bool {
  if (gain > 0) gained = true;
  if (gain <= best.gain) return false;
  best.gain = gain;
  best.feature = column.feature;
  return true;
}

function tooSmall(sideRows: f64, sideHessian: f64): bool {
  return sideRows < minRows || sideHessian < MIN_HESSIAN;
}

/** Grows one side bin by bin, from the end opposite to where missing values go. */
function scanThresholds(
  best: Candidate,
  column: Column,
  sums: usize,
  l2: f64,
  missingLeft: bool,
): void {
  const step: i32 = missingLeft ? -1 : 1;
  const end: u32 = missingLeft ? 1 : column.bins;
  let sideGradient: f64 = 0;
  let sideHessian: f64 = 0;
  let sideRows: f64 = 0;
  for (let bin: u32 = missingLeft ? column.bins - 1 : 1; bin != end; bin += step) {
    sideGradient += gradientOf(sums, bin);
    sideHessian += hessianOf(sums, bin);
    sideRows += rowsOf(sums, bin);
    if (tooSmall(sideRows, sideHessian)) continue;
    if (tooSmall(rows - sideRows, hessian - sideHessian)) break;
    const gain = gainOf(sideGradient, sideHessian, l2);
    if (!improves(best, column, gain)) continue;
    if (missingLeft) {
      best.bin = bin - 1;
      // With no missing values to learn from, they will follow most of the rows.
      best.missingLeft = <u32>(hasMissing(column, sums) || 2 * sideRows <= rows);
      best.setValues(gradient - sideGradient, hessian - sideHessian, l2);
    } else {
      best.bin = bin;
      best.missingLeft = 0;
      best.setValues(sideGradient, sideHessian, l2);
    }
  }
}

function tryEachCategory(best: Candidate, column: Column, sums: usize, l2: f64): void {
  for (let bin: u32 = 1; bin < column.bins; bin++) {
    const binHessian = hessianOf(sums, bin);
    const binRows = rowsOf(sums, bin);
    if (tooSmall(binRows, binHessian) || tooSmall(rows - binRows, hessian - binHessian)) continue;
    const gain = gainOf(gradientOf(sums, bin), binHessian, l2);
    if (!improves(best, column, gain)) continue;
    listOne(best, bin);
    best.setValues(gradientOf(sums, bin), binHessian, l2);
  }
}

/** Orders the common categories by their mean gradient, and tries each start of that order. */
function scanCategories(best: Candidate, column: Column, sums: usize, l2: f64, sign: f64): void {
  let common: u32 = 0;
  let ranked: u32 = 0;
  for (let bin: u32 = 1; bin < column.bins; bin++) {
    if (rowsOf(sums, bin) < CATEGORY_SMOOTHING) continue;
    common++;
    const mean = gradientOf(sums, bin) / (hessianOf(sums, bin) + CATEGORY_SMOOTHING);
    ranked = rank(ranked, bin, sign * mean);
  }

  let leftGradient: f64 = 0;
  let leftHessian: f64 = 0;
  let leftRows: f64 = 0;
  let rowsAtLastTry: f64 = 0;
  for (let place: u32 = 0; place < min(ranked, (common + 1) / 2); place++) {
    const bin = rankedBin(place);
    leftGradient += gradientOf(sums, bin);
    leftHessian += hessianOf(sums, bin);
    leftRows += rowsOf(sums, bin);
    if (tooSmall(leftRows, leftHessian)) continue;
    const rightRows = rows - leftRows;
    if (tooSmall(rightRows, hessian - leftHessian) || rightRows < MIN_ROWS_PER_GROUP) break;
    if (leftRows - rowsAtLastTry < MIN_ROWS_PER_GROUP) continue;
    rowsAtLastTry = leftRows;
    const gain = gainOf(leftGradient, leftHessian, l2);
    if (!improves(best, column, gain)) continue;
    listRanked(best, place + 1);
    best.setValues(leftGradient, leftHessian, l2);
  }
}
