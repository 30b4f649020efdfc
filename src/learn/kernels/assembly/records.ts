// The host reads and writes these records too: keep ../records.ts in step with them.

import { get } from './arrays';

/** Bin 0 of every feature holds its missing values. Category `c` is in bin `c + 1`. */
export const MISSING_BIN: u32 = 0;

/** The most categories that one split sends left: LightGBM's `max_cat_threshold`. */
export const MOST_LISTED: u32 = 32;

export const COLUMN_BYTES: usize = 40;
export const SPLIT_BYTES: usize = 96;

/** Where one feature's bins are. */
@unmanaged
export class Column {
  feature: u32;
  /** A feature with over 256 bins takes two bytes a row. */
  bins: u32;
  categorical: u32;
  /** Whether the rows that the bins were chosen from had missing values. */
  anyMissing: u32;
  /** The copy for reading one feature of many rows. It is the row-major one if memory is short. */
  start: usize;
  stride: u32;
  /** The copy for reading many features of one row. */
  rowMajorStart: usize;
  rowMajorStride: u32;
  /** The upper bounds of the numeric bins, padded with infinity to a power of two. */
  edges: usize;
  histogramOffset: usize;

  get wide(): bool {
    return this.bins > 256;
  }
}

export function columnAt(columns: usize, feature: u32): Column {
  return changetype<Column>(columns + feature * COLUMN_BYTES);
}

/** A node of a tree. The bins that a categorical split sends left follow it in memory. */
@unmanaged
export class Split {
  gain: f64;
  feature: u32;
  /** The last numeric bin that goes left, or the number of categories that do. */
  bin: u32;
  missingLeft: u32;
  /** A child is a split's index, or `~leaf`. */
  left: i32;
  right: i32;

  get listed(): usize {
    return changetype<usize>(this) + 32;
  }

  listedBin(index: u32): u32 {
    return get<u16>(this.listed, index);
  }
}

export function splitAt(splits: usize, index: u32): Split {
  return changetype<Split>(splits + index * SPLIT_BYTES);
}
