import { metricWords } from '../../protocol/views-metrics.ts';

/** Scripts log these as metrics, but neither more nor less of them makes a run better. */
const UNRANKED = /^(lr|epochs?|steps?|iterations?|norm|momentum|count|size|num|n|system)$/;
const HELD_OUT = /^(val|valid|validation|eval|test|dev|cv|holdout)$/;

export function isRanked(key: string): boolean {
  const words = metricWords(key);
  // Not translated: scripts name their metrics so.
  return !words.some((word) => UNRANKED.test(word)) && !words.join(' ').includes('learning rate');
}

/** The metric to judge a script's runs by: the first on held-out rows, or else the first. */
export function mainMetric(keys: string[]): string | undefined {
  const ranked = keys.filter(isRanked);
  return ranked.find((key) => metricWords(key).some((word) => HELD_OUT.test(word))) ?? ranked[0];
}
