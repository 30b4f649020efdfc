import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { MedallionError } from '../../core/errors.ts';
import { PROJECT_FILE } from '../../protocol/project.ts';
import type { Services } from '../command.ts';
import type { Project } from './project.ts';

export function folderForNewProject(file: vscode.Uri): string {
  const { workspace } = vscode;
  const folder = workspace.getWorkspaceFolder(file) ?? workspace.workspaceFolders?.[0];
  if (folder) return folder.uri.fsPath;
  throw new MedallionError('usage', t('Open the folder that is to hold the project, then import.'));
}

/** An empty project, for a workspace that has none to import into. */
export async function createProjectIn(
  { engine, projects }: Services,
  folder: string,
): Promise<Project> {
  await engine.call(folder, 'project/create', {});
  await projects.search();
  const project = projects.all.find((each) => each.folder === folder);
  if (project) return project;
  throw new MedallionError(
    'system',
    t('The new {0} in {1} cannot be found.', PROJECT_FILE, folder),
  );
}
