import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { MedallionError } from '../../core/errors.ts';
import { MLPROJECT_GLOB, parameterFault, type EntryPoint } from '../../protocol/mlproject.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { tell } from '../notifications.ts';
import { answered, pick, pickIfSeveral, pickProject, requireTrust } from '../pickers.ts';
import { plainText } from '../plain-text.ts';
import { icon } from '../tree.ts';
import { interpreterFor } from '../python/interpreter.ts';
import { inTerminal } from './job-terminal.ts';

const NEVER_SEARCHED = '**/{node_modules,.git,.venv,.medallion,mlruns,site-packages}/**';

async function pickFile(): Promise<vscode.Uri> {
  const files = await vscode.workspace.findFiles(`**/${MLPROJECT_GLOB}`, NEVER_SEARCHED);
  const choices = files
    .map((value) => ({ label: vscode.workspace.asRelativePath(value), value }))
    .sort((a, b) => a.label.localeCompare(b.label));
  return pickIfSeveral(
    t('Which MLproject?'),
    choices,
    t('There is no MLproject file in this workspace.'),
  );
}

/** Asks even when there is one, so that no command runs before the user has seen it. */
function pickEntryPoint(entryPoints: EntryPoint[]): Promise<EntryPoint> {
  if (entryPoints.length === 0) {
    throw new MedallionError('usage', t('This MLproject has no entry_points. Declare one.'));
  }
  const choices = entryPoints.map((value) => ({
    label: value.name,
    detail: value.command.replace(/\s+/g, ' '),
    iconPath: icon('play'),
    value,
  }));
  return pick(t('Which entry point do you want to run?'), choices);
}

async function askParameters({ name, parameters }: EntryPoint): Promise<Record<string, string>> {
  const answers: [string, string][] = [];
  for (const parameter of parameters) {
    const value = await vscode.window.showInputBox({
      title: t('Run {0} ({1}/{2})', name, answers.length + 1, parameters.length),
      prompt: plainText(`${parameter.name} (${parameter.type})`),
      value: parameter.default ?? '',
      ignoreFocusOut: true,
      validateInput: (text) => plainText(parameterFault(parameter, text) ?? ''),
    });
    answers.push([parameter.name, answered(value)]);
  }
  return Object.fromEntries(answers);
}

export async function runEntryPoint(services: Services, subject: Subject): Promise<void> {
  requireTrust();
  const file = subject.file ?? (await pickFile());
  const project = services.projects.containing(file) ?? (await pickProject(services, subject));
  await vscode.workspace.saveAll(false);
  const entry = await pickEntryPoint(
    await project.ask('mlproject/entryPoints', { file: file.fsPath }),
  );
  const request = {
    file: file.fsPath,
    entry_point: entry.name,
    parameters: await askParameters(entry),
    environment: { ...(await services.servers.environment(project)) },
    python: await interpreterFor(file),
  };
  const { run_id: runId } = await inTerminal(`MLproject: ${entry.name}`, (task) =>
    project.call('mlproject/run', request, task),
  );
  tell('info', t('{0} has finished.', entry.name), {
    [t('Open Run')]: () => execute('openRun', { project, runId }),
  });
}
