import { t } from '@vscode/l10n';
import path from 'node:path';
import * as vscode from 'vscode';
import { MedallionError } from '../../core/errors.ts';
import { silentTask } from '../../core/task.ts';
import type { Params } from '../../protocol/requests.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { answered, pickProject, requireTrust } from '../pickers.ts';
import { editProject } from '../projects/edit-project.ts';
import { createProjectIn, folderForNewProject } from '../projects/empty-project.ts';
import type { Project } from '../projects/project.ts';
import { IMPORTED_ENDINGS, sourceFor, tableNameFor } from './names.ts';

/** Shows how a file would be read. Nothing is written until the user agrees. */
export async function importFile(services: Services, subject: Subject): Promise<void> {
  const { engine, projects, panels } = services;
  requireTrust();
  const file = subject.file ?? (await askForFile(subject.project));
  const project =
    projects.containing(file) ??
    (projects.all.length > 0 ? await pickProject(services, subject) : undefined);
  const folder = project?.folder ?? folderForNewProject(file);
  const root = (uri: vscode.Uri) => vscode.workspace.getWorkspaceFolder(uri)?.index;
  const source = sourceFor(file.fsPath, folder, root(file) === root(vscode.Uri.file(folder)));

  const panel = [folder, source];
  panels.open('import', {
    subject: panel,
    title: t('Import: {0}', path.basename(file.fsPath)),
    async load() {
      const taken = (await project?.ask('tables/list', {}))?.map(({ name }) => name) ?? [];
      return { source, table: tableNameFor(file.fsPath, taken), project: project?.label ?? null };
    },
    requests: {
      inspect: (options, signal) =>
        engine.call(folder, 'sources/inspect', { source, options }, silentTask(signal)),
      async add({ table, options }) {
        const added = await declareTable(services, folder, { table, source, options });
        panels.close('import', panel);
        await execute('openTable', added);
        await execute('buildTables', added);
      },
    },
  });
}

async function askForFile(project: Project | undefined): Promise<vscode.Uri> {
  const picked = await vscode.window.showOpenDialog({
    title: t('Import File'),
    openLabel: t('Import'),
    defaultUri: project && vscode.Uri.file(project.folder),
    filters: { [t('Data files')]: IMPORTED_ENDINGS },
  });
  return answered(picked?.[0]);
}

async function declareTable(
  services: Services,
  folder: string,
  declaration: Omit<Params<'project/addTable'>, 'text'>,
): Promise<Subject> {
  const { engine, projects } = services;
  const plan = (text: string) => engine.call(folder, 'project/addTable', { ...declaration, text });
  const known = projects.all.find((project) => project.folder === folder);
  const tables = await known?.ask('tables/list', {});
  // The lakehouse may hold tables that the project file does not name, and a load would replace one.
  const taken = tables?.find(({ name }) => name.toLowerCase() === declaration.table.toLowerCase());
  if (taken) throw new MedallionError('usage', t('{0} exists. Choose another name.', taken.name));
  // A name that would be refused must not leave an empty project behind.
  // Not translated: it is YAML.
  if (!known) await plan('name: trial');
  const project = known ?? (await createProjectIn(services, folder));
  return { project, table: (await editProject(project, plan)).name };
}
