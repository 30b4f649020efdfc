import os from 'node:os';
import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { toProblem } from '../core/errors.ts';
import { diagnosisText, type Diagnosis, type Finding } from '../protocol/doctor.ts';
import type { Services, Subject } from './command.ts';
import { withProgress } from './jobs.ts';
import { tell } from './notifications.ts';
import { pickProject, requireTrust } from './pickers.ts';

let report: vscode.OutputChannel | undefined;

export async function doctor(services: Services, subject: Subject): Promise<void> {
  requireTrust();
  const hasProject = services.projects.all.length > 0;
  const folder = hasProject ? (await pickProject(services, subject)).folder : os.tmpdir();
  const { passed, checks } = await withProgress(services, t('Examining Medallion'), (task) =>
    services.engine.call(folder, 'doctor/examine', {}, task),
  ).catch(engineIsDown);

  // Not translated: the report is the engine's, and gets pasted into bug reports.
  const editor: Finding = {
    name: 'Editor',
    status: 'ok',
    detail: `${vscode.env.appName} ${vscode.version}, in ${vscode.env.language}`,
  };
  // Not translated: it is a name.
  report ??= vscode.window.createOutputChannel('Medallion Doctor');
  report.replace(diagnosisText({ passed, checks: [editor, ...checks] }));
  report.show();
  const failure = checks.find(({ status }) => status === 'failed');
  if (failure) tell('error', `${failure.name}: ${failure.detail}`);
  else tell('info', t('Doctor found nothing wrong.'));
}

/** An engine that cannot start is what a doctor is most needed for. */
function engineIsDown(error: unknown): Diagnosis {
  const { reason, message } = toProblem(error);
  if (reason === 'cancelled') throw error;
  // Not translated: it stands in for the engine's report.
  return { passed: false, checks: [{ name: 'Engine', status: 'failed', detail: message }] };
}
