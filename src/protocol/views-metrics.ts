import { RUN_TAGS, type Metrics, type Run } from './runs.ts';
import { LOWER_IS_BETTER, METRIC_PREFIXES } from './training.ts';
import { formatNumber } from './views-format.ts';

export interface Figure {
  key: string;
  value: number;
}

/** `valid_rmse` is `rmse`, measured on other rows. */
export function bareMetric(key: string): string {
  const prefix = METRIC_PREFIXES.find((candidate) => key.startsWith(candidate));
  return key.slice(prefix?.length);
}

/** `eval/meanAbsError` has `eval`, `mean`, `abs` and `error`. */
export function metricWords(key: string): string[] {
  const spaced = key.replaceAll(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ').toLowerCase();
  return spaced.match(/\p{L}+/gu) ?? [];
}

/** Scripts name their metrics as they like, so the words in a name have to tell. */
const FAULT_WORD = new RegExp(
  '^(loss|logloss|mlogloss|nll|entropy|crossentropy|perplexity|ppl|deviance|brier|cost|' +
    'err|error|merror|r?msl?e|s?mape|mae|wer|cer|fid|psi|latency|time|seconds|duration|' +
    'perda|erro|perdita|errore)s?$',
);

export function lowerIsBetter(key: string): boolean {
  if (LOWER_IS_BETTER.includes(bareMetric(key))) return true;
  // scikit-learn negates an error so that more of it is better.
  const words = metricWords(key);
  return words.some((word) => FAULT_WORD.test(word)) && !words.includes('neg');
}

/** NaN and the infinities never rank best. */
export function bestValue(key: string, values: (number | undefined)[]): number | undefined {
  const finite = values.filter((value): value is number => Number.isFinite(value));
  if (finite.length === 0) return undefined;
  return lowerIsBetter(key) ? Math.min(...finite) : Math.max(...finite);
}

/** The one figure to show for a run: the metric that ranks it, on the best rows it was tried on. */
export function headlineMetric(run: Run): Figure | undefined {
  const ranking = run.tags[RUN_TAGS.metric];
  const keys = ranking ? [ranking, `cv_${ranking}`, `valid_${ranking}`] : Object.keys(run.metrics);
  return firstMetric(run.metrics, keys);
}

export function firstMetric(metrics: Metrics, keys: string[]): Figure | undefined {
  for (const key of keys) {
    const value = metrics[key];
    if (value !== undefined) return { key, value };
  }
  return undefined;
}

export function formatMetric({ key, value }: Figure): string {
  return `${key} ${formatNumber(value)}`;
}
