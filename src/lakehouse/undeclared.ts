/** Tables that this project built and no longer declares. Nothing keeps them up to date. */
import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { digestOf } from '../core/digest.ts';
import { stateFolder } from '../core/environment.ts';
import { isObjectAddress } from '../core/object-address.ts';
import { scoreSpecOf, type Project } from '../project/project.ts';
import { findTable, sameName } from './catalog.ts';
import type { Snapshot } from './delta/table.ts';
import { lastOwnWrite } from './foreign-commits.ts';
import { SOURCE_PROPERTY } from './ingest/load-record.ts';

export async function isNoLongerDeclared(
  project: Project,
  name: string,
  snapshot: Snapshot,
): Promise<boolean> {
  if (findTable(project, name)?.spec) return false;
  const { root } = snapshot.storage;
  if (!isInside(project, root) && !existsSync(markOf(project, root))) return false;
  if (SOURCE_PROPERTY in snapshot.properties) return true;

  // Prediction logs, samples and archives of scores are Medallion's too, and are never declared.
  const note = (await lastOwnWrite(snapshot))?.info.medallion;
  if (note?.scoring === undefined) return note?.fingerprint !== undefined;
  const scoreTables = [...project.models.values()].map((model) => scoreSpecOf(model).into);
  return !scoreTables.some(
    (into) => sameName(into, name.replace(/__\w+$/, '')) || sameName(into, name),
  );
}

export function undeclaredWarning(name: string): string {
  return (
    `${name} was built by this project and is no longer declared, so its rows are not kept up to date. ` +
    `Declare it again, read another table, or remove it with "medallion drop ${name}".`
  );
}

/** Storage outside the project's folder may hold other projects' tables, so ours are remembered. */
export async function rememberBuilt(project: Project, folder: string): Promise<void> {
  const mark = markOf(project, folder);
  if (isInside(project, folder) || existsSync(mark)) return;
  try {
    await mkdir(path.dirname(mark), { recursive: true });
    await writeFile(path.join(path.dirname(mark), '.gitignore'), '*\n');
    await writeFile(mark, '');
  } catch {
    // A project that cannot be written to only goes without the warning.
  }
}

function markOf(project: Project, folder: string): string {
  return path.join(stateFolder(project.folder), 'built', digestOf(folder));
}

function isInside(project: Project, folder: string): boolean {
  if (isObjectAddress(folder)) return false;
  const relative = path.relative(project.folder, folder);
  return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}
