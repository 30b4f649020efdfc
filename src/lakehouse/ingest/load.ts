import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { SourceOptions } from '../../project/source-schema.ts';
import type { CommitNote } from '../../protocol/history.ts';
import { emptyRelation } from '../columns.ts';
import { countRows } from '../delta/scan.ts';
import type { DeltaTable, Snapshot } from '../delta/table.ts';
import { commitWrite, discardStaged, stageFiles, type Staged } from '../delta/write.ts';
import type { Session } from '../duckdb.ts';
import { findChanges, type Changes } from './changes.ts';
import { recordProperties, type LoadedFile } from './load-record.ts';
import { withFileColumn } from './plan/column-names.ts';
import { planLoad, type Plan } from './plan/plan.ts';
import { Surveyor } from './plan/surveyor.ts';
import { dataFilesOf, rowsNotFrom } from './rows/stored-rows.ts';
import { conformed } from './rows/typed-rows.ts';
import { stampOf } from './source-files.ts';
import { explainRefusal, stageRows } from './stage.ts';

export interface LoadSettings {
  partitionBy?: readonly string[];
  description?: string;
  /** Reads every file that is there, changed or not. */
  force?: boolean;
  note?: CommitNote;
  task: Task;
}

interface Load extends LoadSettings {
  session: Session;
  table: DeltaTable;
  source: string;
  options: SourceOptions;
  base: Snapshot | undefined;
  changes: Changes;
}

const MOST_FILES_NAMED = 3;

/** Reads no file whose size and times are as they were at the last look. */
export async function isLoaded(
  session: Session,
  table: DeltaTable,
  projectFolder: string,
  source: string,
  options: SourceOptions,
): Promise<boolean> {
  const base = await table.latest(session);
  return (
    !!base && (await findChanges(session, base, projectFolder, source, options)).fresh.length === 0
  );
}

/** Brings the table up to date with its files in one commit. `rows` counts the whole table. */
export async function loadSource(
  session: Session,
  table: DeltaTable,
  projectFolder: string,
  source: string,
  options: SourceOptions,
  settings: LoadSettings,
): Promise<{ version: number; rows: number; skipped: boolean }> {
  const { description, force, task } = settings;
  const base = await table.latest(session);
  const changes = await findChanges(session, base, projectFolder, source, options);
  if (force) changes.fresh = changes.present;
  const skipped =
    !!base &&
    changes.fresh.length === 0 &&
    base.description === description &&
    isPartitionedAs(base, settings);
  try {
    if (!skipped) await load({ ...settings, session, table, source, options, base, changes });
  } catch (error) {
    const conflict = error instanceof MedallionError && error.reason === 'conflict';
    if (!conflict || (await table.latest(session))?.version === base?.version) throw error;
    // Another writer got there first, quite likely with these very files.
    return loadSource(session, table, projectFolder, source, options, settings);
  }

  const { removed, forgotten } = changes;
  if (removed.length > 0) task.warn(`The table keeps the rows of ${noLongerThere(removed)}.`);
  if (forgotten.length > 0) {
    task.warn(
      `The options changed, so the table was loaded afresh, without ${noLongerThere(forgotten)}. ` +
        `Those rows are still in version ${base?.version ?? 0}.`,
    );
  }
  const snapshot = await table.snapshot(session);
  return { version: snapshot.version, rows: await countRows(session, snapshot), skipped };
}

async function load(job: Load): Promise<void> {
  const { session, table, source, options, base, changes, partitionBy = [], task } = job;
  await using surveyor = new Surveyor(session, options, 'enough', task);
  const staged: Staged[] = [];
  const stage = (relation: string): Promise<Staged> =>
    stageFiles(session, table, relation, { partitionBy });
  // Checksums are taken while DuckDB works. A failure comes up again when they are asked for.
  const summing = changes.checksums.learn(changes.fresh, task.signal).catch(() => undefined);
  try {
    const plan = await stageRows(surveyor, {
      plan: () => planLoad(surveyor, changes, base?.columns ?? []),
      write: async (relation) => {
        const written = await stage(relation);
        staged.push(written);
        return written;
      },
      discard: (count) => discardStaged(table, staged.splice(-count)),
    });
    await summing;
    const files = await loadedFiles(plan, changes, task);

    const columns = withFileColumn(plan.columns);
    const kept = changes.loaded.length > 0 ? base : undefined;
    const inPlace = kept && isDeepStrictEqual(kept.columns, columns) && isPartitionedAs(kept, job);
    const read = new Set(plan.files.map((file) => file.source.name));
    const replaced = changes.loaded.filter(({ name }) => read.has(name));
    const remove = inPlace ? await dataFilesOf(session, kept, replaced) : (kept?.files ?? []);
    if (kept && remove.length > 0) {
      const others = await rowsNotFrom(session, kept, remove, replaced);
      staged.unshift(await stage(conformed(others, kept.columns, plan.columns, surveyor.notation)));
    }
    if (staged.length === 0) staged.push(await stage(emptyRelation(columns)));

    task.signal.throwIfAborted();
    await commitWrite(session, table, staged, {
      mode: !inPlace ? 'overwrite' : remove.length > 0 ? { remove } : 'append',
      base: base ?? null,
      properties: recordProperties({ source, options, files }),
      description: job.description ?? null,
      note: job.note,
    });
    staged.length = 0;
    for (const warning of plan.warnings) task.warn(warning);
  } catch (error) {
    await discardStaged(table, staged);
    throw explainRefusal(error, source);
  }
}

/** The record of all files once the plan's are in. */
async function loadedFiles(plan: Plan, changes: Changes, task: Task): Promise<LoadedFile[]> {
  const files = new Map(changes.loaded.map((file) => [file.name, file]));
  const removed = new Map(changes.removed.map((it) => [`${it.size} ${it.crc32}`, it.name]));
  for (const { source, members, schemas } of plan.files) {
    const { name, size, etag } = source;
    const crc32 = await changes.checksums.of(source, task.signal);
    // A copy from object storage was held to its ETag as it was fetched.
    if (!source.fetch && (await stampOf(source.path)).stamp !== source.stamp) {
      throw new MedallionError(
        'conflict',
        `${name} changed while it was being read, so nothing was loaded. Build again once it is complete.`,
      );
    }
    const twin = files.has(name) ? undefined : removed.get(`${size} ${crc32}`);
    if (twin && size > 0) {
      plan.warnings.push(`${name} is the same as ${twin} was, so the table has those rows twice.`);
    }
    files.set(name, { name, size, crc32, etag, members, schemas });
  }
  await changes.checksums.save(changes.present);
  return [...files.values()];
}

function isPartitionedAs(
  { partitionColumns }: Snapshot,
  { partitionBy = [] }: LoadSettings,
): boolean {
  return (
    JSON.stringify(partitionColumns).toLowerCase() === JSON.stringify(partitionBy).toLowerCase()
  );
}

function noLongerThere(files: LoadedFile[]): string {
  const names = files.slice(0, MOST_FILES_NAMED).map(({ name }) => name);
  const more = files.length > names.length ? ` and ${files.length - names.length} more` : '';
  return `${names.join(', ')}${more}, which ${files.length > 1 ? 'are' : 'is'} no longer there`;
}
