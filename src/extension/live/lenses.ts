import { t } from '@vscode/l10n';
import { RUN_TAGS, type Run, type RunStatus } from '../../protocol/runs.ts';
import { formatDuration, formatRecentTime } from '../../protocol/views-format.ts';
import { formatMetric } from '../../protocol/views-metrics.ts';
import type { Subject } from '../command.ts';
import { plainText } from '../plain-text.ts';
import type { Project } from '../projects/project.ts';
import { valueOf, type Lens } from './readings.ts';
import { shorten } from './text.ts';

export const MOST_COMPARED = 10;

const statusTitles = (): Record<RunStatus, string> => ({
  SCHEDULED: `$(watch) ${t('Scheduled')}`,
  RUNNING: `$(pulse) ${t('Running')}`,
  FINISHED: `$(pass) ${t('Finished')}`,
  FAILED: `$(error) ${t('Failed')}`,
  KILLED: `$(circle-slash) ${t('Killed')}`,
});

export const action = (name: string, subject: Subject): Lens['action'] => ({
  command: `medallion.${name}`,
  arguments: [subject],
});

export interface RunSummary {
  latest?: Run;
  /** Whether the run's name says anything that the line below does not. */
  named?: boolean;
  /** Whose run it is, if not the file's own. */
  owner?: string;
  best?: { run: Run; key: string };
  train?: Lens['action'];
  /** What Compare opens, if there are at least two. */
  compared: Run[];
}

function statusLens(
  project: Project,
  run: Run,
  { named, owner }: RunSummary,
): Omit<Lens, 'offset'> {
  const { status, name, start_time, end_time, run_id, tags } = run;
  const took = end_time !== null && formatDuration(Math.max(end_time - start_time, 0));
  const details = [named && name, took, owner].filter((it) => typeof it === 'string');
  return {
    title: [statusTitles()[status], ...details.map((it) => plainText(shorten(it)))].join(' · '),
    tooltip: tags[RUN_TAGS.error] ?? t('Open this run, started {0}', formatRecentTime(start_time)),
    action: action('openRun', { project, runId: run_id }),
  };
}

/** The row over a `start_run` or a model: status, best metric, Train and Compare. */
export function runLenses(project: Project, offset: number, summary: RunSummary): Lens[] {
  const { latest, best, train, compared } = summary;
  const ids = new Set(compared.map(({ run_id }) => run_id));
  const selection = [...ids].map((runId) => ({ project, runId }));
  const figure = best && { key: shorten(best.key), value: valueOf(best.run, best.key) };
  const row = [
    latest ? statusLens(project, latest, summary) : { title: t('No runs yet') },
    figure && {
      title: `$(star-full) ${t('Best {0}', plainText(formatMetric(figure)))}`,
      tooltip: t('Open {0}, started {1}', best.run.name, formatRecentTime(best.run.start_time)),
      action: action('openRun', { project, runId: best.run.run_id }),
    },
    train && { title: `$(play) ${t('Train')}`, action: train },
    ids.size > 1 && {
      title: `$(git-compare) ${t('Compare')}`,
      tooltip: t('Compare {0} runs', ids.size),
      action: action('compareRuns', { project, selection }),
    },
  ];
  return row.flatMap((lens) => (lens ? [{ ...lens, offset }] : []));
}
