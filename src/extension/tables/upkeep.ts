import * as vscode from 'vscode';
import { counted, formatBytes } from '../../protocol/views-format.ts';
import type { Services, Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { answered, pick, pickProject, pickTable, type Choice } from '../pickers.ts';
import type { Project } from '../projects/project.ts';

/** In hours. */
const RETENTIONS: Choice<number | undefined>[] = [
  { label: 'The usual', description: 'a week, unless the table says otherwise', value: undefined },
  { label: 'The last 30 days', value: 30 * 24 },
  { label: 'The last day', value: 24 },
  { label: 'Only the latest', value: 0 },
];

async function confirm(question: string, detail: string, button: string): Promise<void> {
  answered(await vscode.window.showWarningMessage(question, { modal: true, detail }, button));
}

export async function restoreTable(
  services: Services,
  project: Project,
  table: string,
  version: number,
): Promise<void> {
  await confirm(
    `Restore ${table} to version ${version}?`,
    'This adds a version with the rows of that one. The versions in between stay in the history.',
    'Restore',
  );
  const title = `Restoring ${table}`;
  const restored = await runJob(services, project, title, 'tables/restore', { table, version });
  tell('info', `Version ${restored.version} of ${table} has the rows of version ${version}.`);
}

export async function compactTable(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const table = await pickTable(project, subject, 'Which table do you want to compact?');
  const done = await runJob(services, project, `Compacting ${table}`, 'tables/compact', { table });
  tell(
    'info',
    done.files_removed === 0
      ? `${table} has no small files to merge.`
      : `Merged ${counted(done.files_removed, 'file')} of ${table} into ${done.files_added}.`,
  );
}

/** Deleting cannot be undone, so a dry run first tells the user what is at stake. */
export async function vacuumTable(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const table = await pickTable(project, subject, 'Which table do you want to vacuum?');
  const retain_hours = await pick(`Which versions of ${table} must stay readable?`, RETENTIONS);
  const vacuum = async (dry_run: boolean) => {
    const params = { table, retain_hours, dry_run };
    const found = await runJob(services, project, `Vacuuming ${table}`, 'tables/vacuum', params);
    const files = `${counted(found.files.length, 'file')} (${formatBytes(found.bytes)})`;
    return { files, isEmpty: found.files.length === 0 };
  };

  const planned = await vacuum(true);
  if (planned.isEmpty) {
    tell('info', `${table} has no files to delete.`);
    return;
  }
  await confirm(
    `Delete ${planned.files} of ${table}?`,
    'Older versions can then never be read or restored, ' +
      'except those that a registered model was trained on.',
    'Delete',
  );
  tell('info', `Deleted ${(await vacuum(false)).files} of ${table}.`);
}
