// How the drift view and the saved page both word a report.

import { t } from '@vscode/l10n';
import type {
  ColumnFigures,
  DriftReport,
  DriftStatus,
  PeriodDrift,
  StatisticalTest,
} from './drift.ts';
import { formatFixed, formatNumber, formatShare } from './views-format.ts';
import { plural } from './views-language.ts';
import { countRows, driftWord } from './views-words.ts';

/** The index is judged against 0.1 and up, so further digits would be noise. */
export function formatPsi(psi: number): string {
  return formatFixed(psi, 3);
}

export function describeTest({ name, statistic, p_value }: StatisticalTest): string {
  const chance =
    p_value < 0.001 ? `p < ${formatFixed(0.001, 3)}` : `p = ${formatFixed(p_value, 3)}`;
  return `${name === 'ks' ? 'KS' : t('chi-square')} ${formatNumber(statistic)} (${chance})`;
}

/** Empty where nothing was ever missing. */
export function describeMissing({ expected, actual }: ColumnFigures['missing']): string {
  return expected + actual > 0 ? `${formatShare(expected)} → ${formatShare(actual)}` : '';
}

export function columnFacts({ psi, test, missing }: ColumnFigures): string[] {
  const change = describeMissing(missing);
  return [
    `PSI ${formatPsi(psi)}`,
    ...(test ? [describeTest(test)] : []),
    ...(change ? [t('missing {0}', change)] : []),
  ];
}

export function reportFacts({ version, rows, table, where, training_rows }: DriftReport): string[] {
  return [
    t('Version {0}', version),
    where
      ? t('{0} of {1} where {2}', countRows(rows), table, where)
      : t('{0} of {1}', countRows(rows), table),
    plural(training_rows, 'against {0} training row', 'against {0} training rows'),
  ];
}

/** Pass the report's `unjudged_labels`, so that GREEN does not vouch for them. */
export function adviceOn(status: DriftStatus, unjudgedLabels = 0): string {
  if (status === 'GREEN' && unjudgedLabels > 0) {
    return t('No drift was found, but some labelled rows could not be judged.');
  }
  return {
    GREEN: t('No action is needed.'),
    YELLOW: t('Investigate what changed, and prepare to retrain.'),
    RED: t('Retrain the model on recent rows.'),
  }[status];
}

export function describePeriod({ rows, status, score }: PeriodDrift): string {
  const verdict =
    status && score ? `${driftWord(status)}, PSI ${formatPsi(score.psi)}` : t('Too few to judge');
  return `${verdict} (${countRows(rows)})`;
}
