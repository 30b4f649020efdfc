import tQuantile from '@stdlib/stats-base-dists-t-quantile';
import type { Interval } from '../../protocol/training.ts';
import { mean } from './regression.ts';

const UPPER_TAIL = 0.975;
export const Z = 1.959964;

/** What the jackknife says of a statistic's sampling distribution. */
export interface Spread {
  error: number;
  bias: number;
  skew: number;
  /** Student's t. An error that rests on a few blocks, as with few groups or positives, is unsure. */
  critical: number;
}

export function spreadOf(influence: Float64Array): Spread {
  const blocks = influence.length;
  const centre = mean(influence);
  const moment = (power: number): number =>
    influence.reduce((sum, value) => sum + (value - centre) ** power, 0);
  const squares = moment(2);
  // Satterthwaite's degrees of freedom.
  const freedom = Math.min((2 * squares ** 2) / moment(4) - 1 || Infinity, blocks - 1);
  return {
    error: Math.sqrt((squares * (blocks - 1)) / blocks),
    bias: -centre * (blocks - 1),
    skew: moment(3) / squares ** 1.5 || 0,
    critical: tQuantile(UPPER_TAIL, freedom),
  };
}

/** Of two statistics, from the influence of each block on them. 0 if either never varies. */
export function correlation(one: Float64Array, other: Float64Array): number {
  const product = one.reduce((sum, value, block) => sum + value * other[block]!, 0);
  return product / (Math.hypot(...one) * Math.hypot(...other)) || 0;
}

/** Wilson's interval, which keeps a width when the share is 0 or 1. */
export function wilson(share: number, trials: number, critical: number): Interval {
  const pull = critical ** 2 / trials;
  const reach = Math.sqrt(pull * share * (1 - share) + pull ** 2 / 4);
  return [(share + pull / 2 - reach) / (1 + pull), (share + pull / 2 + reach) / (1 + pull)];
}

/**
 * How far below and above the estimate the truth may be, with Hall's (1992) correction for skew.
 * A sample that lacks the rare large errors has both a low mean and a low standard error, so the
 * interval must reach further on the side of the long tail.
 */
function reach({ error, skew, critical }: Spread): Interval {
  const studentised = (quantile: number): number => {
    const root = Math.cbrt(1 + skew * (quantile - skew / 6));
    return (3 * (quantile - skew / 6)) / (root * root + root + 1);
  };
  return [-error * studentised(critical), -error * studentised(-critical)];
}

/** Both bounds, each put through a function that rises. */
export function through([low, high]: Interval, rising: (bound: number) => number): Interval {
  return [rising(low), rising(high)];
}

/** For a figure that cannot be negative. */
export function logInterval(value: number, spread: Spread): Interval {
  return through(reach(spread), (step) => value && value * Math.exp(step / value));
}

/** For a figure strictly between 0 and 1. */
export function logitInterval(value: number, spread: Spread): Interval {
  const odds = value / (1 - value);
  return through(reach(spread), (step) => 1 / (1 + Math.exp(-step / (value * (1 - value))) / odds));
}
