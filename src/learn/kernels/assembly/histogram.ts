// A histogram holds two doubles for each bin of each feature: the sums of gradients and hessians.

import { addPair, get, loadFloatPair, set, shareStart } from './arrays';
import { columnAt } from './records';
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
    const block = rows + start * 4;
    gatherGradients(block, size, gradients, rounders);
    let panelStart: usize = 0;
    for (let run: u32 = 0; run < runCount; run++) {
      const column = columnAt(columns, get<u32>(runs, 2 * run));
      const length = get<u32>(runs, 2 * run + 1);
      if (column.rowMajorStart + (column.wide ? 2 : length) - panelStart > PANEL_BYTES) {
        panelStart = column.rowMajorStart;
        gatherPanel(block, size, panelStart, column.rowMajorStride);
      }
      const bins = buffer + PANEL + column.rowMajorStart - panelStart;
      const first = sums + column.histogramOffset;
      if (length == 8) addRun<u64>(bins, size, first);
      else if (length == 4) addRun<u32>(bins, size, first);
      else if (column.wide) addFeature<u16>(bins, size, first);
      else addFeature<u8>(bins, size, first);
    }
  }
}

// The buffer holds a block's gradients, then the addresses of some bins, then a panel: 64 bytes of
// each of the block's rows.
const ADDRESSES: usize = HISTOGRAM_BLOCK * 16;
const ADDRESSED_ROWS: u32 = 64;
const PANEL: usize = ADDRESSES + ADDRESSED_ROWS * 32;
const PANEL_BYTES: usize = 64;

function gatherGradients(rows: usize, count: u32, gradients: usize, rounders: v128): void {
  const block = buffer;
  for (let i: u32 = 0; i < count; i++) {
    const pair = loadFloatPair(gradients + get<u32>(rows, i) * 8);
    set<v128>(block, i, f64x2.sub(f64x2.add(pair, rounders), rounders));
  }
}

/** WebAssembly has no prefetch, but in so short a loop the cache misses of many rows overlap. */
function gatherPanel(rows: usize, count: u32, start: usize, stride: u32): void {
  let to = buffer + PANEL;
  for (const end = rows + count * 4; rows < end; rows += 4, to += PANEL_BYTES) {
    const from = start + load<u32>(rows) * stride;
    v128.store(to, v128.load(from));
    if (stride > 16) v128.store(to, v128.load(from, 16), 16);
    if (stride <= 32) continue;
    v128.store(to, v128.load(from, 32), 32);
    v128.store(to, v128.load(from, 48), 48);
  }
}

/**
 * The sums of a run's features fit in the first-level cache together. Their bins' addresses are
 * worked out four at a time, which leaves little but a load, an add and a store for each.
 */
function addRun<Bins extends number>(bins: usize, count: u32, first: usize): void {
  const block = buffer;
  const sums = i32x4.splat(<i32>first);
  for (let done: u32 = 0; done < count; done += ADDRESSED_ROWS) {
    const last = block + ADDRESSES + min(ADDRESSED_ROWS, count - done) * 32;
    for (let at = block + ADDRESSES; at < last; at += 32, bins += PANEL_BYTES) {
      const offsets = i16x8.shl(v128.load8x8_u(bins), 4);
      v128.store(at, i32x4.add(sums, i32x4.extend_low_i16x8_u(offsets)));
      if (sizeof<Bins>() == 4) continue;
      v128.store(at, i32x4.add(sums, i32x4.extend_high_i16x8_u(offsets)), 16);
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

function addFeature<Bin extends number>(bins: usize, count: u32, sums: usize): void {
  const block = buffer;
  for (let i: u32 = 0; i < count; i++, bins += PANEL_BYTES) {
    addPair(sums + <u32>load<Bin>(bins) * 16, get<v128>(block, i));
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
