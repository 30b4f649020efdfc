import path from 'node:path';
import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { DriftReport } from '../../protocol/drift.ts';
import { formatRecentTime } from '../../protocol/views-format.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { answered, pickProject, pickRunSource } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { pickLiveModel } from './pick-model.ts';

export async function checkDrift(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const model = await pickLiveModel(
    project,
    subject,
    t('Which model do you want to check for drift?'),
  );
  await runJob(services, project, t('Checking {0} for drift', model), 'models/drift', { model });
  await openDrift(services, { project, model });
}

/** Shows the report of a run, or else the model's latest, which then follows new checks. */
export async function openDrift(services: Services, subject: Subject): Promise<void> {
  if (subject.runId !== undefined && subject.model === undefined) {
    const project = await pickRunSource(services, subject);
    const report = await project.ask('drift/report', { run_id: subject.runId });
    services.panels.open('drift', {
      subject: [project.folder, report.model, report.run_id],
      title: t('Drift: {0}, {1}', report.model, formatRecentTime(report.checked_at)),
      load: () => Promise.resolve(report),
      requests: requestsOf(project, report.model),
    });
    return;
  }
  const project = await pickProject(services, subject);
  const model = await pickLiveModel(project, subject, t('Whose drift report do you want to see?'));
  services.panels.open('drift', {
    subject: [project.folder, model],
    title: t('Drift: {0}', model),
    load: (signal) => project.ask('drift/latest', { model }, signal),
    reloadOn: project.onChange('runs'),
    requests: requestsOf(project, model),
  });
}

function requestsOf(project: Project, model: string) {
  return {
    check: () => execute('checkDrift', { project, model }),
    train: () => execute('train', { project, model }),
    save: (run_id: string) => saveReport(project, { model, run_id }),
    openRun: (runId: string) => execute('openRun', { project, runId }),
  };
}

async function saveReport(
  project: Project,
  { model, run_id }: Pick<DriftReport, 'model' | 'run_id'>,
): Promise<void> {
  const suggested = path.join(project.folder, `${model}-drift.html`);
  const file = answered(
    await vscode.window.showSaveDialog({
      title: t('Save Drift Report'),
      defaultUri: project.isServer ? undefined : vscode.Uri.file(suggested),
      filters: { HTML: ['html'] },
    }),
  );
  const page = await project.ask('drift/html', { run_id });
  await vscode.workspace.fs.writeFile(file, Buffer.from(page));
  tell('info', t('Saved the report as {0}.', path.basename(file.fsPath)));
}
