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

/** A binary search without branches, four values at a time so that their waits overlap. */
function findNumericBins(column: Column, values: usize, count: u32): void {
  const edges = column.edges;
  const edgeCount = column.bins - 2;
  const firstStep: usize = edgeCount == 0 ? 0 : 8 << (31 - clz(edgeCount));
  const last = count - 1;
  for (let i: u32 = 0; i < count; i += 4) {
    const a = get<f64>(values, i);
    const b = get<f64>(values, min(i + 1, last));
    const c = get<f64>(values, min(i + 2, last));
    const d = get<f64>(values, min(i + 3, last));
    let belowA = edges - 8;
    let belowB = belowA;
    let belowC = belowA;
    let belowD = belowA;
    for (let step = firstStep; step >= 8; step >>= 1) {
      belowA += step * <usize>(load<f64>(belowA + step) < a);
      belowB += step * <usize>(load<f64>(belowB + step) < b);
      belowC += step * <usize>(load<f64>(belowC + step) < c);
      belowD += step * <usize>(load<f64>(belowD + step) < d);
    }
    set<u32>(buffer, i, binAbove(belowA, edges, a));
    set<u32>(buffer, i + 1, binAbove(belowB, edges, b));
    set<u32>(buffer, i + 2, binAbove(belowC, edges, c));
    set<u32>(buffer, i + 3, binAbove(belowD, edges, d));
  }
}

function binAbove(edge: usize, edges: usize, value: f64): u32 {
  return <u32>((edge + 16 - edges) >> 3) * <u32>(value == value);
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
