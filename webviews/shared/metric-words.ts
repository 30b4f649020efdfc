import { TASK_METRICS } from '../../src/protocol/training.ts';
import { bareMetric } from '../../src/protocol/views-metrics.ts';

const MEANINGS = new Map(
  Object.entries({
    mae: 'The average size of an error.',
    rmse: 'The typical error, counting large ones more.',
    r2: "The share of the target's variance explained.",
    within_tolerance: 'The share of predictions that came close.',
    accuracy: 'The share of predictions that were right.',
    precision: 'Of the rows flagged, the share that were right.',
    recall: 'Of the rows to flag, the share that were found.',
    f1: 'Precision and recall in one figure.',
    log_loss: 'How far off the probabilities were.',
    auc: 'How well rows are ranked. 0.5 is chance.',
    ks: "The widest gap between the classes' scores.",
    score_psi: 'How far predictions have moved since training. 0 is not at all.',
    gini: 'AUC rescaled so that 0 is chance.',
  }),
);

export function meaningOf(metric: string): string | undefined {
  return MEANINGS.get(metric);
}

/** The keys that were measured on the test rows. Where boosting stopped is logged among them. */
export function testMetrics(keys: Iterable<string>): string[] {
  return [...keys].filter((key) => bareMetric(key) === key && key !== 'best_iteration');
}

const USUAL_ORDER: readonly string[] = [...TASK_METRICS.regression, ...TASK_METRICS.binary];

/** `first` if it is among them, then the built-in metrics, then any others by name. */
export function orderMetrics(keys: Iterable<string>, first?: string): string[] {
  const present = new Set(keys);
  const order = new Set([first ?? '', ...USUAL_ORDER, ...[...present].sort()]);
  return [...order].filter((key) => present.has(key));
}
