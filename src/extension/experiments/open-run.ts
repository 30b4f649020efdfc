import { t } from '@vscode/l10n';
import { MedallionError, toProblem } from '../../core/errors.ts';
import type { Explanation } from '../../protocol/explanations.ts';
import { RUN_TAGS, type Run } from '../../protocol/runs.ts';
import type { RunPage } from '../../protocol/views.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { pickRunSource } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { pickRun } from './pick-runs.ts';

export async function childRuns(project: Project, parent: string): Promise<Run[]> {
  return (await project.ask('runs/search', { parent })).reverse();
}

export async function getRun(project: Project, runId: string): Promise<Run> {
  // The engine's own message gives an id, which nobody here has ever seen.
  const [run] = await project.ask('runs/get', { run_ids: [runId] }).catch((error: unknown) => {
    if (toProblem(error).reason === 'not-found') return [];
    throw error;
  });
  if (!run) throw new MedallionError('not-found', t('This run no longer exists.'));
  return run;
}

async function loadRunPage(project: Project, runId: string): Promise<RunPage> {
  const [run, children, models] = await Promise.all([
    getRun(project, runId),
    childRuns(project, runId),
    project.ask('models/list', {}),
  ]);
  const winner = [...children, run].find(({ tags }) => tags[RUN_TAGS.best] === 'true') ?? null;
  const { run_id } = winner ?? run;
  const [curves, plots, findings] = await Promise.all([
    project.ask('runs/curves', { run_id }),
    project.ask('runs/plots', { run_id }),
    project.ask('runs/findings', { run_id }),
  ]);
  const version = models.flatMap(({ versions }) => versions).find((it) => it.run_id === run_id);
  return {
    run,
    children,
    winner,
    curves,
    plots,
    findings,
    version: version ?? null,
    isRemote: project.isServer,
  };
}

export async function openRun(services: Services, subject: Subject): Promise<void> {
  const project = await pickRunSource(services, subject);
  const runId = subject.runId ?? (await pickRun(project));
  const run = await getRun(project, runId);
  // A run's model never changes, so going back to its tab need not work these out again.
  const explanations = new Map<string | undefined, Explanation>();
  services.panels.open('run', {
    subject: [project.folder, runId],
    title: project.isServer
      ? t('Run: {0} on {1}', run.name, project.label)
      : t('Run: {0}', run.name),
    load: () => loadRunPage(project, runId),
    // The project file says which findings are accepted.
    reloadOn: project.onChange('runs', 'project'),
    requests: {
      explain: async (params, signal) => {
        const known =
          explanations.get(params.class) ?? (await project.ask('models/explain', params, signal));
        explanations.set(params.class, known);
        return known;
      },
      openRun: (other) => execute('openRun', { project, runId: other }),
      artifacts: (params, signal) => project.ask('runs/artifacts', params, signal),
      preview: (params, signal) => project.ask('runs/preview', params, signal),
      lineage: (params, signal) => project.ask('runs/lineage', params, signal),
      act: (command) => execute(command, { project, runId }),
      openTable: ({ table, version }) =>
        execute('openTable', { project, table, tableVersion: version }),
      openDrift: () => execute('openDrift', { project, runId }),
      compare: () => execute('compareRuns', { project, runId: run.parent_run_id ?? runId }),
      promote: ({ name, version }) => execute('promote', { project, model: name, version }),
    },
  });
}
