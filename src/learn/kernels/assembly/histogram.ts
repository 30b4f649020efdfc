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

// The buffer holds a block's gradients, then its rows' offsets, then the addresses of some bins.
const OFFSETS: usize = HISTOGRAM_BLOCK * 16;
const ADDRESSES: usize = OFFSETS + HISTOGRAM_BLOCK * 4 + 64;
const ADDRESSED_ROWS: u32 = 64;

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

/**
 * The sums of a run's features fit in the first-level cache together. Their bins' addresses are
 * worked out four at a time, which leaves little but a load, an add and a store for each.
 */
function addRun<Bins extends number>(first: Column, count: u32, histogram: usize): void {
  const block = buffer;
  const start = first.rowMajorStart;
  const sums = i32x4.splat(<i32>(histogram + first.histogramOffset));
  for (let done: u32 = 0; done < count; done += ADDRESSED_ROWS) {
    const last = block + ADDRESSES + min(ADDRESSED_ROWS, count - done) * 32;
    let offset = block + OFFSETS + done * 4;
    for (let at = block + ADDRESSES; at < last; at += 32, offset += 4) {
      const bins = i16x8.shl(v128.load8x8_u(start + load<u32>(offset)), 4);
      v128.store(at, i32x4.add(sums, i32x4.extend_low_i16x8_u(bins)));
      if (sizeof<Bins>() == 4) continue;
      v128.store(at, i32x4.add(sums, i32x4.extend_high_i16x8_u(bins)), 16);
    }

    let gradient = block + done * 16;
    for (let at = block + ADDRESSES; at < last; at += 32, gradient += 16) {
      const pair = v128.load(gradient);
      // An offset costs nothing only if it is a constant, so the features are spelled out.
      let bin = load<u32>(at);
      v128.store(bin, f64x2.add(v128.load(bin), pair));
      bin = load<u32>(at, 4);
      v128.store(bin, f64x2.add(v128.load(bin, NARROW_BYTES), pair), NARROW_BYTES);
      bin = load<u32>(at, 8);
      v128.store(bin, f64x2.add(v128.load(bin, 2 * NARROW_BYTES), pair), 2 * NARROW_BYTES);
      bin = load<u32>(at, 12);
      v128.store(bin, f64x2.add(v128.load(bin, 3 * NARROW_BYTES), pair), 3 * NARROW_BYTES);
      if (sizeof<Bins>() == 4) continue;
      bin = load<u32>(at, 16);
      v128.store(bin, f64x2.add(v128.load(bin, 4 * NARROW_BYTES), pair), 4 * NARROW_BYTES);
      bin = load<u32>(at, 20);
      v128.store(bin, f64x2.add(v128.load(bin, 5 * NARROW_BYTES), pair), 5 * NARROW_BYTES);
      bin = load<u32>(at, 24);
      v128.store(bin, f64x2.add(v128.load(bin, 6 * NARROW_BYTES), pair), 6 * NARROW_BYTES);
      bin = load<u32>(at, 28);
      v128.store(bin, f64x2.add(v128.load(bin, 7 * NARROW_BYTES), pair), 7 * NARROW_BYTES);
    }
  }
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
