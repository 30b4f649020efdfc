import * as vscode from 'vscode';
import type { Project } from '../projects/project.ts';
import type { Projects } from '../projects/projects.ts';
import { setsOwnTracking } from './variables.ts';

export const AUTOMATIC_SETTING = 'medallion.setTrackingUri';

const PLATFORM = { win32: 'windows', darwin: 'osx' }[process.platform as string] ?? 'linux';

/** An extension's variables would override all of these. */
function terminalVariables(folder: vscode.WorkspaceFolder | undefined): (object | undefined)[] {
  const settings = vscode.workspace.getConfiguration('terminal.integrated', folder);
  const profiles = settings.get<Record<string, { env?: object } | null>>(`profiles.${PLATFORM}`);
  return [
    process.env,
    settings.get<object>(`env.${PLATFORM}`),
    ...Object.values(profiles ?? {}).map((profile) => profile?.env),
  ];
}

/** False if the user has switched it off, or has said where to track. */
export function isAutomatic(folder: vscode.WorkspaceFolder | undefined): boolean {
  const isOn = vscode.workspace
    .getConfiguration(undefined, folder)
    .get<boolean>(AUTOMATIC_SETTING, true);
  return isOn && !setsOwnTracking(...terminalVariables(folder));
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
