import { t } from '@vscode/l10n';
import { TASK_METRICS } from '../../src/protocol/training.ts';
import { bareMetric } from '../../src/protocol/views-metrics.ts';

const meanings = (): Map<string, string> =>
  new Map(
    Object.entries({
      mae: t('The average size of an error.'),
      rmse: t('The typical error, counting large ones more.'),
      r2: t("The share of the target's variance explained."),
      within_tolerance: t('The share of predictions that came close.'),
      accuracy: t('The share of predictions that were right.'),
      precision: t('Of the rows flagged, the share that were right.'),
      recall: t('Of the rows to flag, the share that were found.'),
      f1: t('Precision and recall in one figure.'),
      log_loss: t('How far off the probabilities were.'),
      auc: t('How well rows are ranked. 0.5 is chance.'),
      ks: t("The widest gap between the classes' scores."),
      score_psi: t('How far predictions have moved since training. 0 is not at all.'),
      pr_auc: t('Average precision. Chance is the share of positive rows.'),
      brier: t('The mean squared error of the probabilities.'),
      gini: t('AUC rescaled so that 0 is chance.'),
    }),
  );

export function meaningOf(metric: string): string | undefined {
  return meanings().get(metric);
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
