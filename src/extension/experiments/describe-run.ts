import type { ThemeIcon } from 'vscode';
import { RUN_TAGS, type Run, type RunStatus } from '../../protocol/runs.ts';
import { formatMetric, headlineMetric } from '../../protocol/views-metrics.ts';
import { icon } from '../tree.ts';

const STATUS_ICONS: Record<RunStatus, [codicon: string, colour?: string]> = {
  SCHEDULED: ['watch'],
  RUNNING: ['loading~spin'],
  FINISHED: ['pass', 'charts.green'],
  FAILED: ['error', 'list.errorForeground'],
  KILLED: ['circle-slash', 'list.warningForeground'],
};

export function runIcon(run: Run): ThemeIcon {
  if (run.tags[RUN_TAGS.best] === 'true') return icon('star-full', 'medallion.gold');
  return icon(...STATUS_ICONS[run.status]);
}

/** Its status unless it finished, and its main metric: "rmse 1.204", "killed". */
export function runOutcome(run: Run): string[] {
  const metric = headlineMetric(run);
  return [
    ...(run.status === 'FINISHED' ? [] : [run.status.toLowerCase()]),
    ...(metric ? [formatMetric(metric)] : []),
  ];
}
