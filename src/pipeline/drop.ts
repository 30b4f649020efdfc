import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { inTurn } from '../core/turns.ts';
import { findTable, missingTable } from '../lakehouse/catalog.ts';
import type { DeltaTable } from '../lakehouse/delta/table.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { lastOwnWrite } from '../lakehouse/foreign-commits.ts';
import { irreplaceableRows } from '../lakehouse/missing-rows.ts';
import { deleteFolder } from '../lakehouse/storage/move-folder.ts';
import { withoutTable } from '../project/edit.ts';
import type { Project } from '../project/project.ts';
import { projectYaml, refuseBreaking, rewriteFile } from '../project/rewrite-file.ts';
import type { Params, Result } from '../protocol/requests.ts';
import type { Services } from '../registry/services.ts';
import { dependentsIn, mentionsOf } from './mentions.ts';
import { pinsOf } from './pins.ts';

/**
 * Removes a table's declaration and then its files. A kill in between leaves a table that is marked
 * as no longer declared, and can be dropped again. Another tool's files are never deleted.
 */
export async function drop(
  { project, lakehouse }: Services,
  { table: asked, dry_run = false }: Params<'tables/drop'>,
  task: Task,
): Promise<Result<'tables/drop'>> {
  const entry = findTable(project, asked);
  if (!entry) throw missingTable(project, asked);
  const { name, spec } = entry;
  using session = await lakehouse.session(task.signal);
  const table = spec?.kind === 'delta' ? undefined : lakehouse.writableTable(name);
  const files = table && (await ownFiles(project, session, table));
  if (!spec && !files) {
    if (!(await table?.exists())) throw missingTable(project, name);
    throw new MedallionError(
      'usage',
      `Another tool wrote ${name}, so Medallion does not delete it. Its folder is ${entry.folder}.`,
    );
  }

  const yaml = projectYaml(project.folder);
  const edited = spec && withoutTable(yaml.text, name);
  if (edited !== undefined) refuseBreaking(yaml, edited);
  const mentions = await mentionsOf(session, project, yaml, { from: name, to: name }, task);
  const trained = table ? await pinsOf(project, table, { dryRun: true }) : [];
  if (!dry_run) {
    await inTurn(project.folder, name, task, async () => {
      if (edited !== undefined) await rewriteFile(yaml.file, edited);
      if (files) await deleteFolder(table.storage);
    });
  }
  return {
    table: name,
    dry_run,
    declared: !!spec,
    deletes_files: !!files,
    dependents: dependentsIn(mentions, name),
    trained: files ? trained : [],
    irreplaceable: files?.irreplaceable ?? null,
  };
}

/** Undefined unless the folder holds a table that Medallion wrote. */
async function ownFiles(
  project: Project,
  session: Session,
  table: DeltaTable,
): Promise<{ irreplaceable?: string } | undefined> {
  const current = await table.latest(session);
  if (!current || !(await lastOwnWrite(current))) return undefined;
  try {
    return { irreplaceable: await irreplaceableRows({ project, session, table }, current) };
  } catch (error) {
    // A table whose rows are damaged is one that people want to drop.
    if (error instanceof MedallionError && error.reason === 'data') return {};
    throw error;
  }
}
