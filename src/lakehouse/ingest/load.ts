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
import { arrivalWarnings } from './arrivals.ts';
import { findChanges, isUnchanged, type Changes } from './changes.ts';
import { keptRows, refuseLosingValues, replacedEdits } from './kept-rows.ts';
import { readingOptions, recordProperties, type LoadedFile } from './load-record.ts';
import { planTable } from './plan-table.ts';
import type { Plan } from './plan/plan.ts';
import { Surveyor } from './plan/surveyor.ts';
import { noLongerThere } from './rows-at-stake.ts';
import { dataFilesOf } from './rows/stored-rows.ts';
import { stampOf } from './source-files.ts';
import { explainRefusal, stageRows } from './stage.ts';

export interface LoadSettings {
  partitionBy?: readonly string[];
  description?: string;
  /** Reads every file that is there, changed or not. */
  force?: boolean;
  /** Drops what cannot be loaded again, such as the rows of files that are gone. */
  discardMissing?: boolean;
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

/** Reads no file whose size and times are as they were at the last look. */
export async function isLoaded(
  session: Session,
  table: DeltaTable,
  projectFolder: string,
  source: string,
  options: SourceOptions,
): Promise<boolean> {
  const base = await table.latest(session);
  return !!base && isUnchanged(await findChanges(session, base, projectFolder, source, options));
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
  const changes = await findChanges(session, base, projectFolder, source, options, settings);
  if (force) changes.fresh = changes.present;
  const skipped =
    !!base &&
    isUnchanged(changes) &&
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

  for (const warning of missingFileWarnings(changes, options)) task.warn(warning);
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
      plan: () => planTable(surveyor, changes),
      write: async (relation) => {
        const written = await stage(relation);
        staged.push(written);
        return written;
      },
      discard: (count) => discardStaged(table, staged.splice(-count)),
    });
    await summing;
    const files = await loadedFiles(plan, changes, task);
    const warnings = [...plan.warnings, ...arrivalWarnings(changes, files)];

    const kept = changes.base;
    const inPlace =
      kept && isDeepStrictEqual(kept.columns, plan.tableColumns) && isPartitionedAs(kept, job);
    const remove = inPlace ? await dataFilesOf(session, kept, plan.replaced) : (kept?.files ?? []);
    if (kept && remove.length > 0) {
      if (!job.discardMissing) await refuseLosingValues(session, kept, plan);
      warnings.push(...(await replacedEdits(session, kept, plan)));
      staged.unshift(await stage(await keptRows(surveyor, kept, remove, plan)));
    }
    if (staged.length === 0) staged.push(await stage(emptyRelation(plan.tableColumns)));

    task.signal.throwIfAborted();
    await commitWrite(session, table, staged, {
      mode: !inPlace ? 'overwrite' : remove.length > 0 ? { remove } : 'append',
      base: base ?? null,
      properties: recordProperties({ source, options: readingOptions(options), files }),
      description: job.description ?? null,
      note: job.note,
    });
    staged.length = 0;
    for (const warning of warnings) task.warn(warning);
  } catch (error) {
    await discardStaged(table, staged);
    throw explainRefusal(error, source);
  }
}

/** The record of all files once the plan's are in. */
async function loadedFiles(plan: Plan, changes: Changes, task: Task): Promise<LoadedFile[]> {
  const files = new Map(changes.loaded.map((file) => [file.name, file]));
  for (const file of changes.optionsChanged ? changes.removed : []) {
    files.set(file.name, { ...file, earlierOptions: true });
  }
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
    files.set(name, { name, size, crc32, etag, members, schemas });
  }
  await changes.checksums.save(changes.present);
  return [...files.values()];
}

function missingFileWarnings(changes: Changes, { mirror }: SourceOptions): string[] {
  const { removed, discarded, present, optionsChanged } = changes;
  if (removed.length > 0) {
    const asRead = optionsChanged ? ' They stay as the earlier options read them.' : '';
    return [`The table keeps the rows of ${noLongerThere(removed)}.${asRead}`];
  }
  // A mirror drops rows every day, but an empty folder may be a drive that is not connected.
  if (discarded.length === 0 || (mirror && present.length > 0)) return [];
  return [
    `The table has dropped the rows of ${noLongerThere(discarded)}. ` +
      'Its previous version has them until a vacuum.',
  ];
}

function isPartitionedAs(
  { partitionColumns }: Snapshot,
  { partitionBy = [] }: LoadSettings,
): boolean {
  return (
    JSON.stringify(partitionColumns).toLowerCase() === JSON.stringify(partitionBy).toLowerCase()
  );
}
