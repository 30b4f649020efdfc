import type { ColumnDrift, DriftBin } from '../protocol/drift.ts';
import { rowsOf, type NumberTally } from './aggregates.ts';
import type { Sides } from './chance.ts';
import { presentRows, quantile, rowsUpTo } from './number-tally.ts';
import { kolmogorovSmirnov, populationStability } from './statistics.ts';

export interface Comparison extends Omit<
  ColumnDrift,
  'name' | 'status' | 'flags' | 'out_of_range'
> {
  /** For numbers, the shares of the rows that are beyond the `fencesOf` the baseline. */
  outside?: Sides<number>;
}

export const MISSING_LABEL = '(missing)';

/** The training range leaves out this share at each end, so that one wild value cannot widen it. */
const TAIL_SHARE = 0.001;

/** A bin's upper end. */
interface Cut {
  value: number;
  inclusive: boolean;
}

/** Bins the training rows once, for comparing any number of periods with them. */
export function numberComparer(
  expected: NumberTally,
  binCount: number,
  kind: 'number' | 'time',
): (actual: NumberTally) => Comparison {
  const cuts = quantileCuts(expected, binCount);
  const format = shortestFormat(cuts, kind === 'time' ? TIME_FORMATS : NUMBER_FORMATS);
  const labels = [...cuts, undefined]
    .map((upper, index) => binLabel(cuts[index - 1], upper, format))
    .concat(MISSING_LABEL);
  const before = sharesOf(expected, cuts);
  const fences = fencesOf(expected);

  return (actual) => {
    const now = sharesOf(actual, cuts);
    const bins = labels
      .map((label, bin): DriftBin => ({ label, expected: before[bin]!, actual: now[bin]! }))
      .filter((bin) => bin.expected + bin.actual > 0);
    return {
      kind: 'numeric',
      psi: populationStability(bins),
      test: kolmogorovSmirnov(expected, actual),
      missing: { expected: before.at(-1)!, actual: now.at(-1)! },
      new_categories: [],
      bins,
      ...(fences && {
        outside: { expected: shareBeyond(expected, fences), actual: shareBeyond(actual, fences) },
      }),
    };
  };
}

type Fences = [low: number, high: number];

/** A value is far outside the training range if it is further from it than the range is wide. */
export function fencesOf(tally: NumberTally): Fences | undefined {
  if (tally.values.length === 0) return undefined;
  const rangeOf = (tail: number): Fences => [quantile(tally, tail), quantile(tally, 1 - tail)];
  const trimmed = rangeOf(TAIL_SHARE);
  // In a column that is nearly always the same, the rare values are all the range there is.
  const [low, high] = trimmed[0] < trimmed[1] ? trimmed : rangeOf(0);
  return [low - (high - low), high + (high - low)];
}

function shareBeyond(tally: NumberTally, [low, high]: Fences): number {
  const within = rowsUpTo(tally, high, true) - rowsUpTo(tally, low, false);
  return (presentRows(tally) - within) / rowsOf(tally);
}

/** The last bin is that of the missing values. */
function sharesOf(tally: NumberTally, cuts: Cut[]): number[] {
  const present = presentRows(tally);
  const rows = present + tally.missing;
  const ends = [...cuts.map((cut) => rowsUpTo(tally, cut.value, cut.inclusive)), present, rows];
  return ends.map((end, bin) => (end - (ends[bin - 1] ?? 0)) / rows);
}

/**
 * A value that fills several quantiles gets a bin to itself, or else a column that was always 1
 * could turn to 0 unnoticed.
 */
export function quantileCuts(tally: NumberTally, binCount: number): Cut[] {
  if (tally.values.length === 0) return [];
  const edges = Array.from({ length: binCount - 1 }, (_, i) => quantile(tally, (i + 1) / binCount));
  return [...new Set(edges)].flatMap((value) => {
    const fills = tally.values.length === 1 || edges.indexOf(value) !== edges.lastIndexOf(value);
    return (fills ? [false, true] : [true]).map((inclusive) => ({ value, inclusive }));
  });
}

type Format = (value: number) => string;

const NUMBER_FORMATS = [4, 6, 9, 15].map(
  (digits): Format =>
    (value) =>
      String(Number(value.toPrecision(digits))),
);

const TIME_FORMATS = [10, 16, 19].map((length): Format => (milliseconds) => {
  const date = new Date(milliseconds);
  return Number.isNaN(date.getTime()) ? '?' : date.toISOString().slice(0, length).replace('T', ' ');
});

/** The first format that tells the cuts apart. */
function shortestFormat(cuts: Cut[], formats: Format[]): Format {
  const edges = [...new Set(cuts.map(({ value }) => value))];
  const tellsApart = (format: Format): boolean => new Set(edges.map(format)).size === edges.length;
  return formats.find(tellsApart) ?? formats.at(-1)!;
}

function binLabel(lower: Cut | undefined, upper: Cut | undefined, format: Format): string {
  if (!lower) return upper ? `${upper.inclusive ? '≤' : '<'} ${format(upper.value)}` : 'any value';
  if (!upper) return `> ${format(lower.value)}`;
  if (lower.value === upper.value) return format(lower.value);
  return `${format(lower.value)} – ${format(upper.value)}`;
}
