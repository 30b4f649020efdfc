import { t } from '@vscode/l10n';
import path from 'node:path';
import * as vscode from 'vscode';
import { describeImport } from '../../protocol/views-exchange.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { tell, tellFailure } from '../notifications.ts';
import { answered, pick, pickProject, requireTrust } from '../pickers.ts';
import { createProjectIn, folderForNewProject } from '../projects/empty-project.ts';
import { icon } from '../tree.ts';

const NEVER_SEARCHED = '**/{node_modules,.git,.venv,.medallion,site-packages}/**';
const MOST_FOUND = 500;

const shortName = (store: vscode.Uri): string => vscode.workspace.asRelativePath(store);

/** An `mlruns` with no experiment in it holds only the artifacts of an `mlflow.db`. */
async function findStores(): Promise<vscode.Uri[]> {
  const find = (glob: string) => vscode.workspace.findFiles(glob, NEVER_SEARCHED, MOST_FOUND);
  const [databases, experiments] = await Promise.all([
    find('**/mlflow.db'),
    find('**/mlruns/*/meta.yaml'),
  ]);
  const folders = experiments.map((meta) => path.dirname(path.dirname(meta.fsPath)));
  const places = new Set([...databases.map(({ fsPath }) => fsPath), ...folders]);
  return [...places].sort().map((place) => vscode.Uri.file(place));
}

async function pickStore(): Promise<vscode.Uri> {
  // Outside macOS, one dialog cannot offer both files and folders.
  const chosen = await pick<vscode.Uri | 'file' | 'folder'>(t('Import the runs of which store?'), [
    ...(await findStores()).map((value) => ({
      label: shortName(value),
      iconPath: icon('database'),
      value,
    })),
    { label: t('Another mlflow.db…'), iconPath: icon('file'), value: 'file' },
    { label: t('Another mlruns folder…'), iconPath: icon('folder'), value: 'folder' },
  ]);
  if (typeof chosen !== 'string') return chosen;
  const picked = await vscode.window.showOpenDialog({
    title: t('Import MLflow Runs'),
    openLabel: t('Import'),
    canSelectFiles: chosen === 'file',
    canSelectFolders: chosen === 'folder',
  });
  return answered(picked?.[0]);
}

export async function importRuns(services: Services, subject: Subject): Promise<void> {
  requireTrust();
  const store = subject.file ?? (await pickStore());
  const { projects } = services;
  const project =
    projects.containing(store) ??
    (projects.all.length > 0
      ? await pickProject(services, subject)
      : await createProjectIn(services, folderForNewProject(store)));
  await vscode.commands.executeCommand('medallion.experiments.focus');
  const title = t('Importing {0}', shortName(store));
  const result = await runJob(services, project, title, 'exchange/import', { path: store.fsPath });
  tell('info', describeImport(result));
}

/** Mentions each store of a workspace once. The palette offers it ever after. */
export function offerImports(
  state: vscode.Memento,
  { projects }: Pick<Services, 'projects'>,
): vscode.Disposable {
  async function offer(): Promise<void> {
    await projects.found;
    if (!vscode.workspace.isTrusted) return;
    const offered = state.get<string[]>('offeredStores', []);
    const fresh = (await findStores()).filter(({ fsPath }) => !offered.includes(fsPath));
    const [file, second] = fresh;
    if (!file) return;
    await state.update('offeredStores', [...offered, ...fresh.map(({ fsPath }) => fsPath)]);
    const where = second
      ? t('{0} and {1} more', shortName(file), fresh.length - 1)
      : shortName(file);
    const message =
      projects.all.length > 0
        ? t(
            'There are MLflow runs in {0}. Medallion can copy them into your project, and leaves the originals as they are.',
            where,
          )
        : t(
            'There are MLflow runs in {0}. Medallion can copy them into a new project, and leaves the originals as they are.',
            where,
          );
    tell('info', message, {
      [t('Import Runs')]: () => execute('importRuns', second ? {} : { file }),
    });
  }
  const look = (): void => void offer().catch(tellFailure);
  look();
  return vscode.Disposable.from(
    vscode.workspace.onDidGrantWorkspaceTrust(look),
    vscode.workspace.onDidChangeWorkspaceFolders(look),
  );
}
