import { t } from '@vscode/l10n';
import type { Dependent } from '../../protocol/upkeep.ts';
import type { Services, Subject } from '../command.ts';
import { askForName } from '../inputs.ts';
import { runJob } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { pickProject, pickTable } from '../pickers.ts';
import { confirm } from './upkeep.ts';

const paragraphs = (...all: (string | false | null)[]): string => all.filter(Boolean).join('\n\n');

function named(dependents: Dependent[]): string {
  const names = dependents.map(({ kind, name }) => {
    if (kind === 'model') return t('the model {0}', name);
    if (kind === 'dashboard') return t('the dashboard {0}', name);
    return kind === 'ask' ? t('Ask') : name;
  });
  return names.join(', ');
}

/** Dropping cannot be undone, so a dry run first tells the user what is at stake. */
export async function dropTable(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const table = await pickTable(project, subject, t('Which table do you want to drop?'));
  const drop = (dry_run: boolean) =>
    runJob(services, project, t('Dropping {0}', table), 'tables/drop', { table, dry_run });

  const { deletes_files, dependents, trained, irreplaceable } = await drop(true);
  const versions = new Set(trained.map((pin) => `${pin.model} v${pin.model_version}`));
  await confirm(
    t('Drop {0}?', table),
    paragraphs(
      deletes_files
        ? t('All its versions are deleted. This cannot be undone.')
        : t('Only its declaration is removed.'),
      irreplaceable !== null && t('It is the only copy of some rows, whose source files are gone.'),
      dependents.length === 0
        ? t('Nothing in the project depends on it.')
        : t('These depend on it, and fail until they are changed: {0}.', named(dependents)),
      versions.size > 0 &&
        t(
          'These were trained on it, and cannot be reproduced without it: {0}.',
          [...versions].join(', '),
        ),
    ),
    t('Drop'),
  );
  await drop(false);
  tell('info', t('Dropped {0}.', table));
}

export async function renameTable(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const from = await pickTable(project, subject, t('Which table do you want to rename?'));
  const to = await askForName(t('The new name of {0}', from), from);
  if (to === from) return;
  const rename = (dry_run: boolean) =>
    runJob(services, project, t('Renaming {0}', from), 'tables/rename', { from, to, dry_run });

  const { dependents, files, environments_left } = await rename(true);
  const environments = environments_left.map((name) => name ?? t('the default one'));
  await confirm(
    t('Rename {0} to {1}?', from, to),
    paragraphs(
      dependents.length === 0
        ? t('Nothing in the project depends on it.')
        : t('These depend on it, and will use the new name: {0}.', named(dependents)),
      files.length > 0 && t('These files are edited: {0}.', files.join(', ')),
      environments.length > 0 &&
        t('Rename it in these environments too: {0}.', environments.join(', ')),
    ),
    t('Rename'),
  );
  await rename(false);
  tell('info', t('Renamed {0} to {1}.', from, to));
}
