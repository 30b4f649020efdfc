// One feature's histogram for one node of a forest's tree. Most nodes have far fewer rows than the
// feature has bins, so the bins in use are listed, and only those are searched and cleared.

import { add, addPair, get, loadFloatPair, set } from './arrays';
import { Column } from './records';

/** 0 for a target that is one number: a value, or the 0 or 1 of two classes. */
export let classes: u32 = 0;
/** A bin holds its weight, then the sum of its centred targets or the weight of each class. */
let binBytes: usize = 0;
let sums: usize = 0;
/** Rows are counted only where a leaf must have more than one. */
let counting = false;
let counts: usize = 0;
let usedBits: usize = 0;
let usedBins: usize = 0;

/** Many rows in few bins are summed into this many histograms in turn. */
const COPIES: u32 = 4;

function roomFor(bins: u32): u32 {
  return (max(bins, min<u32>(bins, 256) * COPIES) + 63) & ~63;
}

export function forestHistogramBytes(bins: u32, classCount: u32): f64 {
  return <f64>roomFor(bins) * <f64>(max<u32>(classCount, 1) * 8 + 8 + 4 + 2 + 1);
}

export function useForestHistogram(at: usize, bins: u32, classCount: u32, countRows: bool): void {
  const room = roomFor(bins);
  classes = classCount;
  counting = countRows;
  binBytes = max<u32>(classCount, 1) * 8 + 8;
  sums = at;
  counts = sums + room * binBytes;
  usedBins = counts + room * 4;
  usedBits = usedBins + room * 2;
  memory.fill(at, 0, usedBits + room / 8 - at);
}

export function sumsOf(bin: u32): usize {
  return sums + bin * binBytes;
}

export function rowsOf(bin: u32): u32 {
  return get<u32>(counts, bin);
}

export function usedBin(index: u32): u32 {
  return get<u16>(usedBins, index);
}

/**
 * Sums the node's rows and lists the bins in use, in order. Returns how many there are. `samples`
 * holds two floats for each row: its weight, and its weighted centred target or its class.
 */
export function fill(column: Column, rows: usize, count: u32, samples: usize): u32 {
  return column.wide
    ? fillFrom<u16>(column, rows, count, samples)
    : fillFrom<u8>(column, rows, count, samples);
}

export function clear(used: u32): void {
  for (let i: u32 = 0; i < used; i++) {
    const bin = usedBin(i);
    const first = sumsOf(bin);
    v128.store(first, f64x2.splat(0));
    for (let k: u32 = 2; k <= classes; k++) set<f64>(first, k, 0);
    set<u32>(counts, bin, 0);
  }
}

function fillFrom<Bin extends number>(
  column: Column,
  rows: usize,
  count: u32,
  samples: usize,
): u32 {
  const start = column.start;
  const stride = column.stride;
  const histogram = sums;
  if (counting) {
    for (let i: u32 = 0; i < count; i++) {
      add<u32>(counts, <u32>load<Bin>(start + get<u32>(rows, i) * stride), 1);
    }
  }

  if (classes == 0 && count >= column.bins) {
    const copied = !column.wide && count >= column.bins * COPIES * 2;
    for (let i = copied ? fillCopies(column, rows, count, samples) : 0; i < count; i++) {
      const bin = <u32>load<Bin>(start + get<u32>(rows, i) * stride);
      addPair(histogram + bin * 16, loadFloatPair(samples + i * 8));
    }
    return listByWeight(column.bins);
  }

  // Each of the 64 bits of `regions` stands for one or more words of `usedBits`.
  const regionShift: u32 = max<i32>(26 - clz(column.bins - 1), 6);
  const bits = usedBits;
  let regions: u64 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const bin = <u32>load<Bin>(start + get<u32>(rows, i) * stride);
    if (classes == 0) {
      addPair(histogram + bin * 16, loadFloatPair(samples + i * 8));
    } else {
      const weight = <f64>get<f32>(samples, 2 * i);
      add<f64>(sumsOf(bin), 0, weight);
      add<f64>(sumsOf(bin), 1 + get<u32>(samples, 2 * i + 1), weight);
    }
    set<u64>(bits, bin >> 6, get<u64>(bits, bin >> 6) | ((<u64>1) << bin));
    regions |= (<u64>1) << (bin >> regionShift);
  }
  return listByBits(regions, regionShift - 6, column.bins);
}

/**
 * Adding to one bin twice in a row has to wait for the first sum, and in a column that is nearly
 * constant every row does. Returns how many rows were summed: all but the last few.
 */
function fillCopies(column: Column, rows: usize, count: u32, samples: usize): u32 {
  const start = column.start;
  const stride = column.stride;
  const first = sums;
  const bytes = column.bins * 16;
  let i: u32 = 0;
  for (; i + COPIES <= count; i += COPIES, rows += 16, samples += 32) {
    const a = first + <u32>load<u8>(start + load<u32>(rows) * stride) * 16;
    const b = first + <u32>load<u8>(start + load<u32>(rows, 4) * stride) * 16;
    const c = first + <u32>load<u8>(start + load<u32>(rows, 8) * stride) * 16;
    const d = first + <u32>load<u8>(start + load<u32>(rows, 12) * stride) * 16;
    addPair(a, loadFloatPair(samples));
    addPair(b + bytes, loadFloatPair(samples + 8));
    addPair(c + 2 * bytes, loadFloatPair(samples + 16));
    addPair(d + 3 * bytes, loadFloatPair(samples + 24));
  }
  for (let bin = first; bin < first + bytes; bin += 16) {
    for (let copy = bin + bytes; copy < first + COPIES * bytes; copy += bytes) {
      addPair(bin, v128.load(copy));
      v128.store(copy, f64x2.splat(0));
    }
  }
  return i;
}

function listByWeight(bins: u32): u32 {
  let used: u32 = 0;
  for (let bin: u32 = 0; bin < bins; bin++) {
    set<u16>(usedBins, used, <u16>bin);
    used += <u32>(load<u64>(sums + bin * 16) != 0);
  }
  return used;
}

function listByBits(regions: u64, wordShift: u32, bins: u32): u32 {
  const words = (bins + 63) >> 6;
  let used: u32 = 0;
  for (; regions; regions &= regions - 1) {
    const region = <u32>ctz(regions);
    const end = min((region + 1) << wordShift, words);
    for (let word = region << wordShift; word < end; word++) {
      for (let bits = get<u64>(usedBits, word); bits; bits &= bits - 1) {
        set<u16>(usedBins, used++, <u16>(word * 64 + <u32>ctz(bits)));
      }
      set<u64>(usedBits, word, 0);
    }
  }
  return used;
}
