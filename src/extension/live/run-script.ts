import { t } from '@vscode/l10n';
import path from 'node:path';
import * as vscode from 'vscode';
import { MedallionError } from '../../core/errors.ts';
import { PYTHON_ON_PATH } from '../../core/python-location.ts';
import type { Services, Subject } from '../command.ts';
import { pickProject } from '../pickers.ts';
import { interpreterFor } from '../python/interpreter.ts';
import { projectOfScript } from '../server/automatic.ts';

/** Runs a Python file as a task that logs to its project. */
export async function runScript(services: Services, subject: Subject): Promise<void> {
  const file = subject.file ?? vscode.window.activeTextEditor?.document.uri;
  if (!file?.path.endsWith('.py'))
    throw new MedallionError('usage', t('Open a Python file first.'));
  const project = await pickProject(services, {
    project: projectOfScript(services.projects, file),
  });
  await (await vscode.workspace.openTextDocument(file)).save();

  const options = { cwd: project.folder, env: await services.servers.environment(project) };
  const python = (await interpreterFor(project.file)) ?? PYTHON_ON_PATH;
  const execution = new vscode.ProcessExecution(python, [file.fsPath], options);
  const scope = vscode.workspace.getWorkspaceFolder(project.file) ?? vscode.TaskScope.Workspace;
  const name = path.relative(project.folder, file.fsPath);
  await vscode.tasks.executeTask(
    new vscode.Task({ type: 'process', id: file.fsPath }, scope, name, 'Medallion', execution),
  );
}
