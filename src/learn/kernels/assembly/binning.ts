import { get, set } from './arrays';
import { Column, MISSING_BIN, columnAt } from './records';
import { PREDICTION_BLOCK, buffer } from './scratch';

/** Stores the bins of one feature's values, for the rows from `firstRow` on. */
export function binValues(
  columns: usize,
  feature: u32,
  values: usize,
  count: u32,
  firstRow: u32,
): void {
  const column = columnAt(columns, feature);
  for (let done: u32 = 0; done < count; done += PREDICTION_BLOCK) {
    const size = min(PREDICTION_BLOCK, count - done);
    if (column.categorical) findCategoryBins(column, values + done * 8, size);
    else findNumericBins(column, values + done * 8, size);

    storeBins(column, column.start, column.stride, firstRow + done, size);
    if (column.rowMajorStart != column.start) {
      storeBins(column, column.rowMajorStart, column.rowMajorStride, firstRow + done, size);
    }
  }
}

function findCategoryBins(column: Column, values: usize, count: u32): void {
  const known = <f64>(column.bins - 1);
  for (let i: u32 = 0; i < count; i++) {
    const code = get<f64>(values, i);
    set<u32>(buffer, i, code >= 0 && code < known ? <u32>code + 1 : MISSING_BIN);
  }
}

/** A binary search without branches, in passes over all values so that no step waits for another. */
function findNumericBins(column: Column, values: usize, count: u32): void {
  const places = buffer;
  const end = places + count * 4;
  // A value's place starts just before the edges, and moves on past every edge below the value.
  const start = i32x4.splat(<i32>column.edges - 8);
  for (let at = places; at < end; at += 16) v128.store(at, start);

  for (let step: u32 = 4 << (32 - clz(column.bins - 2)); step >= 8; step >>= 1) {
    const steps = i32x4.splat(step);
    for (let at = places, four = values; at < end; at += 16, four += 32) {
      const low = f64x2.lt(edgePair(at, step), v128.load(four));
      const high = f64x2.lt(edgePair(at + 8, step), v128.load(four, 16));
      v128.store(at, i32x4.add(v128.load(at), v128.and(joinMasks(low, high), steps)));
    }
  }

  for (let at = places, four = values; at < end; at += 16, four += 32) {
    const low = v128.load(four);
    const high = v128.load(four, 16);
    const present = joinMasks(f64x2.eq(low, low), f64x2.eq(high, high));
    const edgesBelow = i32x4.shr_u(i32x4.sub(v128.load(at), start), 3);
    v128.store(at, v128.and(i32x4.add(edgesBelow, i32x4.splat(1)), present));
  }
}

function edgePair(places: usize, step: u32): v128 {
  const first = v128.load64_zero(load<usize>(places) + step);
  return v128.load64_lane(load<usize>(places, 4) + step, first, 1);
}

function joinMasks(low: v128, high: v128): v128 {
  return i32x4.shuffle(low, high, 0, 2, 4, 6);
}

function storeBins(column: Column, start: usize, stride: u32, firstRow: u32, count: u32): void {
  const bins = buffer;
  let to = start + firstRow * stride;
  if (column.wide) {
    for (let i: u32 = 0; i < count; i++, to += stride) store<u16>(to, get<u32>(bins, i));
  } else {
    for (let i: u32 = 0; i < count; i++, to += stride) store<u8>(to, get<u32>(bins, i));
  }
}
