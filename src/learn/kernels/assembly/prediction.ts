// Rows go down a tree a block at a time, partitioned at each split. That takes no branch per row,
// and reads one feature at a time.

import { add, get, set, shareStart } from './arrays';
import { goesLeft, partition } from './partition';
import { splitAt } from './records';
import { PREDICTION_BLOCK, buffer } from './scratch';

// The tree being applied.
let columns: usize = 0;
let splits: usize = 0;
let leafValues: usize = 0;
let leafWidth: u32 = 0;
let scores: usize = 0;
let outputs: u32 = 0;

/**
 * Adds trees to the scores of a task's share of `rows`. `trees` holds four numbers for each: its
 * root (`~0` for a lone leaf), the addresses of its splits and leaf values, and its first output.
 */
export function addTrees(
  task: u32,
  tasks: u32,
  allColumns: usize,
  trees: usize,
  treeCount: u32,
  width: u32,
  rows: usize,
  count: u32,
  allScores: usize,
  outputCount: u32,
): void {
  columns = allColumns;
  leafWidth = width;
  outputs = outputCount;
  const end = shareStart(task + 1, tasks, count);
  for (let start = shareStart(task, tasks, count); start < end; start += PREDICTION_BLOCK) {
    for (let tree = trees; tree < trees + treeCount * 16; tree += 16) {
      splits = get<u32>(tree, 1);
      leafValues = get<u32>(tree, 2);
      scores = allScores + get<u32>(tree, 3) * 8;
      const size = min(PREDICTION_BLOCK, end - start);
      descend(get<i32>(tree, 0), rows + start * 4, size, buffer, buffer + PREDICTION_BLOCK * 4);
    }
  }
}

/** Each level partitions into `next`, from both ends, and the level below it into `afterNext`. */
function descend(node: i32, rows: usize, count: u32, next: usize, afterNext: usize): void {
  while (node >= 0) {
    const split = splitAt(splits, node);
    if (count == 1) {
      node = goesLeft(columns, split, load<u32>(rows)) ? split.left : split.right;
      continue;
    }
    const left = partition(columns, split, rows, count, next, next + (count - 1) * 4, -1);
    const right = count - left;
    const filled = next;
    // Recursing into the smaller side keeps the stack short, however deep the tree is.
    if (left < right) {
      if (left > 0) descend(split.left, filled, left, afterNext, filled);
      node = split.right;
      count = right;
      rows = filled + left * 4;
      next = afterNext + left * 4;
    } else {
      const skip = left * 4;
      if (right > 0) descend(split.right, filled + skip, right, afterNext + skip, filled + skip);
      node = split.left;
      count = left;
      rows = filled;
      next = afterNext;
    }
    afterNext = rows;
  }
  for (let k: u32 = 0; k < leafWidth; k++) {
    const value = get<f64>(leafValues, ~node * leafWidth + k);
    if (value != 0) addToRows(rows, count, scores + k * 8, outputs, value);
  }
}

function addToRows(rows: usize, count: u32, scores: usize, outputs: u32, value: f64): void {
  for (let i: u32 = 0; i < count; i++) add<f64>(scores, get<u32>(rows, i) * outputs, value);
}

/**
 * Adds a tree that was just grown to the scores of the rows it was grown on, which are already
 * sorted into leaves. `leaves` holds the address and the count of each leaf's rows. A task takes a
 * range of row numbers, so that its scores stay in cache.
 */
export function addLeaves(
  task: u32,
  tasks: u32,
  leaves: usize,
  leafCount: u32,
  values: usize,
  allRows: u32,
  scores: usize,
  outputs: u32,
): void {
  for (let leaf: u32 = 0; leaf < leafCount; leaf++) {
    const rows = get<u32>(leaves, 2 * leaf);
    const count = get<u32>(leaves, 2 * leaf + 1);
    const start = countBelow(rows, count, shareStart(task, tasks, allRows));
    const end = countBelow(rows, count, shareStart(task + 1, tasks, allRows));
    addToRows(rows + start * 4, end - start, scores, outputs, get<f64>(values, leaf));
  }
}

function countBelow(sortedRows: usize, count: u32, limit: u32): u32 {
  let low: u32 = 0;
  while (low < count) {
    const middle = (low + count) >> 1;
    if (get<u32>(sortedRows, middle) < limit) low = middle + 1;
    else count = middle;
  }
  return low;
}

export function resetScores(
  rows: usize,
  count: u32,
  scores: usize,
  outputs: u32,
  base: usize,
): void {
  for (let i: u32 = 0; i < count; i++) {
    const first = get<u32>(rows, i) * outputs;
    for (let k: u32 = 0; k < outputs; k++) set<f64>(scores, first + k, get<f64>(base, k));
  }
}
