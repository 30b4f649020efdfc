import type { RowBatch } from '../../learn/data.ts';
import { pickRows, thinned } from '../../learn/row-batches.ts';

/** Some rows with their features at hand. */
export interface Sample {
  batch: RowBatch;
  /** The row number of each, ascending. */
  rows: Uint32Array;
}

/** The indices in `a` of the numbers that `b` has too. Both ascend. */
export function sharedIndices(a: Uint32Array, b: Uint32Array): Uint32Array {
  const indices = new Uint32Array(Math.min(a.length, b.length));
  let shared = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length;) {
    if (a[i] === b[j]) indices[shared++] = i;
    if (a[i]! <= b[j]!) i++;
    else j++;
  }
  return indices.subarray(0, shared);
}

/** The part of a sample that lies within `rows`. */
export function sampleWithin(sample: Sample, rows: Uint32Array, most = Infinity): Sample {
  const indices = thinned(sharedIndices(sample.rows, rows), most);
  return { batch: pickRows(sample.batch, indices), rows: indices.map((i) => sample.rows[i]!) };
}
