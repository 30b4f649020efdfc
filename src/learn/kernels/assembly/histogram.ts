// A histogram holds two doubles for each bin of each feature: the sums of gradients and hessians.

import { addPair, get, loadFloatPair, set, shareStart } from './arrays';
import { Column, columnAt } from './records';
import { HISTOGRAM_BLOCK, buffer } from './scratch';

/** The room for a one-byte feature. Exactly 4096 would map all features to the same cache sets. */
const NARROW_BYTES: usize = 4096 + 320;

export function histogramBytes(bins: u32): usize {
  return bins > 256 ? bins * 16 : NARROW_BYTES;
}

/**
 * Sums a task's share of `rows`: task 0 into `histogram`, and each other task into its own part of
 * `partials`. `runs` holds pairs of a feature and a length: 8, 4 or 1 features that are neighbours
 * in a row.
 *
 * Adding and subtracting a rounder puts every gradient on a grid coarse enough that no sum ever
 * rounds. Sums are then the same in any order, so on any number of threads, and subtracting one
 * histogram from another is exact.
 */
export function buildHistogram(
  task: u32,
  tasks: u32,
  columns: usize,
  runs: usize,
  runCount: u32,
  rows: usize,
  count: u32,
  gradients: usize,
  gradientRounder: f64,
  hessianRounder: f64,
  histogram: usize,
  partials: usize,
  partialBytes: usize,
): void {
  const sums = task == 0 ? histogram : partials + (task - 1) * partialBytes;
  for (let run: u32 = 0; run < runCount; run++) {
    const column = columnAt(columns, get<u32>(runs, 2 * run));
    const length = get<u32>(runs, 2 * run + 1);
    const bytes = length == 1 ? column.bins * 16 : length * NARROW_BYTES;
    memory.fill(sums + column.histogramOffset, 0, bytes);
  }

  const rounders = f64x2(gradientRounder, hessianRounder);
  const end = shareStart(task + 1, tasks, count);
  for (let start = shareStart(task, tasks, count); start < end; start += HISTOGRAM_BLOCK) {
    const size = min(HISTOGRAM_BLOCK, end - start);
    gather(columnAt(columns, 0), rows + start * 4, size, gradients, rounders);
    for (let run: u32 = 0; run < runCount; run++) {
      const column = columnAt(columns, get<u32>(runs, 2 * run));
      const length = get<u32>(runs, 2 * run + 1);
      if (length == 8) addRun<u64>(column, size, sums);
      else if (length == 4) addRun<u32>(column, size, sums);
      else if (column.wide) addFeature<u16>(column, size, sums);
      else addFeature<u8>(column, size, sums);
    }
  }
}

const OFFSETS: usize = HISTOGRAM_BLOCK * 16;

/**
 * Copies a block's gradients and row offsets to the buffer. WebAssembly has no prefetch, so this
 * also reads a byte of each row: in so short a loop, many cache misses overlap.
 */
function gather(column: Column, rows: usize, count: u32, gradients: usize, rounders: v128): void {
  const block = buffer;
  const start = column.rowMajorStart;
  const stride = column.rowMajorStride;
  let touched: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const row = get<u32>(rows, i);
    const pair = loadFloatPair(gradients + row * 8);
    set<v128>(block, i, f64x2.sub(f64x2.add(pair, rounders), rounders));
    set<u32>(block + OFFSETS, i, row * stride);
    touched += load<u8>(start + row * stride);
  }
  set<u32>(block + OFFSETS, count, touched);
}

/** One read gives the bins of several features, whose sums all fit in the first-level cache. */
function addRun<Bins extends number>(first: Column, count: u32, histogram: usize): void {
  const block = buffer;
  const start = first.rowMajorStart;
  const sums = histogram + first.histogramOffset;
  for (let i: u32 = 0; i < count; i++) {
    const row = start + load<u32>(block + i * 4, OFFSETS);
    const pair = get<v128>(block, i);
    addFour(sums, load<u32>(row), pair);
    if (sizeof<Bins>() == 8) addFour(sums + 4 * NARROW_BYTES, load<u32>(row, 4), pair);
  }
}

function addFour(sums: usize, bins: u32, pair: v128): void {
  const a = sums + ((bins << 4) & 0xff0);
  const b = sums + ((bins >> 4) & 0xff0);
  const c = sums + ((bins >> 12) & 0xff0);
  const d = sums + ((bins >> 20) & 0xff0);
  v128.store(a, f64x2.add(v128.load(a), pair));
  v128.store(b, f64x2.add(v128.load(b, NARROW_BYTES), pair), NARROW_BYTES);
  v128.store(c, f64x2.add(v128.load(c, 2 * NARROW_BYTES), pair), 2 * NARROW_BYTES);
  v128.store(d, f64x2.add(v128.load(d, 3 * NARROW_BYTES), pair), 3 * NARROW_BYTES);
}

function addFeature<Bin extends number>(column: Column, count: u32, histogram: usize): void {
  const block = buffer;
  const start = column.rowMajorStart;
  const sums = histogram + column.histogramOffset;
  for (let i: u32 = 0; i < count; i++) {
    const bin = <u32>load<Bin>(start + load<u32>(block + i * 4, OFFSETS));
    addPair(sums + bin * 16, get<v128>(block, i));
  }
}

/**
 * For a task's share of `features`, adds the partial sums to `histogram`. If `parent` is given, it
 * then subtracts the result from it, which leaves the sibling's histogram there.
 */
export function finishHistogram(
  task: u32,
  tasks: u32,
  columns: usize,
  features: usize,
  featureCount: u32,
  histogram: usize,
  partials: usize,
  partialBytes: usize,
  partialCount: u32,
  parent: usize,
): void {
  const end = shareStart(task + 1, tasks, featureCount);
  for (let i = shareStart(task, tasks, featureCount); i < end; i++) {
    const column = columnAt(columns, get<u32>(features, i));
    const first = column.histogramOffset;
    const last = first + column.bins * 16;
    for (let part: u32 = 0; part < partialCount; part++) {
      const partial = partials + part * partialBytes;
      for (let at = first; at < last; at += 16) addPair(histogram + at, v128.load(partial + at));
    }
    if (!parent) continue;
    for (let at = first; at < last; at += 16) {
      addPair(parent + at, f64x2.neg(v128.load(histogram + at)));
    }
  }
}
