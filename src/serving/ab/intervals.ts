import tCdf from '@stdlib/stats-base-dists-t-cdf';
import tQuantile from '@stdlib/stats-base-dists-t-quantile';
import { LOWER_IS_BETTER } from '../../protocol/training.ts';
import { FEWEST_KEYS, type Estimate, type MetricComparison } from '../../protocol/serving.ts';
import type { Measured } from './measure.ts';

export const CONFIDENCE = 0.95;

function marginOf(variance: number, freedom: number): number {
  return variance === 0 ? 0 : tQuantile((1 + CONFIDENCE) / 2, freedom) * Math.sqrt(variance);
}

const bare = (value: number): Estimate => ({ value, low: null, high: null });

const isEnough = ({ value, fewest }: Measured): boolean =>
  Number.isFinite(value) && fewest >= FEWEST_KEYS;

/** Student's interval for each arm, and Welch's for their difference. */
export function compareArms(name: string, old: Measured, tried: Measured): MetricComparison {
  const isLoss = LOWER_IS_BETTER.includes(name);
  const ofArm = (arm: Measured): Estimate => {
    if (!isEnough(arm)) return bare(arm.value);
    const { value } = arm;
    const margin = marginOf(arm.variance, arm.units - 1);
    const high = Math.min(value + margin, isLoss ? Infinity : 1);
    return { value, low: Math.max(0, value - margin), high };
  };
  const arms = { name, champion: ofArm(old), challenger: ofArm(tried) };
  const gap = tried.value - old.value;
  if (!isEnough(old) || !isEnough(tried)) {
    return { ...arms, difference: bare(gap), p_value: null, better: null };
  }

  const variance = old.variance + tried.variance;
  const freedom =
    variance ** 2 / (old.variance ** 2 / (old.units - 1) + tried.variance ** 2 / (tried.units - 1));
  const p_value =
    variance === 0 ? Number(gap === 0) : 2 * tCdf(-Math.abs(gap) / Math.sqrt(variance), freedom);
  const leader = gap < 0 === isLoss ? 'challenger' : 'champion';
  const better = p_value < 1 - CONFIDENCE ? leader : null;
  const margin = marginOf(variance, freedom);
  const difference = { value: gap, low: gap - margin, high: gap + margin };
  return { ...arms, difference, p_value, better };
}
