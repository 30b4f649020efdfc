import { t } from '@vscode/l10n';
import { MedallionError } from '../../core/errors.ts';
import type { Run } from '../../protocol/runs.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { pickRunSource } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { childRuns } from './open-run.ts';
import { pickRuns } from './pick-runs.ts';

/** The selected rows, or the runs within a training, or else whichever the user ticks. */
async function chooseRuns(project: Project, subject: Subject): Promise<() => Promise<Run[]>> {
  const { runId, selection = [] } = subject;
  const selected = selection.flatMap((row) => row.runId ?? []);
  if (selection.some((row) => row.runId && row.project !== project)) {
    throw new MedallionError(
      'usage',
      t('Runs of different projects cannot be compared. Select runs of one.'),
    );
  }
  if (selected.length < 2 && runId && (await childRuns(project, runId)).length > 1) {
    return () => childRuns(project, runId);
  }
  const run_ids = selected.length > 1 ? selected : await pickRuns(project, runId);
  return async () =>
    (await project.ask('runs/get', { run_ids })).sort((a, b) => a.start_time - b.start_time);
}

export async function compareRuns(services: Services, subject: Subject): Promise<void> {
  const project = await pickRunSource(services, subject);
  const loadRuns = await chooseRuns(project, subject);
  services.panels.open('comparison', {
    subject: [project.folder],
    title: t('Compare Runs'),
    load: async () => {
      const runs = await loadRuns();
      const run_ids = runs.map((run) => run.run_id);
      return { runs, curveKeys: await project.ask('runs/curveKeys', { run_ids }) };
    },
    reloadOn: project.onChange('runs'),
    requests: {
      curves: (params, signal) => project.ask('runs/overlay', params, signal),
      openRun: (runId) => execute('openRun', { project, runId }),
      chooseRuns: () => execute('compareRuns', { project }),
    },
  });
}
