import { get, set, shareStart } from './arrays';
import { LEFTS_FIRST, RIGHTS_FIRST } from './lane-orders';
import { Column, MISSING_BIN, Split, columnAt } from './records';
import { binFlags } from './scratch';

/**
 * Writes each row to `left` or to `right`, and returns how many went left. `left` may be `rows`
 * itself. `right` is filled forwards if `direction` is 1, and backwards if it is -1.
 */
export function partition(
  columns: usize,
  split: Split,
  rows: usize,
  count: u32,
  left: usize,
  right: usize,
  direction: i32,
): u32 {
  const column = columnAt(columns, split.feature);
  if (!column.categorical) {
    return column.wide
      ? byThreshold<u16>(column, split, rows, count, left, right, direction)
      : byThreshold<u8>(column, split, rows, count, left, right, direction);
  }
  flagListed(split, 4);
  const wentLeft = column.wide
    ? byFlag<u16>(column, rows, count, left, right, direction)
    : byFlag<u8>(column, rows, count, left, right, direction);
  flagListed(split, 0);
  return wentLeft;
}

/** The side that `partition` would give one row, at a fraction of its cost. */
export function goesLeft(columns: usize, split: Split, row: u32): bool {
  const column = columnAt(columns, split.feature);
  const at = column.start + row * column.stride;
  const bin: u32 = column.wide ? load<u16>(at) : load<u8>(at);
  if (!column.categorical) return bin == MISSING_BIN ? split.missingLeft != 0 : bin <= split.bin;
  for (let i: u32 = 0; i < split.bin; i++) if (split.listedBin(i) == bin) return true;
  return false;
}

/** Partitions a task's share: left rows stay in `rows`, and right ones go to `spare`. */
export function partitionShare(
  task: u32,
  tasks: u32,
  columns: usize,
  split: Split,
  rows: usize,
  count: u32,
  spare: usize,
  leftCounts: usize,
): void {
  const start = shareStart(task, tasks, count);
  const size = shareStart(task + 1, tasks, count) - start;
  const share = rows + start * 4;
  set<u32>(leftCounts, task, partition(columns, split, share, size, share, spare + start * 4, 1));
}

/** Puts the shares back in `rows`, left rows first, in their old order. Returns the left count. */
export function joinShares(
  tasks: u32,
  rows: usize,
  count: u32,
  spare: usize,
  leftCounts: usize,
): u32 {
  let end = get<u32>(leftCounts, 0);
  for (let task: u32 = 1; task < tasks; task++) {
    const size = get<u32>(leftCounts, task);
    memory.copy(rows + end * 4, rows + shareStart(task, tasks, count) * 4, size * 4);
    end += size;
  }
  const wentLeft = end;
  for (let task: u32 = 0; task < tasks; task++) {
    const start = shareStart(task, tasks, count);
    const size = shareStart(task + 1, tasks, count) - start - get<u32>(leftCounts, task);
    memory.copy(rows + end * 4, spare + start * 4, size * 4);
    end += size;
  }
  return wentLeft;
}

function flagListed(split: Split, flag: u8): void {
  for (let i: u32 = 0; i < split.bin; i++) set<u8>(binFlags, split.listedBin(i), flag);
}

// A processor cannot guess a row's side. So these loops write every row to both sides, and move on
// only in the side it belongs to.

function byThreshold<Bin extends number>(
  column: Column,
  split: Split,
  rows: usize,
  count: u32,
  leftStart: usize,
  right: usize,
  direction: i32,
): u32 {
  const start = column.start;
  const stride = column.stride;
  // Taking 1 off wraps the missing bin round to the largest number, which sends it right.
  const wrap: u32 = split.missingLeft ? 0 : 1;
  const lastLeft = split.bin - wrap;
  const end = rows + count * 4;
  let left = leftStart;

  // Four rows at a time, as long as a whole vector written to one side cannot reach the other.
  if (count >= 8) {
    const wraps = i32x4.splat(wrap);
    const lastLefts = i32x4.splat(lastLeft);
    const rightOrders = direction > 0 ? RIGHTS_FIRST : LEFTS_FIRST;
    const behind: usize = direction > 0 ? 0 : 12;
    right -= behind;
    for (const last = end - 32; rows <= last; rows += 16) {
      const four = v128.load(rows);
      let bins = i32x4.splat(0);
      bins = v128.load_lane<Bin>(start + load<u32>(rows) * stride, bins, 0);
      bins = v128.load_lane<Bin>(
        start + load<u32>(rows, 4) * stride,
        bins,
        <u8>(4 / sizeof<Bin>()),
      );
      bins = v128.load_lane<Bin>(
        start + load<u32>(rows, 8) * stride,
        bins,
        <u8>(8 / sizeof<Bin>()),
      );
      bins = v128.load_lane<Bin>(
        start + load<u32>(rows, 12) * stride,
        bins,
        <u8>(12 / sizeof<Bin>()),
      );
      const lefts = i32x4.bitmask(i32x4.le_u(i32x4.sub(bins, wraps), lastLefts));
      v128.store(left, i8x16.swizzle(four, get<v128>(LEFTS_FIRST, lefts)));
      v128.store(right, i8x16.swizzle(four, get<v128>(rightOrders, lefts)));
      const leftStep = popcnt(lefts) << 2;
      left += leftStep;
      right += (16 - leftStep) * direction;
    }
    right += behind;
  }

  for (; rows < end; rows += 4) {
    const row = load<u32>(rows);
    const leftStep = (<u32>(<u32>load<Bin>(start + row * stride) - wrap <= lastLeft)) << 2;
    store<u32>(left, row);
    store<u32>(right, row);
    left += leftStep;
    right += (leftStep ^ 4) * direction;
  }
  return (<u32>(left - leftStart)) >> 2;
}

function byFlag<Bin extends number>(
  column: Column,
  rows: usize,
  count: u32,
  leftStart: usize,
  right: usize,
  direction: i32,
): u32 {
  const start = column.start;
  const stride = column.stride;
  const flags = binFlags;
  let left = leftStart;
  for (const end = rows + count * 4; rows < end; rows += 4) {
    const row = load<u32>(rows);
    const leftStep = <u32>get<u8>(flags, <u32>load<Bin>(start + row * stride));
    store<u32>(left, row);
    store<u32>(right, row);
    left += leftStep;
    right += (leftStep ^ 4) * direction;
  }
  return (<u32>(left - leftStart)) >> 2;
}
