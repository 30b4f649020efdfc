import { t } from '@vscode/l10n';
import { describeReproduction } from '../../protocol/views-exchange.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { pickProject } from '../pickers.ts';
import { pickRun } from './pick-runs.ts';

export async function reproduce(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const run_id = subject.runId ?? (await pickRun(project));
  const result = await runJob(services, project, t('Reproducing'), 'runs/reproduce', { run_id });
  const selection = [result.original_run_id, result.run_id].map((runId) => ({ project, runId }));
  tell(result.identical ? 'info' : 'warning', describeReproduction(result), {
    [t('Compare')]: () => execute('compareRuns', { project, selection }),
    [t('Open Run')]: () => execute('openRun', { project, runId: result.run_id }),
  });
}
