/** Whether a difference between two samples is more than sampling error. */
import gammainc from '@stdlib/math-base-special-gammainc';

/**
 * How often one check may fire when nothing has changed. Five checks can make a period RED, so
 * together they stay under 2%. All the features share one `warning` for each kind of check.
 */
export const FALSE_ALARM_RATE = { alarm: 0.004, warning: 0.01 };

/** Something about the baseline's rows, and about the checked rows. */
export interface Sides<T> {
  expected: T;
  actual: T;
}

export interface Moments {
  rows: number;
  mean: number;
  variance: number;
}

/** Welford's running mean and variance, of values that may each stand for several rows. */
export class RunningMoments {
  #rows = 0;
  #mean = 0;
  #squares = 0;

  add(value: number, rows = 1, variance = 0): void {
    if (rows === 0) return;
    const step = value - this.#mean;
    this.#rows += rows;
    this.#mean += (step * rows) / this.#rows;
    this.#squares += rows * (step * (value - this.#mean) + variance);
  }

  get moments(): Moments {
    return { rows: this.#rows, mean: this.#mean, variance: this.#squares / (this.#rows || 1) };
  }
}

export function mergeMoments(parts: Moments[]): Moments {
  const all = new RunningMoments();
  for (const { mean, rows, variance } of parts) all.add(mean, rows, variance);
  return all.moments;
}

/**
 * The variance of the difference of two means. With heavy tails, Welch's formula is too small when
 * the smaller sample has missed the tail, and the pooled one when it has hit it. So the larger is
 * taken. A side's design effect is how many of its rows are worth one independent row.
 */
export function varianceOfGap(
  { expected, actual }: Sides<Moments>,
  designEffects: Sides<number> = { expected: 1, actual: 1 },
): number {
  const [m, n] = [expected.rows / designEffects.expected, actual.rows / designEffects.actual];
  const pooled = (m * expected.variance + n * actual.variance) / (m + n);
  return Math.max(expected.variance / m + actual.variance / n, pooled * (1 / m + 1 / n));
}

const chiSquareTail = (statistic: number, degrees: number): number =>
  statistic === Infinity ? 0 : gammainc(Math.max(0, statistic) / 2, degrees / 2, true, true);

/** The chance of a gap at least this large in this direction, where there is none in truth. */
export function chanceOfRise(gap: number, variance: number): number {
  return gap > 0 ? chiSquareTail(gap ** 2 / variance, 1) / 2 : 1;
}

/** Kolmogorov's bound on the chance of such a gap between distribution functions. */
export function chanceOfKsGap(gap: number, rows: number[]): number {
  const spread = rows.reduce((sum, count) => sum + 1 / count, 0);
  return gap > 0 ? Math.min(1, 2 * Math.exp((-2 * gap ** 2) / spread)) : 1;
}

/**
 * The chance of shares this far apart, by the G-test. Unlike Pearson's test, it is not set off by
 * one or two rows in a bin that is nearly empty.
 */
export function chanceOfShares(bins: Sides<number>[], rows: Sides<number>): number {
  const filled = bins.filter(({ expected, actual }) => expected + actual > 0);
  if (filled.length < 2) return 1;
  let statistic = 0;
  for (const bin of filled) {
    const pooled =
      (bin.expected * rows.expected + bin.actual * rows.actual) / (rows.expected + rows.actual);
    for (const side of ['expected', 'actual'] as const) {
      if (bin[side] > 0) statistic += 2 * rows[side] * bin[side] * Math.log(bin[side] / pooled);
    }
  }
  return chiSquareTail(statistic, filled.length - 1);
}

/** In binary, 0.4 - 0.35 is a hair more than 0.05. */
const ROUNDING = 1e-12;

export const isPast = (change: number, threshold: number): boolean => change - threshold > ROUNDING;
