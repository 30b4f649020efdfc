import { t } from '@vscode/l10n';
import { RUN_TAGS, type Experiment, type Run } from '../../protocol/runs.ts';
import { formatRecentTime, formatTime } from '../../protocol/views-format.ts';
import { runStatusWord } from '../../protocol/views-words.ts';
import type { Project } from '../projects/project.ts';
import { icon, type Row, type Tree } from '../tree.ts';
import { runIcon, runOutcome } from './describe-run.ts';

const MOST_RUNS = 200;

/** The run of a whole training, which has a child for each learner or trial. */
function isParent({ tags, parent_run_id }: Run): boolean {
  return parent_run_id === null && RUN_TAGS.model in tags;
}

function runRow(project: Project, run: Run, hasChildren: boolean): Row {
  const when = run.parent_run_id === null ? [formatRecentTime(run.start_time)] : [];
  const started = t('{0}, started {1}', runStatusWord(run.status), formatTime(run.start_time));
  return {
    key: run.run_id,
    runId: run.run_id,
    label: run.name,
    description: [...runOutcome(run), ...when].join(' · '),
    tooltip: [run.name, started, run.tags[RUN_TAGS.error]].filter(Boolean).join('\n'),
    icon: runIcon(run),
    kind: isParent(run) ? 'run.parent' : 'run',
    opens: RUN_TAGS.monitored in run.tags ? 'medallion.openDrift' : 'medallion.openRun',
    children: hasChildren ? () => runRows(project, { parent: run.run_id }) : undefined,
  };
}

async function runRows(
  project: Project,
  among: { experiment_id?: string; parent: string | null },
): Promise<Row[]> {
  const runs = await project.ask('runs/search', { ...among, limit: MOST_RUNS + 1 });
  const shown = runs.slice(0, MOST_RUNS);
  const parents = await project.ask('runs/parents', { run_ids: shown.map((run) => run.run_id) });
  const rows = shown.map((run) =>
    runRow(project, run, isParent(run) || parents.includes(run.run_id)),
  );
  // Trainings read newest first, and the trials within one in the order they were made.
  if (among.parent !== null) rows.reverse();
  const note: Row = {
    key: 'more',
    label: t('All runs…'),
    description: t('these are the newest {0}', MOST_RUNS),
    icon: icon('table'),
    experimentId: runs[0]?.experiment_id,
    opens: 'medallion.openRunTable',
  };
  return runs.length > MOST_RUNS ? [...rows, note] : rows;
}

function experimentRow(project: Project, { experiment_id, name, runs }: Experiment): Row {
  return {
    key: experiment_id,
    label: name,
    icon: icon('beaker'),
    kind: 'experiment',
    experimentId: experiment_id,
    expanded: runs !== null,
    children: () => runRows(project, { experiment_id, parent: null }),
  };
}

export const experimentsTree: Tree = {
  id: 'medallion.experiments',
  topics: ['runs'],
  showsServers: true,
  whenEmpty: () => t('No runs yet'),
  rows: async (project) => {
    const experiments = await project.ask('experiments/list', {});
    return experiments.filter(({ runs }) => runs !== 0).map((each) => experimentRow(project, each));
  },
};
