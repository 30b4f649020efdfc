import * as vscode from 'vscode';
import type { Project } from '../projects/project.ts';
import type { Projects } from '../projects/projects.ts';

export const AUTOMATIC_SETTING = 'medallion.setTrackingUri';

export function isAutomatic(folder: vscode.WorkspaceFolder | undefined): boolean {
  return vscode.workspace.getConfiguration(undefined, folder).get(AUTOMATIC_SETTING, true);
}

/** Among several there is no telling which is meant, and a guess would log to the wrong one. */
export function soleProjectOf(
  projects: Projects,
  folder: vscode.WorkspaceFolder | undefined,
): Project | undefined {
  const [first, second] = projects.all.filter(
    ({ file }) => vscode.workspace.getWorkspaceFolder(file)?.index === folder?.index,
  );
  return second ? undefined : first;
}

/** The project that a script logs to: the one that holds it, or else the only one near it. */
export function projectOfScript(projects: Projects, file: vscode.Uri): Project | undefined {
  return (
    projects.containing(file) ?? soleProjectOf(projects, vscode.workspace.getWorkspaceFolder(file))
  );
}
