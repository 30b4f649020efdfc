import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { Alert } from '../../protocol/automation.ts';
import { formatTime } from '../../protocol/views-format.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { tell, type Actions } from '../notifications.ts';
import { oneAtATime } from '../one-at-a-time.ts';
import { pick, pickProject } from '../pickers.ts';
import type { Project } from '../projects/project.ts';

/** VS Code shows no more notifications at once. "Show Alerts" has the rest. */
const MOST_TOLD = 3;
const LEVELS = { failure: 'error', drift: 'warning', success: 'info' } as const;

function tellAlert(project: Project, { event, title, details, model }: Alert): void {
  const actions: Actions = {};
  if (model) actions[t('Drift Report')] = () => execute('openDrift', { project, model });
  actions[t('All Alerts')] = () => execute('showAlerts', { project });
  tell(LEVELS[event], `${title}. ${details.join(' ')}`, actions);
}

/** Tells each alert once, also those raised while the editor was closed. */
export function followAlerts(
  state: vscode.Memento,
  { projects }: Pick<Services, 'projects'>,
): vscode.Disposable {
  const look = oneAtATime(async () => {
    for (const project of projects.all) {
      const key = `alerts:${project.folder}`;
      const seen = state.get(key, '');
      // The trees already say why a project's database cannot be read.
      const latest = await project.ask('alerts/list', { limit: MOST_TOLD }).catch(() => []);
      for (const alert of latest.filter(({ time }) => time > seen).reverse()) {
        tellAlert(project, alert);
        await state.update(key, alert.time);
      }
    }
  });
  void projects.found.then(look);
  return projects.onDidChange(({ topics }) => topics.includes('runs') && look());
}

export async function showAlerts(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const alerts = await project.ask('alerts/list', {});
  if (alerts.length === 0) {
    tell('info', t('No scheduled run of {0} has raised an alert.', project.label));
    return;
  }
  const choices = alerts.map((value) => ({
    label: value.title,
    description: formatTime(value.time),
    detail: value.details.join(' '),
    value,
  }));
  tellAlert(project, await pick(t('Alerts, newest first'), choices));
}

export async function testAlerts(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const { sent } = await runJob(services, project, t('Sending a test alert'), 'alerts/test', {});
  tell('info', t('The test alert was sent: {0}.', sent.join(', ')));
}
