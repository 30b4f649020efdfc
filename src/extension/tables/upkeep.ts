import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { formatBytes } from '../../protocol/views-format.ts';
import { plural } from '../../protocol/views-language.ts';
import { countFiles } from '../../protocol/views-words.ts';
import type { Services, Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { answered, pick, pickProject, pickTable, type Choice } from '../pickers.ts';
import type { Project } from '../projects/project.ts';

/** In hours. */
const retentions = (): Choice<number | undefined>[] => [
  {
    label: t('The usual'),
    description: t('a week, unless the table says otherwise'),
    value: undefined,
  },
  { label: t('The last 30 days'), value: 30 * 24 },
  { label: t('The last day'), value: 24 },
  { label: t('Only the latest'), value: 0 },
];

export async function confirm(question: string, detail: string, button: string): Promise<void> {
  answered(await vscode.window.showWarningMessage(question, { modal: true, detail }, button));
}

export async function restoreTable(
  services: Services,
  project: Project,
  table: string,
  version: number,
): Promise<void> {
  await confirm(
    t('Restore {0} to version {1}?', table, version),
    t(
      'This adds a version with the rows of that one. The versions in between stay in the history.',
    ),
    t('Restore'),
  );
  const title = t('Restoring {0}', table);
  const restored = await runJob(services, project, title, 'tables/restore', { table, version });
  tell(
    'info',
    t('Version {0} of {1} has the rows of version {2}.', restored.version, table, version),
  );
}

export async function compactTable(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const table = await pickTable(project, subject, t('Which table do you want to compact?'));
  const done = await runJob(services, project, t('Compacting {0}', table), 'tables/compact', {
    table,
  });
  tell(
    'info',
    done.files_removed === 0
      ? t('{0} has no small files to merge.', table)
      : plural(
          done.files_removed,
          'Merged {0} file of {1} into {2}.',
          'Merged {0} files of {1} into {2}.',
          table,
          done.files_added,
        ),
  );
}

/** Deleting cannot be undone, so a dry run first tells the user what is at stake. */
export async function vacuumTable(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const table = await pickTable(project, subject, t('Which table do you want to vacuum?'));
  const retain_hours = await pick(
    t('Which versions of {0} must stay readable?', table),
    retentions(),
  );
  const vacuum = async (dry_run: boolean) => {
    const params = { table, retain_hours, dry_run };
    const found = await runJob(
      services,
      project,
      t('Vacuuming {0}', table),
      'tables/vacuum',
      params,
    );
    return { count: found.files.length, size: formatBytes(found.bytes) };
  };

  const planned = await vacuum(true);
  if (planned.count === 0) {
    tell('info', t('{0} has no files to delete.', table));
    return;
  }
  await confirm(
    t('Delete {0} ({1}) of {2}?', countFiles(planned.count), planned.size, table),
    t(
      'Older versions can then never be read or restored, except those that a registered model was trained on.',
    ),
    t('Delete'),
  );
  const { count, size } = await vacuum(false);
  tell(
    'info',
    plural(count, 'Deleted {0} file ({1}) of {2}.', 'Deleted {0} files ({1}) of {2}.', size, table),
  );
}
