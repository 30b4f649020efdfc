import { MedallionError } from '../../core/errors.ts';
import type { Session } from '../duckdb.ts';
import { inParallel } from '../storage/in-parallel.ts';
import type { Storage } from '../storage/storage.ts';
import type { FileAction } from './actions.ts';
import { commitsBackwards } from './commits.ts';
import { deletionVectorPath } from './deletion-vectors.ts';
import { storagePath } from './file-paths.ts';
import { LOG_FOLDER } from './log-files.ts';
import { HOUR_MS, retentionHours } from './retention.ts';
import type { DeltaTable } from './table.ts';
import { checkWriterFeatures } from './writer-features.ts';

/** A file that no version names may belong to a write that is still going on. */
const UNCOMMITTED_GRACE_HOURS = 24;
const DATA_FILE = /^[^_.].*\.parquet$|^deletion_vector_.*\.bin$/;

export interface VacuumOptions {
  /** Versions that were current this recently stay readable. Default: the table's, or a week. */
  retainHours?: number;
  /** These stay readable whatever their age. */
  keepVersions?: readonly number[];
  dryRun?: boolean;
}

/** Deletes the data files that no kept version needs, and names them. The log is left whole. */
export async function vacuumTable(
  session: Session,
  table: DeltaTable,
  { retainHours, keepVersions = [], dryRun = false }: VacuumOptions = {},
): Promise<{ files: string[]; bytes: number }> {
  if (retainHours !== undefined && !(retainHours >= 0)) {
    throw new MedallionError('usage', `Cannot retain ${retainHours} hours. Give zero or more.`);
  }
  const { storage } = table;
  const now = Date.now();
  // Files are listed before the log is read, so that whatever is committed in between is kept.
  const onDisk = await dataFilesUnder(storage, '');
  const latest = await table.snapshot(session);
  checkWriterFeatures(latest);
  const hours = retainHours ?? retentionHours(latest);
  const cutoff = now - hours * HOUR_MS;
  const uncommittedCutoff = Math.min(cutoff, now - UNCOMMITTED_GRACE_HOURS * HOUR_MS);

  const tombstones = [...latest.state.tombstones.values()];
  const removed = locationsOf(storage, tombstones);
  const needed = locationsOf(storage, [
    ...latest.files,
    ...tombstones.filter((file) => (file.deletionTimestamp ?? 0) > cutoff),
    ...(hours > 0 ? await filesRemovedSince(storage, cutoff) : []),
    ...(await filesOfVersions(session, table, keepVersions, latest.version)),
  ]);

  // Where the disk ignores letter case, the log's city=Rome/ may be the folder city=rome/.
  const neededInAnyCase = new Set([...needed].map(foldCase));
  const unneeded = onDisk.filter((file) => !neededInAnyCase.has(foldCase(storage.identify(file))));
  const sizes = await inParallel(unneeded, async (file) => {
    const info = await storage.info(file);
    if (!info || (!removed.has(storage.identify(file)) && info.modified > uncommittedCutoff))
      return;
    if (!dryRun) await storage.remove(file);
    return info.bytes;
  });
  return {
    files: unneeded.filter((_, index) => sizes[index] !== undefined),
    bytes: sizes.reduce<number>((sum, bytes = 0) => sum + bytes, 0),
  };
}

/** By way of upper case, which also joins letters such as the two small forms of sigma. */
function foldCase(path: string): string {
  return path.toLowerCase().toUpperCase();
}

/** Leaves alone hidden folders, tables nested in this one, and files that are not table data. */
async function dataFilesUnder(storage: Storage, prefix: string): Promise<string[]> {
  const folders = await storage.subfolders(prefix);
  if (prefix !== '' && folders.includes(LOG_FOLDER)) return [];
  const files = (await storage.list(prefix)).filter((name) => !folders.includes(name));
  let found = files.filter((name) => DATA_FILE.test(name)).map((name) => prefix + name);
  for (const name of folders) {
    const hidden = /^[_.]/.test(name) && !name.includes('=');
    if (!hidden) found = found.concat(await dataFilesUnder(storage, `${prefix}${name}/`));
  }
  return found;
}

function locationsOf(storage: Storage, files: FileAction[]): Set<string> {
  const paths = files.flatMap(({ path, deletionVector }) => [
    storagePath(path),
    (deletionVector && deletionVectorPath(deletionVector)) ?? [],
  ]);
  return new Set(paths.flat().map((path) => storage.identify(path)));
}

/** Checkpoints forget old removals, which a longer retention than the table's own still needs. */
async function filesRemovedSince(storage: Storage, cutoff: number): Promise<FileAction[]> {
  const files: FileAction[] = [];
  for await (const { time, actions } of commitsBackwards(storage)) {
    if (time <= cutoff) break;
    for (const { remove } of actions) if (remove) files.push(remove);
  }
  return files;
}

async function filesOfVersions(
  session: Session,
  table: DeltaTable,
  versions: readonly number[],
  newest: number,
): Promise<FileAction[]> {
  let files: FileAction[] = [];
  // A version past the newest is of an earlier table in the same place, and is gone already.
  for (const version of new Set(versions.filter((version) => version < newest))) {
    files = files.concat((await table.snapshot(session, { version })).files);
  }
  return files;
}
