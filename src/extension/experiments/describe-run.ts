import type { ThemeIcon } from 'vscode';
import { RUN_TAGS, type Run, type RunStatus } from '../../protocol/runs.ts';
import { formatMetric, headlineMetric } from '../../protocol/views-metrics.ts';
import { driftWord, runStatusWord } from '../../protocol/views-words.ts';
import { icon } from '../tree.ts';

const STATUS_ICONS: Record<RunStatus, [codicon: string, colour?: string]> = {
  SCHEDULED: ['watch'],
  RUNNING: ['loading~spin'],
  FINISHED: ['pass', 'charts.green'],
  FAILED: ['error', 'list.errorForeground'],
  KILLED: ['circle-slash', 'editorWarning.foreground'],
};

export function runIcon(run: Run): ThemeIcon {
  if (run.tags[RUN_TAGS.best] === 'true') return icon('star-full', 'medallion.gold');
  if (RUN_TAGS.drift in run.tags) return icon('pulse');
  return icon(...STATUS_ICONS[run.status]);
}

/** Its status unless it finished, and its main metric: "rmse 1.204", "killed", "RED". */
export function runOutcome(run: Run): string[] {
  const verdict = run.tags[RUN_TAGS.drift];
  if (verdict) return [driftWord(verdict)];
  const metric = headlineMetric(run);
  return [
    ...(run.status === 'FINISHED' ? [] : [runStatusWord(run.status).toLowerCase()]),
    ...(metric ? [formatMetric(metric)] : []),
  ];
}
