import type { NumberTally } from '../../../monitoring/aggregates.ts';
import { thinTally } from '../../../monitoring/number-tally.ts';
import { fencesOf, quantileCuts } from '../../../monitoring/numeric-drift.ts';
import { item } from '../item.ts';

/** With more distinct values in the baseline, a KS statistic may be off by one part in this many. */
const GRID_POINTS = 1000;
/** Spark and this machine may differ in a number's last digits. */
const SLACK = 1e-13;

/** Bucket `i` runs from `splits[i]` up to `splits[i + 1]`, and its rows are tallied at `values[i]`. */
export interface Buckets {
  splits: number[];
  values: number[];
}

/**
 * A narrow bucket around each cut of the bins and each point of the baseline, and one for each gap.
 * Counting rows in these gives the exact PSI. `isSum` is for predictions, whose rounding errors go
 * by the size of all the values. `also` has further points to tell apart.
 */
export function bucketsAround(
  expected: NumberTally,
  bins: number,
  { isSum = false, also = [] }: { isSum?: boolean; also?: number[] } = {},
): Buckets {
  const cuts = quantileCuts(expected, bins).map(({ value }) => value);
  const fences = fencesOf(expected)?.filter(Number.isFinite) ?? [];
  const grid = thinTally(expected, GRID_POINTS).values;
  const points = Float64Array.from([...grid, ...cuts, ...fences, ...also, 0]).sort();
  const scale = isSum ? Math.max(...points.map(Math.abs)) : 0;
  const splits = [-Infinity];
  const values = [-Number.MAX_VALUE];
  for (const point of points) {
    const slack = Math.max(SLACK * Math.abs(point), SLACK * scale, Number.MIN_VALUE);
    if (point - slack <= item(splits, splits.length - 1) || point + slack === Infinity) continue;
    splits.push(point - slack, point + slack);
    values.push(point, point + slack);
  }
  return { splits: [...splits, Infinity], values };
}

/** `counts` has the rows of each bucket, and then the missing ones. */
export function tallyOf({ values }: Buckets, counts: Float64Array): NumberTally {
  const filled = [...values.keys()].filter((bucket) => item(counts, bucket) > 0);
  let rows = 0;
  return {
    values: Float64Array.from(filled, (bucket) => item(values, bucket)),
    upTo: Float64Array.from(filled, (bucket) => (rows += item(counts, bucket))),
    missing: item(counts, values.length),
  };
}
