import { t } from '@vscode/l10n';
import { existsSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';
import { PROJECT_FILE } from '../../protocol/project.ts';
import { execute, type Services } from '../command.ts';
import { withProgress } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { answered, pick, pickIfSeveral } from '../pickers.ts';
import { icon } from '../tree.ts';

/** Undefined stands for an empty project. */
async function pickExample({ engine }: Services): Promise<string | undefined> {
  const examples = await engine.call(os.homedir(), 'examples/list', {});
  return pick<string | undefined>(t('What do you want to start from?'), [
    ...examples.map(({ name, description }) => ({
      label: name,
      description: t('example, with synthetic data'),
      detail: description,
      iconPath: icon('mortar-board'),
      value: name,
    })),
    {
      label: t('Empty project'),
      detail: t('For your own files.'),
      iconPath: icon('new-file'),
      value: undefined,
    },
  ]);
}

async function pickParentFolder(): Promise<string> {
  const choices = (vscode.workspace.workspaceFolders ?? []).map(({ name, uri }) => ({
    label: name,
    value: uri.fsPath,
  }));
  if (choices.length > 0) return pickIfSeveral(t('In which folder?'), choices, '');
  const picked = await vscode.window.showOpenDialog({
    title: t('Where should the project go?'),
    canSelectFolders: true,
    canSelectFiles: false,
  });
  return answered(picked?.[0]).fsPath;
}

async function askFolder(parent: string, suggestion: string): Promise<string> {
  const name = await vscode.window.showInputBox({
    title: t('New Project'),
    prompt: t(
      'Name a folder for it in {0}, or leave this empty to use that folder itself.',
      path.basename(parent),
    ),
    value: suggestion,
    ignoreFocusOut: true,
    validateInput: (text) =>
      existsSync(path.resolve(parent, text.trim(), PROJECT_FILE))
        ? t('There is a project there already. Choose another name.')
        : undefined,
  });
  return path.resolve(parent, answered(name).trim());
}

export async function newProject(services: Services): Promise<void> {
  const { engine, projects } = services;
  const example = await pickExample(services);
  const folder = await askFolder(await pickParentFolder(), example ?? '');
  await withProgress(services, t('Creating {0}', path.basename(folder)), (task) =>
    engine.call(folder, 'project/create', { example }, task),
  );

  await projects.search();
  const project = projects.all.find((candidate) => candidate.folder === folder);
  if (!project) {
    const forceNewWindow = vscode.workspace.workspaceFolders !== undefined;
    await vscode.commands.executeCommand('vscode.openFolder', vscode.Uri.file(folder), {
      forceNewWindow,
    });
    return;
  }
  await vscode.commands.executeCommand('medallion.lakehouse.focus');
  await vscode.window.showTextDocument(project.file, { preview: false });
  if (example === undefined) return;
  tell('info', t('{0} is ready. Run it to build its tables and train its models.', project.label), {
    [t('Run Pipeline')]: () => execute('runPipeline', { project }),
  });
}
