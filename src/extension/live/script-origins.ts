import { t } from '@vscode/l10n';
import path from 'node:path';
import type { RunSource } from '../../protocol/live.ts';
import type { Project } from '../projects/project.ts';
import { filesMeantBy } from './run-sources.ts';
import type { ScriptFiles } from './script-files.ts';

/** The sources of the runs that a file's lines have logged to. */
export interface Origins {
  sources: RunSource[];
  /** They are scripts that import the file, which has no runs of its own. */
  imported: boolean;
  /** Why some runs that may be the file's are left out. */
  doubt?: string;
}

/** A run counts only if no other file could have made it. */
export async function originsOf(
  scripts: ScriptFiles,
  project: Project,
  file: string,
  { createsRuns, isProgram }: { createsRuns: boolean; isProgram: boolean },
): Promise<Origins> {
  const [sources, listed] = await Promise.all([
    project.ask('live/sources', {}),
    scripts.of(project),
  ]);
  const files = listed.includes(file) ? listed : [...listed, file];
  const creators = createsRuns && sources.includes(null) ? await scripts.creatingRuns(project) : [];
  const meanings = sources.map((source) => ({
    source,
    meant: source === null ? creators : filesMeantBy(source, files, project.folder),
  }));
  const sure = meanings.filter(({ meant }) => meant.length === 1);
  const unsure = meanings.find(({ meant }) => meant.length > 1 && meant.includes(file));
  const names = unsure?.meant.slice(0, 3).map((it) => path.relative(project.folder, it));
  const either = names?.reduce((earlier, next) => t('{0} or {1}', earlier, next));
  const doubt = either && t('Some runs do not record whether they came from {0}.', either);

  const own = sure.filter(({ meant }) => meant.includes(file)).map(({ source }) => source);
  // A program is often imported for one of its classes, by a script with metrics of its own.
  if (own.length > 0 || unsure || isProgram) return { sources: own, imported: false, doubt };

  const importers = [];
  for (const {
    source,
    meant: [script = ''],
  } of sure) {
    if ((await scripts.importedBy(project, script)).includes(file)) importers.push(source);
  }
  return { sources: importers, imported: true };
}
