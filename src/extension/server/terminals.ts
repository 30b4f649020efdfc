import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { Services, Subject } from '../command.ts';
import { tell, tellFailure } from '../notifications.ts';
import { oneAtATime } from '../one-at-a-time.ts';
import { pickProject } from '../pickers.ts';
import { plainText } from '../plain-text.ts';
import { AUTOMATIC_SETTING, isAutomatic, soleProjectOf } from './automatic.ts';
import { notebookLines, type TrackingEnvironment } from './variables.ts';

/** Keeps the variables of each workspace folder's terminals and tasks up to date. */
export function trackTerminals(
  collection: vscode.GlobalEnvironmentVariableCollection,
  { projects, servers }: Pick<Services, 'projects' | 'servers'>,
): vscode.Disposable {
  // VS Code would otherwise write the token to disk.
  collection.persistent = false;

  async function environmentOf(
    folder: vscode.WorkspaceFolder,
  ): Promise<TrackingEnvironment | undefined> {
    const project = soleProjectOf(projects, folder);
    if (!project || !isAutomatic(folder)) return;
    return servers.tryEnvironment(project);
  }

  const update = oneAtATime(async () => {
    const folders = vscode.workspace.workspaceFolders ?? [];
    const environments = await Promise.all(folders.map(environmentOf));
    for (const [index, workspaceFolder] of folders.entries()) {
      const scoped = collection.getScoped({ workspaceFolder });
      const environment = environments[index];
      if (!environment) scoped.clear();
      else scoped.description = t("Makes MLflow's client log to this project");
      for (const [name, value] of Object.entries(environment ?? {})) scoped.replace(name, value);
    }
  });
  const refresh = (): void => void update().catch(tellFailure);

  return vscode.Disposable.from(
    projects.onDidChangeList(refresh),
    // This is also how a restarted engine shows, after one that could not start.
    projects.onDidChange(({ topics }) => topics.includes('project') && refresh()),
    servers.onDidMove(refresh),
    vscode.workspace.onDidChangeConfiguration((change) => {
      const watched = [AUTOMATIC_SETTING, 'terminal.integrated'];
      if (watched.some((setting) => change.affectsConfiguration(setting))) refresh();
    }),
  );
}

/** For a folder of several projects, or a user whose other terminals track elsewhere. */
export async function openTerminal(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const env = {
    ...(await services.servers.environment(project)),
    MLFLOW_TRACKING_USERNAME: null,
    MLFLOW_TRACKING_PASSWORD: null,
  };
  // VS Code saves the variables of a terminal that it means to restore.
  const options = { name: plainText(project.label), cwd: project.folder, env, isTransient: true };
  vscode.window.createTerminal(options).show();
}

export async function copyNotebookLines(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  await vscode.env.clipboard.writeText(notebookLines(await services.servers.environment(project)));
  tell(
    'info',
    t(
      "Copied. Run these lines in a notebook, and it logs to {0}. They hold the server's token, so take them out before you share it.",
      project.label,
    ),
  );
}
