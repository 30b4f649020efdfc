/** How the command line and the saved page both word a report's figures. */
import type { ColumnFigures, ColumnFlag, PerformanceDrift } from './drift.ts';
import type { Metrics } from './runs.ts';
import { formatNumber, formatShare } from './views-format.ts';

export function describeFlags({ flags = [], out_of_range = 0 }: ColumnFigures): string {
  const words: Record<ColumnFlag, string> = {
    out_of_range: `${formatShare(out_of_range)} far out of range`,
    more_missing: 'missing more often',
    within_chance: 'could be chance',
    calendar: 'moves with the calendar',
  };
  return flags.map((flag) => words[flag]).join(', ');
}

export function describeCalibration({ calibration }: PerformanceDrift): string | undefined {
  if (!calibration) return undefined;
  const { class: name, predicted, observed } = calibration;
  return name === null
    ? `The mean prediction is ${formatNumber(predicted)}, and the mean outcome ${formatNumber(observed)}.`
    : `The rate of "${name}" is ${formatShare(observed)}, and ${formatShare(predicted)} was expected.`;
}

/** The one figure that stands for a period's performance, such as "auc 0.81". */
export function headlineOf(metrics: Metrics | null | undefined): string {
  const name = ['auc', 'rmse', 'accuracy'].find((each) => Number.isFinite(metrics?.[each]));
  return name ? `${name} ${formatNumber(metrics?.[name])}` : '';
}

export function describePerformance(performance: PerformanceDrift | null): string {
  if (!performance) return '';
  const { actual, issued_by, label_coverage = 1 } = performance;
  return [
    headlineOf(actual),
    issued_by && `as issued by version ${issued_by.join(' and ')}`,
    label_coverage < 1 && `on ${formatShare(label_coverage)} of the rows`,
  ]
    .filter(Boolean)
    .join(' ');
}
