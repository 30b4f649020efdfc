import type { ColumnDrift, DriftBin } from '../protocol/drift.ts';
import { kolmogorovSmirnov, populationStability } from './statistics.ts';

export type Comparison = Omit<ColumnDrift, 'name' | 'status'>;

export const MISSING_LABEL = '(missing)';
const QUANTILE_BINS = 10;

export interface NumericSample {
  /** The values that are present, in ascending order. */
  sorted: Float64Array;
  /** Counts the missing ones too. */
  rows: number;
}

/** A bin's upper end. */
interface Cut {
  value: number;
  inclusive: boolean;
}

/** NaN stands for a missing value. */
export function numericSample(values: Float64Array): NumericSample {
  const sorted = values.toSorted();
  return {
    sorted: sorted.subarray(0, countUpTo(sorted, { value: Infinity, inclusive: true })),
    rows: values.length,
  };
}

export function compareNumbers(
  expected: NumericSample,
  actual: NumericSample,
  format: (value: number) => string,
): Comparison {
  const cuts = quantileCuts(expected.sorted);
  const share = ({ sorted, rows }: NumericSample, lower?: Cut, upper?: Cut): number =>
    ((upper ? countUpTo(sorted, upper) : sorted.length) - (lower ? countUpTo(sorted, lower) : 0)) /
    rows;
  const missing = {
    expected: 1 - expected.sorted.length / expected.rows,
    actual: 1 - actual.sorted.length / actual.rows,
  };
  const bins: DriftBin[] = [...cuts, undefined]
    .map((upper, index) => {
      const lower = cuts[index - 1];
      return {
        label: binLabel(lower, upper, format),
        expected: share(expected, lower, upper),
        actual: share(actual, lower, upper),
      };
    })
    .concat({ label: MISSING_LABEL, ...missing })
    .filter((bin) => bin.expected + bin.actual > 0);

  return {
    kind: 'numeric',
    psi: populationStability(bins),
    test: kolmogorovSmirnov(expected.sorted, actual.sorted),
    missing,
    new_categories: [],
    bins,
  };
}

/**
 * Cuts at the deciles. A value that fills several deciles gets a bin to itself, or else a column
 * that was always 1 could turn to 0 unnoticed.
 */
function quantileCuts(sorted: Float64Array): Cut[] {
  if (sorted.length === 0) return [];
  const edges = Array.from({ length: QUANTILE_BINS - 1 }, (_, index) =>
    quantile(sorted, (index + 1) / QUANTILE_BINS),
  );
  return [...new Set(edges)].flatMap((value) => {
    const isRepeated = edges.indexOf(value) !== edges.lastIndexOf(value);
    return (isRepeated ? [false, true] : [true]).map((inclusive) => ({ value, inclusive }));
  });
}

function quantile(sorted: Float64Array, share: number): number {
  const position = share * (sorted.length - 1);
  const below = sorted[Math.floor(position)] ?? NaN;
  const gap = (sorted[Math.ceil(position)] ?? NaN) - below;
  return Number.isFinite(gap) ? below + gap * (position % 1) : below;
}

function countUpTo(sorted: Float64Array, { value, inclusive }: Cut): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const probe = sorted[middle] ?? NaN;
    if (inclusive ? probe <= value : probe < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function binLabel(
  lower: Cut | undefined,
  upper: Cut | undefined,
  format: (value: number) => string,
): string {
  if (!lower) return upper ? `${upper.inclusive ? '≤' : '<'} ${format(upper.value)}` : 'any value';
  if (!upper) return `> ${format(lower.value)}`;
  if (lower.value === upper.value) return format(lower.value);
  return `${format(lower.value)} – ${format(upper.value)}`;
}
